//! What a method is made of, with the helpers that it calls on `self`: enough to tell that two
//! methods differ, though never that they are equal.

use rustc_hash::FxHashSet;

use super::hir::{Expr, ExprId, OperatorKind, Path, Pattern, Statement};
use super::{CallExpr, TypedBody};
use crate::items::{Impl, Item};
use crate::syntax::Name;
use crate::types::{Dispatch, Head, Instance, Solver, Ty};

/// The functions that make up one footprint.
const MAX_FUNCTIONS: usize = 32;

#[derive(Default)]
pub(crate) struct Footprint {
    /// Those of `self`.
    fields: FxHashSet<Name>,
    /// Literals and unit variants, as written.
    constants: FxHashSet<String>,
    /// Those that make a number of numbers.
    operators: FxHashSet<Name>,
    /// The functions that are not looked into and that make a number or a `bool`.
    measures: FxHashSet<Name>,
    /// It has a loop, a closure or a branch, which leave many ways to say one thing.
    is_intricate: bool,
}

struct Tracer<'m> {
    solver: Solver<'m>,
    own: Head,
    footprint: Footprint,
    seen: FxHashSet<Instance>,
    pending: Vec<Instance>,
}

impl<'m> Impl<'m> {
    /// For a method that its type has. `None` when `self` is handed to code that can't be followed.
    pub(crate) fn footprint(self, method: Item<'m>) -> Option<Footprint> {
        let mut instance = Instance::identity(method);
        instance.values.push((Head::SelfType, self.self_ty().erased()));
        let mut tracer = Tracer {
            solver: self.solver().lenient(),
            own: self.self_ty().head,
            footprint: Footprint::default(),
            seen: FxHashSet::default(),
            pending: vec![instance],
        };
        while let Some(instance) = tracer.pending.pop() {
            if tracer.seen.insert(instance.clone()) {
                tracer.trace(&instance).filter(|()| tracer.seen.len() <= MAX_FUNCTIONS)?;
            }
        }
        Some(tracer.footprint)
    }
}

impl Footprint {
    /// Whether they differ by more than a choice of words would explain.
    pub(crate) fn differs_from(&self, other: &Footprint) -> bool {
        if self.fields != other.fields {
            return true;
        }
        let has_own_constant = |a: &Self, b: &Self| !a.constants.is_subset(&b.constants);
        let has_own_text = |a: &Self, b: &Self| {
            a.constants.difference(&b.constants).any(|constant| constant.ends_with('"'))
        };
        let is_same_arithmetic =
            self.constants == other.constants && self.operators == other.operators;
        let differs_in_one_respect = match self.measures == other.measures {
            true => !is_same_arithmetic,
            false => is_same_arithmetic && self.measures.len() == other.measures.len(),
        };
        (has_own_constant(self, other) && has_own_constant(other, self))
            || (!self.is_intricate && !other.is_intricate)
                && (differs_in_one_respect
                    || has_own_text(self, other)
                    || has_own_text(other, self))
    }
}

impl<'m> Tracer<'m> {
    fn trace(&mut self, instance: &Instance) -> Option<()> {
        let model = self.solver.model;
        let function = Some(model.item(instance.function)).filter(|it| !it.is_std())?;
        let (typed, own) = (function.typed_body().ok()?, self.own);
        let is_own =
            |id: ExprId| model.pointee(&typed.ty(id).substitute(&instance.values)).head == own;
        for (id, expr) in typed.body.exprs() {
            if let Some(call) = typed.call(id, function) {
                match call.operands.iter().any(|&it| is_own(it)) {
                    true => self.follow(call, instance)?,
                    false => self.note_call(typed, call),
                }
            }
            match expr {
                &Expr::Field { base, name, .. } if is_own(base) => {
                    self.footprint.fields.insert(name);
                }
                Expr::Literal(literal) => {
                    self.footprint.constants.insert(literal.0.to_string());
                }
                Expr::Path(Path::Constructor { ty, variant: Some(name) })
                    if typed.ty(id).head == ty.head && model.std_type_name(ty).is_none() =>
                {
                    self.footprint.constants.insert(name.to_string());
                }
                // A format string is no literal of the lowered body.
                Expr::Combine(_, Some(ty)) if model.std_type_name(ty) == Some("String") => {
                    let text = function.locate(typed.body.span(id));
                    let template = text.text().split('"').nth(1).unwrap_or_default();
                    let words = template.split('{').map(|it| it.rsplit('}').next().unwrap_or(it));
                    let words = words.filter(|it| !it.is_empty()).map(|it| format!("\"{it}\""));
                    self.footprint.constants.extend(words);
                }
                Expr::Opaque(opaque) if opaque.words.contains(&Name::new("self")) => return None,
                _ => {}
            }
            patterns(expr)
                .into_iter()
                .filter(|&(_, it)| is_own(it))
                .for_each(|(it, _)| self.note_pattern(it));
            self.footprint.is_intricate |= matches!(
                expr,
                Expr::If { .. }
                    | Expr::Match(..)
                    | Expr::For(_)
                    | Expr::Loop { .. }
                    | Expr::Closure(_)
            );
        }
        Some(())
    }

    fn follow(&mut self, call: CallExpr<'_>, caller: &Instance) -> Option<()> {
        let mut named = call.callee.instance()?.clone();
        named.values.iter_mut().for_each(|(_, ty)| *ty = ty.substitute(&caller.values));
        self.pending.push(match self.solver.probe(|| self.solver.dispatch(&named)) {
            Dispatch::Direct => named,
            Dispatch::Impl(_, selected) => selected,
            Dispatch::Dynamic | Dispatch::Unknown(_) => return None,
        });
        Some(())
    }

    fn note_call(&mut self, typed: &TypedBody, call: CallExpr<'_>) {
        let is_primitive = |ty: &Ty| matches!(ty.head, Head::Primitive(_));
        match typed.body[call.id] {
            // `a > 0` is `a != 0`, and `!(a == 0)` too.
            Expr::Operator { trait_path, kind, .. }
                if trait_path.starts_with("cmp::") || kind != OperatorKind::Plain => {}
            Expr::Operator { .. } => {
                self.footprint.operators.insert(Name::new(call.name.trim_end_matches("_assign")));
            }
            Expr::Deref { .. } => {}
            _ if is_primitive(typed.ty(call.id)) => self.footprint.measures.extend([call.name]),
            _ => {}
        }
    }

    fn note_pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::At(_, inner) | Pattern::Reference(inner) | Pattern::Typed(inner, _) => {
                self.note_pattern(inner);
            }
            Pattern::Or(cases) => cases.iter().for_each(|case| self.note_pattern(case)),
            Pattern::Parts { parts, .. } => {
                let used = parts.iter().filter(|(_, part)| !matches!(part, Pattern::Wildcard));
                self.footprint.fields.extend(used.filter_map(|(name, _)| *name));
            }
            _ => {}
        }
    }
}

/// The patterns that an expression has itself, each with what it is matched against.
fn patterns(expr: &Expr) -> Vec<(&Pattern, ExprId)> {
    match expr {
        Expr::Let(pattern, value) => vec![(pattern, *value)],
        Expr::Match(value, arms) => arms.iter().map(|arm| (&arm.pattern, *value)).collect(),
        Expr::Block { statements, .. } => {
            let lets = statements.iter().filter_map(|statement| match statement {
                Statement::Let { pattern, value, .. } => Some((pattern, (*value)?)),
                Statement::Expr(_) => None,
            });
            lets.collect()
        }
        _ => Vec::new(),
    }
}
