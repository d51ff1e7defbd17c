//! Gives a run's result again, when no file has changed in anything that the run looked at.
//!
//! Most saves change only a body that no promise depends on. Every file is still read and hashed.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::fingerprint::Fingerprint;
use super::reads::Consulted;
use super::{File, Files, Loaded, Summary, read};
use crate::diagnostics::{Finding, Location, Outcome, SourceFile};
use crate::syntax::Text;
use crate::workspace::{Edition, PackageId};

#[derive(Serialize, Deserialize)]
struct Record {
    /// A hash of all that the result depends on besides source.
    inputs: u128,
    consulted: Vec<u64>,
    files: Vec<Recorded>,
    /// Each path with `..`, and what it came to.
    detours: Vec<(PathBuf, PathBuf)>,
    /// The manifests and the parts of std that the result points into.
    others: Vec<(PathBuf, String)>,
    /// Where a file has a fingerprint, its ranges are in that.
    result: Outcome,
}

#[derive(Serialize, Deserialize)]
struct Recorded {
    package: PackageId,
    path: PathBuf,
    edition: Edition,
    /// Of the text, or of why there is none.
    hash: u128,
    /// `None` when any change counts.
    fingerprint: Option<u128>,
    /// Whether the other file that could hold the same module exists.
    has_rival: Option<bool>,
    is_shown: bool,
    opened: Vec<u64>,
}

/// A file that the result points into, as it is now.
type Shown = (Arc<SourceFile>, Option<Fingerprint>);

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
        let record = |(package, path, edition, loaded): (PackageId, PathBuf, Edition, Loaded)| {
            let opened = loaded.as_ref().map(|file| file.opened.hashes()).unwrap_or_default();
            let is_edited = self.workspace.package(package).is_local && !pinned.contains(&path);
            let fingerprint = loaded
                .as_ref()
                .ok()
                .filter(|_| is_edited)
                .and_then(|file| Fingerprint::of(file, &self.consulted, &opened));
            let recorded = Recorded {
                package,
                edition,
                hash: xxh3_128(
                    loaded
                        .as_ref()
                        .map_or_else(String::as_bytes, |file| file.source.text.as_bytes()),
                ),
                fingerprint: fingerprint.as_ref().map(|fingerprint| fingerprint.hash),
                has_rival: has_rival(&path, loaded.is_ok()),
                is_shown: shown.contains_key(&path),
                opened,
                path,
            };
            (recorded, fingerprint)
        };
        let files: Vec<(Recorded, Option<Fingerprint>)> =
            self.loaded().into_par_iter().map(record).collect();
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
        let others = shown.into_iter().map(|(path, file)| (path, file.text.clone())).collect();
        let detours =
            self.detours.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect();
        let files = files.into_iter().map(|(recorded, _)| recorded).collect();
        let consulted = self.consulted.words();
        self.cache.store(name, &Record { inputs, consulted, files, detours, others, result });
        Some(())
    }

    /// The recorded result with its places brought up to date, if it still holds.
    pub(crate) fn replay(&self, name: &str, inputs: u128) -> Option<Outcome> {
        let record = self.cache.load::<Record>(name).filter(|record| record.inputs == inputs)?;
        let Record { consulted, files, detours, others, mut result, .. } = record;
        let consulted = Consulted::from_words(consulted)?;
        detours.iter().all(|(written, tidy)| read::tidy(written) == *tidy).then_some(())?;
        let current = files.par_iter().map(|recorded| self.verify(recorded, &consulted));
        let mut shown: Vec<Shown> =
            current.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
        for (path, text) in others {
            (path.is_relative() || read::bytes(&path).ok()? == text.as_bytes()).then_some(())?;
            shown.push((Arc::new(SourceFile::new(path, text)), None));
        }
        let shown: FxHashMap<&Path, &Shown> =
            shown.iter().map(|shown| (&*shown.0.path, shown)).collect();
        for (location, _) in result.locations() {
            let (file, fingerprint) = shown.get(&*location.file.path)?;
            let range: Range<usize> = fingerprint
                .as_ref()
                .map_or(location.range.clone(), |fingerprint| fingerprint.grow(&location.range));
            (location.file, location.range) = (Arc::clone(file), range);
        }
        Some(result)
    }

    /// `None` when the file has changed in a way that matters.
    fn verify(&self, recorded: &Recorded, consulted: &Consulted) -> Option<Option<Shown>> {
        let bytes = read::bytes(&recorded.path);
        let is_same =
            xxh3_128(bytes.as_ref().map_or_else(String::as_bytes, Vec::as_slice)) == recorded.hash;
        (has_rival(&recorded.path, bytes.is_ok()) == recorded.has_rival).then_some(())?;
        if is_same && !recorded.is_shown {
            return Some(None);
        }
        let source = SourceFile::new(recorded.path.clone(), String::from_utf8(bytes.ok()?).ok()?);
        let Some(wanted) = recorded.fingerprint else {
            return is_same.then(|| Some((source.into(), None)));
        };
        let text = Text { text: &source.text, edition: recorded.edition };
        let summary =
            Summary::new(text, self.packages.get(recorded.package.0 as usize)?.is_checked);
        let file = File::new(source, recorded.edition, summary);
        let fingerprint = Fingerprint::of(&file, consulted, &recorded.opened)
            .filter(|fingerprint| fingerprint.hash == wanted)?;
        Some(Some((file.source, Some(fingerprint))))
    }
}

/// `name.rs` is preferred to `name/mod.rs`, which is tried when that is missing.
fn has_rival(path: &Path, exists: bool) -> Option<bool> {
    let rival = match (path.file_name()?.to_str()?, exists) {
        ("mod.rs", _) => path.parent()?.with_added_extension("rs"),
        (_, false) => path.with_extension("").join("mod.rs"),
        _ => return None,
    };
    Some(rival.exists())
}

impl Outcome {
    /// Each place, and whether the result may depend on any byte of its file. A suggestion takes after the text around it, wherever in the file that is.
    fn locations(&mut self) -> Vec<(&mut Location, bool)> {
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
