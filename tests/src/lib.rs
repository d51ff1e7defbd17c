//! Support for the tests in `cargo-iface/tests`: scratch workspaces, the built command, and snapshots.
//!
//! `SNAPSHOTS=overwrite cargo test --workspace` blesses every snapshot and generated page.

#[cfg(unix)]
pub mod build_script;
mod case;
mod command;
pub mod markdown;
mod scratch;
mod snapshot;
pub mod third_party;

use std::path::{Path, PathBuf};

pub use self::case::{Case, Checked, Found};
pub use self::command::{Run, binary, isolated};
pub use self::scratch::Scratch;
pub use self::snapshot::{assert_snapshot, is_blessing, without_times};

/// The root of this repository.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// `target/tmp`, in which scratch workspaces share what they compile.
fn shared_dir() -> PathBuf {
    let test = std::env::current_exe().unwrap();
    test.ancestors().nth(3).unwrap().join("tmp")
}

/// A build directory for runs of Cargo that compile nothing. Cargo keeps what rustc told it there,
/// and would otherwise start rustc five times for each new workspace.
fn rustc_answers() -> PathBuf {
    let folder = shared_dir().join("rustc-answers");
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// Every file under a folder, sorted, apart from Cargo's and git's own. Links are not followed.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten() {
        let entry = entry.unwrap();
        if matches!(entry.file_name().to_str(), Some("target" | "Cargo.lock" | ".git")) {
            continue;
        }
        match entry.file_type().unwrap() {
            kind if kind.is_dir() => files.extend(files_under(&entry.path())),
            kind if kind.is_file() => files.push(entry.path()),
            _ => {}
        }
    }
    files.sort();
    files
}
