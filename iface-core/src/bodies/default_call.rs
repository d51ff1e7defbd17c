//! The one call that a default body makes, which an override may make in its place.

use super::hir::{Expr, ExprId, Path, Pattern, Statement};
use super::{Callee, TypedBody};
use crate::items::{Item, Member};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::types::{Head, Ty};

/// The one call that a default body makes with `self`.
#[derive(Clone, Copy)]
pub(crate) struct DefaultCall<'m> {
    pub(crate) name: Name,
    pub(crate) function: Result<Item<'m>, Reason>,
    /// The place of `self` among its operands.
    pub(crate) position: usize,
    /// The type of `node` in `node.walk(self)`, where `walk` is a trait's. Each type has its own.
    pub(crate) node: Option<&'m Ty>,
}

impl<'m> Member<'m> {
    pub(crate) fn default_call(self) -> Option<DefaultCall<'m>> {
        (self.body_words().mentions_self && self.has_receiver()).then_some(())?;
        let typed = self.typed_body().ok()?;
        let id = std::iter::successors(Some(typed.body.root), |&id| unwrapped(typed, id)).last()?;
        let call = typed
            .call(id, *self)
            .filter(|_| matches!(typed.body[id], Expr::Call { .. } | Expr::MethodCall { .. }))?;
        let position = call.operands.iter().position(|&operand| is_self(typed, operand))?;
        let function = match call.callee {
            Callee::Function { instance, .. } => Ok(self.model.item(instance.function)),
            Callee::Unknown(reason) => Err(*reason),
            Callee::PinProjection => return None,
        };
        let mut values = call.callee.instance().into_iter().flat_map(|it| &it.values);
        let node = values.find(|it| it.0 == Head::SelfType && position > 0).map(|(_, ty)| ty);
        let call = DefaultCall { name: call.name, function, position, node };
        (!function.is_ok_and(Item::is_constructor)).then_some(call)
    }
}

impl Member<'_> {
    /// The place of `self` among the operands, where its body gives that to a function of this name.
    pub(crate) fn gives_self_to(self, function: Name) -> Option<usize> {
        let typed = self.typed_body().ok().filter(|_| self.has_receiver())?;
        let mut calls = typed.calls(*self).filter(|call| call.name == function);
        calls.find_map(|call| call.operands.iter().position(|&operand| is_self(typed, operand)))
    }
}

/// What is left of an expression without a layer that changes nothing.
fn unwrapped(typed: &TypedBody, id: ExprId) -> Option<ExprId> {
    let inside_ok = |id: ExprId| match &typed.body[id] {
        Expr::Call { callee, arguments } => {
            let is_ok = matches!(typed.body[*callee], Expr::Path(Path::Constructor { variant: Some(name), .. }) if name == "Ok");
            arguments.first().copied().filter(|_| is_ok)
        }
        _ => None,
    };
    let is_ok_unit = |id| {
        inside_ok(id)
            .is_some_and(|it| matches!(&typed.body[it], Expr::Tuple(parts) if parts.is_empty()))
    };
    match &typed.body[id] {
        Expr::Block { statements, tail } => match (&statements[..], *tail) {
            ([], tail) => tail,
            ([Statement::Expr(only)], tail) if tail.is_none_or(is_ok_unit) => Some(*only),
            _ => None,
        },
        &(Expr::Await(inner) | Expr::Try(inner) | Expr::Return(Some(inner))) => Some(inner),
        _ => inside_ok(id),
    }
}

fn is_self(typed: &TypedBody, id: ExprId) -> bool {
    let inner = |&id: &ExprId| match typed.body[id] {
        Expr::Borrow { operand, .. } | Expr::Deref { operand, .. } | Expr::Cast(operand, _) => {
            Some(operand)
        }
        _ => None,
    };
    let innermost = std::iter::successors(Some(id), inner).last().map(|id| &typed.body[id]);
    matches!((innermost, typed.body.parameters.first()), (Some(Expr::Local(local)), Some(Pattern::Bind(own, _))) if local == own)
}

impl Item<'_> {
    /// Whether it has no receiver, and makes a value of the type that it belongs to.
    pub(crate) fn is_constructor(self) -> bool {
        let generics = self.generics();
        let made = generics.env.self_ty.as_ref().zip(generics.output.as_ref());
        !self.has_receiver()
            && made.is_some_and(|(own, output)| {
                self.model.pointer_chain(output).any(|it| it.head == own.head)
            })
    }
}
