//! What a run has read: the names that it looked up, and the bodies that it opened.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{File, Files};
use crate::stdx::Sort;
use crate::syntax::ast::ReadLog;
use crate::syntax::{Fragment, Name};

/// With 50,000 names, one in thirty others is taken for one of them.
const WORDS: usize = 1 << 13;

/// No item has this name, so opening it can stand for a search of every test module for the word.
pub(super) const IMPL: &str = "impl";

/// What a name was looked up as.
#[derive(Clone, Copy)]
pub(crate) enum Lookup {
    /// An item of some module.
    Item,
    /// A member of whichever trait has it.
    Member,
}

/// A Bloom filter, since every thread adds to it at every lookup. A name that it wrongly holds only
/// makes an edit count that need not have.
pub(super) struct Consulted(Box<[AtomicU64]>);

/// The hashed names of the functions, consts and test modules of one file that have been opened.
#[derive(Default)]
pub(super) struct Opened(Mutex<FxHashSet<u64>>);

impl Files<'_> {
    /// Notes that the run depends on what has this name, or on the lack of that.
    pub(crate) fn consult(&self, name: Name, lookup: Lookup) {
        if self.workspace.cache_dir.is_some() {
            self.consulted.insert(name, lookup);
        }
    }
}

impl File {
    /// The inside of a test module, unless it is plain to see that it holds no impl.
    pub(crate) fn test_module_with_impls<'c>(&self, code: &'c Fragment) -> Option<&'c Fragment> {
        self.record_read(Name::new(IMPL));
        match *code {
            Fragment::Text(start, end) => self.has_impl(start, end).then_some(code),
            Fragment::Tokens(_) => Some(code),
        }
    }

    pub(super) fn has_impl(&self, start: u32, end: u32) -> bool {
        self.source.text.get(start as usize..end as usize).is_some_and(|text| text.contains(IMPL))
    }
}

impl ReadLog for File {
    fn record_read(&self, item: Name) {
        self.opened
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(xxh3_64(item.as_bytes()));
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

impl Opened {
    pub(super) fn extend(&self, hashes: &[u64]) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(hashes);
    }

    /// Sorted, for [`is_opened`].
    pub(super) fn hashes(&self) -> Vec<u64> {
        let mut hashes =
            Vec::from_iter(self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().copied());
        hashes.order();
        hashes
    }
}

pub(super) fn is_opened(hashes: &[u64], name: &str) -> bool {
    hashes.binary_search(&xxh3_64(name.as_bytes())).is_ok()
}
