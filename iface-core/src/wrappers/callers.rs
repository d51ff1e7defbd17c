//! Which of its trait's methods anyone can call on a private wrapper.
//!
//! ```ignore
//! struct Layer<S>(S);
//! pub fn render(shape: impl Shape) { Layer(shape).draw() }
//! ```
//!
//! No `Layer` becomes a `dyn Shape` or meets a bound, so `draw` is the only one.

use rustc_hash::FxHashSet;

use super::Wrapper;
use crate::bodies::hir::{Expr, ExprId, Pattern, Statement};
use crate::bodies::{CallExpr, TypedBody};
use crate::items::{Item, Member};
use crate::resolve::ItemId;
use crate::syntax::ast::{ItemKind, Visibility};
use crate::types::{Head, Ty};

/// Reads the bodies that can name the wrapper's type.
struct Callers<'m> {
    wrapper: Wrapper<'m>,
    adt: Item<'m>,
    called: FxHashSet<ItemId>,
}

impl<'m> Wrapper<'m> {
    /// Whether some caller may get to this method of the trait on the wrapper.
    pub(crate) fn may_be_asked(self, declared: Member<'m>) -> bool {
        struct Called(Option<FxHashSet<ItemId>>);
        let Called(called) = self.impl_.memo(|| Called(self.called_methods()));
        called.as_ref().is_none_or(|called| called.contains(&declared.id))
    }

    /// `None` where any may be called, or where no call shows how the type is meant to be used.
    fn called_methods(self) -> Option<FxHashSet<ItemId>> {
        let model = self.impl_.model;
        let adt = self.impl_.adt().filter(|it| it.krate() == self.impl_.krate())?;
        let module = match adt.data.ast.visibility {
            Visibility::Public => return None,
            Visibility::Private => {
                adt.ancestors().find(|it| matches!(it.kind(), ItemKind::Module(_)))
            }
            Visibility::Crate | Visibility::In(_) => None,
        };
        let mut bodies = Vec::from_iter(model.items(adt.krate()).filter(|item| {
            item.data.ast.body().is_some()
                && module.is_none_or(|module| item.ancestors().any(|it| it == module))
        }));
        // The first value that gets away ends the search, and that is mostly nearby.
        bodies.sort_by_key(|item| !std::ptr::eq(&*item.data.file, &*adt.data.file));
        let mut callers = Callers { wrapper: self, adt, called: FxHashSet::default() };
        bodies.into_iter().try_for_each(|item| callers.read(item))?;

        let mut pending = Vec::from_iter(callers.called.iter().copied());
        while let Some(method) = pending.pop().and_then(|id| model.item(id).as_member()) {
            let calls = self.own_method(method).is_none().then(|| method.own_calls());
            calls.is_none_or(|it| !it.hands_self_on).then_some(())?;
            let called = calls.into_iter().flat_map(|it| &it.methods);
            pending.extend(called.filter(|&&id| callers.called.insert(id)));
        }
        Some(callers.called).filter(|called| !called.is_empty())
    }
}

impl<'m> Callers<'m> {
    /// `None` if a value of the type may get to code that knows it only by a trait.
    fn read(&mut self, function: Item<'m>) -> Option<()> {
        let typed = function.typed_body().ok()?;
        let owner = function.as_member().and_then(|it| it.owner.as_impl());
        // What a trait's method returns, generic code may get.
        let may_return = owner
            .is_none_or(|it| it.ast.trait_path.is_none() || self.is_in(it.self_ty()))
            && function.generics().output.as_ref().is_some_and(|ty| self.is_in(ty));
        let mut kept = FxHashSet::from_iter(may_return.then_some(typed.body.root));
        for (id, expr) in typed.body.exprs() {
            if let Some(named) = typed.function_value(id, function) {
                self.note(named)?;
            }
            match (typed.call(id, function), expr) {
                (Some(call), Expr::Call { callee, .. }) => {
                    kept.extend(self.kept_operands(call).into_iter().chain([*callee]));
                }
                (Some(call), _) => kept.extend(self.kept_operands(call)),
                (_, Expr::Return(value)) if may_return => kept.extend(value),
                (_, Expr::Opaque(opaque)) if opaque.words.contains(&self.adt.name()) => {
                    return None;
                }
                (_, Expr::Opaque(opaque)) if self.has_local(typed, &opaque.locals) => return None,
                _ => kept.extend(kept_parts(expr, self.is_in(typed.ty(id)))),
            }
        }
        typed
            .body
            .exprs()
            .all(|(id, _)| kept.contains(&id) || !self.is_in(typed.ty(id)))
            .then_some(())
    }

