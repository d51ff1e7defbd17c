//! Gives a checkout what git has no history of, as it is today.
//!
//! Whatever fails here is left for Cargo or the engine to miss, if they need it at all.

use std::fs;
use std::path::Path;

use super::git::{self, Repository};

/// Links what git ignores, such as generated source, into the checkout at `top`.
pub(super) fn add_ignored(repository: &Repository, top: &Path) {
    let arguments =
        ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
    let ignored = git::output(&mut repository.command(&arguments)).unwrap_or_default();
    for path in git::records(&ignored).map(|it| git::path_of(it.strip_suffix(b"/").unwrap_or(it))) {
        link(&repository.top.join(&path), &top.join(&path));
    }
}

/// Links the folders beside the work tree, and beside each folder above it, for path dependencies.
/// The manifests above it are copied, since such a dependency may inherit from one.
pub(super) fn add_neighbours(work_tree: &Path, top: &Path) {
    for (real, mirror) in work_tree.ancestors().zip(top.ancestors()).skip(1) {
        _ = fs::copy(real.join("Cargo.toml"), mirror.join("Cargo.toml"));
        for entry in real.read_dir().into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| !kind.is_file()) {
                link(&entry.path(), &mirror.join(entry.file_name()));
            }
        }
    }
}

/// Makes a symbolic link, unless something is in its place or another link leads there.
pub(super) fn link(target: &Path, link: &Path) {
    let Some(folder) = link.parent().filter(|&it| it.canonicalize().is_ok_and(|real| real == it))
    else {
        return;
    };
    _ = symlink(target, link, || folder.join(target).is_dir());
}

#[cfg(unix)]
fn symlink(target: &Path, link: &Path, _is_folder: impl Fn() -> bool) -> std::io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

#[cfg(windows)]
fn symlink(target: &Path, link: &Path, is_folder: impl Fn() -> bool) -> std::io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if is_folder() { symlink_dir(target, link) } else { symlink_file(target, link) }
}
