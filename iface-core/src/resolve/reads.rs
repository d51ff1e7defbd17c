//! The log of reads: what a result depends on.
//!
//! The accessors for names, members, impls and `cfg` write to it, as `Item::open` does for bodies,
//! and nothing else reaches those. It has two readers. The cache takes what a whole run has read
//! (`files/log.rs`). `--feature-powerset` takes what each promise has, by way of [`record`].
//!
//! An answer that is kept for later lives in a [`Memo`], which hands its reads to each later user,
//! or in an [`Index`], whose accessor logs the question that it is asked.

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Crates, ItemId, ScopeId};
use crate::files::FilePart;
use crate::stdx::HAS_COMMAND;
use crate::syntax::ast::ItemKind;
use crate::syntax::{Cfg, Name};
use crate::workspace::CrateId;

/// A question about a crate, whether or not this build has an answer to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Read {
    /// Whether a predicate that names a feature holds in a crate.
    Cfg(CrateId, Arc<Cfg>),
    /// What a scope binds to a name. A `macro_rules!` counts for its crate's root.
    Name(ScopeId, Name),
    /// Which traits with a member of this name a scope imports.
    TraitsWith(ScopeId, Name),
    /// Something about the members of a trait or impl.
    Members(ItemId, MemberQuery),
    /// Something about a crate's impls for a type.
    Impls(CrateId, Option<ItemId>, ImplQuery),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum MemberQuery {
    All,
    Named(Name),
    /// Those that may have a marker.
    Marked,
    /// Whether there may be more than were seen.
    Gaps,
}

/// About the impls for one struct, enum or union, or else for all other types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ImplQuery {
    /// Those of the trait, whatever their type.
    AllOf(Name),
    Of(Name),
    /// An inherent member, or with `None` all of them.
    Inherent(Option<Name>),
}

/// What some work read, in no order. It is empty outside [`with_recording`].
#[derive(Clone, Default)]
pub(crate) struct Reads(Option<Arc<FxHashSet<Read>>>);

/// A value that is worked out once, and what that read.
pub(crate) struct Memo<T>(OnceLock<(T, Reads)>);

/// A table that is built once. What building it reads counts for no one promise: each would then
/// depend on all its rows.
pub(crate) struct Index<T>(OnceLock<T>);

/// Memos or indexes under keys that come up along the way. Each is filled outside the lock.
pub(crate) struct SharedTable<K, Cell>(Mutex<FxHashMap<K, Arc<Cell>>>);

enum Recorder {
    Off,
    /// No promise is being checked, but a memo still records for its later users.
    Idle,
    Recording(FxHashSet<Read>),
}

thread_local! {
    static RECORDER: RefCell<Recorder> = const { RefCell::new(Recorder::Off) };
}

impl Crates<'_> {
    /// The result at hand depends on the answer. That about std is always the same.
    pub(crate) fn log(&self, read: Read) {
        if self.is_std(read.krate()) {
            return;
        }
        match read {
            Read::Name(_, name)
            | Read::Members(_, MemberQuery::Named(name))
            | Read::Impls(_, _, ImplQuery::Inherent(Some(name))) => self.files.log_name(name),
            Read::Members(owner, MemberQuery::All) => {
                let owner = self.item(owner);
                if matches!(&owner.ast.kind, ItemKind::Impl(it) if it.trait_path.is_none()) {
                    owner.file.log(FilePart::InherentMembers);
                }
            }
            // A fingerprint has all impls, imports and attributes in any case.
            _ => {}
        }
        extend(|| [read]);
    }

    /// For an accessor that has to search for its answer, and passes much that is beside the point.
    pub(crate) fn search<T>(&self, question: Read, search: impl FnOnce() -> T) -> T {
        self.log(question);
        unrecorded(search)
    }
}

/// Makes [`record`] work, on this thread.
pub(crate) fn with_recording<T>(work: impl FnOnce() -> T) -> T {
    within(Recorder::Idle, work).0
}

