//! Which of its trait's methods a default, or an override, calls on its own value.

use super::hir::{Expr, Pattern};
use super::{Call, Goal, Interest, Lead, Paths, prove, survey};
use crate::items::{Item, Member, Trait};
use crate::resolve::ItemId;

/// What a default is built on.
#[derive(Default)]
pub(crate) struct OwnCalls {
    /// As the trait or a supertrait declares them, once each.
    pub(crate) methods: Vec<ItemId>,
    /// It may call one of them over and over.
    pub(crate) has_loop: bool,
    /// It also hands `self` to other code, which may call any of them.
    pub(crate) hands_self_on: bool,
}

/// Wants the calls, on `self` or `Self`, of the trait methods that pass a test.
struct OnSelf<'m, F> {
    caller: Item<'m>,
    is_wanted: F,
}

impl<'m> Member<'m> {
    /// For a provided method of a trait.
    pub(crate) fn own_calls(self) -> &'m OwnCalls {
        self.memo(|| {
            let trait_ = self.owner.as_trait().filter(|_| self.is_derived());
            trait_.and_then(|trait_| own_calls(self, trait_)).unwrap_or_default()
        })
    }

    /// Whether it calls each of these methods of the trait on `self`, on every path that succeeds.
    pub(crate) fn always_calls(self, methods: &[ItemId]) -> bool {
        let possible = self.possible_calls();
        // Syntax calls std's methods without a word.
        let may_call = |it: Item<'m>| it.is_std() || possible.any(|name| name == it.name());
        methods.iter().all(|&id| may_call(self.model.item(id)))
            && methods.iter().all(|&id| {
                prove(
                    *self,
                    &OnSelf { caller: *self, is_wanted: |called: Member<'m>| called.id == id },
                )
                .paths()
                    >= Paths::AllButErrors
            })
    }
}

fn own_calls<'m>(default: Member<'m>, trait_: Trait<'m>) -> Option<OwnCalls> {
    let (traits, _) = trait_.with_supertraits();
    let body = default.lowered_body().ok()?;
    let mut found = OwnCalls::default();
    if default.is_std() {
        // The table's calls have no arguments, so only their names count.
        let named = |name| traits.iter().find_map(|it| it.members_named(name).next());
        found.methods.extend(body.exprs().filter_map(|(_, expr)| match expr {
            Expr::MethodCall { name, .. } => Some(named(*name)?.id),
            _ => None,
        }));
    } else {
        let is_wanted = |called: Member<'m>| traits.iter().any(|it| **it == called.owner);
        for call in survey(*default, &OnSelf { caller: *default, is_wanted }).calls {
            found.methods.extend(call.instance.map(|instance| instance.function));
            found.has_loop |= call.is_in_loop;
        }
    }
    if let Some(Pattern::Bind(own, _)) = body.parameters.first().filter(|_| default.has_receiver())
    {
        let uses = body.exprs().filter(|(_, expr)| match expr {
            Expr::Local(local) => local == own,
            Expr::Opaque(opaque) => opaque.locals.contains(own),
            _ => false,
        });
        let with_receiver =
            found.methods.iter().filter(|&&id| default.model.item(id).has_receiver());
        found.hands_self_on = uses.count() > with_receiver.count();
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found.methods.retain(|&id| seen.insert(id));
    Some(found)
}

impl<'m, F: Fn(Member<'m>) -> bool> Goal<'m> for OnSelf<'m, F> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        let called = call.function().and_then(Item::as_member).filter(|&it| (self.is_wanted)(it));
        let is_own = called.is_some_and(|called| match called.has_receiver() {
            true => call.origins.first().is_some_and(|it| it.may_be_self()),
            false => {
                call.subject() == self.caller.generics().env.self_ty.as_ref().map(|it| it.erased())
            }
        });
        if is_own { Interest::Sure } else { Interest::None }
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let override_ = self.caller.as_member().filter(|it| it.owner.as_impl().is_some());
        let is_given_self = call.origins.iter().any(|it| it.is_self());
        if is_given_self && override_.is_some_and(|it| it.counts_as_own(helper)) {
            Lead::Faint
        } else {
            Lead::None
        }
    }
}
