//! A revision's files in a temporary folder, which git knows nothing of.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

use iface_core::Error;
use iface_core::diagnostics::normalize;
use iface_core::workspace::project;
use tempfile::TempDir;

use super::link::link_or_copy;
use super::revision::Revision;
use super::surroundings;
use super::tree::{self, Kind, Outcome};
use crate::git::Repository;
use crate::paths::real;

/// Submodules of submodules are followed this deep.
const MAX_SUBMODULE_DEPTH: usize = 8;

/// A folder stands for the root of the file system, so that a relative path which leaves the
/// repository still leads somewhere.
pub(super) struct Checkout {
    /// That folder, with links resolved.
    root: PathBuf,
    /// The top of the real work tree.
    work_tree: PathBuf,
    /// As the user named it.
    pub(super) revision: String,
    /// The files and links that the revision has, where they were written.
    paths: BTreeSet<PathBuf>,
    /// The files and submodules that the clone lacks, with what to say if one is needed.
    lacking: BTreeMap<PathBuf, Error>,
    /// The packages inside the work tree that the revision names and git has no history of.
    borrowed: Vec<PathBuf>,
    folder: TempDir,
}

/// What is added once every file is written.
#[derive(Default)]
struct Pending {
    /// The revision's symbolic links, with their targets.
    links: Vec<(PathBuf, PathBuf)>,
    /// Its submodules, with the folders that they were written to.
    submodules: Vec<(Repository, PathBuf)>,
}

impl Checkout {
    pub(super) fn new(repository: &Repository, revision: &Revision<'_>) -> Result<Checkout, Error> {
        let failed = |why: String| unreadable(revision.name, &why);
        let folder = tempfile::Builder::new().prefix("iface-since-").tempdir();
        let folder = folder.map_err(|error| failed(error.to_string()))?;
        let mut checkout = Checkout {
            // Cargo seeks no workspace above a `target/package`, and this may lie in any.
            root: real(folder.path()).join("target").join("package"),
            work_tree: repository.top.clone(),
            revision: revision.name.to_owned(),
            paths: BTreeSet::new(),
            lacking: BTreeMap::new(),
            borrowed: Vec::new(),
            folder,
        };
        let top = checkout.mirror(&repository.top);
        fs::create_dir_all(&top).map_err(|error| failed(error.to_string()))?;
        let mut pending = Pending::default();
        checkout.add(repository, &revision.tree, &top, 0, &mut pending)?;

        checkout.add_links(pending.links).map_err(failed)?;
        checkout.drop_sparse_packages();
        let submodules = pending.submodules.iter().map(|(submodule, top)| (submodule, top));
        for (repository, top) in submodules.chain([(repository, &top)]) {
            surroundings::add_ignored(repository, top).map_err(failed)?;
        }
        surroundings::add_neighbours(&repository.top, &top);
        Ok(checkout)
    }

    /// Takes from today each package that the manifest leads to and that is not here: a second
    /// checkout inside the work tree, or one beside it where no link could be made.
    pub(super) fn borrow_packages(&mut self, manifest: &Path) -> Result<(), Error> {
        let mut pending = Vec::from_iter(project::root_dir(manifest));
        pending.extend(manifest.parent().map(Path::to_owned));
        let mut seen = BTreeSet::new();
        while let Some(dir) = pending.pop() {
            let today = self.in_work_tree(&dir);
            if !dir.exists() && today.join("Cargo.toml").exists() && self.require(&dir).is_ok() {
                let failed = |error| format!("`{}`: {error}", today.display());
                link_or_copy(&today, &dir).map_err(|it| unreadable(&self.revision, &failed(it)))?;
                surroundings::add_manifests_above(&today, &dir);
                self.borrowed.extend(today.starts_with(&self.work_tree).then(|| dir.clone()));
            }
            if self.is_inside(&dir) && seen.insert(real(&dir)) {
                pending.extend(project::named_dirs(&dir.join("Cargo.toml")));
            }
        }
        Ok(())
    }

    /// Where a real, absolute path is in here.
    pub(super) fn mirror(&self, path: &Path) -> PathBuf {
        let names = path.components().filter(|it| matches!(it, Component::Normal(_)));
        self.root.join(names.collect::<PathBuf>())
    }

    /// A folder for what Cargo writes, which nothing of the revision leads to.
    pub(super) fn output_dir(&self) -> PathBuf {
        real(self.folder.path()).join("output")
    }

    /// Whether the revision has a file at this path of the checkout.
    pub(super) fn has(&self, path: &Path) -> bool {
        self.paths.contains(path)
    }

    /// Whether it has a file at or below this path.
    pub(super) fn has_any_under(&self, dir: &Path) -> bool {
        self.paths.range(dir.to_owned()..).next().is_some_and(|path| path.starts_with(dir))
    }

    /// Whether a path of the checkout is there itself, with no link on the way out.
    pub(super) fn holds(&self, path: &Path) -> bool {
        path.exists() && real(path).starts_with(&self.root)
    }

    /// Whether a path is spelled as one of the checkout, wherever its links lead.
    pub(super) fn is_inside(&self, path: &Path) -> bool {
        path.starts_with(&self.root)
    }

    pub(super) fn is_in_work_tree(&self, path: &Path) -> bool {
        path.starts_with(&self.work_tree) && !self.is_inside(path)
    }

    pub(super) fn is_borrowed(&self, path: &Path) -> bool {
        self.borrowed.iter().any(|dir| path.starts_with(dir))
    }

    pub(super) fn manifests(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().filter(|path| path.ends_with("Cargo.toml"))
    }

    /// Fails if the revision has the file and the clone does not.
    pub(super) fn require(&self, path: &Path) -> Result<(), Error> {
        let path = normalize(path);
        let lacking = path.ancestors().find_map(|it| self.lacking.get(it));
        lacking.map_or(Ok(()), |error| Err(error.clone()))
    }

