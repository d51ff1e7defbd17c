//! Writes the methods that a wrapper does not forward.

use crate::diagnostics::Suggestion;
use crate::items::{Impl, Member};

pub(super) fn forward_methods<'m>(_: Impl<'m>, _: &[Member<'m>]) -> Vec<Suggestion> {
    Vec::new()
}
