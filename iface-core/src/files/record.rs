//! Stores a run's result with what the run read, so that a later one can tell how much still holds.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::fingerprint::Fingerprint;
use super::reads::{Log, Reads};
use super::{Files, Loaded};
use crate::diagnostics::{Finding, Location, Outcome};
use crate::stdx::encoded;
use crate::workspace::{Edition, PackageId};

pub(super) struct Record {
    /// A hash of all that the result depends on besides source.
    pub(super) inputs: u128,
    pub(super) consulted: Vec<u64>,
    pub(super) outside: Reads,
    pub(super) files: Vec<Recorded>,
    pub(super) detours: Vec<Detour>,
    /// The manifests and the parts of std that the result points into.
    pub(super) others: Vec<Other>,
    pub(super) result: Outcome,
}

/// A file as a run saw it.
pub(crate) struct Recorded {
    pub(super) package: PackageId,
    pub(super) path: PathBuf,
    pub(super) edition: Edition,
    /// Of the text, or of why there is none.
    pub(super) hash: u128,
    /// `None` when any change counts.
    pub(super) fingerprint: Option<Fingerprint>,
    /// Whether the other file that could hold the same module exists.
    pub(super) has_rival: Option<bool>,
    /// The result points into it.
    pub(super) is_shown: bool,
    pub(super) reads: Reads,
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
    struct Record { inputs, consulted, outside, files, detours, others, result }
    struct Recorded {
        package, path as path, edition, hash, fingerprint, has_rival, is_shown, reads,
    }
    struct Detour { written as path, tidy as path }
    struct Other { path as path, text }
}

impl Files<'_> {
    /// Keeps the result under `name`, with what it takes to tell whether it still holds. `unread` are
    /// the files that only an earlier run's part of it depends on.
    pub(crate) fn record(&self, name: &str, inputs: u128, result: &Outcome, unread: Vec<Recorded>) {
        if self.workspace.cache_dir.is_none() {
            return;
        }
        let mut result = result.clone();
        result.is_separable &= !self.are_shared(&unread);
        let mut shown = FxHashMap::default();
        for location in result.locations() {
            shown.insert(location.file.path.clone(), Arc::clone(&location.file));
        }
        let mut files = self
            .loaded()
            .par_iter()
            .map(|(package, path, edition, loaded)| {
                let file = loaded.as_ref().ok().filter(|file| file.log.is_some());
                let reads =
                    file.and_then(|file| file.log.as_ref()).map(Log::reads).unwrap_or_default();
                Recorded {
                    package: *package,
                    path: path.clone(),
                    edition: *edition,
                    hash: hash(loaded),
                    fingerprint: file
                        .and_then(|file| Fingerprint::of(file, &self.consulted, &reads)),
                    has_rival: has_rival(path, loaded.is_ok()),
                    is_shown: false,
                    reads,
                }
            })
            .collect::<Vec<_>>();
        files.extend(unread);
        for file in &mut files {
            file.is_shown = shown.contains_key(&file.path);
            file.fingerprint
                .iter_mut()
                .filter(|_| !file.is_shown)
                .for_each(Fingerprint::forget_places);
        }
        files.iter().for_each(|file| _ = shown.remove(&file.path));
        let others =
            shown.into_iter().map(|(path, file)| Other { path, text: file.text.clone() }).collect();
        let detours =
            self.detours.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect();
        let (consulted, outside) = (self.consulted.words(), self.outside.reads());
        self.cache
            .store(name, &Record { inputs, consulted, outside, files, detours, others, result });
    }

    /// Whether two checked packages have a file in common, whose findings are then merged.
    pub(super) fn are_shared(&self, unread: &[Recorded]) -> bool {
        let (loaded, mut owners) = (self.loaded(), FxHashMap::default());
        let loaded = loaded.iter().map(|(package, path, ..)| (*package, path));
        loaded.chain(unread.iter().map(|file| (file.package, &file.path))).any(|(package, path)| {
            self.is_checked(package)
                && owners.insert(path.as_os_str(), package).is_some_and(|other| other != package)
        })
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
    fn locations(&mut self) -> Vec<&mut Location> {
        let mut locations = Vec::new();
        self.findings.iter_mut().for_each(|finding| locations.extend(finding.locations()));
        locations.extend(self.unknown_traits.iter_mut().map(|unknown| &mut unknown.location));
        locations
    }
}

impl Finding {
    pub(super) fn locations(&mut self) -> Vec<&mut Location> {
        let mut locations = vec![&mut self.primary.location];
        locations.extend(self.labels.iter_mut().map(|label| &mut label.location));
        for suggestion in &mut self.suggestions {
            locations.extend(suggestion.edits.iter_mut().map(|edit| &mut edit.location));
        }
        locations
    }
}
