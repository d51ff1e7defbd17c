//! Tells from an earlier run's record which packages the edits since then can affect.
//!
//! Most saves change only what no result depends on. Every file is still read and hashed.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::consulted::Consulted;
use super::fingerprint::Fingerprint;
use super::reads::{FilePart, Key, Outside, Reads};
use super::record::{Detour, Other, Record, Recorded, has_rival};
use super::trail::Readers;
use super::{File, Files, Summary, read};
use crate::diagnostics::{Location, Outcome, SourceFile};
use crate::syntax::Text;
use crate::workspace::PackageId;

/// An earlier result, and how much of it still holds.
pub(crate) struct Replay {
    /// But for those of the stale packages, its places are up to date.
    pub(crate) outcome: Outcome,
    /// The packages whose declarations have changed, and all that depend on them.
    pub(crate) changed: FxHashSet<PackageId>,
    /// Those, and whichever others have read something that is no longer the same.
    pub(crate) stale: FxHashSet<PackageId>,
    pub(super) consulted: Consulted,
    pub(super) outside: Reads,
    pub(super) detours: Vec<Detour>,
    /// The files of the packages that have not changed, as they are now.
    pub(super) files: Vec<Verified>,
}

/// A file whose declarations are as they were.
pub(super) struct Verified {
    pub(super) recorded: Recorded,
    /// Its bodies may call other macros than before.
    pub(super) has_new_words: bool,
}

/// What has become of such a file.
struct Present {
    /// If the result points into it.
    source: Option<Arc<SourceFile>>,
    edit: Option<Edit>,
}

struct Edit {
    hash: u128,
    fingerprint: Fingerprint,
    parts: Vec<Key>,
}

/// Where the result points: a file as it is now and, if it was edited, its fingerprint then and now.
type Shown<'a> = FxHashMap<&'a Path, (&'a Arc<SourceFile>, Option<[&'a Fingerprint; 2]>)>;

