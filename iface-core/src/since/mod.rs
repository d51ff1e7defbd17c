//! `--since`: a step after the rules, which know nothing of it. It adds what only a comparison with
//! an earlier revision can show, and leaves out what that revision was already told.

mod baseline;
mod calls;
pub(crate) mod extent;
mod loss;
mod lost_forward;
mod matching;
mod new_method;
pub(crate) mod older;
mod reach;
mod subject;
mod traits;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::baseline::Baseline;
pub(crate) use self::baseline::Known;
use self::calls::ImplCalls;
pub(crate) use self::subject::{Key, Subject};
pub(crate) use self::traits::Past;
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Model, Trait};
use crate::rules::{Context, Draft};
use crate::syntax::Name;
use crate::workspace::CrateId;

/// An earlier revision to compare with.
#[derive(Debug, Hash)]
pub struct Since {
    /// The revision, as the user named it.
    pub revision: String,
    /// What the workspace was then.
    pub baseline: Baseline,
}

/// Answers, for an item of today, what it was at the earlier revision.
pub(crate) struct History<'a> {
    pub(crate) revision: &'a str,
    baseline: &'a Baseline,
    /// From today's subject to the earlier one.
    moved: FxHashMap<Subject, Subject>,
    /// The impls that passed something on, and that today has under no such name.
    gone: Vec<&'a ImplCalls>,
    /// The names of today's traits.
    traits: FxHashSet<Name>,
    /// By graph, the crates that are as they were.
    unreached: Vec<FxHashSet<CrateId>>,
}

/// Goes over what the rules have said of an item, which is the drafts from `first` on.
pub(crate) fn revise<'m>(
    cx: &mut Context<'m>,
    history: &History<'m>,
    item: Item<'m>,
    first: usize,
) {
    let mut drafts = Vec::new();
    for draft in cx.drafts.split_off(first) {
        let reported = history.reported(draft.finding.rule, cx.model.item(draft.owner));
        // A finding with nothing new stays whole: it still has to justify its exemption.
        match draft.members.iter().all(|name| reported(name)) {
            true => drafts.push(draft),
            false => drafts.extend(cx.narrowed(draft, |name| !reported(name))),
        }
    }
    if let Some(impl_) = item.as_impl().filter(|impl_| !impl_.ast.is_negative) {
        new_method::check(cx, history, impl_, &mut drafts);
        lost_forward::check(cx, history, impl_, &mut drafts);
    }
    cx.drafts.extend(drafts);
}

impl<'a> History<'a> {
    pub(crate) fn new(since: &'a Since, models: &[Model<'_>]) -> History<'a> {
        let Since { revision, baseline } = since;
        let census = subject::census(models);
        let traits = census.iter().filter_map(|(_, item)| Some(item.as_trait()?.name())).collect();
        let mut kept: BTreeSet<Subject> = census.into_iter().map(|(subject, _)| subject).collect();
        let moved = subject::moves(&baseline.subjects.keys().copied().collect(), &kept);
        kept.extend(moved.values());
        let gone = baseline.calls.iter().filter(|(subject, _)| !kept.contains(subject));
        let gone =
            gone.flat_map(|(_, builds)| builds).filter(|it| !it.methods.is_empty()).collect();
        let is_known = |digest| baseline.digests.contains(&digest);
        let unreached = models.iter().map(|model| reach::unreached(model, is_known)).collect();
        History { revision, baseline, moved, gone, traits, unreached }
    }

    /// What was reported under this key of today's.
    pub(crate) fn known(&self, key: &Key) -> Option<&'a Known> {
        self.baseline.findings.get(&key.map(|subject| self.earlier(subject)))
    }

    /// Whether the rule named this member in a finding about the item.
    pub(crate) fn reported(&self, rule: Rule, item: Item<'_>) -> impl Fn(&str) -> bool + use<'a> {
        let known = self.known(&Key::new(rule, item, None));
        move |member| known.is_some_and(|known| known.members.contains(member))
    }

    /// What the trait of an impl was, unless that can't be told.
    pub(crate) fn past_of(&self, impl_: Impl<'_>, trait_: Trait<'_>) -> Option<Past<'a>> {
        let implemented = self.baseline.subjects.get(&self.earlier(Subject::of(*impl_)));
        self.baseline.traits.past_of(trait_, implemented.copied().flatten(), &self.traits)
    }

    /// Whether the earlier revision had the finding too.
    fn was_told(&self, draft: &Draft, owner: Item<'_>) -> bool {
        let known = self.known(&Key::new(draft.finding.rule, owner, None));
        known.is_some_and(|known| draft.members.iter().all(|it| known.members.contains(it)))
    }

    /// Whether anything has changed that the item's body could depend on.
    fn may_reach(&self, item: Item<'_>) -> bool {
        !self.unreached[item.model.graph_index()].contains(&item.krate())
    }

    /// What the impls that this one may have been passed on, in the same build if there was one.
    fn calls_of(&self, impl_: Impl<'_>) -> Vec<&'a ImplCalls> {
        let mut all = match self.baseline.calls.get(&self.earlier(Subject::of(*impl_))) {
            Some(builds) => builds.iter().collect(),
            None => matching::predecessors(impl_, &self.gone),
        };
        let build = reach::build_of(*impl_);
        if all.iter().any(|old| old.build == build) {
            all.retain(|old| old.build == build);
        }
        all
    }

    fn earlier(&self, subject: Subject) -> Subject {
        self.moved.get(&subject).copied().unwrap_or(subject)
    }
}
