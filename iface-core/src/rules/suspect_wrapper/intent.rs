//! Signs that a wrapper keeps a default on purpose.

use rustc_hash::FxHashSet;

use crate::items::Member;
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::types::{Head, Ty};
use crate::wrappers::purpose::{self, Purpose};
use crate::wrappers::{Stance, Wrapper};

/// A trait with so many failing defaults expects impls to pick a few, as serde's `Visitor` does.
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

/// Whether it leaves more commands to defaults that do nothing than it passes methods on.
pub(super) fn selects(wrapper: Wrapper<'_>, stance: &Stance) -> bool {
    struct Selects(bool);
    let by_counts = || {
        let is_idle = |it: &Member<'_>| !it.is_derived() && purpose::of(*it) == Purpose::Command;
        let left = wrapper.impl_.inherited_methods().filter(is_idle);
        Selects(left.count() > stance.relayed(wrapper.impl_).count())
    };
    wrapper.impl_.memo(by_counts).0
}

/// Whether the default says that no call gets to it.
pub(super) fn is_never_called(declared: Member<'_>) -> bool {
    declared
        .body_words()
        .macros
        .iter()
        .any(|path| path.last().is_some_and(|it| it == "unreachable"))
}

/// Whether the method is only a step in another default, which the wrapper replaces and passes on:
/// the wrapped value then takes that step itself, and no wrapper in view passes the step on.
pub(super) fn is_step<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> bool {
    struct Steps(FxHashSet<ItemId>);
    let Steps(steps) = wrapper.impl_.memo(|| {
        let replaced = wrapper.forwarded().filter_map(|it| it.method.namesake_in(*wrapper.trait_));
        // A default that is one call is only a shorthand for it.
        let templates = replaced.filter(|it| !it.is_std() && it.default_call().is_none());
        Steps(templates.flat_map(|it| it.own_calls().methods.iter().copied()).collect())
    });
    steps.contains(&declared.id) && !declared.is_forwarded_in_view()
}

/// Whether the wrapper asks the wrapped value that question in another method, for its own use. To
/// have it flush on closing is to tell it something, and no excuse for a `flush` that does nothing.
pub(super) fn asks_elsewhere<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> bool {
    struct Asked(FxHashSet<Name>);
    let Asked(asked) = wrapper.impl_.memo(|| {
        let calls = wrapper.impl_.methods().flat_map(|it| it.forwarding().inner_calls());
        Asked(calls.map(|call| call.name).collect())
    });
    let generics = declared.generics();
    let is_check = generics.output.as_ref() != Some(&Ty::UNIT)
        && generics.inputs.first().is_some_and(|it| it.head == Head::Reference { is_mut: false });
    asked.contains(&declared.name())
        && match purpose::of(declared) {
            Purpose::Command => is_check,
            purpose => purpose == Purpose::Query,
        }
}
