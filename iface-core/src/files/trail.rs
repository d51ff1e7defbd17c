//! Which packages' results depend on a thing that a run has read.
//!
//! A read counts for whoever the thread is working for. A fact that is kept for later has a
//! [`Trail`] of its own, by which all that it read also counts for each later user of the fact.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::stdx::{HAS_COMMAND, encoded};
use crate::workspace::PackageId;

/// Something that can be read, or a fact that was worked out from such things.
#[derive(Clone, Default)]
pub(crate) struct Trail(Arc<Node>);

#[derive(Clone, Default)]
pub(super) struct Readers {
    /// It was read on no one package's behalf, so any result may depend on it.
    pub(super) is_anyone: bool,
    pub(super) packages: Vec<PackageId>,
}

encoded! {
    struct Readers { is_anyone, packages }
}

#[derive(Default)]
struct Node {
    readers: Mutex<Readers>,
    sources: Vec<Trail>,
}

enum Reader {
    Anyone,
    Package(PackageId),
    /// A fact that is being worked out, with its sources so far by their addresses.
    Fact(FxHashMap<usize, Trail>),
}

thread_local! {
    static READER: RefCell<Reader> = const { RefCell::new(Reader::Anyone) };
}

/// For work that stays on this thread, and on which only that package's result depends.
pub(crate) fn for_package<T>(package: PackageId, work: impl FnOnce() -> T) -> T {
    within(Reader::Package(package), work).0
}

/// For work whose result is kept without a trail.
pub(crate) fn for_anyone<T>(work: impl FnOnce() -> T) -> T {
    within(Reader::Anyone, work).0
}

/// Works a fact out. What that reads counts only once its trail is followed.
pub(crate) fn gather<T>(work: impl FnOnce() -> T) -> (T, Option<Trail>) {
    match within(Reader::Fact(FxHashMap::default()), work) {
        (value, Reader::Fact(sources)) if !sources.is_empty() => {
            let node = Node { sources: sources.into_values().collect(), ..Node::default() };
            (value, Some(Trail(node.into())))
        }
        (value, _) => (value, None),
    }
}

/// A build script checks one package, so all that it reads is anyone's.
fn within<T>(reader: Reader, work: impl FnOnce() -> T) -> (T, Reader) {
    if !HAS_COMMAND {
        return (work(), Reader::Anyone);
    }
    let outer = READER.replace(reader);
    let value = work();
    (value, READER.replace(outer))
}

impl Trail {
    /// Makes it, and all that it came from, count as read.
    pub(crate) fn follow(&self) {
        READER.with_borrow_mut(|reader| match reader {
            Reader::Anyone => self.credit(None),
            Reader::Package(package) => self.credit(Some(*package)),
            Reader::Fact(sources) => {
                sources.entry(Arc::as_ptr(&self.0).addr()).or_insert_with(|| self.clone());
            }
        });
    }

    pub(super) fn readers(&self) -> MutexGuard<'_, Readers> {
        self.0.readers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each node is entered once a package.
    fn credit(&self, package: Option<PackageId>) {
        let (mut next, mut pending) = (Some(self), Vec::new());
        while let Some(trail) = next {
            if trail.readers().add(package) {
                pending.extend(&trail.0.sources);
            }
            next = pending.pop();
        }
    }
}

impl Readers {
    /// Whether the reader is a new one. `None` is anyone.
    pub(super) fn add(&mut self, package: Option<PackageId>) -> bool {
        match package {
            _ if self.is_anyone => return false,
            None => self.is_anyone = true,
            Some(package) => match self.packages.binary_search(&package) {
                Ok(_) => return false,
                Err(at) => self.packages.insert(at, package),
            },
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_fact_read_counts_for_each_user_of_the_fact_and_no_one_else() {
        let body = Trail::default();
        let ((), inner) = for_package(PackageId(1), || gather(|| body.follow()));
        let ((), outer) = gather(|| inner.iter().for_each(Trail::follow));
        assert_eq!(body.readers().packages, []);
        for package in [3, 2, 3].map(PackageId) {
            for_package(package, || outer.iter().for_each(Trail::follow));
        }
        assert_eq!(body.readers().packages, [2, 3].map(PackageId));
        assert!(!body.readers().is_anyone);
    }

    #[test]
    fn what_is_read_for_no_package_is_anyones() {
        let (outside, inside) = (Trail::default(), Trail::default());
        outside.follow();
        let ((), fact) = for_package(PackageId(1), || gather(|| for_anyone(|| inside.follow())));
        assert!(outside.readers().is_anyone && inside.readers().is_anyone && fact.is_none());
    }
}
