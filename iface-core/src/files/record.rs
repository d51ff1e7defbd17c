//! Stores a run's result with what the run read, so that a later one can tell whether it still holds.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::Files;
use super::fingerprint::Fingerprint;
use crate::diagnostics::{Location, Outcome};
use crate::stdx::encoded;
use crate::workspace::{Edition, PackageId};

pub(super) struct Record {
    /// A hash of all that the result depends on besides source.
    pub(super) inputs: u128,
    pub(super) log: Vec<u64>,
    pub(super) files: Vec<RecordedFile>,
    pub(super) detours: Vec<Detour>,
    pub(super) others: Vec<OtherFile>,
    pub(super) outcome: Outcome,
}

/// A source file as a run saw it.
pub(super) struct RecordedFile {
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
}

/// A path with `..`, and what it came to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Detour {
    pub(super) written: PathBuf,
    pub(super) tidy: PathBuf,
}

/// A manifest, or a part of std, that the result points into.
pub(super) struct OtherFile {
    pub(super) path: PathBuf,
    pub(super) text: String,
}

encoded! {
    struct Record { inputs, log, files, detours, others, outcome }
    struct RecordedFile { package, path as path, edition, hash, fingerprint, has_rival, is_shown }
    struct Detour { written as path, tidy as path }
    struct OtherFile { path as path, text }
}

impl Files<'_> {
    /// Keeps the result under `name`, for [`Files::replay`].
    pub(crate) fn record(&self, name: &str, inputs: u128, outcome: &Outcome) {
        let Some(log) = &self.log else { return };
        let mut outcome = outcome.clone();
        let shown = outcome.locations().into_iter().map(|it| Arc::clone(&it.file));
        let mut shown: FxHashMap<_, _> = shown.map(|file| (file.path.clone(), file)).collect();
        let files = self.loaded().into_par_iter().map(|(package, path, edition, loaded)| {
            let text = loaded.as_ref().map_or_else(String::as_str, |file| &file.source.text);
            let is_shown = shown.contains_key(&path);
            let fingerprint = loaded.as_deref().ok().and_then(Fingerprint::of);
            RecordedFile {
                package,
                edition,
                hash: xxh3_128(text.as_bytes()),
                fingerprint: fingerprint.map(|it| if is_shown { it } else { it.without_places() }),
                has_rival: has_rival(&path, loaded.is_ok()),
                is_shown,
                path,
            }
        });
        let files: Vec<_> = files.collect();
        files.iter().for_each(|file| _ = shown.remove(&file.path));
        let others =
            shown.into_iter().map(|(path, it)| OtherFile { path, text: it.text.clone() }).collect();
        let detours =
            self.detours.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect();
        let record = Record { inputs, log: log.words(), files, detours, others, outcome };
        self.cache.store(name, &record);
    }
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
    pub(super) fn locations(&mut self) -> Vec<&mut Location> {
        let mut locations = Vec::new();
        for finding in &mut self.findings {
            locations.push(&mut finding.primary.location);
            locations.extend(finding.labels.iter_mut().map(|label| &mut label.location));
            let edits = finding.suggestions.iter_mut().flat_map(|it| &mut it.edits);
            locations.extend(edits.map(|edit| &mut edit.location));
        }
        locations.extend(self.unknown_traits.iter_mut().map(|unknown| &mut unknown.location));
        locations
    }
}
