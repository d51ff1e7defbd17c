//! Decides whether a call is followed into a body, looked up in the table, or passed by.

use super::value::Value;
use super::{Analysis, Call, Lead, Mode};
use crate::items::Item;
use crate::types::{Dispatch, Head, Instance, Ty};

/// What is to be done about a call.
pub(super) enum Plan {
    /// By the table of well-known functions, or for std else by the signature.
    Known,
    Follow(Instance, Lead),
    /// A default that an unknown impl may replace.
    Trust(Instance, Lead),
    /// It is not looked into.
    Pass,
}

impl<'m> Analysis<'_, 'm> {
    pub(super) fn plan(
        &self,
        call: &Call<'_, 'm>,
        operands: &[Value],
        output: &Ty,
        mode: Mode,
    ) -> Plan {
        let model = self.root.model;
        let Ok((function, instance)) = call.target else { return Plan::Pass };
        let is_known = function.is_std() || function.effect().is_some();
        if is_known && self.is_same_for_any_impl(function, call, operands, output) {
            return Plan::Known;
        }
        let is_open =
            matches!(call.dispatch(), Dispatch::Dynamic) && function.data.ast.body().is_none();
        let blanket = is_open.then(|| call.solver.probe(|| call.solver.blanket_method(instance)));
        // Where that impl makes the call itself, it is on its way to some other one.
        let blanket = blanket.flatten().filter(|it| !self.is_running(it.function));
        let (helper, is_sure) = match call.dispatch() {
            // The value was made from some type that has the blanket impl, or there is no base to call.
            _ if let Some(method) = &blanket => (method, true),
            Dispatch::Direct => (instance, true),
            Dispatch::Impl(_, selected) => (selected, true),
            Dispatch::Dynamic | Dispatch::Unknown(_) => (instance, false),
        };
        let item = model.item(helper.function);
        let unfollowed = if is_known { Plan::Known } else { Plan::Pass };
        if item.is_std()
            || item.data.ast.body().is_none()
            || (is_known && item.krate() == function.krate())
        {
            return unfollowed;
        }
        match (self.lead(call, item, output, mode), is_sure) {
            (lead @ (Lead::Distant | Lead::Strong), false) => Plan::Trust(helper.clone(), lead),
            (_, false) => unfollowed,
            // That the blanket impl fails or panics says nothing of the others.
            (Lead::None, true) if blanket.is_some() => unfollowed,
            (Lead::None, true) if function.effect().is_some() => Plan::Known,
            (lead, true) => Plan::Follow(helper.clone(), lead),
        }
    }

    /// Whether no impl outside std and the function's own crate can change what it does.
    fn is_same_for_any_impl(
        &self,
        function: Item<'m>,
        call: &Call<'_, 'm>,
        operands: &[Value],
        output: &Ty,
    ) -> bool {
        let is_foreign = |part: &Ty| matches!(part.head, Head::Adt(id) if !self.root.model.crates.is_std(id.krate));
        let mut values = call.target.iter().flat_map(|(_, instance)| &instance.values);
        function.as_member().is_none_or(|member| member.owner.as_trait().is_none())
            || (function.effect().is_some()
                && operands.first().is_some_and(|it| it.thunk.is_some()))
            || self.is_identity(function, call.inputs, output)
            || !values.any(|(_, ty)| ty.any(&is_foreign))
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>, output: &Ty, mode: Mode) -> Lead {
        // Its result may be `self` again, on which a call would be recursion.
        let may_be_own = |part: &Ty| {
            Some(part) == self.own.as_ref() || matches!(part.head, Head::Dyn | Head::Impl)
        };
        let is_accessor = call.origins.iter().any(|it| it.may_be_self()) && output.any(&may_be_own);
        let own = if is_accessor { Lead::Faint } else { Lead::None };
        if mode == Mode::Shallow { own } else { self.goal.lead(call, helper).max(own) }
    }
}
