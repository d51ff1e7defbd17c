//! What an inherited default does when it runs on a wrapper.

use super::{Forwarding, Wrapper};
use crate::diagnostics::limits;
use crate::items::{Member, Trait};

/// What a call comes to, when the wrapper leaves it to the default.
pub(crate) enum Fallback<'m> {
    /// It panics or returns an error.
    Fails,
    /// It never gets to a method of the wrapper's, and so never to the wrapped value.
    Ignores,
    /// It goes through these methods of the wrapper's.
    Through(Vec<Forwarding<'m>>),
}

impl<'m> Wrapper<'m> {
    pub(crate) fn fallback(self, declared: Member<'m>) -> Fallback<'m> {
        if declared.always_fails() {
            return Fallback::Fails;
        }
        let (mut defaults, mut reached, mut is_open_ended) = (vec![declared], Vec::new(), false);
        let mut next = 0;
        while let Some(default) = defaults.get(next).filter(|_| next < limits::DEFAULT_CHAIN) {
            next += 1;
            let calls = default.own_calls();
            is_open_ended |= calls.hands_self_on;
            let called = calls.methods.iter().take(limits::DEFAULT_CHAIN);
            for called in called.filter_map(|&id| self.impl_.model.item(id).as_member()) {
                let (list, method) = match self.own_method(called) {
                    Some(method) => (&mut reached, method),
                    None => (&mut defaults, called),
                };
                if !list.contains(&method) {
                    list.push(method);
                }
            }
        }
        if is_open_ended && !reached.iter().any(|it| it.forwarding().inner_calls().next().is_some())
        {
            reached.extend(self.required_methods().take(limits::DEFAULT_CHAIN));
        }
        // A required method that was not found is in an impl that can't be seen.
        let is_seen = next == defaults.len() && defaults.iter().all(|it| it.is_provided());
        let is_cut_off = self.is_pointer() && self.forwarded().next().is_none();
        match reached.is_empty() && is_seen && (!is_open_ended || is_cut_off) {
            true => Fallback::Ignores,
            false => Fallback::Through(reached.into_iter().map(Member::forwarding).collect()),
        }
    }

    /// The wrapper's methods that stand for required ones, of the trait or else of its supertraits.
    pub(crate) fn required_methods(self) -> impl Iterator<Item = Member<'m>> {
        struct Required(Vec<crate::resolve::ItemId>);
        let Required(methods) = self.impl_.memo(|| {
            let of_trait = |trait_: Trait<'m>| {
                let required = trait_.members().filter(|it| it.is_method() && !it.is_provided());
                Vec::from_iter(required.filter_map(|it| Some(self.own_method(it)?.id)))
            };
            let (traits, _) = self.trait_.with_supertraits();
            let related = traits.into_iter().filter(|it| it.is_std() == self.trait_.is_std());
            Required(related.map(of_trait).find(|it| !it.is_empty()).unwrap_or_default())
        });
        methods.iter().filter_map(move |&id| self.impl_.model.item(id).as_member())
    }

    /// What the wrapper's type defines for a method of the trait or of a supertrait.
    pub(super) fn own_method(self, declared: Member<'m>) -> Option<Member<'m>> {
        let trait_ = declared.owner.as_trait()?;
        if trait_ == self.trait_ {
            return declared.namesake_in(*self.impl_);
        }
        let impls = self.impl_.solver().impls_for(self.impl_.self_ty(), trait_);
        impls.into_iter().find_map(|(impl_, _)| declared.namesake_in(*impl_))
    }
}
