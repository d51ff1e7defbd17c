//! An outcome is the sum of what each package adds to it, so an edit renews only some of the terms.

use rustc_hash::FxHashMap;

use super::{left_out, tally};
use crate::diagnostics::{Outcome, Share};
use crate::files::{Files, Replay, parallel};
use crate::items::{Item, Model};
use crate::resolve::ItemId;
use crate::stdx::Sort;
use crate::workspace::PackageId;

/// The share of each package that this run checks.
pub(super) fn count(models: &[Model<'_>], proved: &FxHashMap<PackageId, usize>) -> Vec<Share> {
    let mut roots: Vec<(PackageId, Item<'_>)> = Vec::new();
    for model in models {
        roots.extend(model.crates.pending().filter_map(|krate| {
            Some((model.crates.cargo_crate(krate)?.package, model.item(ItemId { krate, index: 0 })))
        }));
    }
    roots.order_by_key(|&(package, _)| package);
    let packages = Vec::from_iter(roots.chunk_by(|a, b| a.0 == b.0));
    parallel::map(&packages, |roots| {
        let (package, _) = roots[0];
        Share {
            package: package.0,
            proved: proved.get(&package).copied().unwrap_or(0),
            left_out: left_out::count(&Vec::from_iter(roots.iter().map(|&(_, root)| root))),
        }
    })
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
