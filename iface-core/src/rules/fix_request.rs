//! What a rule asks to have written. The edits are worked out later, and only if someone will see
//! them.

use crate::items::{Item, Marker, Member};
use crate::resolve::ItemId;
use crate::syntax::marker::MarkerKind;

/// A request for edits to the item that a finding is about.
pub(crate) enum FixRequest {
    /// The impl is to pass these methods of its trait on. A guess is never applied.
    Forward { methods: Vec<ItemId>, is_guess: bool },
    /// The member is to have this role, in place of any that it has.
    Mark(MarkerKind),
    /// The marker of this kind that the finding points at is to be hidden from the compiler.
    Hide(MarkerKind),
    /// The member is to have the signature of `declared`, which its trait's marker ties it to.
    CopySignature { declared: ItemId, marker: MarkerId },
    /// The trait's member that the method's marker names is to call the method.
    Implement(MarkerId),
}

/// One of an item's markers.
#[derive(Clone, Copy)]
pub(crate) struct MarkerId(usize);

impl FixRequest {
    /// For methods that a promise asks for.
    pub(crate) fn forward(methods: &[Member<'_>]) -> FixRequest {
        FixRequest::Forward {
            methods: methods.iter().map(|method| method.id).collect(),
            is_guess: false,
        }
    }

    /// For methods that a suspicion asks for.
    pub(crate) fn maybe_forward(methods: &[Member<'_>]) -> FixRequest {
        FixRequest::Forward {
            methods: methods.iter().map(|method| method.id).collect(),
            is_guess: true,
        }
    }
}

impl MarkerId {
    pub(super) fn of(marker: &Marker, item: Item<'_>) -> MarkerId {
        let markers = item.markers().valid.iter();
        MarkerId(markers.take_while(|&other| !std::ptr::eq(other, marker)).count())
    }

    pub(crate) fn on(self, item: Item<'_>) -> Option<&Marker> {
        item.markers().valid.get(self.0)
    }
}
