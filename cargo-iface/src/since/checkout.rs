//! A revision's files in a temporary folder, which git knows nothing of.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::workspace::Workspace;
use tempfile::TempDir;

use super::git::{Repository, real};
use super::revision::Revision;
use super::surroundings;
use super::tree::{self, Kind, Link};

/// Submodules of submodules are followed this deep.
const MAX_SUBMODULE_DEPTH: usize = 8;

/// The temporary folder stands for the root of the file system, so that a relative path which
/// leaves the repository still leads somewhere.
pub(super) struct Checkout {
    /// The temporary folder, with links resolved.
    root: PathBuf,
    /// The top of the real work tree.
    work_tree: PathBuf,
    /// The files and links that the revision has, where they were written.
    paths: BTreeSet<PathBuf>,
    _folder: TempDir,
}

impl Checkout {
    pub(super) fn new(
        repository: &Repository,
        revision: &Revision<'_>,
        today: &Workspace,
    ) -> Result<Checkout, Error> {
        let failed = |why: String| {
            Error::new(format!("could not read the files of `{}`: {why}", revision.name))
        };
        let folder = tempfile::Builder::new().prefix("iface-since-").tempdir();
        let folder = folder.map_err(|error| failed(error.to_string()))?;
        let (root, work_tree) = (real(folder.path()), repository.top.clone());
        let mut checkout = Checkout { root, work_tree, paths: BTreeSet::new(), _folder: folder };

        let top = checkout.mirror(&repository.top);
        std::fs::create_dir_all(&top).map_err(|error| failed(error.to_string()))?;
        let links = checkout
            .add(repository, &revision.tree, today, 0)
            .map_err(|Error { message, help, .. }| failed(message).with_help(help))?;
        for (link, target) in links {
            let is_inside = checkout.is_in_work_tree(&target);
            surroundings::link(&if is_inside { checkout.mirror(&target) } else { target }, &link);
        }
        surroundings::add_ignored(repository, &top);
        surroundings::add_neighbours(&repository.top, &top);
        Ok(checkout)
    }

    /// Where a real, absolute path is in here.
    pub(super) fn mirror(&self, path: &Path) -> PathBuf {
        let names = path.components().filter(|it| matches!(it, std::path::Component::Normal(_)));
        self.root.join(names.collect::<PathBuf>())
    }

    /// Whether the revision has a file at this path of the checkout.
    pub(super) fn has(&self, path: &Path) -> bool {
        self.paths.contains(path)
    }

    /// Whether a path of the checkout is there itself, with no link on the way out.
    pub(super) fn holds(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| path.starts_with(&self.root))
    }

    pub(super) fn is_in_work_tree(&self, path: &Path) -> bool {
        path.starts_with(&self.work_tree)
    }

    pub(super) fn manifests(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().filter(|path| path.ends_with("Cargo.toml"))
    }

    /// The real file that a path stands for, or would if it were there; `None` for the revision's.
    pub(super) fn outside_source(&self, path: PathBuf) -> Option<PathBuf> {
        let path = real(&path);
        let Ok(names) = path.strip_prefix(&self.root) else { return Some(path) };
        (!self.has(&path)).then(|| self.work_tree.ancestors().last().unwrap_or(&path).join(names))
    }

    /// A message about the checkout, with the paths that the user knows.
    pub(super) fn as_in_work_tree(&self, message: &str) -> String {
        message.replace(&*self.root.to_string_lossy(), "")
    }

    /// Writes a tree and its submodules.
    fn add(
        &mut self,
        repository: &Repository,
        tree: &str,
        today: &Workspace,
        depth: usize,
    ) -> Result<Vec<Link>, Error> {
        let folder = self.mirror(&repository.top);
        let failed = |why: String| Error::new(why).with_help(mend(repository, depth));
        let entries = tree::list(repository, tree).map_err(failed)?;
        let mut links = tree::write(repository, &entries, &folder).map_err(failed)?;
        for entry in entries {
            if entry.kind != Kind::Submodule {
                self.paths.insert(folder.join(entry.path));
            } else if depth < MAX_SUBMODULE_DEPTH
                && let Some(submodule) = repository.submodule(&entry.path)
            {
                match self.add(&submodule, &entry.id, today, depth + 1) {
                    Ok(more) => links.extend(more),
                    Err(error) if has_package_in(today, &submodule.top) => return Err(error),
                    Err(_) => {}
                }
            }
        }
        Ok(links)
    }
}

fn has_package_in(workspace: &Workspace, folder: &Path) -> bool {
    workspace.packages.iter().any(|package| real(&package.manifest_path).starts_with(folder))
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
