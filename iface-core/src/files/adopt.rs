//! Takes over what an earlier run read, for the part of its result that is kept.

use std::sync::PoisonError;

use rustc_hash::FxHashSet;

use super::Files;
use super::reads::{Key, Log, Reads};
use super::record::{Recorded, hash};
use super::replay::{Replay, Verified};
use super::trail::Readers;
use crate::diagnostics::Outcome;
use crate::workspace::PackageId;

impl Files<'_> {
    /// For after the stale packages are checked. Gives the earlier result, and the files of it that
    /// this run has had no need to read. `None` if it has turned out not to hold after all.
    pub(crate) fn adopt(&self, replay: Replay) -> Option<(Outcome, Vec<Recorded>)> {
        let mut unread = Vec::new();
        for Verified { recorded, has_new_words } in replay.files {
            let Some(loaded) = self.if_loaded(recorded.package, &recorded.path, recorded.edition)
            else {
                unread.push(recorded);
                continue;
            };
            // It may have been saved again since it was verified.
            (hash(&loaded) == recorded.hash).then_some(())?;
            if let Some(log) = loaded.as_ref().ok().and_then(|file| file.log.as_ref()) {
                // A body that is opened for anyone has been found to declare something.
                (!has_new_words || !log.reads().shares_more_than(&recorded.reads)).then_some(())?;
                log.adopt(&recorded.reads, &replay.stale);
            }
        }
        (!self.are_shared(&unread)).then_some(())?;
        self.consulted.extend(&replay.consulted);
        self.outside.adopt(&replay.outside, &replay.stale);
        self.detours.lock().unwrap_or_else(PoisonError::into_inner).extend(replay.detours);
        Some((replay.outcome, unread))
    }
}

impl Log {
    /// The stale packages have just read all that they now do.
    fn adopt(&self, Reads(earlier): &Reads, stale: &FxHashSet<PackageId>) {
        let mut trails = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (key, Readers { is_anyone, packages }) in earlier {
            let kept = packages.iter().filter(|package| !stale.contains(package));
            for reader in kept.copied().map(Some).chain(is_anyone.then_some(None)) {
                trails.entry(*key).or_default().readers().add(reader);
            }
        }
    }
}

impl Reads {
    /// Whether something was read for anyone that earlier was not.
    fn shares_more_than(&self, earlier: &Reads) -> bool {
        let was_shared = |key: Key| earlier.readers(key).is_some_and(|readers| readers.is_anyone);
        self.0.iter().any(|(key, readers)| readers.is_anyone && !was_shared(*key))
    }
}
