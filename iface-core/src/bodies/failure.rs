//! Whether a function can succeed at all, and whether it does anything.

use super::{Call, Goal, Interest, Lead, Verdict, prove, survey};
use crate::items::Item;

/// Wants no call, so only a panic or an error ends a path.
struct Nothing;

impl Item<'_> {
    /// Whether every path panics or returns an error.
    pub(crate) fn always_fails(self) -> bool {
        struct AlwaysFails(bool);
        let fails = || matches!(prove(self, &Nothing).successes, Verdict::Kept);
        self.memo(|| AlwaysFails(!self.is_std() && fails())).0
    }

    /// Whether it stores something, or calls more than accessors and constructors.
    pub(crate) fn has_side_effects(self) -> bool {
        let survey = survey(self, &Nothing);
        survey.effects.is_any || survey.doubt.is_some()
    }
}

impl<'m> Goal<'m> for Nothing {
    fn judge(&self, _: &Call<'_, 'm>) -> Interest {
        Interest::None
    }

    fn lead(&self, _: &Call<'_, 'm>, _: Item<'m>) -> Lead {
        Lead::None
    }
}
