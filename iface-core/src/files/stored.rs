//! The cached summaries of one package, each valid for exactly the text that it was made from.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Summary;
use crate::workspace::Package;
use crate::workspace::cache::Cache;

/// By a hash of the path, so that an edit replaces its file's entry; with the summary's key.
type Entries = FxHashMap<u64, (u128, Summary)>;

pub(super) struct Stored {
    name: String,
    old: Entries,
    new: Mutex<Entries>,
}

impl Stored {
    pub(super) fn load(cache: &Cache, package: &Package) -> Stored {
        let name = format!("outlines-{:016x}", hash_path(&package.manifest_path));
        let old: Vec<_> = cache.load(&name).unwrap_or_default();
        Stored { old: Entries::from_iter(old), name, new: Mutex::default() }
    }

    pub(super) fn get_or_insert(
        &self,
        path: &Path,
        inputs: u128,
        make: impl FnOnce() -> Summary,
    ) -> Summary {
        let key = hash_path(path);
        if let Some((_, summary)) = self.old.get(&key).filter(|(stored, _)| *stored == inputs) {
            return summary.clone();
        }
        let summary = make();
        self.new
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(key, (inputs, summary.clone()));
        summary
    }

    pub(super) fn save(&self, cache: &Cache) {
        let new = std::mem::take(&mut *self.new.lock().unwrap_or_else(PoisonError::into_inner));
        if !new.is_empty() {
            let mut entries = self.old.clone();
            entries.extend(new);
            cache.store(&self.name, &Vec::from_iter(entries));
        }
    }
}

fn hash_path(path: &Path) -> u64 {
    xxh3_64(path.as_os_str().as_encoded_bytes())
}
