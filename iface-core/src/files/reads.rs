//! What a run has read besides the declarations of each package's dependencies, and for whom.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::trail::{Readers, Trail};
use super::{File, Files};
use crate::stdx::encoded;
use crate::syntax::ast::ReadLog;
use crate::syntax::{Fragment, Name};
use crate::workspace::PackageId;

/// A part of a file that most runs can do without.
#[derive(Clone, Copy)]
pub(crate) enum FilePart {
    /// The inside of each function, const and test module of this name.
    Body(Name),
    /// What the words of its bodies show.
    Words,
    /// The inherent methods that nothing asks for by name.
    InherentMethods,
    /// Its test modules, as far as they have the word `impl`.
    TestImpls,
    /// Every byte.
    Text,
}

/// What a package reads beyond its dependencies.
#[derive(Clone, Copy)]
pub(crate) enum Outside {
    /// What another package declares.
    Package(PackageId),
    /// Which of the workspace's impls of a trait define a member, by the names of the two.
    Definers(Name, Name),
}

/// A [`FilePart`] or an [`Outside`], as it is stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key(u64);

/// The reads of this run, from any thread.
#[derive(Default)]
pub(super) struct Log(pub(super) Mutex<FxHashMap<Key, Trail>>);

/// The reads of a run that is over, by their keys in order.
#[derive(Default)]
pub(super) struct Reads(pub(super) Vec<(Key, Readers)>);

encoded! {
    struct Key(hash)
    struct Reads(readers)
}

impl Files<'_> {
    pub(crate) fn note(&self, outside: Outside) {
        if self.workspace.cache_dir.is_some() {
            self.outside.note(outside.into());
        }
    }
}

impl File {
    pub(crate) fn note(&self, part: FilePart) {
        if let Some(log) = &self.log {
            log.note(part.into());
        }
    }

    /// Whether the text has this anywhere, even in a comment.
    pub(crate) fn contains(&self, needle: &str) -> bool {
        self.note(FilePart::Text);
        self.source.text.contains(needle)
    }

    /// The inside of a test module, unless it is plain to see that it holds no impl.
    pub(crate) fn test_module_with_impls<'c>(&self, code: &'c Fragment) -> Option<&'c Fragment> {
        self.note(FilePart::TestImpls);
        match *code {
            Fragment::Text(start, end) => self.has_impl(start, end).then_some(code),
            Fragment::Tokens(_) => Some(code),
        }
    }

    pub(super) fn has_impl(&self, start: u32, end: u32) -> bool {
        self.source.text.get(start as usize..end as usize).is_some_and(|text| text.contains("impl"))
    }
}

impl ReadLog for File {
    fn record_read(&self, item: Name) {
        self.note(FilePart::Body(item));
    }
}

impl Log {
    pub(super) fn reads(&self) -> Reads {
        let trails = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reads = Vec::from_iter(trails.iter().map(|(&key, it)| (key, it.readers().clone())));
        reads.sort_by_key(|&(key, _)| key);
        Reads(reads)
    }

    fn note(&self, key: Key) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().follow();
    }
}

impl Reads {
    pub(super) fn readers(&self, key: impl Into<Key>) -> Option<&Readers> {
        let at = self.0.binary_search_by_key(&key.into(), |&(key, _)| key).ok()?;
        Some(&self.0[at].1)
    }
}

impl From<FilePart> for Key {
    fn from(part: FilePart) -> Key {
        Key(match part {
            FilePart::Body(name) => xxh3_64_with_seed(name.as_bytes(), 0),
            FilePart::Words => 0,
            FilePart::InherentMethods => 1,
            FilePart::TestImpls => 2,
            FilePart::Text => 3,
        })
    }
}

impl From<Outside> for Key {
    fn from(outside: Outside) -> Key {
        Key(match outside {
            Outside::Package(package) => package.0.into(),
            Outside::Definers(trait_, member) => {
                xxh3_64_with_seed(member.as_bytes(), xxh3_64_with_seed(trait_.as_bytes(), 0))
            }
        })
    }
}
