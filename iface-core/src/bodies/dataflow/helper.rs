//! Evaluates a call of a helper or closure: by its summary, or in a proof by following its paths.

use std::sync::Arc;

use super::frame::Frame;
use super::outcome::Outcomes;
use super::proof::Detour;
use super::summary::{Callable, Key, Node, is_local, unsure_of};
use super::value::{Results, Value};
use super::{Lead, Mode};
use crate::resolve::Reason;
use crate::syntax::Span;

impl Frame<'_, '_, '_> {
    /// Evaluates a call of a helper or closure or, with `is_awaited`, the future of one.
    pub(super) fn enter(
        &mut self,
        callable: &Callable,
        arguments: &[Value],
        lead: Lead,
        is_awaited: bool,
        span: Span,
    ) -> Option<Value> {
        let key = self.analysis.key(callable, arguments);
        match self.enter_by(&key, lead, is_awaited, span) {
            Ok(value) => value,
            Err(reason) => {
                if lead >= Lead::Distant {
                    self.doubt(span, reason)?;
                }
                self.effects.is_any = true;
                Some(self.analysis.unknown_result(&key))
            }
        }
    }

    /// What the exits that were reached return.
    pub(super) fn result(&mut self) -> Option<Value> {
        let values = self.exits.iter().map(|(_, value)| value.clone());
        values.reduce(|all, one| self.analysis.thunks.join(&all, &one))
    }

    fn enter_by(
        &mut self,
        key: &Key,
        lead: Lead,
        is_awaited: bool,
        span: Span,
    ) -> Result<Option<Value>, Reason> {
        let helper = self.function.model.item(key.callable.instance().function);
        let mut matters = self.mode == Mode::Shallow;
        if lead != Lead::None && self.mode != Mode::Shallow {
            let id = self.analysis.summary(key, lead)?;
            self.record(Node::Helper(id), span);
            matters = self.mode != Mode::Survey
                && self.analysis.leads_to_call(self.mode, vec![Node::Helper(id)]);
            if !(matters || (self.analysis.minds_idle_helpers(self.mode) && is_local(helper))) {
                if is_awaited {
                    self.suspend();
                }
                return Ok(self.analysis.summaries.get(id).value.clone().map(as_any_check));
            }
        }
        // A dependency's code can show that the call is made, and not that it is skipped.
        let is_foreign = is_local(self.function) && !is_local(helper);
        let is_given_thunk = || key.arguments.iter().any(|argument| argument.thunk.is_some());
        if is_foreign && matters && self.doubt(span, unsure_of(helper)).is_none() {
            return Ok(None);
        }
        if is_foreign
            && !matters
            && is_given_thunk()
            && self.escape_all(&key.arguments, span, || unsure_of(helper)).is_none()
        {
            return Ok(None);
        }
        let is_cancellable = is_awaited && self.suspended.is_some();
        self.analysis.summaries.idle_depth += usize::from(!matters);
        let lead = if matters { lead } else { Lead::Faint };
        let paths = self.analysis.paths_through(key, self.mode, lead, is_cancellable);
        self.analysis.summaries.idle_depth -= usize::from(!matters);
        let paths = paths?;
        if paths.is_suspended {
            self.suspend();
        }
        if let Some(exit) = paths.exit.filter(|_| matters) {
            let helper = matches!(key.callable, Callable::Function(_)).then_some(helper.id);
            self.state.detour = Some(Arc::new(Detour { call: span, helper, exit }));
        }
        let is_told = matters && self.mode != Mode::Shallow;
        Ok(if is_told { paths.value } else { paths.value.map(as_any_check) })
    }
}

/// A check that can't fail today is still a check, so only a failure is taken at its word.
fn as_any_check(value: Value) -> Value {
    let is_flag = value.variant.is_some_and(|it| it == "true" || it == "false");
    let outcomes = if value.thunk.is_some() { value.outcomes } else { value.outcomes.if_failure() };
    let variant = value.variant.filter(|_| !is_flag && value.thunk.is_some());
    let others =
        if value.own_outcomes().is_failure() { value.own_outcomes() } else { Outcomes::ANY };
    Value { outcomes, variant, results: Results { others, ..value.results }, ..value }
}
