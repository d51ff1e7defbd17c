//! Sums up an earlier revision, and keeps the summary between runs.

use std::collections::BTreeSet;
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_128;

use super::levels::Levels;
use super::tally::Tally;
use super::{Engine, LevelFlag, Mode, hash, settings};
use crate::diagnostics::Error;
use crate::resolve::Expansion;
use crate::since::{Baseline, older};
use crate::stdx::encoded;
use crate::workspace::Workspace;
use crate::workspace::cache::Cache;

/// The place in a workspace's cache for the baseline of one revision.
pub struct BaselineSlot {
    cache: Cache,
    name: String,
    inputs: u128,
}

/// A file from outside the revision that its baseline depends on, with a hash if it exists.
struct Watched {
    path: PathBuf,
    hash: Option<u128>,
}

encoded! {
    struct Watched { path as path, hash }
}

impl Engine<'_> {
    /// Sums this workspace up as the past of `today`. Also returns the files that were read.
    pub fn baseline(
        &self,
        mode: Mode,
        flags: &[LevelFlag],
        today: &Workspace,
    ) -> Result<(Baseline, Vec<PathBuf>), Error> {
        self.run(|files, clock| {
            self.with_models(files, clock, Expansion::Relevant, |models, _| {
                let mut tally = Tally::new(Levels { mode, flags }, None);
                // A fault in the old settings must not stop the change that mends it.
                tally.add_drafts(settings::check(models).unwrap_or_default());
                tally.add(models);
                let baseline = Baseline::new(models, older::index(&tally.into_keyed()), today);
                Ok((baseline, files.needed()))
            })
        })
    }
}

impl BaselineSlot {
    /// `question` holds the revision, the flags and the environment. The toolchain and the
    /// packages are taken from `today`.
    pub fn new(today: &Workspace, question: impl Hash) -> BaselineSlot {
        let crates = today.graphs.iter().flat_map(|graph| &graph.crates);
        let mut platforms: Vec<_> = crates.map(|krate| &krate.cfg.platform).collect();
        platforms.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let packages: Vec<_> =
            today.packages.iter().map(|it| (&it.cargo_id, &it.manifest_path)).collect();
        let question = hash(question);
        BaselineSlot {
            cache: Cache::new(today.cache_dir.as_deref().filter(|_| !today.has_built_macros())),
            // There is no end to revisions, so they share 256 entries.
            name: format!("since-{:02x}", question as u8),
            inputs: hash((question, today.rust_minor, BTreeSet::from_iter(platforms), packages)),
        }
    }

    /// The baseline and its warnings, if they still hold.
    pub fn recall(&self) -> Option<(Baseline, Vec<String>)> {
        let (inputs, watched, baseline, warnings): (u128, Vec<Watched>, _, _) =
            self.cache.load(&self.name)?;
        let holds = inputs == self.inputs && watched.iter().all(|it| contents(&it.path) == it.hash);
        holds.then_some((baseline, warnings))
    }

    /// Keeps them for as long as the `watched` files stay as they are.
    pub fn remember(&self, baseline: &Baseline, warnings: &[String], watched: BTreeSet<PathBuf>) {
        let watched = watched.into_iter().map(|path| Watched { hash: contents(&path), path });
        self.cache.store(&self.name, &(self.inputs, Vec::from_iter(watched), baseline, warnings));
    }
}

fn contents(path: &Path) -> Option<u128> {
    // Opening a pipe would block.
    Some(xxh3_128(&path.is_file().then(|| fs::read(path).ok())??))
}
