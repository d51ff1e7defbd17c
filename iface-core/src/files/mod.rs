//! Reads and outlines each source file once, from any thread. All reading of source is here.

mod fingerprint;
mod log;
mod prefetched;
mod read;
mod record;
mod replay;
mod stored;

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128_with_seed;

pub(crate) use self::log::FilePart;
use self::log::Log;
pub(crate) use self::prefetched::Prefetched;
use self::prefetched::Texts;
use self::record::Detour;
use self::stored::Stored;
use crate::diagnostics::{Location, SourceFile};
use crate::stdx::encoded;
use crate::syntax::marker::mentions_marker;
use crate::syntax::{Outline, Scrutiny, Span, SyntaxError, Text, outline_file};
use crate::workspace::cache::Cache;
use crate::workspace::{Edition, PackageId, Workspace};

pub(crate) struct Files<'w> {
    workspace: &'w Workspace,
    prefetched: &'w Prefetched,
    read_ahead: Mutex<Texts>,
    /// Texts that stand in for those on disk.
    edited: FxHashMap<PathBuf, String>,
    cache: Cache,
    packages: Vec<PackageFiles>,
    /// `None` without a cache.
    log: Option<Log>,
    detours: Mutex<FxHashSet<Detour>>,
}

#[derive(Default)]
struct PackageFiles {
    is_checked: bool,
    loaded: Mutex<FxHashMap<(PathBuf, Edition), Slot>>,
    stored: OnceLock<Stored>,
}

#[derive(Default)]
struct Slot {
    file: Arc<OnceLock<Loaded>>,
    is_needed: bool,
}

/// A file, or why it could not be opened.
pub(crate) type Loaded = Result<Arc<File>, String>;

pub(crate) struct File {
    pub(crate) source: Arc<SourceFile>,
    pub(crate) edition: Edition,
    pub(crate) outline: Result<Arc<Outline>, SyntaxError>,
    /// Always false outside the checked packages.
    pub(crate) mentions_marker: bool,
    /// `None` where no run has a use for it: any change to the file then counts.
    log: Option<Log>,
}

/// All that is kept of a file between runs.
#[derive(Clone)]
struct Summary {
    outline: Result<Arc<Outline>, SyntaxError>,
    mentions_marker: bool,
}

encoded! {
    struct Summary { outline, mentions_marker }
}

