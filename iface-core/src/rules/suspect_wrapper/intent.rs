//! Signs that a wrapper keeps a default on purpose.

use rustc_hash::FxHashSet;

use crate::items::{Impl, Member};
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::wrappers::purpose::{self, Purpose};
use crate::wrappers::{Forwarding, Wrapper};

/// So many wrappers that leave one method alone are no slip, where others pass it on.
const MIN_ALIKE: usize = 4;
/// So many defaults that fail are a menu.
const MIN_MENU: usize = 8;

/// Whether the trait refuses a long list of things by default, and the impl takes up a few of
/// them, as a visitor does with the kinds of value that it expects.
pub(super) fn picks(wrapper: Wrapper<'_>) -> bool {
    struct Picks(bool);
    let by_counts = || {
        let failing = wrapper.trait_.provided_methods().filter(|it| it.always_fails());
        let (taken, left): (Vec<_>, Vec<_>) = failing.partition(|&it| wrapper.impl_.defines(it));
        Picks(!taken.is_empty() && left.len() >= MIN_MENU.max(taken.len()))
    };
    !wrapper.is_pointer() && wrapper.impl_.memo(by_counts).0
}

/// Whether the default says that no call gets to it.
pub(super) fn is_never_called(declared: Member<'_>) -> bool {
    declared.mentions(|word| word == "unreachable")
}

/// Whether the wrapper is one of a family of adapters in the trait's own crate, whose author passes
/// the method on in some and not in many others, and so decides it case by case.
pub(super) fn is_custom<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> bool {
    struct IsCustom(bool);
    let Wrapper { impl_, trait_ } = wrapper;
    let by_family = || {
        let family = trait_.model.impls_of(trait_, trait_.krate());
        let (passing, keeping): (Vec<_>, Vec<_>) = family.partition(|it| it.defines(declared));
        let adapters = |impls: Vec<Impl<'m>>| {
            impls.into_iter().filter(|it| it.as_relay().is_some_and(is_adapter)).count()
        };
        // Telling an adapter takes typing its methods.
        let keeping =
            if passing.is_empty() || keeping.len() < MIN_ALIKE { 0 } else { adapters(keeping) };
        IsCustom(keeping >= MIN_ALIKE && (1..(keeping + 1) * 3).contains(&adapters(passing)))
    };
    impl_.krate() == trait_.krate() && is_adapter(wrapper) && declared.memo(by_family).0
}

/// Whether the method is only a step in another default, which the wrapper replaces and passes on:
/// the wrapped value then takes that step itself, and no wrapper in view passes the step on.
pub(super) fn is_step<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> bool {
    struct Steps(FxHashSet<ItemId>);
    let Steps(steps) = wrapper.impl_.memo(|| {
        let replaced = wrapper.relayed().filter_map(|it| it.method.namesake_in(*wrapper.trait_));
        // A default that is one call is only a shorthand for it.
        let templates = replaced.filter(|it| !it.is_std() && it.default_call().is_none());
        Steps(templates.flat_map(|it| it.own_calls().methods.iter().copied()).collect())
    });
    steps.contains(&declared.id) && !declared.is_forwarded_in_view()
}

/// Whether the wrapper asks the wrapped value that question in another method, for its own use.
pub(super) fn uses_answer<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> bool {
    struct Asked(FxHashSet<Name>);
    let Asked(asked) = wrapper.impl_.memo(|| {
        Asked(wrapper.relayed().flat_map(Forwarding::inner_calls).map(|call| call.name).collect())
    });
    asked.contains(&declared.name()) && purpose::of(declared) == Purpose::Query
}

/// Whether it changes something, or has a method of its own.
fn is_adapter(wrapper: Wrapper<'_>) -> bool {
    struct IsAdapter(bool);
    let methods = wrapper.impl_.members().filter(|it| it.is_method());
    let faithful = || wrapper.relayed().filter(|&it| Forwarding::is_faithful(it)).count();
    wrapper.impl_.memo(|| IsAdapter(!wrapper.is_pointer() && faithful() < methods.count())).0
}
