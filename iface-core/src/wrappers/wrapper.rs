//! Which impls are wrappers.

use super::{Forwarding, WrappedValue};
use crate::items::{Impl, Member, Trait};
use crate::syntax::marker::MarkerKind;
use crate::types::{Component, Step, Ty};

/// An impl that holds or names another implementor of its trait, and calls on it.
#[derive(Clone, Copy)]
pub(crate) struct Wrapper<'m> {
    pub(crate) impl_: Impl<'m>,
    pub(crate) trait_: Trait<'m>,
}

impl<'m> Impl<'m> {
    pub(crate) fn as_wrapper(self) -> Option<Wrapper<'m>> {
        let wrapper = Wrapper { impl_: self, trait_: self.known_trait()? };
        let is_wrapper = self.marker(MarkerKind::Forwards).is_some()
            || wrapper.is_pointer()
            || (self.members().any(Member::is_taken_to_forward) && !wrapper.held().is_empty())
            || !self.called_values().is_empty();
        is_wrapper.then_some(wrapper)
    }
}

impl<'m> Wrapper<'m> {
    /// The implementors in a value of its type, each with the way to it.
    pub(crate) fn held(self) -> &'m [Component] {
        self.impl_.components()
    }

    /// Those that its calls go to or, where it makes none, those that it holds.
    pub(crate) fn values(self) -> &'m [WrappedValue] {
        match self.impl_.called_values() {
            [] => self.impl_.held_values(),
            called => called,
        }
    }

    /// Their types, each once.
    pub(crate) fn wrapped(self) -> &'m [Ty] {
        self.impl_.memo::<Vec<Ty>>(|| {
            let mut seen = rustc_hash::FxHashSet::default();
            let types = self.values().iter().map(|value| &value.ty);
            types.filter(|&ty| seen.insert(ty)).cloned().collect()
        })
    }

    /// The methods that pass themselves on.
    pub(crate) fn forwarded(self) -> impl Iterator<Item = Forwarding<'m>> {
        self.impl_.methods().map(Member::forwarding).filter(|it| it.passes_on())
    }

    /// Whether it is for a pointer to any implementor, such as `&T` or `Box<dyn Trait>`.
    pub(crate) fn is_pointer(self) -> bool {
        self.impl_.adt().is_none_or(|adt| adt.is_std())
            && self.impl_.model.pointer_target(self.impl_.self_ty()).is_some()
            && self.held().iter().any(|held| {
                held.ty.is_abstract() && held.steps.iter().all(|(_, step)| *step == Step::Deref)
            })
    }
}
