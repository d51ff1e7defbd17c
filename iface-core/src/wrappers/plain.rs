//! Whether a method does nothing but pass the call on.

use rustc_hash::FxHashSet;

use super::Forwarding;
use super::route::{Hop, Trail};
use super::trace::Tracer;
use crate::bodies::hir::{Arm, Body, ClosureKind, Expr, ExprId, Path, Pattern, Statement};
use crate::items::{Item, Member};
use crate::types::Component;

/// Accessors that call accessors are looked into this deep.
const MAX_ACCESSORS: usize = 4;

/// Reads a body that may hold only the way to the wrapped value, and calls of that.
struct Reader<'m> {
    tracer: Tracer<'m>,
    calls: FxHashSet<ExprId>,
}

impl<'m> Forwarding<'m> {
    /// Whether the method passes on its own arguments, gives back what it gets, and has no other
    /// effect. Where nothing is wrapped, it may give a constant.
    pub(crate) fn is_plain(self) -> bool {
        struct IsPlain(bool);
        self.method.memo(|| IsPlain(self.read().is_some())).0
    }

    fn read(self) -> Option<()> {
        // A procedural macro's list of methods has no bodies, and is taken to forward.
        if self.method.data.ast.body().is_none() {
            return Some(());
        }
        let own = self.calls().filter(|call| call.site.0 == self.method.id);
        let calls: FxHashSet<ExprId> = own.map(|call| call.site.1).collect();
        let reader = Reader { tracer: Tracer::of(self.method)?, calls };
        let is_plain = !reader.calls.is_empty()
            && reader.passes_on(reader.tracer.typed.body.root)
            && (!self.method.has_receiver() || self.covers(&reader.tracer.trails_of(self)?));
        is_plain.then_some(())
    }

    /// Whether it gives `None` just when its one call does, as `call.map(..)` and
    /// `Some(convert(call?))` do.
    pub(super) fn maps_result(self) -> bool {
        let (Ok(typed), Some(call)) = (self.method.typed_body(), self.calls().next()) else {
            return false;
        };
        let body = &typed.body;
        let is_call = |id: ExprId| call.site == (self.method.id, id);
        let tails = std::iter::successors(Some(body.root), |&id| match body[id] {
            Expr::Block { tail, .. } => tail,
            _ => None,
        });
        let tail = tails.last().unwrap_or(body.root);
        let has_other_exit = body.exprs().any(|(_, expr)| match *expr {
            Expr::Try(tried) => !is_call(tried),
            _ => matches!(expr, Expr::Return(_) | Expr::Opaque(_)),
        });
        let is_mapped = typed.call(tail, *self.method).is_some_and(|it| {
            it.name == "map" && it.operands.first().is_some_and(|&it| is_call(it))
        });
        let is_rebuilt = || {
            inside_variant(body, tail, "Some").is_some()
                && body.exprs().any(|(_, expr)| matches!(expr, Expr::Try(_)))
        };
        !has_other_exit && (is_mapped || is_rebuilt())
    }

    /// Whether the trails leave out no variant that holds an implementor, and go nowhere twice.
    fn covers(self, trails: &[Trail]) -> bool {
        let entered = trails.iter().flat_map(|trail| &trail.hops).filter_map(|hop| match *hop {
            Hop::Variant(variant, _) => Some(variant),
            _ => None,
        });
        let entered: FxHashSet<_> = entered.collect();
        let held = self.method.owner.as_impl().map_or(&[][..], |impl_| impl_.components());
        let variants = held.iter().flat_map(Component::variants);
        let (met, missed): (Vec<_>, Vec<_>) = variants.partition(|(_, it)| entered.contains(it));
        missed.iter().all(|(ty, _)| met.iter().all(|(other, _)| other != ty))
            && trails.iter().enumerate().all(|(at, trail)| !trails[..at].contains(trail))
    }
}

