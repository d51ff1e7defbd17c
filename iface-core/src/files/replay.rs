//! Gives a run's result again, for the packages that no edit since then can affect.
//!
//! Most saves change only what no promise depends on. Every file is still read and hashed.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::fingerprint::Fingerprint;
use super::reads::Consulted;
use super::record::{Detour, Other, Record, Recorded, has_rival, hash};
use super::{File, Files, Summary, parallel, read};
use crate::diagnostics::{Outcome, SourceFile};
use crate::syntax::Text;
use crate::workspace::PackageId;

/// What still holds of an earlier result, with its places brought up to date.
pub(crate) struct Replay {
    pub(crate) outcome: Outcome,
    /// The packages that `outcome` says nothing of: those that changed, and all that depend on them.
    pub(crate) stale: FxHashSet<PackageId>,
    consulted: Consulted,
    /// The files of the other packages, each with the hash that it has now.
    files: Vec<Recorded>,
    detours: Vec<Detour>,
}

/// A file that has changed in nothing that matters.
struct Unchanged {
    hash: u128,
    /// As it is now, if the result points into it.
    shown: Option<(Arc<SourceFile>, Option<Fingerprint>)>,
}

impl Files<'_> {
    pub(crate) fn replay(&self, name: &str, inputs: u128) -> Option<Replay> {
        let record = self.cache.load::<Record>(name).filter(|record| record.inputs == inputs)?;
        let Record { consulted, files, detours, others, result: mut outcome, .. } = record;
        let consulted = Consulted::from_words(consulted)?;
        detours.iter().all(|it| read::tidy(&it.written) == it.tidy).then_some(())?;
        // One change is enough where the result can't be taken apart.
        let is_futile = AtomicBool::new(false);
        let now = parallel::map(&files, |recorded| {
            let now =
                (!is_futile.load(Ordering::Relaxed)).then(|| self.verify(recorded, &consulted))?;
            is_futile.fetch_or(now.is_none() && !outcome.is_separable, Ordering::Relaxed);
            now
        });
        (!is_futile.into_inner()).then_some(())?;
        let verified: Vec<_> = files.into_iter().zip(now).collect();
        let changed =
            verified.iter().filter(|(_, now)| now.is_none()).map(|(file, _)| file.package);
        let stale = self.with_dependents(changed.collect());
        outcome.findings.retain(|it| {
            !stale.contains(
                &self.workspace.graphs[it.krate.graph].crates[it.krate.id.0 as usize].package,
            )
        });
        outcome.unknown_traits.retain(|it| !stale.contains(&PackageId(it.package)));
        outcome.shares.retain(|it| !stale.contains(&PackageId(it.package)));

        let (mut files, mut shown) = (Vec::new(), Vec::new());
        for (recorded, now) in verified {
            let Some(now) = now.filter(|_| !stale.contains(&recorded.package)) else { continue };
            files.push(Recorded { hash: now.hash, ..recorded });
            shown.extend(now.shown);
        }
        for Other { path, text } in others {
            (path.is_relative() || read::bytes(&path).ok()? == text.as_bytes()).then_some(())?;
            shown.push((Arc::new(SourceFile::new(path, text)), None));
        }
        let shown: FxHashMap<&Path, _> =
            shown.iter().map(|shown| (&*shown.0.path, shown)).collect();
        for (location, _) in outcome.locations() {
            let (file, fingerprint) = shown.get(&*location.file.path)?;
            let range =
                fingerprint.as_ref().map_or(location.range.clone(), |it| it.grow(&location.range));
            (location.file, location.range) = (Arc::clone(file), range);
        }
        Some(Replay { outcome, stale, consulted, files, detours })
    }

    /// Takes over what the earlier run read for the part that still holds, so that the next record
    /// has it. `None` if a file has changed since it was verified.
    pub(crate) fn adopt(&self, replay: &Replay) -> Option<()> {
        self.consulted.extend(&replay.consulted);
        self.detours
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(replay.detours.iter().cloned());
        let needed = |path: &Path| {
            replay.outcome.files.binary_search_by(|it| it.as_os_str().cmp(path.as_os_str())).is_ok()
        };
        let are_same = parallel::map(&replay.files, |recorded| {
            let loaded = self.slot(
                recorded.package,
                &recorded.path,
                recorded.edition,
                needed(&recorded.path),
            );
            loaded.iter().for_each(|file| file.opened.extend(&recorded.opened));
            hash(&loaded) == recorded.hash
        });
        (!are_same.contains(&false)).then_some(())
    }

    /// Whether two checked packages have a file in common, whose findings are then merged.
    pub(crate) fn are_shared(&self) -> bool {
        let mut owners = FxHashMap::default();
        let mut checked = self
            .loaded()
            .into_iter()
            .filter(|(package, ..)| self.packages[package.0 as usize].is_checked);
        checked.any(|(package, path, ..)| {
            owners.insert(path, package).is_some_and(|other| other != package)
        })
    }

    fn with_dependents(&self, mut packages: FxHashSet<PackageId>) -> FxHashSet<PackageId> {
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
        packages
    }

    /// `None` when the file has changed in a way that matters.
    fn verify(&self, recorded: &Recorded, consulted: &Consulted) -> Option<Unchanged> {
        let bytes = read::bytes(&recorded.path);
        let hash = xxh3_128(bytes.as_ref().map_or_else(String::as_bytes, Vec::as_slice));
        (has_rival(&recorded.path, bytes.is_ok()) == recorded.has_rival).then_some(())?;
        if hash == recorded.hash && !recorded.is_shown {
            return Some(Unchanged { hash, shown: None });
        }
        let source = SourceFile::new(recorded.path.clone(), String::from_utf8(bytes.ok()?).ok()?);
        let Some(wanted) = recorded.fingerprint else {
            return (hash == recorded.hash)
                .then(|| Unchanged { hash, shown: Some((source.into(), None)) });
        };
        let text = Text { text: &source.text, edition: recorded.edition };
        let summary =
            Summary::new(text, self.packages.get(recorded.package.0 as usize)?.is_checked);
        let file = File::new(source, recorded.edition, summary);
        let fingerprint =
            Fingerprint::of(&file, consulted, &recorded.opened).filter(|it| it.hash == wanted)?;
        Some(Unchanged { hash, shown: Some((file.source, Some(fingerprint))) })
    }
}
