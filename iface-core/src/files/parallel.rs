//! Shares work out among the engine's threads.
//!
//! rayon's iterators would do, but they take a tenth of the time that a build script spends on
//! compiling this crate and its dependencies.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub(crate) fn for_each<T: Sync>(items: &[T], work: impl Fn(&T) + Sync) {
    split(0..items.len(), &|at| work(&items[at]));
}

/// The results are in the order of the items.
pub(crate) fn map<'t, T: Sync, U: Send>(
    items: &'t [T],
    work: impl Fn(&'t T) -> U + Sync,
) -> Vec<U> {
    gather(items.len(), &|at| work(&items[at]))
}

fn gather<U: Send>(len: usize, work: &(dyn Fn(usize) -> U + Sync)) -> Vec<U> {
    let mut slots: Vec<Mutex<Option<U>>> = Vec::new();
    slots.resize_with(len, || Mutex::new(None));
    split(0..len, &|at| {
        let result = work(at);
        *slots[at].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    let mut results = Vec::with_capacity(len);
    for slot in slots {
        results.extend(slot.into_inner().unwrap_or_else(PoisonError::into_inner));
    }
    results
}

fn split(range: Range<usize>, work: &(dyn Fn(usize) + Sync)) {
    let middle = range.start.midpoint(range.end);
    match range.len() {
        0 => {}
        1 => work(range.start),
        _ => {
            _ = rayon_core::join(
                || split(range.start..middle, work),
                || split(middle..range.end, work),
            )
        }
    }
}