impl Files<'_> {
    pub(crate) fn replay(&self, name: &str, inputs: u128) -> Option<Replay> {
        let record = self.cache.load::<Record>(name).filter(|record| record.inputs == inputs)?;
        let Record { consulted, outside, files, detours, others, result: outcome, .. } = record;
        let consulted = Consulted::from_words(consulted)?;
        detours.iter().all(|it| read::tidy(&it.written) == it.tidy).then_some(())?;
        let now =
            files.par_iter().map(|recorded| self.verify(recorded, &consulted)).collect::<Vec<_>>();
        let (changed, stale, verified) = Default::default();
        let mut replay =
            Replay { outcome, changed, stale, consulted, outside, detours, files: verified };
        for (recorded, now) in files.iter().zip(&now) {
            self.account_for(recorded, now.as_ref(), &mut replay);
        }
        self.add_dependents(&mut replay.changed);
        for package in replay.changed.clone() {
            replay.stale.insert(package);
            replay.invalidate(Outside::Package(package));
        }

        let others = others.into_iter().map(Other::verified).collect::<Option<Vec<_>>>()?;
        let mut shown = Shown::from_iter(others.iter().map(|file| (&*file.path, (file, None))));
        for (recorded, now) in files.iter().zip(&now) {
            if let Some(Present { source: Some(source), edit }) = now {
                let fingerprints = recorded.fingerprint.as_ref().zip(edit.as_ref());
                shown.insert(
                    &source.path,
                    (source, fingerprints.map(|(old, new)| [old, &new.fingerprint])),
                );
            }
        }
        self.carry(&shown, &mut replay);

        for (mut recorded, now) in files.into_iter().zip(now) {
            let Some(now) = now.filter(|_| !replay.changed.contains(&recorded.package)) else {
                continue;
            };
            let mut has_new_words = false;
            if let Some(Edit { hash, fingerprint, parts }) = now.edit {
                (recorded.hash, recorded.fingerprint) = (hash, Some(fingerprint));
                has_new_words = parts.contains(&FilePart::Words.into());
            }
            replay.files.push(Verified { recorded, has_new_words });
        }
        Some(replay)
    }

    /// `None` when the file's declarations have changed.
    fn verify(&self, recorded: &Recorded, consulted: &Consulted) -> Option<Present> {
        let bytes = read::bytes(&recorded.path);
        let hash = xxh3_128(bytes.as_ref().map_or_else(String::as_bytes, Vec::as_slice));
        (has_rival(&recorded.path, bytes.is_ok()) == recorded.has_rival).then_some(())?;
        if hash == recorded.hash && !recorded.is_shown {
            return Some(Present { source: None, edit: None });
        }
        let source = SourceFile::new(recorded.path.clone(), String::from_utf8(bytes.ok()?).ok()?);
        if hash == recorded.hash {
            return Some(Present { source: Some(source.into()), edit: None });
        }
        let earlier = recorded.fingerprint.as_ref()?;
        let text = Text { text: &source.text, edition: recorded.edition };
        let summary = Summary::new(text, self.is_checked(recorded.package));
        let file = File::new(source, recorded.edition, summary);
        let fingerprint = Fingerprint::of(&file, consulted, &recorded.reads)?;
        let parts = earlier.edits(&fingerprint)?;
        let source = recorded.is_shown.then_some(file.source);
        Some(Present { source, edit: Some(Edit { hash, fingerprint, parts }) })
    }

    fn account_for(&self, recorded: &Recorded, now: Option<&Present>, replay: &mut Replay) {
        let package = recorded.package;
        let Some(now) = now else {
            replay.changed.insert(package);
            return;
        };
        for &part in now.edit.iter().flat_map(|edit| &edit.parts) {
            let readers = recorded.reads.readers(part);
            replay.stale.extend(readers.into_iter().flat_map(|readers| &readers.packages));
            // Whether a new macro call declares anything shows when its package is checked.
            let is_words = part == FilePart::Words.into();
            replay.stale.extend(is_words.then_some(package));
            if readers.is_some_and(|it| it.is_anyone) || (is_words && !self.is_checked(package)) {
                replay.changed.insert(package);
            }
        }
    }

    /// Moves the result's places to where the code is now. A package with one that can't be is stale.
    fn carry(&self, shown: &Shown<'_>, Replay { outcome, stale, .. }: &mut Replay) {
        let carry = |location: &mut Location| {
            let &(file, fingerprints) = shown.get(&*location.file.path)?;
            if let Some([old, new]) = fingerprints {
                location.range = old.carry(&location.range, new)?;
            }
            location.file = Arc::clone(file);
            Some(())
        };
        for finding in &mut outcome.findings {
            // A suggestion takes after the text around it, wherever in the file that is.
            let mut edits = finding.suggestions.iter().flat_map(|suggestion| &suggestion.edits);
            let is_outdated =
                edits.any(|it| shown.get(&*it.location.file.path).is_some_and(|it| it.1.is_some()));
            if is_outdated || finding.locations().into_iter().try_for_each(carry).is_none() {
                stale.insert(self.workspace.krate(finding.krate).package);
            }
        }
        for unknown in &mut outcome.unknown_traits {
            if carry(&mut unknown.location).is_none() {
                stale.insert(PackageId(unknown.package));
            }
        }
    }

    fn add_dependents(&self, packages: &mut FxHashSet<PackageId>) {
        let mut count = 0;
        // Dependencies come first, so only a package's tests can call for another round.
        while count < packages.len() {
            count = packages.len();
            for graph in &self.workspace.graphs {
                for krate in &graph.crates {
                    let mut used = krate
                        .dependencies
                        .iter()
                        .filter_map(|it| graph.crates.get(it.krate?.0 as usize));
                    if used.any(|used| packages.contains(&used.package)) {
                        packages.insert(krate.package);
                    }
                }
            }
        }
    }
}

impl Replay {
    /// Makes the packages stale that have read this.
    pub(crate) fn invalidate(&mut self, read: Outside) {
        match self.outside.readers(read) {
            Some(Readers { is_anyone: true, .. }) => {
                self.stale.extend(self.outcome.shares.iter().map(|share| PackageId(share.package)))
            }
            Some(readers) => self.stale.extend(&readers.packages),
            None => {}
        }
    }
}

impl Other {
    fn verified(self) -> Option<Arc<SourceFile>> {
        let Other { path, text } = self;
        let is_same = path.is_relative() || read::bytes(&path).ok()? == text.as_bytes();
        is_same.then(|| Arc::new(SourceFile::new(path, text)))
    }
}
