//! Which crates a change can reach.
//!
//! What a method passes on depends on its own crate and on the crates below that, and on no other.
//! So a crate whose digest is that of the earlier revision has lost nothing, and is not compared.

use std::hash::{Hash, Hasher};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

use crate::files::{File, FilePart};
use crate::items::{Item, Model};
use crate::workspace::{CfgSet, Crate, CrateId};

/// A hash of each checked crate with all that it depends on. One has none where more than source
/// has a say: a build script, or a setting about traits.
pub(super) fn digests(model: &Model<'_>) -> Vec<(CrateId, u128)> {
    let crates = &model.crates.graph.crates;
    let is_needed = with_dependencies(model, model.crates.checked());
    let own = crates.par_iter().enumerate().map(|(at, krate)| {
        is_needed[at].then(|| own_digest(model, CrateId(at as u32), krate)).flatten()
    });
    let mut digests: Vec<Option<u128>> = own.collect();
    for (at, krate) in crates.iter().enumerate() {
        let below = krate.dependencies.iter().map(|used| {
            let digest = used.krate.map_or(Some(0), |krate| digests[krate.0 as usize]);
            Some((&used.name, digest?))
        });
        digests[at] = digests[at].zip(below.collect::<Option<Vec<_>>>()).map(hash);
    }
    model.crates.checked().filter_map(|krate| Some((krate, digests[krate.0 as usize]?))).collect()
}

/// The checked crates that are as they were. The result now depends on every byte of them.
pub(super) fn unreached(model: &Model<'_>, is_known: impl Fn(u128) -> bool) -> FxHashSet<CrateId> {
    if !model.crates.takes_shortcuts() {
        return FxHashSet::default();
    }
    let same = digests(model).into_iter().filter(|&(_, digest)| is_known(digest));
    let same: FxHashSet<CrateId> = same.map(|(krate, _)| krate).collect();
    let read = (0..).map(CrateId).zip(with_dependencies(model, same.iter().copied()));
    for (krate, is_read) in read {
        if is_read && model.crates.package(krate).is_some_and(|package| package.is_local) {
            files_of(model, krate).for_each(|file| file.log(FilePart::Text));
        }
    }
    same
}

/// Tells the builds of one item apart.
pub(super) fn build_of(item: Item<'_>) -> u64 {
    item.model.crates.cargo_crate(item.krate()).map_or(0, |krate| hash_cfg(&krate.cfg))
}

fn own_digest(model: &Model<'_>, id: CrateId, krate: &Crate) -> Option<u128> {
    let package = model.crates.package(id)?;
    let build = (&package.name, &krate.name, krate.edition as u8, hash_cfg(&krate.cfg));
    if !package.is_local {
        return Some(hash((build, &package.cargo_id, &package.manifest_path)));
    }
    (package.build_script.is_none() && package.settings.traits.is_empty()).then_some(())?;
    let texts: Vec<&str> = files_of(model, id).map(|file| &*file.source.text).collect();
    Some(hash((build, texts, format!("{:?}", package.settings.inert_attributes))))
}

/// Each once, in the order of their items.
fn files_of<'m>(model: &'m Model<'m>, krate: CrateId) -> impl Iterator<Item = &'m File> {
    let items = model.items(krate).map(|item| item.data);
    let files = items.flat_map(|data| [&data.file].into_iter().chain(&data.module_file));
    let mut seen = FxHashSet::default();
    files.map(|file| &**file).filter(move |&file| seen.insert(std::ptr::from_ref(file)))
}

/// By crate: whether it is one of these, or below one.
fn with_dependencies(model: &Model<'_>, roots: impl Iterator<Item = CrateId>) -> Vec<bool> {
    let crates = &model.crates.graph.crates;
    let mut is_in = vec![false; crates.len()];
    roots.for_each(|krate| is_in[krate.0 as usize] = true);
    for (at, krate) in crates.iter().enumerate().rev() {
        for used in krate.dependencies.iter().filter_map(|used| used.krate) {
            is_in[used.0 as usize] |= is_in[at];
        }
    }
    is_in
}

fn hash_cfg(cfg: &CfgSet) -> u64 {
    let mut state = Xxh3Default::new();
    (&cfg.platform, &cfg.features, cfg.test).hash(&mut state);
    state.finish()
}

fn hash(value: impl Hash) -> u128 {
    let mut state = Xxh3Default::new();
    value.hash(&mut state);
    state.digest128()
}