impl Reader<'_> {
    fn passes_on(&self, id: ExprId) -> bool {
        let Tracer { method, typed, .. } = self.tracer;
        let is_arm = |id: ExprId| self.is_constant(id) || self.passes_on(id);
        match &typed.body[id] {
            _ if self.calls.contains(&id) => typed.call(id, *method).is_some_and(|call| {
                let is_in_place = |(at, &operand): (usize, &ExprId)| match at {
                    0 if method.has_receiver() => self.is_way(operand),
                    _ => self.tracer.as_parameter(operand) == Some(at),
                };
                call.operands.iter().enumerate().all(is_in_place)
            }),
            Expr::Block { statements, tail } => self.block_passes_on(statements, *tail),
            &(Expr::Await(inner) | Expr::Return(Some(inner))) => self.passes_on(inner),
            Expr::Closure(block) if block.kind == ClosureKind::AsyncBlock => {
                self.passes_on(block.body)
            }
            Expr::Match(value, arms) => {
                let is_sound = |arm: &Arm| {
                    self.is_constant(arm.body)
                        || (only_unpacks(&arm.pattern) && self.passes_on(arm.body))
                };
                self.is_way(*value) && arms.iter().all(|arm| arm.guard.is_none() && is_sound(arm))
            }
            &Expr::If { condition, then, otherwise } => {
                matches!(&typed.body[condition], Expr::Let(pattern, value)
                    if only_unpacks(pattern) && self.is_way(*value))
                    && self.passes_on(then)
                    && otherwise.is_none_or(is_arm)
            }
            Expr::For(each) => self.passes_on(each.body),
            _ if let Some(inner) = self.inside_ok(id) => {
                matches!(typed.body[inner], Expr::Try(call) if self.passes_on(call))
            }
            // `Box::pin(future)` or `future.boxed()`.
            _ => typed.call(id, *method).is_some_and(|call| {
                let output = typed.ty(id);
                let is_box = method.model.pointer_target(output).is_some();
                matches!(*call.operands, [future] if is_box
                    && method.returns_future()
                    && method.model.is_future(output)
                    && self.passes_on(future))
            }),
        }
    }

    fn block_passes_on(&self, statements: &[Statement], tail: Option<ExprId>) -> bool {
        let body = &self.tracer.typed.body;
        let (rest, is_passed) =
            match (statements.split_last(), tail.map(|tail| (tail, &body[tail]))) {
                // `let result = call; result`.
                (
                    Some((Statement::Let { pattern: Pattern::Bind(bound, _), value, .. }, rest)),
                    Some((_, Expr::Local(given))),
                ) if bound == given => (rest, value.is_some_and(|value| self.passes_on(value))),
                // `call?; Ok(())`.
                (Some((&Statement::Expr(last), rest)), Some((tail, _)))
                    if let Expr::Try(call) = body[last] =>
                {
                    let is_unit = |it| matches!(&body[it], Expr::Tuple(parts) if parts.is_empty());
                    (rest, self.inside_ok(tail).is_some_and(is_unit) && self.passes_on(call))
                }
                _ => (statements, tail.is_none_or(|tail| self.passes_on(tail))),
            };
        let is_unit = self.tracer.method.signature().is_ok_and(|it| it.output.is_unit());
        is_passed
            && rest.iter().all(|statement| match *statement {
                Statement::Let { value, otherwise, .. } => {
                    otherwise.is_none() && value.is_some_and(|value| self.is_way(value))
                }
                Statement::Expr(id) => {
                    (is_unit || matches!(body[id], Expr::Return(_))) && self.passes_on(id)
                }
            })
    }

    fn inside_ok(&self, id: ExprId) -> Option<ExprId> {
        inside_variant(&self.tracer.typed.body, id, "Ok")
    }

    fn is_way(&self, id: ExprId) -> bool {
        only_leads(&self.tracer, id, MAX_ACCESSORS)
    }

    fn is_constant(&self, id: ExprId) -> bool {
        let body = &self.tracer.typed.body;
        match &body[id] {
            Expr::Literal(_) | Expr::Path(_) => true,
            Expr::Tuple(parts) | Expr::Sequence(_, parts) => {
                parts.iter().all(|&part| self.is_constant(part))
            }
            &Expr::Borrow { operand, .. } => self.is_constant(operand),
            Expr::Block { statements, tail } => {
                statements.is_empty() && tail.is_none_or(|tail| self.is_constant(tail))
            }
            Expr::Call { callee, arguments } => {
                matches!(body[*callee], Expr::Path(Path::Constructor { .. }))
                    && arguments.iter().all(|&argument| self.is_constant(argument))
            }
            _ => false,
        }
    }
}

/// Whether a pattern binds something, and tests for no more than the variants around that. Any other
/// lets the wrapper's own state decide whether a call is passed on.
fn only_unpacks(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Bind(..) => true,
        Pattern::Reference(inner) | Pattern::Typed(inner, _) => only_unpacks(inner),
        Pattern::Or(cases) => cases.iter().all(only_unpacks),
        Pattern::Parts { parts, .. } => {
            let (unpacking, others): (Vec<_>, Vec<_>) =
                parts.iter().map(|(_, part)| part).partition(|part| only_unpacks(part));
            !unpacking.is_empty() && others.iter().all(|part| part.is_irrefutable())
        }
        _ => false,
    }
}

/// The `x` of `Name(x)`.
fn inside_variant(body: &Body, id: ExprId, name: &str) -> Option<ExprId> {
    let Expr::Call { callee, arguments } = &body[id] else { return None };
    let Expr::Path(Path::Constructor { variant, .. }) = body[*callee] else { return None };
    arguments.first().copied().filter(|_| variant.is_some_and(|it| it == name))
}

/// Whether an expression leads from `self` to some value, by accessors that do nothing else.
fn only_leads(tracer: &Tracer<'_>, id: ExprId, depth: usize) -> bool {
    let model = tracer.method.model;
    // Locks and projections are other people's, or a macro's.
    let is_given = |it: Item<'_>| {
        it.data.made_by.is_some() || it.package().is_none_or(|package| !package.is_local)
    };
    let is_mere = |accessor: Member<'_>| {
        is_given(*accessor)
            || (depth > 0
                && Tracer::of(accessor)
                    .is_some_and(|it| only_leads(&it, it.typed.body.root, depth - 1)))
    };
    let is_passive = |hop: &Hop| match hop {
        Hop::Call(accessor) => (accessor.known.as_ref())
            .is_none_or(|(function, _)| model.item(*function).as_member().is_some_and(is_mere)),
        _ => true,
    };
    tracer.trace(id).is_some_and(|trails| trails.iter().flat_map(|it| &it.hops).all(is_passive))
}
