//! An outcome is the sum of what each package adds to it, so an edit renews only some of the terms.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::left_out;
use crate::diagnostics::{Outcome, Share};
use crate::files::trail;
use crate::items::{Item, Model};
use crate::resolve::ItemId;
use crate::workspace::PackageId;

/// The share of each package that this run checks.
pub(super) fn count(models: &[Model<'_>], proved: &FxHashMap<PackageId, usize>) -> Vec<Share> {
    let mut roots: Vec<(PackageId, Item<'_>)> = Vec::new();
    for model in models {
        roots.extend(model.crates.pending().filter_map(|krate| {
            Some((model.crates.cargo_crate(krate)?.package, model.item(ItemId { krate, index: 0 })))
        }));
    }
    roots.sort_by_key(|&(package, _)| package);
    let packages = Vec::from_iter(roots.chunk_by(|a, b| a.0 == b.0));
    packages
        .par_iter()
        .map(|roots| {
            let (package, _) = roots[0];
            let roots = Vec::from_iter(roots.iter().map(|&(_, root)| root));
            Share {
                package: package.0,
                proved: proved.get(&package).copied().unwrap_or(0),
                left_out: trail::for_package(package, || left_out::count(&roots)),
            }
        })
        .collect::<Vec<_>>()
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
