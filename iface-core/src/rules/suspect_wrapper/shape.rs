//! Tells a wrapper from other things that hold an implementor, and how faithful it is.

use crate::items::{Impl, Member, Trait};
use crate::types::Ty;
use crate::wrappers::Forwarding;

/// An impl that stands in for the value that it holds.
pub(super) struct Wrapper<'m> {
    pub(super) impl_: Impl<'m>,
    pub(super) trait_: Trait<'m>,
    pub(super) wrapped: &'m [Ty],
    pub(super) forwarded: Vec<Forwarding<'m>>,
}

impl<'m> Wrapper<'m> {
    pub(super) fn of(impl_: Impl<'m>, trait_: Trait<'m>) -> Option<Wrapper<'m>> {
        let wrapper = impl_.as_wrapper()?;
        let forwarded: Vec<_> = wrapper.forwarded().collect();
        let methods = impl_.members().filter(|member| member.is_method()).count();
        (forwarded.len() * 2 >= methods || methods <= 4).then(|| Wrapper {
            impl_,
            trait_,
            wrapped: wrapper.wrapped(),
            forwarded,
        })
    }

    /// Whether each required method is passed on, and every call keeps its arguments and result.
    pub(super) fn is_transparent(&self) -> bool {
        let is_forwarded = |declared: Member<'m>| {
            self.forwarded.iter().any(|it| it.method.name() == declared.name())
        };
        let mut required = self
            .trait_
            .members()
            .filter(|declared| !declared.is_provided() && declared.has_receiver());
        self.forwarded.iter().all(|it| it.keeps_arguments() && it.keeps_result())
            && required.all(is_forwarded)
    }

    /// Whether it yields one item for each that it is given.
    pub(super) fn is_one_for_one(&self) -> bool {
        self.forwarded.iter().all(|it| {
            it.recursions().is_empty()
                && !it.calls().any(|call| call.is_in_loop)
                && it.keeps_arguments()
                && it.is_on_every_path()
        })
    }
}

/// Whether the type stands for any implementor.
pub(super) fn is_open(ty: &Ty) -> bool {
    ty.is_abstract()
}
