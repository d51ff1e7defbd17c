//! Chooses the suggestions that one round applies, and works out the new text of each file.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::{self, OpenOptions};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use iface_core::diagnostics::{Applicability, Edit, SourceFile, Suggestion};

/// Plans the rounds of one run.
pub(super) struct Planner {
    /// The real folders of the selected packages.
    packages: BTreeSet<PathBuf>,
    /// What earlier rounds applied. A fix that comes back did not work, and is not tried again.
    applied: HashSet<FixKey>,
    left_alone: BTreeMap<PathBuf, String>,
}

/// A file's new text.
pub(super) struct Change {
    /// The real path, so that a symbolic link stays one.
    pub(super) path: PathBuf,
    pub(super) before: Arc<SourceFile>,
    pub(super) after: String,
    /// How many suggestions went into it.
    pub(super) fixes: usize,
}

/// What tells a fix from others once the text around it has moved.
#[derive(PartialEq, Eq, Hash)]
struct FixKey {
    subject: String,
    /// The file, old text and new text of each edit.
    edits: Vec<(PathBuf, String, String)>,
}

/// The edits chosen for one file, none of which overlap.
struct Draft<'a> {
    file: &'a Arc<SourceFile>,
    edits: Vec<&'a Edit>,
    fixes: usize,
}

impl Planner {
    pub(super) fn new(packages: BTreeSet<PathBuf>) -> Planner {
        Planner { packages, applied: HashSet::new(), left_alone: BTreeMap::new() }
    }

    /// Takes each certain suggestion whole, unless it overlaps one that was taken before it.
    pub(super) fn plan(&mut self, fixes: Vec<(String, &Suggestion)>) -> Vec<Change> {
        let mut drafts = BTreeMap::new();
        let mut applied = Vec::new();
        for (subject, suggestion) in fixes {
            let key = FixKey::new(subject, suggestion);
            if suggestion.applicability == Applicability::MachineApplicable
                && !self.applied.contains(&key)
                && self.take(suggestion, &mut drafts).is_some()
            {
                applied.push(key);
            }
        }
        self.applied.extend(applied);
        let changes = drafts.into_iter().map(|(path, draft)| draft.into_change(path));
        changes.filter(|change| change.after != change.before.text).collect()
    }

    /// The files that had a fix which may not be written, each with the reason.
    pub(super) fn left_alone(&self) -> &BTreeMap<PathBuf, String> {
        &self.left_alone
    }

    fn take<'a>(
        &mut self,
        suggestion: &'a Suggestion,
        drafts: &mut BTreeMap<PathBuf, Draft<'a>>,
    ) -> Option<()> {
        let mut fresh: Vec<(PathBuf, &Edit)> = Vec::new();
        for edit in &suggestion.edits {
            let file = &edit.location.file;
            let path = super::real(&file.path);
            let draft = drafts.get(&path).filter(|draft| draft.file.text == file.text);
            if draft.is_none() && !self.left_alone.contains_key(&path) {
                let objection = self.may_write(&path, file).err();
                self.left_alone.extend(objection.map(|why| (path.clone(), why)));
            }
            if self.left_alone.contains_key(&path) {
                return None;
            }
            file.text.get(edit.location.range.clone())?;

            let own = fresh.iter().filter(|(other, _)| *other == path).map(|(_, edit)| edit);
            let mut taken = draft.into_iter().flat_map(|draft| &draft.edits).chain(own);
            if taken.clone().any(|other| is_same(edit, other)) {
                continue;
            }
            let others = draft.into_iter().flat_map(|draft| &draft.edits);
            let range = &edit.location.range;
            if taken.any(|other| overlaps(range, &other.location.range))
                || others.into_iter().any(|other| touches(range, &other.location.range))
            {
                return None;
            }
            fresh.push((path, edit));
        }
        let mut counted = BTreeSet::new();
        for (path, edit) in fresh {
            let is_first = counted.insert(path.clone());
            let empty = Draft { file: &edit.location.file, edits: Vec::new(), fixes: 0 };
            let draft = drafts.entry(path).or_insert(empty);
            draft.edits.push(edit);
            draft.fixes += usize::from(is_first);
        }
        Some(())
    }

    fn may_write(&self, path: &Path, file: &SourceFile) -> Result<(), String> {
        // The nearest manifest decides, since one package's folder can hold another's.
        let package = path.ancestors().find(|folder| folder.join("Cargo.toml").is_file());
        if !package.is_some_and(|package| self.packages.contains(package)) {
            return Err("it lies outside the selected packages".to_owned());
        }
        if !is_unchanged(path, file) {
            return Err("it changed after it was read".to_owned());
        }
        // Renaming over a file would succeed even where writing to it is forbidden.
        let opened = OpenOptions::new().append(true).open(path);
        opened.map(drop).map_err(|error| format!("it can't be written: {error}"))
    }
}

/// Whether the file on disk still holds the text that was checked.
pub(super) fn is_unchanged(path: &Path, file: &SourceFile) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|bytes| bytes == file.text.as_bytes())
}

impl FixKey {
    fn new(subject: String, suggestion: &Suggestion) -> FixKey {
        let edits = suggestion.edits.iter().map(|Edit { location, replacement }| {
            (location.file.path.clone(), location.text().to_owned(), replacement.clone())
        });
        FixKey { subject, edits: edits.collect() }
    }
}

impl Draft<'_> {
    fn into_change(mut self, path: PathBuf) -> Change {
        self.edits.sort_by_key(|edit| (edit.location.range.start, edit.location.range.end));
        let mut after = String::new();
        let mut copied = 0;
        for edit in self.edits {
            after += &self.file.text[copied..edit.location.range.start];
            after += &edit.replacement;
            copied = edit.location.range.end;
        }
        after += &self.file.text[copied..];
        Change { path, before: self.file.clone(), after, fixes: self.fixes }
    }
}

fn is_same(a: &Edit, b: &Edit) -> bool {
    a.location.range == b.location.range && a.replacement == b.replacement
}

fn overlaps(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// Two suggestions that meet at a point were each written for the text without the other.
fn touches(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start <= b.end && b.start <= a.end
}
