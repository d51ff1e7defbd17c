//! Tells a wrapper from other things that hold an implementor, and how faithful it is.

use rustc_hash::FxHashSet;

use crate::bodies::Call;
use crate::items::{Impl, Member, Trait};
use crate::syntax::types::Type;
use crate::types::{Head, Ty};

/// An impl that stands in for the value that it holds.
pub(super) struct Wrapper<'m> {
    pub(super) impl_: Impl<'m>,
    pub(super) trait_: Trait<'m>,
    pub(super) wrapped: Vec<Ty>,
    pub(super) forwarded: Vec<(Member<'m>, &'m Call)>,
}

impl<'m> Wrapper<'m> {
    /// Something that passes on only a few of its many methods, shares calls out among its fields,
    /// or offers its children to a walk, is a thing of its own that has parts.
    pub(super) fn of(impl_: Impl<'m>, trait_: Trait<'m>) -> Option<Wrapper<'m>> {
        let methods = || impl_.members().filter(|member| member.is_method());
        let is_enough =
            |count: usize| count > 0 && (count * 2 >= methods().count() || methods().count() <= 4);
        // The words of the bodies rule most impls out before any of them is parsed.
        let (own, others): (Vec<_>, Vec<_>) =
            methods().partition(|method| method.cannot_call_namesake());
        if !is_enough(others.len()) || own.into_iter().any(|method| lists_children(method, trait_))
        {
            return None;
        }
        let wrapped = Some(impl_.wrapped_types()).filter(|wrapped| !wrapped.is_empty())?;
        let forwarded: Vec<_> = impl_.forwarded().collect();
        let fields = forwarded.iter().map(|&(method, _)| fields_called(impl_, method)).max()?;
        let dispatches = fields.max(wrapped.len()) > 1
            && !forwarded.iter().any(|(_, call)| call.passes_arguments_on());
        let is_forwarded = |method| forwarded.iter().any(|&(other, _)| other == method);
        let is_parent =
            methods().any(|method| !is_forwarded(method) && lists_children(method, trait_));
        let is_whole = is_enough(forwarded.len()) && fields <= 2 && !dispatches && !is_parent;
        is_whole.then_some(Wrapper { impl_, trait_, wrapped, forwarded })
    }

    /// Whether each required method is passed on, and every call keeps its arguments and result.
    pub(super) fn is_transparent(&self) -> bool {
        let is_forwarded = |declared: Member<'m>| {
            self.forwarded.iter().any(|(method, _)| method.name() == declared.name())
        };
        let keeps_result = |method: &Member<'m>, call: &Call| {
            call.is_returned || method.signature().is_ok_and(|signature| signature.output.is_unit())
        };
        let mut required = self
            .trait_
            .members()
            .filter(|declared| !declared.is_provided() && declared.has_receiver());
        self.forwarded
            .iter()
            .all(|(method, call)| call.passes_arguments_on() && keeps_result(method, call))
            && required.all(is_forwarded)
    }

    /// Whether it yields one item for each that it is given.
    pub(super) fn is_one_for_one(&self) -> bool {
        self.forwarded.iter().all(|&(method, call)| {
            let mut calls = method.flow().into_iter().flat_map(|flow| &flow.calls);
            let recurses = calls.any(|other| other.name == method.name() && other.is_on_itself());
            !recurses
                && !call.is_in_loop
                && call.passes_arguments_on()
                && self.impl_.always_forwards(method)
        })
    }
}

/// Whether the type stands for any implementor.
pub(super) fn is_open(ty: &Ty) -> bool {
    matches!(ty.head, Head::Parameter(..) | Head::Projection(_) | Head::Dyn)
}

/// How many fields of `self` the method passes itself on to.
fn fields_called<'m>(impl_: Impl<'m>, method: Member<'m>) -> usize {
    let calls: Vec<&Call> = method
        .flow()
        .into_iter()
        .flat_map(|flow| &flow.calls)
        .filter(|call| call.name == method.name())
        .collect();
    let base = (calls.len() > 1).then(|| impl_.forwarding(method)).flatten();
    let fields = calls.into_iter().filter_map(|call| base.as_ref()?.inner_field(call));
    fields.map(|(name, _)| name).collect::<FxHashSet<_>>().len()
}

fn lists_children(method: Member<'_>, trait_: Trait<'_>) -> bool {
    method.signature().is_ok_and(|signature| {
        let Type::Path(written) = &signature.output else { return false };
        let output = || method.lower(&signature.output, &method.inner_env());
        written.path.last().is_some_and(|name| name == "Vec")
            && output().any(&|part| part.head == Head::Trait(trait_.id))
    })
}
