//! Gives an earlier run's result again, if no edit since then touches what that run read.
//!
//! Most saves change only what no result depends on. Every file is still read and hashed.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::fingerprint::Fingerprint;
use super::log::Log;
use super::record::{OtherFile, Record, RecordedFile, has_rival};
use super::{File, Files, Summary, read};
use crate::diagnostics::{Outcome, SourceFile};
use crate::syntax::Text;

/// A file that the result points into, as it is now.
struct Shown<'r> {
    source: Arc<SourceFile>,
    /// If it was edited, its fingerprint then and now.
    edit: Option<(&'r Fingerprint, Fingerprint)>,
}

impl Files<'_> {
    /// The result's places are moved to where the code now is.
    pub(crate) fn replay(&self, name: &str, inputs: u128) -> Option<Outcome> {
        let record = self.cache.load::<Record>(name).filter(|record| record.inputs == inputs)?;
        let Record { log, files, detours, others, mut outcome, .. } = record;
        let log = Log::from_words(log)?;
        detours.iter().all(|it| read::tidy(&it.written) == it.tidy).then_some(())?;
        let files: Vec<_> =
            files.par_iter().map(|file| self.verify(file, &log)).collect::<Option<_>>()?;
        let others: Vec<_> = others.into_iter().map(OtherFile::verify).collect::<Option<_>>()?;
        let shown: FxHashMap<&Path, &Shown<'_>> =
            files.iter().flatten().chain(&others).map(|it| (&*it.source.path, it)).collect();

        // A suggestion takes after the text around it, wherever in the file that is.
        let suggestions = outcome.findings.iter().flat_map(|finding| &finding.suggestions);
        for edit in suggestions.flat_map(|suggestion| &suggestion.edits) {
            shown.get(&*edit.location.file.path)?.edit.is_none().then_some(())?;
        }
        for location in outcome.locations() {
            let Shown { source, edit } = shown.get(&*location.file.path)?;
            if let Some((old, new)) = edit {
                location.range = old.carry(&location.range, new)?;
            }
            location.file = Arc::clone(source);
        }
        Some(outcome)
    }

    /// `None` when something that was read has changed, and `Some(None)` for a file that is not shown.
    fn verify<'r>(&self, recorded: &'r RecordedFile, log: &Log) -> Option<Option<Shown<'r>>> {
        let RecordedFile { path, edition, is_shown, .. } = recorded;
        let bytes = read::bytes(path);
        (has_rival(path, bytes.is_ok()) == recorded.has_rival).then_some(())?;
        let is_same =
            xxh3_128(bytes.as_ref().map_or_else(String::as_bytes, Vec::as_slice)) == recorded.hash;
        if is_same && !is_shown {
            return Some(None);
        }
        let source = SourceFile::new(path.clone(), String::from_utf8(bytes.ok()?).ok()?);
        if is_same {
            return Some(Some(Shown { source: source.into(), edit: None }));
        }
        let old = recorded.fingerprint.as_ref()?;
        let text = Text { text: &source.text, edition: *edition };
        let summary = Summary::new(text, self.is_checked(recorded.package));
        let file = File { log: Some(log.clone()), ..File::new(source, *edition, summary) };
        let new = Fingerprint::of(&file).filter(|new| new.hash == old.hash)?;
        Some(is_shown.then(|| Shown { source: file.source, edit: Some((old, new)) }))
    }
}

impl OtherFile {
    fn verify<'r>(self) -> Option<Shown<'r>> {
        let OtherFile { path, text } = self;
        let is_same = path.is_relative() || read::bytes(&path).ok()? == text.as_bytes();
        is_same.then(|| Shown { source: Arc::new(SourceFile::new(path, text)), edit: None })
    }
}