    /// `None` if the function asks the type for a trait that may lead to the wrapper's.
    fn note(&mut self, named: CallExpr<'_>) -> Option<()> {
        let Some(instance) = named.callee.instance() else { return Some(()) };
        if !instance.values.iter().any(|(_, ty)| self.is_in(ty)) {
            return Some(());
        }
        let (function, trait_) = (self.adt.model.item(instance.function), self.wrapper.trait_);
        let is_ours = function.as_member().is_some_and(|it| it.owner == *trait_);
        self.called.extend(is_ours.then_some(function.id));
        let mut bounds = function.generics().bounds.iter().skip(usize::from(is_ours));
        let is_harmless = bounds.all(|bound| {
            let asked = self.adt.model.item(bound.trait_).as_trait();
            !self.is_in(&bound.subject.substitute(&instance.values))
                || asked.is_some_and(|it| {
                    it.is_std() && it.extends(trait_.id) == Ok(false) && it != trait_
                })
        });
        is_harmless.then_some(())
    }

    /// The operands that the callee takes by their own type, and not as a `dyn`.
    fn kept_operands(&self, call: CallExpr<'_>) -> Vec<ExprId> {
        let Some(instance) = call.callee.instance() else { return Vec::new() };
        let inputs = &self.adt.model.item(instance.function).generics().inputs;
        let operands = call.operands.iter().zip(inputs);
        operands
            .filter(|(_, ty)| self.is_in(&ty.substitute(&instance.values)))
            .map(|it| *it.0)
            .collect()
    }

    fn has_local(&self, typed: &TypedBody, locals: &[crate::bodies::hir::LocalId]) -> bool {
        let is_it = |expr: &Expr| matches!(expr, Expr::Local(it) if locals.contains(it));
        typed.body.exprs().any(|(id, expr)| is_it(expr) && self.is_in(typed.ty(id)))
    }

    fn is_in(&self, ty: &Ty) -> bool {
        ty.any(&|part| part.head == Head::Adt(self.adt.id))
    }
}

/// The parts of an expression that are not coerced there. `has_type` says whether its own type
/// still shows the wrapper's.
fn kept_parts(expr: &Expr, has_type: bool) -> Vec<ExprId> {
    match expr {
        &(Expr::Field { base: part, .. }
        | Expr::Let(_, part)
        | Expr::Deref { operand: part, .. }) => vec![part],
        &(Expr::Borrow { operand: part, .. } | Expr::Try(part)) if has_type => vec![part],
        Expr::Call { callee, arguments } if has_type => [&[*callee], &arguments[..]].concat(),
        Expr::Call { callee, .. } => vec![*callee],
        Expr::Block { statements, tail } => {
            let values = statements.iter().filter_map(|statement| match *statement {
                Statement::Let { pattern: Pattern::Typed(..), .. } => None,
                Statement::Let { value, .. } => value,
                Statement::Expr(id) => Some(id),
            });
            values.chain(tail.filter(|_| has_type)).collect()
        }
        Expr::Match(value, arms) => {
            arms.iter().map(|arm| arm.body).filter(|_| has_type).chain([*value]).collect()
        }
        _ => Vec::new(),
    }
}