pub(super) fn is_recording() -> bool {
    HAS_COMMAND && RECORDER.with_borrow(|recorder| !matches!(recorder, Recorder::Off))
}

/// What the work reads is returned, and counts for the caller only if it is replayed.
pub(crate) fn record<T>(work: impl FnOnce() -> T) -> (T, Reads) {
    if !is_recording() {
        return (work(), Reads::default());
    }
    match within(Recorder::Recording(FxHashSet::default()), work) {
        (value, Recorder::Recording(reads)) if !reads.is_empty() => {
            (value, Reads(Some(reads.into())))
        }
        (value, _) => (value, Reads::default()),
    }
}

/// For reads that tell the cache nothing new, and are not worth listing unless they are recorded.
pub(super) fn extend<I: IntoIterator<Item = Read>>(reads: impl FnOnce() -> I) {
    if HAS_COMMAND && RECORDER.with_borrow(|recorder| matches!(recorder, Recorder::Recording(_))) {
        let reads = unrecorded(reads);
        RECORDER.with_borrow_mut(|recorder| {
            if let Recorder::Recording(recorded) = recorder {
                recorded.extend(reads);
            }
        });
    }
}

/// What the work reads counts for the cache, and for no promise.
pub(crate) fn unrecorded<T>(work: impl FnOnce() -> T) -> T {
    if is_recording() { within(Recorder::Idle, work).0 } else { work() }
}

/// For a question of a rule whose answer is not worth further trials of the powerset.
pub(crate) fn unrecorded_if<T>(is_idle: bool, work: impl FnOnce() -> T) -> T {
    if is_idle { unrecorded(work) } else { work() }
}

fn within<T>(recorder: Recorder, work: impl FnOnce() -> T) -> (T, Recorder) {
    let outer = RECORDER.replace(recorder);
    let value = work();
    (value, RECORDER.replace(outer))
}

impl Read {
    /// The crate that it asks about.
    pub(crate) fn krate(&self) -> CrateId {
        match *self {
            Read::Cfg(krate, _) | Read::Impls(krate, ..) => krate,
            Read::Name(scope, _) | Read::TraitsWith(scope, _) => scope.krate,
            Read::Members(owner, _) => owner.krate,
        }
    }
}

impl Reads {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Read> {
        self.0.iter().flat_map(|reads| reads.iter())
    }

    /// Makes them count for the caller.
    pub(crate) fn replay(&self) {
        if !self.is_empty() {
            extend(|| self.iter().cloned());
        }
    }
}

impl<T> Memo<T> {
    pub(crate) const fn new() -> Memo<T> {
        Memo(OnceLock::new())
    }

    pub(crate) fn get(&self) -> Option<&T> {
        let (value, reads) = self.0.get()?;
        reads.replay();
        Some(value)
    }

    pub(crate) fn get_or_init(&self, init: impl FnOnce() -> T) -> &T {
        let (value, reads) = self.0.get_or_init(|| record(init));
        reads.replay();
        value
    }

    /// Keeps what [`record`] gave, unless there is a value already.
    pub(crate) fn set(&self, value: T, reads: Reads) -> &T {
        let (value, reads) = self.0.get_or_init(|| (value, reads));
        reads.replay();
        value
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Memo<T> {
        Memo::new()
    }
}

impl<T> Index<T> {
    pub(crate) fn get(&self) -> Option<&T> {
        self.0.get()
    }

    pub(crate) fn get_or_init(&self, build: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| unrecorded(build))
    }
}

impl<T> Default for Index<T> {
    fn default() -> Index<T> {
        Index(OnceLock::new())
    }
}

impl<K: Eq + Hash, Cell: Default> SharedTable<K, Cell> {
    pub(crate) fn cell(&self, key: K) -> Arc<Cell> {
        Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default())
    }
}

impl<K, Cell> Default for SharedTable<K, Cell> {
    fn default() -> Self {
        SharedTable(Mutex::default())
    }
}
