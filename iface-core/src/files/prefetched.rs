//! Files that were read and outlined before it was known which of them a run needs.
//!
//! Each summary is found by the text that it was made from, so a wrong guess only costs time.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Summary, read};
use crate::syntax::{Outline, Text};
use crate::workspace::Edition;

#[derive(Default)]
pub(crate) struct Prefetched {
    summaries: Mutex<FxHashMap<u128, Summary>>,
    texts: Mutex<Texts>,
}

/// Each with the key of its summary, as a file of a checked package in that edition.
pub(super) type Texts = FxHashMap<(PathBuf, Edition), (String, u128)>;

impl Prefetched {
    /// Outlines a file as one of a checked package. A text that was seen before gives `None`, which
    /// ends a walk through links that loop.
    pub(crate) fn outline(&self, path: &Path, edition: Edition) -> Option<Arc<Outline>> {
        let (source, None) = read::text(path).ok()? else { return None };
        let text = Text { text: &source, edition };
        let summary = Summary::new(text, true);
        let outline = summary.outline.as_ref().ok().cloned();
        let key = Summary::key(text, true);
        let is_new = self.summaries().insert(key, summary).is_none();
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        texts.insert((path.to_owned(), edition), (source, key));
        outline.filter(|_| is_new)
    }

    /// They serve one run. A later one, such as that after a fix, has to read the files again.
    pub(super) fn take_texts(&self) -> Texts {
        std::mem::take(&mut self.texts.lock().unwrap_or_else(PoisonError::into_inner))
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
