//! Whether one function may call another.

use super::{Call, Goal, Interest, Lead, Survey, survey};
use crate::items::Item;
use crate::syntax::Name;
use crate::types::Dispatch;

/// Wants the calls that run one function, on `self` if it has a receiver.
struct Reach<'m>(Item<'m>);

impl<'m> Item<'m> {
    /// Its calls of another function of its own type, directly or through that type's helpers.
    pub(crate) fn calls_of(self, callee: Item<'m>) -> Survey {
        let survey = survey(self, &Reach(callee));
        Survey { doubt: survey.doubt_about(|_| true, self), ..survey }
    }
}

impl<'m> Goal<'m> for Reach<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        let is_on_self = || call.origins.first().is_some_and(|it| it.may_be_self());
        if call.name != self.0.name() || (self.0.has_receiver() && !is_on_self()) {
            return Interest::None;
        }
        match call.dispatch() {
            Dispatch::Impl(_, selected) if selected.function == self.0.id => Interest::Sure,
            Dispatch::Direct if call.function() == Some(self.0) => Interest::Sure,
            Dispatch::Unknown(reason) => Interest::Doubtful(*reason),
            _ => Interest::None,
        }
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let is_given_self = call.origins.iter().any(|it| it.may_be_self());
        match helper.krate() >= self.0.krate() {
            true if is_given_self => Lead::Strong,
            true if !self.0.has_receiver() => Lead::Faint,
            _ => Lead::None,
        }
    }

    fn cares_for(&self, word: Name) -> bool {
        word == self.0.name()
    }
}

impl Survey {
    /// Whether some call is sure to be a wanted one, and can run.
    pub(crate) fn has_any(&self) -> bool {
        self.sure_calls().any(|call| call.may_run)
    }
}
