//! Summaries made before it was known which files a run needs.
//!
//! Each is found by the text that it was made from, so a wrong guess only costs time.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Summary, read};
use crate::syntax::{Outline, Text};
use crate::workspace::Edition;

#[derive(Default)]
pub(crate) struct Prefetched {
    summaries: Mutex<FxHashMap<u128, Summary>>,
}

impl Prefetched {
    /// Outlines a file as one of a checked package. A text that was seen before gives `None`, which
    /// ends a walk through links that loop.
    pub(crate) fn outline(&self, path: &Path, edition: Edition) -> Option<Arc<Outline>> {
        let (text, None) = read::text(path).ok()? else { return None };
        let text = Text { text: &text, edition };
        let summary = Summary::new(text, true);
        let outline = summary.outline.as_ref().ok().cloned();
        let key = Summary::key(text, true);
        self.summaries().insert(key, summary).is_none().then_some(outline?)
    }

    pub(super) fn get(&self, key: u128) -> Option<Summary> {
        self.summaries().get(&key).cloned()
    }

    pub(super) fn keep(&self, key: u128, summary: Summary) {
        self.summaries().insert(key, summary);
    }

    fn summaries(&self) -> MutexGuard<'_, FxHashMap<u128, Summary>> {
        self.summaries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
