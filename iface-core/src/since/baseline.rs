//! All that is kept of an earlier revision.

use std::collections::{BTreeMap, BTreeSet};

use super::subject::{self, Key, Subject};
use super::traits::{TraitIndex, Traits};
use crate::items::Model;
#[cfg(feature = "command")]
use crate::stdx::encoded;
use crate::workspace::Workspace;

/// The findings, items and provided methods of an earlier revision. By default there were none.
#[derive(Debug, Default, Hash)]
pub struct Baseline {
    pub(super) findings: BTreeMap<Key, Known>,
    /// For an impl of a trait with a record, that record.
    pub(super) subjects: BTreeMap<Subject, Option<TraitIndex>>,
    pub(super) traits: Traits,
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
    struct Baseline { findings, subjects, traits }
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
        let subjects = subject::census(models).into_iter().map(|(subject, item)| {
            let trait_ = item.as_impl().and_then(|impl_| impl_.known_trait());
            (subject, trait_.and_then(|trait_| traits.record(trait_)))
        });
        Baseline { findings, subjects: subjects.collect(), traits }
    }
}
