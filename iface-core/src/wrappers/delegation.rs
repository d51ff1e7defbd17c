//! The calls by which a method may hand its job on, whichever trait or type they belong to.
//!
//! ```ignore
//! impl<P: AsyncWrite> Write for Blocking<P> {
//!     fn flush(&mut self) { self.wait(|inner, cx| inner.poll_flush(cx)) }    // a twin
//! }
//! impl Report { fn highest(&self) -> i32 { self.0.lowest() } }               // a sibling
//! ```
//!
//! The record follows one trait's methods through any code. This is its counterpart for calls
//! outside that trait, and is worked out a method at a time, in the method's own code alone.

use crate::bodies::{Call, CallSite, Goal, Interest, Lead, Survey, survey};
use crate::items::{Impl, Item, Member, Trait};
use crate::syntax::Name;
use crate::types::Ty;

/// What two related names differ by.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Affix {
    prefix: &'static str,
    suffix: &'static str,
    /// The second name is the longer.
    is_added: bool,
}

/// Wants the calls whose name is related to the method's, or is a sibling's.
struct Related<'m> {
    method: Member<'m>,
    impl_: Impl<'m>,
    own: Ty,
    /// The impl's trait and those above it.
    traits: Vec<Trait<'m>>,
    /// It enters only the helpers that are given all of the method's arguments. Those of an inherent
    /// method are its siblings, and answer for themselves.
    is_strict: bool,
}

impl<'m> Member<'m> {
    /// Its calls, on anything but itself, of methods with a related name or a sibling's.
    pub(crate) fn delegations(self) -> impl Iterator<Item = &'m CallSite> + Clone {
        let calls = self.related_calls().sure_calls().filter(|call| !call.is_implied);
        calls.filter(move |call| self.counts_as_own(self.model.item(call.site.0)))
    }

    /// Whether it hands all its arguments to such a call that passes the test, in any order.
    /// That takes a look into far fewer helpers than [`Member::delegations`] does.
    pub(crate) fn hands_call_to(self, test: impl Fn(&CallSite) -> bool) -> bool {
        let survey = self.survey_related(true);
        let has = |call: &CallSite, at| call.origins.iter().any(|it| it.as_parameter() == Some(at));
        survey.sure_calls().any(|call| self.argument_places().all(|at| has(call, at)) && test(call))
    }

    /// Whether it calls the sibling of this name on `self`.
    pub(crate) fn calls_sibling(self, name: Name) -> bool {
        self.related_calls().calls.iter().any(|it| it.interest == Interest::Own && it.name == name)
    }

    /// Whether its own code calls some other function of its name.
    pub(super) fn calls_namesake(self) -> bool {
        self.may_call_namesake() && self.delegations().any(|call| call.name == self.name())
    }

    /// Whether the call is given each of the method's arguments, unchanged and in order. A task's
    /// context may come and go.
    pub(crate) fn hands_arguments_to(self, call: &CallSite) -> bool {
        let mut given = call.origins.iter().filter_map(|origin| origin.as_parameter());
        self.argument_places().all(|at| given.any(|it| it == at))
    }

    fn related_calls(self) -> &'m Survey {
        struct RelatedCalls(Survey);
        &self.memo(|| RelatedCalls(self.survey_related(false))).0
    }

    fn survey_related(self, is_strict: bool) -> Survey {
        let Some(impl_) = self.owner.as_impl() else { return Survey::default() };
        let own = impl_.solver().normalized(&impl_.self_ty().erased());
        let traits = impl_.known_trait().map_or_else(Vec::new, |it| it.with_supertraits().0);
        survey(*self, &Related { method: self, impl_, own, traits, is_strict })
    }
}

impl Affix {
    /// That between `flush` and `flush`, `poll_flush` or `flush_dyn`, either way round.
    pub(super) fn between(from: Name, to: Name) -> Option<Affix> {
        let is_added = to.len() >= from.len();
        let (short, long) = if is_added { (from, to) } else { (to, from) };
        let (short, long) = (short.as_str(), long.as_str());
        let prefix = long.strip_suffix(short).filter(|it| it.is_empty() || it.ends_with('_'));
        let suffix = || long.strip_prefix(short).filter(|it| it.starts_with('_'));
        let (prefix, suffix) = prefix.map(|it| (it, "")).or_else(|| Some(("", suffix()?)))?;
        Some(Affix { prefix, suffix, is_added })
    }
}

impl Related<'_> {
    fn is_sibling(&self, name: Name) -> bool {
        match self.impl_.ast.trait_path {
            Some(_) => self.traits.iter().any(|it| it.members_named(name).next().is_some()),
            None => self.impl_.adt().is_some_and(|it| it.inherent_members(name).next().is_some()),
        }
    }
}

impl<'m> Goal<'m> for Related<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        if Affix::between(self.method.name(), call.name).is_none() && !self.is_sibling(call.name) {
            return Interest::None;
        }
        let Some(callee) = call.function().and_then(Item::as_member) else {
            return Interest::None;
        };
        let is_own = callee.owner.as_trait().is_none_or(|it| self.traits.contains(&it))
            && (!callee.has_receiver() || call.origins.first().is_some_and(|it| it.may_be_self()))
            && call.subject().is_some_and(|subject| {
                self.impl_.model.pointer_chain(&subject).any(|it| *it == self.own)
            });
        if is_own { Interest::Own } else { Interest::Sure }
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let is_given = |at| call.origins.iter().any(|it| it.as_parameter() == Some(at));
        let is_handed_on =
            || self.impl_.ast.trait_path.is_some() && self.method.argument_places().all(is_given);
        let is_led_to = call.origins.iter().any(|it| it.may_be_self() || it.is_view_of_part())
            && self.method.counts_as_own(helper)
            && (!self.is_strict || is_handed_on());
        if is_led_to { Lead::Faint } else { Lead::None }
    }

    fn is_suspicion(&self) -> bool {
        true
    }
}
