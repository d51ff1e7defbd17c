//! Whether a function can succeed at all.

use super::hir::Opaque;
use super::{Call, Goal, Interest, Lead, is_kept};
use crate::items::Item;

/// Wants no call, so only a panic or an error ends a path.
struct Nothing;

impl Item<'_> {
    /// Whether every path panics or returns an error.
    pub(crate) fn always_fails(self) -> bool {
        struct AlwaysFails(bool);
        self.memo(|| AlwaysFails(!self.is_std() && is_kept(self, &Nothing))).0
    }
}

impl<'m> Goal<'m> for Nothing {
    fn judge(&self, _: &Call<'_, 'm>) -> Interest {
        Interest::None
    }

    fn lead(&self, _: &Call<'_, 'm>, _: Item<'m>) -> Lead {
        Lead::None
    }

    fn may_hide_in(&self, _: &Opaque) -> bool {
        false
    }

    fn excuses_errors(&self) -> bool {
        true
    }
}
