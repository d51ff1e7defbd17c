//! Checks only the packages that the edits since an earlier run can affect.

use rustc_hash::FxHashSet;

use super::{Clock, Engine, Query, shares, tally};
use crate::diagnostics::{Error, Outcome};
use crate::files::{Files, Outside, Recorded, Replay};
use crate::items::Model;
use crate::workspace::PackageId;

impl Engine<'_> {
    /// Also gives the files that only the kept part depends on. `None` when no part can be kept.
    pub(super) fn renew(
        &self,
        files: &Files<'_>,
        mut replay: Replay,
        query: Query<'_>,
        clock: &mut Clock<'_>,
    ) -> Result<Option<(Outcome, Vec<Recorded>)>, Error> {
        let Replay { outcome, stale, .. } = &replay;
        if !outcome.is_separable
            || outcome.shares.iter().all(|it| stale.contains(&PackageId(it.package)))
        {
            return Ok(None);
        }
        let mut models = self.models(files);
        models.iter_mut().for_each(|model| model.crates.check_only(&replay.changed));
        super::collect(&models, clock);
        models.iter().for_each(|model| invalidate_definers(model, &mut replay));
        models.iter_mut().for_each(|model| model.crates.check_only(&replay.stale));
        super::collect(&models, clock);
        let fresh = super::prove(&models, query, clock)?;
        files.save();
        let stale = replay.stale.clone();
        let adopted = files.adopt(replay);
        Ok(adopted.map(|(earlier, unread)| (self.joined(earlier, &stale, fresh), unread)))
    }

    /// The fresh outcome of the stale packages, with the earlier one of the others.
    fn joined(&self, mut kept: Outcome, stale: &FxHashSet<PackageId>, fresh: Outcome) -> Outcome {
        kept.findings.retain(|it| !stale.contains(&self.workspace.krate(it.krate).package));
        kept.unknown_traits.retain(|it| !stale.contains(&PackageId(it.package)));
        kept.shares.retain(|it| !stale.contains(&PackageId(it.package)));
        let mut files = [kept.files, fresh.files].concat();
        files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        files.dedup();
        Outcome {
            findings: tally::in_order([kept.findings, fresh.findings].concat()),
            unknown_traits: super::in_order([kept.unknown_traits, fresh.unknown_traits].concat()),
            crates: fresh.crates,
            files,
            is_separable: fresh.is_separable,
            kept: kept.shares.len(),
            ..shares::added_up([kept.shares, fresh.shares].concat())
        }
    }
}

/// A changed package may have a new impl of the kind that another has searched the workspace for.
fn invalidate_definers(model: &Model<'_>, replay: &mut Replay) {
    for krate in model.crates.members() {
        if !model.crates.cargo_crate(krate).is_some_and(|it| replay.changed.contains(&it.package)) {
            continue;
        }
        for impl_ in model.impls(krate) {
            let Some(trait_) = impl_.trait_name() else { continue };
            impl_.members().for_each(|it| replay.invalidate(Outside::Definers(trait_, it.name())));
        }
    }
}
