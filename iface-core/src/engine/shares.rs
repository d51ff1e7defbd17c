//! An outcome is the sum of what each package adds to it, so an edit renews only some of the terms.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{left_out, tally};
use crate::diagnostics::{Outcome, Share};
use crate::files::{Files, Replay};
use crate::items::{Item, Model};
use crate::resolve::ItemId;
use crate::workspace::PackageId;

/// The share of each package that this run checks.
pub(super) fn count(models: &[Model<'_>], proved: &FxHashMap<PackageId, usize>) -> Vec<Share> {
    let mut roots = BTreeMap::<PackageId, Vec<Item<'_>>>::new();
    for model in models {
        for krate in model.crates.pending() {
            let Some(package) = model.crates.cargo_crate(krate).map(|it| it.package) else {
                continue;
            };
            roots.entry(package).or_default().push(model.item(ItemId { krate, index: 0 }));
        }
    }
    let share = |(package, roots): (PackageId, Vec<Item<'_>>)| Share {
        package: package.0,
        proved: proved.get(&package).copied().unwrap_or(0),
        left_out: left_out::count(&roots),
    };
    roots.into_iter().map(share).collect()
}

/// An outcome with these counts, and nothing else.
pub(super) fn added_up(shares: Vec<Share>) -> Outcome {
    Outcome {
        proved: shares.iter().map(|share| share.proved).sum(),
        left_out: left_out::grouped(shares.iter().flat_map(|share| share.left_out.iter().cloned())),
        shares,
        ..Outcome::default()
    }
}

/// What still holds of an earlier outcome, with the fresh one of the stale packages. `None` when
/// the two can't be put together after all.
pub(super) fn renewed(files: &Files<'_>, replay: Replay, fresh: Outcome) -> Option<Outcome> {
    files.adopt(&replay).filter(|()| !files.are_shared())?;
    let kept = replay.outcome;
    Some(Outcome {
        findings: tally::in_order([kept.findings, fresh.findings].concat()),
        unknown_traits: super::in_order([kept.unknown_traits, fresh.unknown_traits].concat()),
        crates: fresh.crates,
        is_separable: fresh.is_separable,
        kept: kept.shares.len(),
        ..added_up([kept.shares, fresh.shares].concat())
    })
}
