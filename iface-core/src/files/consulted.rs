//! The names that a run has looked up.

use std::sync::atomic::{AtomicU64, Ordering};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Files;
use crate::syntax::Name;

/// With 50,000 names, one in thirty others is taken for one of them.
const WORDS: usize = 1 << 13;

/// What a name was looked up as.
#[derive(Clone, Copy)]
pub(crate) enum Lookup {
    /// An item of some module.
    Item,
    /// A member of whichever trait has it.
    Member,
    /// A member of whichever inherent impl has it.
    Inherent,
}

/// A Bloom filter, since every thread adds to it at every lookup. A name that it wrongly holds only
/// makes an edit count that need not have.
pub(super) struct Consulted(Box<[AtomicU64]>);

impl Files<'_> {
    /// Notes that the run depends on what has this name, or on the lack of that.
    pub(crate) fn consult(&self, name: Name, lookup: Lookup) {
        if self.workspace.cache_dir.is_some() {
            self.consulted.insert(name, lookup);
        }
    }
}

impl Consulted {
    /// `None` unless the words are from [`Consulted::words`].
    pub(super) fn from_words(words: Vec<u64>) -> Option<Consulted> {
        (words.len() == WORDS).then(|| Consulted(words.into_iter().map(AtomicU64::new).collect()))
    }

    pub(super) fn words(&self) -> Vec<u64> {
        self.0.iter().map(|word| word.load(Ordering::Relaxed)).collect()
    }

    pub(super) fn extend(&self, other: &Consulted) {
        self.0
            .iter()
            .zip(other.words())
            .for_each(|(word, bits)| _ = word.fetch_or(bits, Ordering::Relaxed));
    }

    pub(super) fn may_hold(&self, name: Name, lookup: Lookup) -> bool {
        self.bits(name, lookup).iter().all(|(word, bit)| word.load(Ordering::Relaxed) & bit != 0)
    }

    fn insert(&self, name: Name, lookup: Lookup) {
        for (word, bit) in self.bits(name, lookup) {
            // Most names come again, and a write would take the word from the other cores.
            if word.load(Ordering::Relaxed) & bit == 0 {
                word.fetch_or(bit, Ordering::Relaxed);
            }
        }
    }

    fn bits(&self, name: Name, lookup: Lookup) -> [(&AtomicU64, u64); 2] {
        let hash = xxh3_64_with_seed(name.as_bytes(), lookup as u64);
        [hash, hash >> 32].map(|at| (&self.0[(at >> 6) as usize % WORDS], 1 << (at & 63)))
    }
}

impl Default for Consulted {
    fn default() -> Consulted {
        Consulted((0..WORDS).map(|_| AtomicU64::new(0)).collect())
    }
}
