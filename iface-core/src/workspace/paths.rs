//! Paths as Cargo treats them: by their spelling, without following symbolic links.

use std::path::{Component, Path, PathBuf};

pub(super) use crate::diagnostics::normalize;

/// The name of a manifest.
pub(super) const MANIFEST: &str = "Cargo.toml";
/// The name of a lock file.
pub(super) const LOCK_FILE: &str = "Cargo.lock";

/// The folder that holds `path`; a root holds itself.
pub(super) fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The folder of the cache in a target directory.
pub(super) fn cache_dir(target_dir: &Path) -> PathBuf {
    target_dir.join("iface")
}

/// The way from `base` to `path`, both absolute and normal.
pub(super) fn relative(path: &Path, base: &Path) -> PathBuf {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}

/// What a folder holds, sorted; nothing if it can't be read.
pub(super) fn children(dir: &Path) -> Vec<PathBuf> {
    let entries = dir.read_dir().into_iter().flatten().flatten();
    let mut children: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    children.sort();
    children
}

/// The names and root files of the targets that Cargo finds by itself in a folder like `src/bin`.
pub(super) fn discover_targets(dir: &Path) -> Vec<(String, PathBuf)> {
    let target = |path: PathBuf| {
        let name = path.file_name()?.to_str().filter(|name| !name.starts_with('.'))?.to_owned();
        match name.strip_suffix(".rs") {
            Some(stem) => Some((stem.to_owned(), path)),
            None => Some((name, Some(path.join("main.rs")).filter(|main| main.exists())?)),
        }
    };
    children(dir).into_iter().filter_map(target).collect()
}
