//! What tells an override from the default that it replaces.

use super::Callee;
use super::hir::{Body, Expr, ExprId, Path, Pattern, Statement};
use crate::items::Item;
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::types::{Head, Ty};

/// One thing that a body names or does, whatever its locals are called and its blocks are nested.
#[derive(PartialEq)]
enum Term {
    Word(Name),
    Item(ItemId),
    Input(usize),
    Other(std::mem::Discriminant<Expr>),
}

/// Helpers inside one another that a whole body is left to.
const MAX_HELPERS: usize = 8;

impl<'m> Item<'m> {
    /// The function that does its work: itself, or the helper that it only hands its inputs to.
    fn worker(self) -> Item<'m> {
        let helper = |function: &Item<'m>| {
            let body = function.lowered_body().ok()?;
            let Expr::Block { statements, tail: Some(tail) } = &body[body.root] else {
                return None;
            };
            let (Expr::MethodCall { operands, .. } | Expr::Call { arguments: operands, .. }) =
                &body[*tail]
            else {
                return None;
            };
            let is_input = |(&id, input): (&ExprId, &Pattern)| matches!((&body[id], input), (Expr::Local(a), Pattern::Bind(b, _)) if a == b);
            let is_whole = statements.is_empty()
                && operands.len() == body.parameters.len()
                && operands.iter().zip(&body.parameters).all(is_input);
            let typed = is_whole.then(|| function.typed_body())?.ok()?;
            let helper = self.model.item(typed.call(*tail, *function)?.callee.instance()?.function);
            let member = self.as_member().filter(|it| it.owner.as_impl().is_some())?;
            member.counts_as_own(helper).then_some(helper)
        };
        std::iter::successors(Some(self), helper).take(MAX_HELPERS).last().unwrap_or(self)
    }

    /// Whether two functions make the same calls and values, in the same order.
    pub(crate) fn restates(self, other: Item<'_>) -> bool {
        let terms =
            |item: Item<'_>| Some(terms(item.lowered_body().ok().filter(|_| !item.is_std())?));
        let is_empty = |item: Item<'_>| {
            item.is_std() && item.data.ast.body().is_some() && !item.body_words().mentions_self
        };
        let own = self.worker();
        match (terms(own), terms(other.worker())) {
            (Some(own), Some(other)) => own == other,
            // The table does not say what such a default gives, but it too takes no look at `self`.
            (Some(_), None) if is_empty(other) => {
                own.lowered_body().is_ok_and(|body| body.exprs().all(|(_, it)| is_blank(it)))
            }
            _ => false,
        }
    }

    /// Whether the body does anything with its input at this place.
    pub(crate) fn uses_input(self, at: usize) -> bool {
        let Ok(body) = self.worker().lowered_body() else { return true };
        let input = match body.parameters.get(at) {
            Some(Pattern::Bind(input, _)) => input,
            other => return !matches!(other, Some(Pattern::Wildcard)),
        };
        let discarded = body.discarded();
        body.exprs().any(|(id, expr)| match expr {
            Expr::Local(local) => local == input && !discarded.contains(&id),
            Expr::Opaque(opaque) => opaque.locals.contains(input),
            _ => false,
        })
    }

    /// Whether it asks the type `Self`, as `type_name::<Self>()` and `Self::WIDTH` do. `aliases` are
    /// the parameters of its trait that stand for the same type.
    pub(crate) fn reflects_on_self(self, aliases: &[Head]) -> bool {
        let is_self = |ty: &Ty| ty.head == Head::SelfType || aliases.contains(&ty.head);
        let has_self = |ty: &Ty| ty.any(&is_self);
        self.lowered_body().is_ok_and(|body| {
            body.exprs().any(|(_, expr)| match expr {
                Expr::Path(Path::Item { generics, .. }) => generics.iter().any(is_self),
                // `Trait::function(..)` leaves `Self` to inference.
                Expr::Path(Path::OfTrait { ty: None, trait_, .. }) => {
                    self.as_member().is_some_and(|it| trait_.head == Head::Trait(it.owner.id))
                }
                Expr::Path(
                    Path::Associated { ty, generics, .. }
                    | Path::OfTrait { ty: Some(ty), generics, .. },
                ) => has_self(ty) || generics.iter().any(is_self),
                _ => false,
            })
        })
    }

    /// The fields of `self` that the body assigns with `=`.
    pub(crate) fn assigned_fields(self) -> Vec<Name> {
        let Ok(body) = self.worker().lowered_body() else { return Vec::new() };
        let assigned = body.exprs().filter_map(|(_, expr)| match *expr {
            Expr::Assign(place, _) => own_field(body, place),
            _ => None,
        });
        assigned.collect()
    }

    /// Whether the body may change a field of `self`: it does anything with it but test it, or
    /// hands the whole of `self` on.
    pub(crate) fn may_change_field(self, field: Name) -> bool {
        let Ok(typed) = self.worker().typed_body() else { return true };
        let body = &typed.body;
        let is_place = |id| own_field(body, id) == Some(field) || is_receiver(body, id);
        body.exprs().any(|(id, expr)| match expr {
            Expr::Assign(place, _) | Expr::Borrow { operand: place, is_mut: true, .. } => {
                is_place(*place)
            }
            Expr::Operator { method, operands, .. } => {
                method.ends_with("_assign") && operands.first().is_some_and(|&it| is_place(it))
            }
            Expr::MethodCall { operands, .. } | Expr::Call { arguments: operands, .. } => {
                let is_read =
                    matches!(typed.callee(id), Some(Callee::Function { borrow: Some(false), .. }));
                !is_read && operands.iter().any(|&it| is_place(it))
            }
            Expr::Let(_, value) | Expr::Match(value, _) => is_receiver(body, *value),
            Expr::Block { statements, .. } => statements.iter().any(|statement| {
                matches!(statement, Statement::Let { value: Some(it), .. } if is_receiver(body, *it))
            }),
            Expr::Opaque(_) => true,
            _ => false,
        })
    }
}

