//! Impls whose methods lead to their twins in another trait.
//!
//! ```ignore
//! impl<P: AsyncWrite> Write for Blocking<P> {
//!     fn write(&mut self, bytes: &[u8]) { self.wait(|it, cx| it.poll_write(cx, bytes)) }
//! }
//! ```
//!
//! The calls show that the twins are in `AsyncWrite` and start with `poll_`, so that of the
//! inherited `write_vectored` is `poll_write_vectored`.

use super::delegation::Affix;
use super::stance::at_least;
use crate::bodies::CallSite;
use crate::items::{Impl, Item, Member, Trait};
use crate::resolve::ItemId;
use crate::types::{Head, Ty};

pub(crate) struct Adapter {
    /// The type of the value that gets the calls.
    pub(super) adapted: Ty,
    /// The methods that call a twin.
    pub(super) relayed: Vec<ItemId>,
    traits: Vec<ItemId>,
    affixes: Vec<Affix>,
}

impl Adapter {
    /// Half of the methods at least have to call their twins, all on values of one type.
    pub(super) fn of(impl_: Impl<'_>) -> Option<Adapter> {
        let model = impl_.model;
        let may_have_twin = |method: Member<'_>| {
            method.possible_calls().any(|name| Affix::between(method.name(), name).is_some())
        };
        let enough = impl_.methods().count().div_ceil(2);
        let methods = at_least(enough, impl_.methods().collect(), may_have_twin)?;
        let methods = at_least(enough, methods, |it| twin_calls(it).next().is_some())?;
        let twins = Vec::from_iter(
            methods.into_iter().flat_map(|it| twin_calls(it).map(move |call| (it, call))),
        );
        let type_of = |call: &CallSite| call.subject.as_ref().map(|it| model.pointee(it).clone());
        let adapted = type_of(twins.first()?.1)?;
        let mut adapter = Adapter { adapted, relayed: vec![], traits: vec![], affixes: vec![] };
        let bounds = impl_.solver().bounds_of(&adapter.adapted).0;
        adapter.traits.extend(bounds.iter().map(|bound| bound.trait_));
        for (method, call) in twins {
            (type_of(call)? == adapter.adapted).then_some(())?;
            adapter.relayed.push(method.id);
            adapter.affixes.extend(Affix::between(method.name(), call.name));
            adapter.traits.push(trait_of(call, *method)?.id);
        }
        adapter.relayed.dedup();
        Some(adapter)
    }

    /// What the adapted value has in place of a method of the impl's trait.
    pub(crate) fn twin_of<'m>(&self, declared: Member<'m>) -> Option<Member<'m>> {
        let traits = self.traits.iter().map(|&id| declared.model.item(id));
        let mut methods = traits.filter(|&it| it != declared.owner).flat_map(|it| it.members());
        methods.find(|twin| {
            Affix::between(declared.name(), twin.name())
                .is_some_and(|it| self.affixes.contains(&it))
                && twin.is_method()
                && twin.is_offered()
                && twin.has_receiver() == declared.has_receiver()
        })
    }

    /// Whether the adapted value is an object that another adapter makes of any implementor of
    /// the impl's own trait, so that calls end in that trait again.
    pub(super) fn is_round_trip(&self, trait_: Trait<'_>) -> bool {
        let model = trait_.model;
        let twins = self.traits.iter().filter_map(|&id| model.item(id).as_trait());
        let mut impls =
            twins.filter(|it| !it.is_std()).flat_map(|it| model.impls_of(it, it.krate()));
        let erases = |back: Adapter| back.adapted.is_abstract() && back.traits.contains(&trait_.id);
        self.adapted.head == Head::Dyn && impls.any(|it| Adapter::of(it).is_some_and(erases))
    }
}

/// The method's calls of a related name in another trait, on `self` or a part of it.
pub(super) fn twin_calls(method: Member<'_>) -> impl Iterator<Item = &CallSite> {
    let own = method.owner.as_impl().and_then(Impl::known_trait);
    method.delegations().filter(move |call| {
        Affix::between(method.name(), call.name).is_some()
            && !call.is_in_loop
            && trait_of(call, *method).is_some_and(|it| Some(it) != own)
            && call.receiver(method.model).map_or(!method.has_receiver(), |it| it.is_reached())
    })
}

fn trait_of<'m>(call: &CallSite, caller: Item<'m>) -> Option<Trait<'m>> {
    caller.model.item(call.instance.as_ref()?.function).as_member()?.owner.as_trait()
}
