//! Which of the values that a wrapper holds a call may be on.

use super::Wrapper;
use crate::bodies::Origin;
use crate::syntax::Name;
use crate::types::{Component, Head, Step};

impl<'m> Wrapper<'m> {
    /// The held values that its methods call on or, where they make no call, all.
    pub(super) fn called(self) -> &'m [Component] {
        struct Called(Vec<Component>);
        let Called(called) = self.impl_.memo(|| {
            let calls = self.forwarded().flat_map(|forwarding| forwarding.calls());
            let mut origins: Vec<&Origin> = calls.filter_map(|call| call.origins.first()).collect();
            origins.retain(|origin| origin.is_reached());
            let mut called = self.held().to_vec();
            called.retain(|held| self.wrapped().contains(&held.ty));
            let is_called = |held: &Component| origins.iter().any(|origin| held.may_be(origin));
            if called.iter().any(is_called) {
                called.retain(is_called);
            }
            Called(called)
        });
        called
    }
}

impl Component {
    /// Whether a value that comes from there may be this one, going by the fields of structs.
    pub(super) fn may_be(&self, origin: &Origin) -> bool {
        let fields = self.steps.iter().filter_map(|(_, step)| match *step {
            Step::Field(variant, field) => Some(variant.is_none().then_some(field)),
            _ => None,
        });
        may_lie_along(origin, fields.map_while(|field| field))
    }

    /// Each enum on the way to it, with the variant.
    pub(super) fn variants(&self) -> impl Iterator<Item = (Head, Name)> {
        self.steps.iter().filter_map(|(ty, step)| match *step {
            Step::Field(variant, _) => Some((ty.head, variant?)),
            _ => None,
        })
    }
}

/// Whether the origin's fields start with these, or these with the origin's.
pub(super) fn may_lie_along(origin: &Origin, fields: impl Iterator<Item = Name>) -> bool {
    origin.common_path().fields().zip(fields).all(|((_, own), field)| own == field)
}
