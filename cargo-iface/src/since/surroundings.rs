//! Gives a checkout what git has no history of, as it is today.

use std::fs;
use std::path::Path;

use super::link::{is_vacant, link_or_copy, try_link};
use crate::git::{self, Repository};

/// Adds what git ignores, such as generated source, to the checkout of a repository at `top`.
pub(super) fn add_ignored(repository: &Repository, top: &Path) -> Result<(), String> {
    let arguments =
        ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"];
    let ignored = git::output(&mut repository.command(&arguments)).unwrap_or_default();
    for path in git::records(&ignored).map(|it| git::path_of(it.strip_suffix(b"/").unwrap_or(it))) {
        let (today, then) = (repository.top.join(&path), top.join(&path));
        // A folder that the revision lacks might be taken for a member.
        if then.parent().is_some_and(Path::exists) {
            link_or_copy(&today, &then)
                .map_err(|error| format!("`{}`: {error}", path.display()))?;
        }
    }
    Ok(())
}

/// Links the folders beside the work tree, and beside each folder above it, for an `include!` or
/// a `#[path]` that leaves the repository.
pub(super) fn add_neighbours(work_tree: &Path, top: &Path) {
    add_manifests_above(work_tree, top);
    for (today, then) in work_tree.ancestors().zip(top.ancestors()).skip(1) {
        for entry in today.read_dir().into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| !kind.is_file()) {
                try_link(&entry.path(), &then.join(entry.file_name()));
            }
        }
    }
}

/// A package may inherit from any manifest above it. One that can't be copied is left for Cargo
/// to miss.
pub(super) fn add_manifests_above(today: &Path, then: &Path) {
    for (today, then) in today.ancestors().zip(then.ancestors()).skip(1) {
        let manifest = then.join("Cargo.toml");
        if is_vacant(&manifest) {
            _ = fs::copy(today.join("Cargo.toml"), manifest);
        }
    }
}