impl<'w> Files<'w> {
    pub(crate) fn new(workspace: &'w Workspace, prefetched: &'w Prefetched) -> Files<'w> {
        let mut packages: Vec<_> =
            workspace.packages.iter().map(|_| PackageFiles::default()).collect();
        for krate in workspace.graphs.iter().flat_map(|graph| &graph.crates) {
            packages[krate.package.0 as usize].is_checked |= krate.is_checked;
        }
        let cache = Cache::new(workspace.cache_dir.as_deref());
        let (log, detours) = (workspace.cache_dir.is_some().then(Log::new), Mutex::default());
        let (read_ahead, edited) = (Mutex::new(prefetched.take_texts()), FxHashMap::default());
        Files { workspace, prefetched, read_ahead, edited, cache, packages, log, detours }
    }

    /// Takes these texts for those of the files, to try an edit out.
    pub(crate) fn with_texts(self, edited: FxHashMap<PathBuf, String>) -> Files<'w> {
        Files { edited, read_ahead: Mutex::default(), ..self }
    }

    /// A file that the findings depend on.
    pub(crate) fn load(&self, package: PackageId, path: &Path, edition: Edition) -> Loaded {
        self.slot(package, path, edition, true)
    }

    /// A file that they may not depend on: [`Files::needed`] leaves it out.
    pub(crate) fn peek(&self, package: PackageId, path: &Path, edition: Edition) -> Loaded {
        self.slot(package, path, edition, false)
    }

    /// The path of every file that was loaded or found missing, sorted.
    pub(crate) fn needed(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for package in &self.packages {
            let loaded = package.loaded.lock().unwrap_or_else(PoisonError::into_inner);
            paths.extend(
                loaded.iter().filter(|(_, slot)| slot.is_needed).map(|((path, _), _)| path.clone()),
            );
        }
        paths.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        paths.dedup();
        paths
    }

    /// Whether a file that has been read, in a checked package, mentions a marker.
    pub(crate) fn have_marker(&self) -> bool {
        self.loaded().iter().any(|(.., file)| file.as_ref().is_ok_and(|file| file.mentions_marker))
    }

    /// Keeps the outlines that this run had to make, for the next.
    pub(crate) fn save(&self) {
        let stored: Vec<&Stored> =
            self.packages.iter().filter_map(|package| package.stored.get()).collect();
        stored.par_iter().for_each(|stored| stored.save(&self.cache));
    }

    fn is_checked(&self, package: PackageId) -> bool {
        self.packages[package.0 as usize].is_checked
    }

    /// Every file that was asked for, needed or not.
    fn loaded(&self) -> Vec<(PackageId, PathBuf, Edition, Loaded)> {
        let mut all = Vec::new();
        for (id, package) in (0..).map(PackageId).zip(&self.packages) {
            let loaded = package.loaded.lock().unwrap_or_else(PoisonError::into_inner);
            all.extend(loaded.iter().filter_map(|((path, edition), slot)| {
                Some((id, path.clone(), *edition, slot.file.get()?.clone()))
            }));
        }
        all
    }

    fn slot(
        &self,
        package: PackageId,
        written: &Path,
        edition: Edition,
        is_needed: bool,
    ) -> Loaded {
        let path = read::tidy(written);
        if written.components().any(|component| component == Component::ParentDir) {
            self.detours
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(Detour { written: written.to_owned(), tidy: path.clone() });
        }
        let file = {
            let loaded = &self.packages[package.0 as usize].loaded;
            let mut loaded = loaded.lock().unwrap_or_else(PoisonError::into_inner);
            let slot = loaded.entry((path.clone(), edition)).or_default();
            slot.is_needed |= is_needed;
            Arc::clone(&slot.file)
        };
        file.get_or_init(|| self.read(package, path, edition)).clone()
    }

    fn read(&self, package: PackageId, path: PathBuf, edition: Edition) -> Loaded {
        let wanted = (path, edition);
        let known = self.read_ahead.lock().unwrap_or_else(PoisonError::into_inner).remove(&wanted);
        let ((path, _), (known, key)) = (wanted, known.unzip());
        let known = self.edited.get(&path).cloned().or(known);
        let (text, flaw) = known.map_or_else(|| read::text(&path), |text| Ok((text, None)))?;
        let files = &self.packages[package.0 as usize];
        let summary = match flaw {
            Some(flaw) => Summary { outline: Err(flaw), mentions_marker: mentions_marker(&text) },
            None => {
                let text = Text { text: &text, edition };
                let stored = files
                    .stored
                    .get_or_init(|| Stored::load(&self.cache, self.workspace.package(package)));
                let key = key
                    .filter(|_| files.is_checked)
                    .unwrap_or_else(|| Summary::key(text, files.is_checked));
                stored.get_or_insert(&path, key, || {
                    let summary = self
                        .prefetched
                        .get(key)
                        .unwrap_or_else(|| Summary::new(text, files.is_checked));
                    // The search for builds is followed by a run that checks them.
                    #[cfg(feature = "command")]
                    if self.workspace.has_powerset() {
                        self.prefetched.keep(key, summary.clone());
                    }
                    summary
                })
            }
        };
        let log = self.log.clone().filter(|_| self.workspace.package(package).is_local);
        Ok(Arc::new(File { log, ..File::new(SourceFile::new(path, text), edition, summary) }))
    }
}

impl Summary {
    /// A file has to parse whole only where there are promises to keep or a conflict to settle.
    fn new(text: Text<'_>, is_checked: bool) -> Summary {
        let conflict = read::merge_conflict(text.text);
        let mentions_marker = is_checked && mentions_marker(text.text);
        let scrutiny = match is_checked {
            false => Scrutiny::Shape,
            true if conflict.is_some() => Scrutiny::Everything,
            true if mentions_marker => Scrutiny::Marked,
            true => Scrutiny::Extents,
        };
        let outline =
            outline_file(text, scrutiny).map(Arc::new).map_err(|error| conflict.unwrap_or(error));
        Summary { outline, mentions_marker }
    }

    /// A hash of all that [`Summary::new`] depends on.
    fn key(text: Text<'_>, is_checked: bool) -> u128 {
        let seed = (text.edition as u64) << 1 | u64::from(is_checked);
        xxh3_128_with_seed(text.text.as_bytes(), seed)
    }
}

impl File {
    fn new(source: SourceFile, edition: Edition, summary: Summary) -> File {
        let Summary { outline, mentions_marker } = summary;
        File { source: Arc::new(source), edition, outline, mentions_marker, log: None }
    }

    /// A file that is part of this program, or stands in for one that is missing.
    pub(crate) fn built_in(path: PathBuf, text: &str) -> File {
        let edition = Edition::E2024;
        File::new(
            SourceFile::new(path, text.to_owned()),
            edition,
            Summary::new(Text { text, edition }, false),
        )
    }

    pub(crate) fn text(&self) -> Text<'_> {
        Text { text: &self.source.text, edition: self.edition }
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        Location::new(Arc::clone(&self.source), span.range())
    }

    /// Whether the two are one file on disk, by whatever paths.
    pub(crate) fn is_same(&self, other: &File) -> bool {
        let (own, other) = (&*self.source, &*other.source);
        own.text == other.text && own.path.canonicalize().ok() == other.path.canonicalize().ok()
    }
}
