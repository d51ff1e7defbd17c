//! `--since`: a step after the rules, which know nothing of it. It adds what only a comparison with
//! an earlier revision can show, and leaves out what that revision was already told.

mod baseline;
mod new_method;
pub(crate) mod older;
mod subject;
mod traits;

use rustc_hash::FxHashMap;

pub use self::baseline::Baseline;
pub(crate) use self::baseline::Known;
pub(crate) use self::subject::{Key, Subject};
pub(crate) use self::traits::Past;
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Model, Trait};
use crate::rules::Context;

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
    }
    cx.drafts.extend(drafts);
}

impl<'a> History<'a> {
    pub(crate) fn new(since: &'a Since, models: &[Model<'_>]) -> History<'a> {
        let Since { revision, baseline } = since;
        let today = subject::census(models).into_iter().map(|(subject, _)| subject).collect();
        let moved = subject::moves(&baseline.subjects.keys().copied().collect(), &today);
        History { revision, baseline, moved }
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
        self.baseline.traits.past_of(trait_, implemented.copied().flatten())
    }

    fn earlier(&self, subject: Subject) -> Subject {
        self.moved.get(&subject).copied().unwrap_or(subject)
    }
}
