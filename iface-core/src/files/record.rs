//! Stores a run's result with what the run read, so that a later one can tell how much still holds.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::fingerprint::Fingerprint;
use super::{Files, Loaded, parallel};
use crate::diagnostics::{Finding, Location, Outcome};
use crate::stdx::encoded;
use crate::workspace::{Edition, PackageId};

pub(super) struct Record {
    /// A hash of all that the result depends on besides source.
    pub(super) inputs: u128,
    pub(super) consulted: Vec<u64>,
    pub(super) files: Vec<Recorded>,
    pub(super) detours: Vec<Detour>,
    /// The manifests and the parts of std that the result points into.
    pub(super) others: Vec<Other>,
    /// Where a file has a fingerprint, its ranges are in that.
    pub(super) result: Outcome,
}

pub(super) struct Recorded {
    pub(super) package: PackageId,
    pub(super) path: PathBuf,
    pub(super) edition: Edition,
    /// Of the text, or of why there is none.
    pub(super) hash: u128,
    /// `None` when any change counts.
    pub(super) fingerprint: Option<u128>,
    /// Whether the other file that could hold the same module exists.
    pub(super) has_rival: Option<bool>,
    pub(super) is_shown: bool,
    pub(super) opened: Vec<u64>,
}

/// A path with `..`, and what it came to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Detour {
    pub(super) written: PathBuf,
    pub(super) tidy: PathBuf,
}

pub(super) struct Other {
    pub(super) path: PathBuf,
    pub(super) text: String,
}

encoded! {
    struct Record { inputs, consulted, files, detours, others, result }
    struct Recorded {
        package, path as path, edition, hash, fingerprint, has_rival, is_shown, opened,
    }
    struct Detour { written as path, tidy as path }
    struct Other { path as path, text }
}

impl Files<'_> {
    /// Keeps the result under `name`, with what it takes to tell whether it still holds.
    pub(crate) fn record(&self, name: &str, inputs: u128, result: &Outcome) -> Option<()> {
        self.workspace.cache_dir.as_ref()?;
        let mut result = result.clone();
        // A build script's text is searched for the options that it may set.
        let scripts =
            self.workspace.packages.iter().filter_map(|package| package.build_script.clone());
        let mut pinned: FxHashSet<PathBuf> = scripts.collect();
        let mut shown = FxHashMap::default();
        for (location, is_pinned) in result.locations() {
            pinned.extend(is_pinned.then(|| location.file.path.clone()));
            shown.insert(location.file.path.clone(), Arc::clone(&location.file));
        }
        let record =
            |&(package, ref path, edition, ref loaded): &(PackageId, PathBuf, Edition, Loaded)| {
                let opened = loaded.as_ref().map(|file| file.opened.hashes()).unwrap_or_default();
                let is_edited = self.workspace.package(package).is_local && !pinned.contains(path);
                let fingerprint = loaded
                    .as_ref()
                    .ok()
                    .filter(|_| is_edited)
                    .and_then(|file| Fingerprint::of(file, &self.consulted, &opened));
                let recorded = Recorded {
                    package,
                    edition,
                    hash: hash(loaded),
                    fingerprint: fingerprint.as_ref().map(|fingerprint| fingerprint.hash),
                    has_rival: has_rival(path, loaded.is_ok()),
                    is_shown: shown.contains_key(path),
                    opened,
                    path: path.clone(),
                };
                (recorded, fingerprint)
            };
        let files: Vec<(Recorded, Option<Fingerprint>)> = parallel::map(&self.loaded(), record);
        let mut fingerprints = FxHashMap::default();
        for (recorded, fingerprint) in files.iter().filter(|(recorded, _)| recorded.is_shown) {
            // One file in two packages or editions would have two fingerprints.
            fingerprints.insert(&recorded.path, fingerprint).is_none().then_some(())?;
        }
        for (location, _) in result.locations() {
            if let Some(Some(fingerprint)) = fingerprints.get(&location.file.path) {
                location.range = fingerprint.shrink(&location.range)?;
            }
        }
        shown.retain(|path, _| !fingerprints.contains_key(path));
        let others =
            shown.into_iter().map(|(path, file)| Other { path, text: file.text.clone() }).collect();
        let detours =
            self.detours.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect();
        let files = files.into_iter().map(|(recorded, _)| recorded).collect();
        let consulted = self.consulted.words();
        self.cache.store(name, &Record { inputs, consulted, files, detours, others, result });
        Some(())
    }
}

/// Of the text, or of why there is none.
pub(super) fn hash(loaded: &Loaded) -> u128 {
    xxh3_128(loaded.as_ref().map_or_else(String::as_bytes, |file| file.source.text.as_bytes()))
}

/// `name.rs` is preferred to `name/mod.rs`, which is tried when that is missing.
pub(super) fn has_rival(path: &Path, exists: bool) -> Option<bool> {
    let rival = match (path.file_name()?.to_str()?, exists) {
        ("mod.rs", _) => path.parent()?.with_added_extension("rs"),
        (_, false) => path.with_extension("").join("mod.rs"),
        _ => return None,
    };
    Some(rival.exists())
}

impl Outcome {
    /// Each place, and whether the result may depend on any byte of its file. A suggestion takes
    /// after the text around it, wherever in the file that is.
    pub(super) fn locations(&mut self) -> Vec<(&mut Location, bool)> {
        let mut locations = Vec::new();
        for Finding { primary, labels, suggestions, .. } in &mut self.findings {
            let edits = suggestions.iter_mut().flat_map(|suggestion| &mut suggestion.edits);
            locations.push((&mut primary.location, false));
            locations.extend(edits.map(|edit| (&mut edit.location, true)));
            locations.extend(labels.iter_mut().map(|label| (&mut label.location, false)));
        }
        locations
            .extend(self.unknown_traits.iter_mut().map(|unknown| (&mut unknown.location, false)));
        locations
    }
}
