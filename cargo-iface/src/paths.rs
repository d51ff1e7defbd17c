//! Paths as the file system sees them.

use std::path::{Path, PathBuf};

/// The path with its links resolved, if it exists. On Windows it has no `\\?\` in front, which git
/// refuses and Cargo's paths lack.
pub(crate) fn real(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
