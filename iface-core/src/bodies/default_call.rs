//! The one call that a default body makes, which an override may make in its place.

use super::flow::{self, Operand, Resolved};
use super::{Call, Callee, Origin};
use crate::items::Member;
use crate::syntax::body::ExprKind;
use crate::types::Solver;

/// The one call that a default body makes with `self`.
pub(crate) struct DefaultCall<'m> {
    pub(crate) method: Member<'m>,
    pub(crate) call: &'m Call,
    pub(crate) target: Resolved,
}

impl<'m> Member<'m> {
    /// The default's one call, if that descends into a node with children.
    pub(crate) fn descent(self) -> Option<DefaultCall<'m>> {
        self.data.ast.body().filter(|body| body.mentions_self)?;
        let descends = self
            .facts()
            .descends
            .get_or_init(|| self.default_call().is_some_and(|default| default.descends()));
        descends.then(|| self.default_call())?
    }

    pub(crate) fn default_call(self) -> Option<DefaultCall<'m>> {
        self.data.ast.body().filter(|body| body.mentions_self)?;
        let mut expr = self.block().ok()?.only_expr()?;
        while let ExprKind::Await(inner) | ExprKind::Try(inner) = &expr.kind {
            expr = inner;
        }
        if !matches!(expr.kind, ExprKind::Call { .. } | ExprKind::MethodCall { .. }) {
            return None;
        }
        let call = self.flow().ok()?.calls.last().filter(|call| call.takes_itself())?;
        let target = self.resolve_call(call);
        let is_constructor = match target {
            Resolved::OfType(_) => {
                ["from", "new", "pin"].contains(&call.name.as_str())
                    || call.name.starts_with(char::is_uppercase)
            }
            _ => matches!(target, Resolved::Constructor | Resolved::Value),
        };
        (!is_constructor).then_some(DefaultCall { method: self, call, target })
    }
}

impl DefaultCall<'_> {
    /// Whether the default hands `self` to something that goes on to use it, as a walk over a node
    /// with children does.
    fn descends(&self) -> bool {
        let is_itself = |operand: &Operand| matches!(operand.origin, Origin::Itself(_));
        let Some(subject) = self.call.operands.iter().position(is_itself) else { return false };
        if self.call.operands.len() < 2
            || (subject == 0 && matches!(self.call.callee, Callee::Method))
        {
            return false;
        }
        let solver = Solver::in_crate(self.method.model, self.method.krate());
        let walk = self
            .method
            .called(self.call, &solver)
            .and_then(|walk| flow::build(walk, Some(subject)).ok());
        let is_visit = |call: &Call| {
            call.is_on_itself()
                && self.method.owner.members_named(call.name).any(|visit| visit.is_provided())
        };
        let is_walk = |call: &Call| {
            call.takes_itself()
                && call.operands.len() > 1
                && !(call.is_on_itself() && matches!(call.callee, Callee::Method))
        };
        walk.is_some_and(|walk| walk.calls.iter().any(|call| is_visit(call) || is_walk(call)))
    }
}
