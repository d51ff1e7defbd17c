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
    let slots: Vec<Mutex<Option<U>>> = items.iter().map(|_| Mutex::new(None)).collect();
    split(0..items.len(), &|at| {
        let result = work(&items[at]);
        *slots[at].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    slots
        .into_iter()
        .filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner))
        .collect()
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
