//! Makes a file or folder appear at a second path: by a symbolic link, or else by a copy.
//!
//! Windows lets only some users make links, and some file systems have none.

use std::path::Path;
use std::{fs, io};

use super::tree::{MAX_ASSET_BYTES, is_source};
use crate::paths::real;

/// Folders are copied to this depth, which also ends a cycle of links.
const MAX_DEPTH: usize = 32;

/// Does nothing if something is at `path`, or if the way there leads through a link.
pub(super) fn link_or_copy(target: &Path, path: &Path) -> io::Result<()> {
    let Some(folder) = path.parent().filter(|_| is_vacant(path)) else { return Ok(()) };
    fs::create_dir_all(folder)?;
    symlink(target, path).or_else(|_| {
        let source = real(&folder.join(target));
        match fs::metadata(&source) {
            Ok(file) if file.is_file() => copy_file(&source, path),
            Ok(_) if !path.starts_with(&source) => copy_folder(&source, path, 0),
            // It leads nowhere, or to a folder that the copy would be in.
            _ => Ok(()),
        }
    })
}

/// The same for a folder that is too large to copy on the chance that it is needed.
pub(super) fn try_link(target: &Path, path: &Path) {
    if is_vacant(path) {
        _ = symlink(target, path);
    }
}

/// Whether a file could be made at `path` without replacing one or writing through a link.
pub(super) fn is_vacant(path: &Path) -> bool {
    let nearest = path.ancestors().find(|it| it.symlink_metadata().is_ok());
    nearest.is_some_and(|it| it != path && it.is_dir() && real(it) == it)
}

/// Takes source and what lies under a `src`, and leaves out build output and git's own.
fn copy_folder(source: &Path, copy: &Path, depth: usize) -> io::Result<()> {
    if depth > MAX_DEPTH || source.ends_with(".git") || source.join("CACHEDIR.TAG").exists() {
        return Ok(());
    }
    let is_under_src = copy.iter().rev().take(depth + 2).any(|name| name == "src");
    // What can't be listed is missed by today's side too.
    for entry in source.read_dir().into_iter().flatten().flatten() {
        let (source, copy) = (entry.path(), copy.join(entry.file_name()));
        if source.is_dir() && !copy.starts_with(real(&source)) {
            copy_folder(&source, &copy, depth + 1)?;
        } else if source.is_file() && (is_source(&source) || is_under_src) {
            copy_file(&source, &copy)?;
        }
    }
    Ok(())
}

fn copy_file(source: &Path, copy: &Path) -> io::Result<()> {
    if is_source(source) {
        copy.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(copy, fs::read(source)?)?;
    } else if source.metadata()?.len() <= MAX_ASSET_BYTES {
        // It is unlikely to be read, so one that is locked or private stops nothing.
        _ = copy.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::copy(source, copy));
    }
    Ok(())
}

#[cfg(unix)]
fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

/// Wine reports success, and makes nothing. Git stores targets with `/`, which Windows takes in a
/// path and not in a link.
#[cfg(windows)]
fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    let target: std::path::PathBuf = target.components().collect();
    let is_folder = link.with_file_name(&target).is_dir();
    if is_folder { symlink_dir(target, link) } else { symlink_file(target, link) }?;
    link.symlink_metadata().map(drop)
}