    /// The error for a lacking file that a message of Cargo's names.
    pub(super) fn lacking_in(&self, message: &str) -> Option<Error> {
        let mut lacking = self.lacking.iter();
        lacking.find(|(path, _)| message.contains(&*path.to_string_lossy())).map(|it| it.1.clone())
    }

    /// The real file that a path stands for, or would if it were there; `None` for the revision's.
    pub(super) fn outside_source(&self, path: PathBuf) -> Option<PathBuf> {
        let path = real(&path);
        (!self.has(&path)).then(|| self.in_work_tree(&path))
    }

    /// A message about the checkout, with the paths that the user knows.
    pub(super) fn as_in_work_tree(&self, message: &str) -> String {
        message.replace(&*self.root.to_string_lossy(), "")
    }

    /// The inverse of [`Checkout::mirror`].
    fn in_work_tree(&self, path: &Path) -> PathBuf {
        match (path.strip_prefix(&self.root), self.work_tree.ancestors().last()) {
            (Ok(names), Some(drive)) => drive.join(names),
            _ => path.to_owned(),
        }
    }

    /// Writes a tree and its submodules to the folder `top`.
    fn add(
        &mut self,
        repository: &Repository,
        tree: &str,
        top: &Path,
        depth: usize,
        pending: &mut Pending,
    ) -> Result<(), Error> {
        let (revision, help) = (self.revision.clone(), std::cell::OnceCell::new());
        let failed = |why: String| {
            unreadable(&revision, &why)
                .with_help(help.get_or_init(|| mend(repository, depth)).clone())
        };
        let entries = tree::list(repository, tree).map_err(failed)?.into_iter();
        let (submodules, blobs): (Vec<_>, Vec<_>) =
            entries.partition(|entry| entry.kind == Kind::Submodule);
        let outcomes = tree::write(repository, &blobs, top).map_err(failed)?;
        for (entry, outcome) in blobs.iter().zip(outcomes) {
            let path = top.join(&entry.path);
            self.paths.insert(path.clone());
            match outcome {
                Outcome::Link(target) => pending.links.push((path, target)),
                Outcome::Lacking => {
                    stand_in(&path, &repository.top.join(&entry.path));
                    let why = format!("`{}`: the clone lacks it", entry.path.display());
                    self.lacking.insert(path, failed(why));
                }
                Outcome::Written | Outcome::LeftOut => {}
            }
        }
        for entry in submodules.iter().filter(|_| depth < MAX_SUBMODULE_DEPTH) {
            let mut candidates = repository.submodule(tree, &entry.path).into_iter();
            let has_commit = |it: &Repository| it.ask(&["cat-file", "-e", &entry.id]).is_some();
            let Some(first) = candidates.next() else { continue };
            let submodule = (!has_commit(&first)).then(|| candidates.find(has_commit));
            let (submodule, top) = (submodule.flatten().unwrap_or(first), top.join(&entry.path));
            match self.add(&submodule, &entry.id, &top, depth + 1, pending) {
                Ok(()) => pending.submodules.push((submodule, top)),
                Err(error) => _ = self.lacking.insert(top, error),
            }
        }
        Ok(())
    }

    /// A package that a sparse clone leaves out has no manifest here, yet it has the files whose
    /// contents the clone holds under other names. Cargo would fail on such a member.
    fn drop_sparse_packages(&mut self) {
        let manifests = self.lacking.iter().filter(|(path, _)| path.ends_with("Cargo.toml"));
        let dirs =
            manifests.filter_map(|(path, error)| Some((path.parent()?.into(), error.clone())));
        let is_sparse = |dir: &PathBuf| !self.in_work_tree(dir).exists() && real(dir) == *dir;
        for (dir, error) in dirs.filter(|(dir, _)| is_sparse(dir)).collect::<Vec<_>>() {
            _ = fs::remove_dir_all(&dir);
            self.lacking.insert(dir, error);
        }
    }

    /// Links to files come first, so that the copy of a folder has them.
    fn add_links(&self, mut links: Vec<(PathBuf, PathBuf)>) -> Result<(), String> {
        for (_, target) in links.iter_mut().filter(|(_, target)| self.is_in_work_tree(target)) {
            *target = self.mirror(target);
        }
        links.sort_by_cached_key(|(link, target)| !link.with_file_name(target).is_file());
        links.iter().try_for_each(|(link, target)| {
            let place = self.in_work_tree(link);
            link_or_copy(target, link).map_err(|error| format!("`{}`: {error}", place.display()))
        })
    }
}

/// Cargo finds members and targets by their files, and would silently pass over one that is not
/// there. An empty file has it asked for. A folder that a sparse checkout leaves out stays out.
fn stand_in(path: &Path, today: &Path) {
    if let Some(folder) = path.parent().filter(|_| today.parent().is_some_and(Path::exists)) {
        _ = fs::create_dir_all(folder).and_then(|()| fs::write(path, ""));
    }
}

fn unreadable(revision: &str, why: &str) -> Error {
    Error::new(format!("could not read the files of `{revision}`: {why}"))
}

/// The command that brings the objects which a repository lacks.
fn mend(repository: &Repository, depth: usize) -> Option<String> {
    let place =
        if depth == 0 { String::new() } else { format!(" in `{}`", repository.top.display()) };
    let is_partial =
        repository.ask(&["config", "--get-regexp", r"^remote\..*\.promisor$"]).is_some();
    if is_partial {
        Some(format!("the clone is partial: run `git fetch --refetch --no-filter`{place}"))
    } else {
        (depth > 0).then(|| format!("run `git fetch`{place}, with `--unshallow` if it is shallow"))
    }
}
