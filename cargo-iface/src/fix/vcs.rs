//! Asks git whether a fix could be undone.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::report::count;
use iface_core::workspace::Workspace;

use crate::git::{self, NoRepository, Repository};
use crate::paths::real;

/// Fails unless the workspace, and each selected package outside it, is committed, or staged
/// where that is allowed.
pub(super) fn require_clean(
    workspace: &Workspace,
    packages: &BTreeSet<PathBuf>,
    allow_staged: bool,
) -> Result<(), Error> {
    const SHOWN: usize = 10;
    let root = real(&workspace.root);
    let outside = packages.iter().filter(|package| !package.starts_with(&root));
    let mut dirty = Vec::new();
    for folder in std::iter::once(&root).chain(outside) {
        dirty.extend(uncommitted(folder, workspace, allow_staged)?);
    }
    if dirty.is_empty() {
        return Ok(());
    }
    let mut message =
        "the working directory has uncommitted changes, which this run could mix with \
                       its own:"
            .to_owned();
    dirty.iter().take(SHOWN).for_each(|file| message += &format!("\n  * {file}"));
    if dirty.len() > SHOWN {
        message += &format!("\n  and {}", count(dirty.len() - SHOWN, "more file"));
    }
    Err(Error::new(message).with_help("commit or stash them, or pass `--allow-dirty`".to_owned()))
}

/// An ignored file leaves the tree clean, yet git could not bring it back.
pub(super) fn require_tracked(file: &Path) -> Result<(), Error> {
    let (folder, name) = (file.parent().unwrap_or(file), file.file_name().unwrap_or_default());
    let mut ls_files = repository(folder)?.command(&["ls-files", "--error-unmatch", "--"]);
    git::output(ls_files.arg(name).current_dir(folder)).map(drop).map_err(|_| unversioned(file))
}

/// The changed and untracked files under `folder`, named from the top of the repository.
fn uncommitted(
    folder: &Path,
    workspace: &Workspace,
    allow_staged: bool,
) -> Result<Vec<String>, Error> {
    let repository = repository(folder)?;
    let mut status = repository.command(&["status", "--porcelain", "-z", "--no-renames"]);
    let status = git::output(status.args(["--untracked-files=normal", "."]).current_dir(folder));
    let status = status.map_err(|why| unanswered(folder, &why))?;
    let status = String::from_utf8_lossy(&status);
    let entries = status.split('\0').filter_map(|entry| entry.split_at_checked(3));
    let dirty = entries.filter(|&(state, file)| {
        // The second letter compares the work tree with the index.
        let is_allowed = allow_staged && state.ends_with("  ");
        !is_allowed && !is_cargos(&real(&repository.top.join(file)), state == "?? ", workspace)
    });
    Ok(dirty.map(|(_, file)| file.to_owned()).collect())
}

/// This very run may have made the lock file and the target directory, and no fix touches them.
fn is_cargos(path: &Path, is_untracked: bool, workspace: &Workspace) -> bool {
    let root = real(&workspace.root);
    let cache = workspace.cache_dir.as_deref().map(real);
    let is_target = || {
        path == root.join("target")
            || path.join("CACHEDIR.TAG").is_file()
            || cache.is_some_and(|cache| cache.starts_with(path) && !root.starts_with(path))
    };
    path == root.join("Cargo.lock") || (is_untracked && is_target())
}

fn repository(folder: &Path) -> Result<Repository, Error> {
    Repository::around(folder).map_err(|failure| match failure {
        NoRepository::Absent => unversioned(folder),
        NoRepository::Refused(why) => unanswered(folder, &why),
    })
}

fn unversioned(path: &Path) -> Error {
    let path = path.display();
    Error::new(format!("`{path}` is not under version control, so a fix could not be undone"))
        .with_help("commit it with git, or pass `--allow-dirty`".to_owned())
}

fn unanswered(folder: &Path, why: &str) -> Error {
    let folder = folder.display();
    Error::new(format!("git can't say whether a fix in `{folder}` could be undone: {why}"))
        .with_help("`--allow-dirty` edits without asking git".to_owned())
}
