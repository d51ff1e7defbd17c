//! Records what an answer depends on that another combination of features could change.
//!
//! Only `--feature-powerset` traces, and it works on each model from one thread. Whatever keeps an
//! answer for later is a [`Memo`], which hands the same dependencies to each of its readers, or is
//! an index built under [`indexing`], whose lookups [`note`] what they ask for.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{ItemId, ScopeId};
use crate::files::trail;
use crate::stdx::HAS_COMMAND;
use crate::syntax::{Cfg, Name};
use crate::workspace::CrateId;

/// A question whose answer may differ between builds, whether or not this build has one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Input {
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
    /// Which impls lay claim to a name that only one may have.
    Claim(Name),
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

/// The inputs that some work read, in no order.
#[derive(Clone, Default)]
pub(crate) struct Reads(Option<Arc<FxHashSet<Input>>>);

/// A value that is worked out once, and what that read.
pub(crate) struct Memo<T>(OnceLock<(T, Reads)>);

enum State {
    Off,
    /// Memos still record, for later readers.
    Paused,
    Recording(FxHashSet<Input>),
}

thread_local! {
    static STATE: RefCell<State> = const { RefCell::new(State::Off) };
}

/// Turns tracing on for work that stays on this thread.
pub(crate) fn with_tracing<T>(work: impl FnOnce() -> T) -> T {
    within(State::Paused, work).0
}

pub(crate) fn is_tracing() -> bool {
    HAS_COMMAND && STATE.with_borrow(|state| !matches!(state, State::Off))
}

pub(crate) fn note(input: impl FnOnce() -> Option<Input>) {
    if HAS_COMMAND && STATE.with_borrow(|state| matches!(state, State::Recording(_))) {
        add(untraced(input));
    }
}

/// What the work reads is returned, and does not count for the caller.
pub(crate) fn record<T>(work: impl FnOnce() -> T) -> (T, Reads) {
    if !HAS_COMMAND || !is_tracing() {
        return (work(), Reads::default());
    }
    match within(State::Recording(FxHashSet::default()), work) {
        (value, State::Recording(read)) if !read.is_empty() => (value, Reads(Some(read.into()))),
        (value, _) => (value, Reads::default()),
    }
}

/// For work on which no finding of the caller's depends.
pub(crate) fn untraced<T>(work: impl FnOnce() -> T) -> T {
    if HAS_COMMAND && is_tracing() { within(State::Paused, work).0 } else { work() }
}

/// For what is kept for all, outside any [`Memo`].
pub(crate) fn indexing<T>(work: impl FnOnce() -> T) -> T {
    trail::for_anyone(|| untraced(work))
}

pub(crate) fn untraced_if<T>(is_idle: bool, work: impl FnOnce() -> T) -> T {
    if is_idle { untraced(work) } else { work() }
}

fn within<T>(state: State, work: impl FnOnce() -> T) -> (T, State) {
    let outer = STATE.replace(state);
    let value = work();
    (value, STATE.replace(outer))
}

fn add(inputs: impl IntoIterator<Item = Input>) {
    STATE.with_borrow_mut(|state| {
        if let State::Recording(read) = state {
            read.extend(inputs);
        }
    });
}

impl Reads {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Input> {
        self.0.iter().flat_map(|read| read.iter())
    }

    /// Makes them count for the caller.
    pub(crate) fn replay(&self) {
        if !self.is_empty() {
            add(self.iter().cloned());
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
    pub(crate) fn set(&self, value: T, reads: Reads) {
        self.0.get_or_init(|| (value, reads));
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Memo<T> {
        Memo::new()
    }
}