fn terms(body: &Body) -> Vec<Term> {
    let is_input =
        |local, pattern: &Pattern| matches!(pattern, Pattern::Bind(it, _) if *it == local);
    let discarded = body.discarded();
    let terms = body.exprs().filter_map(|(id, expr)| {
        Some(match expr {
            Expr::Block { .. } | Expr::Return(_) | Expr::Borrow { .. } | Expr::Tuple(_) => {
                return None;
            }
            Expr::Local(_) if discarded.contains(&id) => return None,
            Expr::Local(local) => {
                Term::Input(body.parameters.iter().position(|it| is_input(*local, it))?)
            }
            Expr::Literal(literal) => Term::Word(literal.0),
            Expr::Path(Path::Item { id, .. }) => Term::Item(*id),
            Expr::MethodCall { name, .. }
            | Expr::Operator { method: name, .. }
            | Expr::Field { name, .. }
            | Expr::Path(
                Path::Constructor { variant: Some(name), .. }
                | Path::Associated { name, .. }
                | Path::OfTrait { name, .. }
                | Path::Unknown(name, _),
            ) => Term::Word(*name),
            other => Term::Other(std::mem::discriminant(other)),
        })
    });
    terms.collect()
}

/// Whether the expression is no more than a part of `None`, `false` or `(0, None)`.
fn is_blank(expr: &Expr) -> bool {
    match expr {
        Expr::Block { .. } | Expr::Tuple(_) => true,
        Expr::Literal(literal) => literal.0 == "0" || literal.0 == "false",
        Expr::Path(Path::Constructor { variant: Some(name), .. }) => *name == "None",
        _ => false,
    }
}

/// The field of `self` that a place lies in.
fn own_field(body: &Body, place: ExprId) -> Option<Name> {
    let inner = |&id: &ExprId| match body[id] {
        Expr::Field { base: inner, .. } | Expr::Deref { operand: inner, .. } => Some(inner),
        _ => None,
    };
    std::iter::successors(Some(place), inner).find_map(|id| match body[id] {
        Expr::Field { base, name, .. } if is_receiver(body, base) => Some(name),
        _ => None,
    })
}

fn is_receiver(body: &Body, id: ExprId) -> bool {
    matches!(
        (&body[id], body.parameters.first()),
        (Expr::Local(local), Some(Pattern::Bind(own, _))) if local == own
    )
}
