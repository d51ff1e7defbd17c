//! Gives a run's result again, when no file has changed in anything that the run looked at.
//!
//! Most saves change only a body that no promise depends on. Every file is still read and hashed.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::essence::Essence;
use super::{File, Files, Loaded, Summary, read};
use crate::diagnostics::{Location, SourceFile};
use crate::syntax::{Name, Text};
use crate::workspace::{Edition, PackageId};

/// A result that points into files.
pub(crate) trait Replayable: Clone + Serialize + DeserializeOwned {
    /// Each place, and whether the result may depend on any byte of its file.
    fn locations(&mut self) -> Vec<(&mut Location, bool)>;
}

#[derive(Serialize, Deserialize)]
struct Record<T> {
    /// A hash of all that the result depends on besides source.
    inputs: u128,
    consulted: FxHashSet<Name>,
    files: Vec<Recorded>,
    /// Each path with `..`, and what it came to.
    detours: Vec<(PathBuf, PathBuf)>,
    /// The manifests and the parts of std that the result points into.
    others: Vec<(PathBuf, String)>,
    /// Where a file has an essence, its ranges are in that.
    result: T,
}

#[derive(Serialize, Deserialize)]
struct Recorded {
    package: PackageId,
    path: PathBuf,
    edition: Edition,
    /// Of the text, or of why there is none.
    hash: u128,
    /// `None` when any change counts.
    essence: Option<u128>,
    /// Whether the other file that could hold the same module exists.
    has_rival: Option<bool>,
    is_shown: bool,
}

/// A file that the result points into, as it is now.
type Shown = (Arc<SourceFile>, Option<Essence>);

impl Files<'_> {
    /// Notes that the run depends on the functions or test modules of this name, or on their lack.
    pub(crate) fn consult(&self, name: Name) {
        if self.workspace.cache_dir.is_some() {
            self.consulted.lock().unwrap_or_else(PoisonError::into_inner).insert(name);
        }
    }

    /// Keeps the result under `name`, with what it takes to tell whether it still holds.
    pub(crate) fn record<T: Replayable>(&self, name: &str, inputs: u128, result: &T) -> Option<()> {
        self.workspace.cache_dir.as_ref()?;
        let consulted = self.consulted.lock().unwrap_or_else(PoisonError::into_inner).clone();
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
            let is_edited = self.workspace.package(package).is_local && !pinned.contains(&path);
            let essence = loaded
                .as_ref()
                .ok()
                .filter(|_| is_edited)
                .and_then(|file| Essence::of(file, &consulted));
            let recorded = Recorded {
                package,
                edition,
                hash: xxh3_128(
                    loaded
                        .as_ref()
                        .map_or_else(String::as_bytes, |file| file.source.text.as_bytes()),
                ),
                essence: essence.as_ref().map(|essence| essence.hash),
                has_rival: has_rival(&path, loaded.is_ok()),
                is_shown: shown.contains_key(&path),
                path,
            };
            (recorded, essence)
        };
        let files: Vec<(Recorded, Option<Essence>)> =
            self.loaded().into_par_iter().map(record).collect();
        let mut essences = FxHashMap::default();
        for (recorded, essence) in files.iter().filter(|(recorded, _)| recorded.is_shown) {
            // One file in two packages or editions would have two essences.
            essences.insert(&recorded.path, essence).is_none().then_some(())?;
        }
        for (location, _) in result.locations() {
            if let Some(Some(essence)) = essences.get(&location.file.path) {
                location.range = essence.shrink(&location.range)?;
            }
        }
        shown.retain(|path, _| !essences.contains_key(path));
        let others = shown.into_iter().map(|(path, file)| (path, file.text.clone())).collect();
        let detours =
            self.detours.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect();
        let files = files.into_iter().map(|(recorded, _)| recorded).collect();
        self.cache.store(name, &Record { inputs, consulted, files, detours, others, result });
        Some(())
    }

    /// The recorded result with its places brought up to date, if it still holds.
    pub(crate) fn replay<T: Replayable>(&self, name: &str, inputs: u128) -> Option<T> {
        let record = self.cache.load::<Record<T>>(name).filter(|record| record.inputs == inputs)?;
        let Record { consulted, files, detours, others, mut result, .. } = record;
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
            let (file, essence) = shown.get(&*location.file.path)?;
            let range: Range<usize> = essence
                .as_ref()
                .map_or(location.range.clone(), |essence| essence.grow(&location.range));
            (location.file, location.range) = (Arc::clone(file), range);
        }
        Some(result)
    }

    /// `None` when the file has changed in a way that matters.
    fn verify(&self, recorded: &Recorded, consulted: &FxHashSet<Name>) -> Option<Option<Shown>> {
        let bytes = read::bytes(&recorded.path);
        let is_same =
            xxh3_128(bytes.as_ref().map_or_else(String::as_bytes, Vec::as_slice)) == recorded.hash;
        (has_rival(&recorded.path, bytes.is_ok()) == recorded.has_rival).then_some(())?;
        if is_same && !recorded.is_shown {
            return Some(None);
        }
        let source = SourceFile::new(recorded.path.clone(), String::from_utf8(bytes.ok()?).ok()?);
        let Some(wanted) = recorded.essence else {
            return is_same.then(|| Some((source.into(), None)));
        };
        let text = Text { text: &source.text, edition: recorded.edition };
        let summary =
            Summary::new(text, self.packages.get(recorded.package.0 as usize)?.is_checked);
        let file = File::new(source, recorded.edition, summary);
        let essence = Essence::of(&file, consulted).filter(|essence| essence.hash == wanted)?;
        Some(Some((file.source, Some(essence))))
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
