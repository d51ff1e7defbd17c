//! The part of the log of reads that outlives a run: which names, and which parts of files, its
//! result depends on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{File, Files};
use crate::syntax::ast::ReadLog;
use crate::syntax::{Fragment, Name};

/// With 100,000 entries, one in thirty others is taken for one of them.
const WORDS: usize = 1 << 14;

/// A Bloom filter, since every thread adds to it at every lookup. An entry that it wrongly holds
/// only makes an edit count that need not have.
#[derive(Clone)]
pub(super) struct Log(Arc<[AtomicU64]>);

/// A part of a file that most runs can do without.
#[derive(Clone, Copy)]
pub(crate) enum FilePart {
    /// The inside of each function, const and test module of this name.
    Body(Name),
    /// The members of inherent impls that nothing asks for by name.
    InherentMembers,
    /// Its test modules, as far as they have the word `impl`.
    TestImpls,
    /// Every byte.
    Text,
}

impl Files<'_> {
    /// The result depends on every item and member of this name, or on the lack of one.
    pub(crate) fn log_name(&self, name: Name) {
        if let Some(log) = &self.log {
            log.insert(xxh3_64(name.as_bytes()));
        }
    }
}

impl File {
    pub(crate) fn log(&self, part: FilePart) {
        if let Some(log) = &self.log {
            log.insert(self.key(part));
        }
    }

    /// Whether the text has this anywhere, even in a comment.
    pub(crate) fn contains(&self, needle: &str) -> bool {
        self.log(FilePart::Text);
        self.source.text.contains(needle)
    }

    /// The inside of a test module, unless it is plain to see that it holds no impl.
    pub(crate) fn test_module_with_impls<'c>(&self, code: &'c Fragment) -> Option<&'c Fragment> {
        self.log(FilePart::TestImpls);
        match *code {
            Fragment::Text(start, end) => self.has_impl(start, end).then_some(code),
            Fragment::Tokens(_) => Some(code),
        }
    }

    pub(super) fn has_impl(&self, start: u32, end: u32) -> bool {
        self.source.text.get(start as usize..end as usize).is_some_and(|text| text.contains("impl"))
    }

    pub(super) fn may_have_read(&self, part: FilePart) -> bool {
        self.log.as_ref().is_none_or(|log| log.may_hold(self.key(part)))
    }

    pub(super) fn may_have_looked_up(&self, name: Name) -> bool {
        self.log.as_ref().is_none_or(|log| log.may_hold(xxh3_64(name.as_bytes())))
    }

    fn key(&self, part: FilePart) -> u64 {
        let part = match part {
            FilePart::Body(name) => name.as_str(),
            FilePart::InherentMembers => "#members",
            FilePart::TestImpls => "#tests",
            FilePart::Text => "#text",
        };
        xxh3_64_with_seed(part.as_bytes(), xxh3_64(self.source.path.as_os_str().as_encoded_bytes()))
    }
}

impl ReadLog for File {
    fn record_read(&self, item: Name) {
        self.log(FilePart::Body(item));
    }
}

impl Log {
    pub(super) fn new() -> Log {
        Log((0..WORDS).map(|_| AtomicU64::new(0)).collect())
    }

    /// `None` unless the words are from [`Log::words`].
    pub(super) fn from_words(words: Vec<u64>) -> Option<Log> {
        (words.len() == WORDS).then(|| Log(words.into_iter().map(AtomicU64::new).collect()))
    }

    pub(super) fn words(&self) -> Vec<u64> {
        self.0.iter().map(|word| word.load(Ordering::Relaxed)).collect()
    }

    fn may_hold(&self, key: u64) -> bool {
        self.bits(key).iter().all(|(word, bit)| word.load(Ordering::Relaxed) & bit != 0)
    }

    fn insert(&self, key: u64) {
        for (word, bit) in self.bits(key) {
            // Most keys come again, and a write would take the word from the other cores.
            if word.load(Ordering::Relaxed) & bit == 0 {
                word.fetch_or(bit, Ordering::Relaxed);
            }
        }
    }

    fn bits(&self, key: u64) -> [(&AtomicU64, u64); 2] {
        [key, key >> 32].map(|at| (&self.0[(at >> 6) as usize % WORDS], 1 << (at & 63)))
    }
}
