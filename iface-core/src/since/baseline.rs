//! All that is kept of an earlier revision.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::calls::ImplCalls;
use super::reach;
use super::subject::{self, Key, Subject};
use super::traits::{TraitIndex, Traits};
use crate::items::Model;
#[cfg(feature = "command")]
use crate::stdx::encoded;
use crate::workspace::Workspace;

/// The findings, items, forwards and provided methods of an earlier revision. By default there were none.
#[derive(Debug, Default, Hash)]
pub struct Baseline {
    pub(super) findings: BTreeMap<Key, Known>,
    /// For an impl of a trait with a record, that record.
    pub(super) subjects: BTreeMap<Subject, Option<TraitIndex>>,
    pub(super) traits: Traits,
    /// For an impl of a trait, what it passed on in each build.
    pub(super) calls: BTreeMap<Subject, Vec<ImplCalls>>,
    /// Those of the checked crates.
    pub(super) digests: BTreeSet<u128>,
}

/// What one rule reported about one item.
#[derive(Debug, Default, Hash)]
pub(crate) struct Known {
    /// The members that its findings list.
    pub(crate) members: BTreeSet<String>,
    /// The headlines of those that list none.
    pub(crate) headlines: BTreeSet<String>,
}

#[cfg(feature = "command")]
encoded! {
    struct Baseline { findings, subjects, traits, calls, digests }
    struct Known { members, headlines }
}

impl Baseline {
    /// `models` and `findings` are those of the earlier revision.
    pub(crate) fn new(
        models: &[Model<'_>],
        findings: BTreeMap<Key, Known>,
        today: &Workspace,
    ) -> Baseline {
        let mut traits = Traits::survey(models, today);
        let census = subject::census(models);
        let impls = census.par_iter().filter_map(|&(subject, item)| {
            let impl_ = item.as_impl().filter(|impl_| impl_.known_trait().is_some())?;
            Some((subject, ImplCalls::of(impl_)))
        });
        let mut calls = BTreeMap::<Subject, Vec<ImplCalls>>::new();
        for (subject, impl_) in impls.collect::<Vec<_>>() {
            calls.entry(subject).or_default().push(impl_);
        }
        let digests = models.iter().flat_map(reach::digests).map(|(_, digest)| digest).collect();
        let subjects = census.into_iter().map(|(subject, item)| {
            let trait_ = item.as_impl().and_then(|impl_| impl_.known_trait());
            (subject, trait_.and_then(|trait_| traits.record(trait_)))
        });
        Baseline { findings, subjects: subjects.collect(), traits, calls, digests }
    }
}
