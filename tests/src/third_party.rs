//! The published crates that cases depend on. The project's own build needs none of them, so
//! `tests/third-party` lists and locks them, and the first case that names one downloads them all.

use std::fs;
use std::path::PathBuf;
use std::sync::Once;

use crate::{Run, isolated, project};

/// Whether a part of a manifest names one of the crates.
pub fn is_used_in(manifest: &str) -> bool {
    let listing = fs::read_to_string(folder().join("Cargo.toml")).unwrap();
    let (_, dependencies) = listing.split_once("[dependencies]").unwrap();
    keys(dependencies).any(|name| keys(manifest).any(|key| key == name))
}

/// The text of a lock file whose packages are all on disk.
pub(crate) fn lock_file() -> String {
    static FETCH: Once = Once::new();
    FETCH.call_once(|| {
        let mut cargo = isolated(env!("CARGO"), &folder());
        Run::of(cargo.args(["fetch", "--locked"]).env_remove("CARGO_NET_OFFLINE")).exits(0);
    });
    fs::read_to_string(folder().join("Cargo.lock")).unwrap()
}

fn folder() -> PathBuf {
    project().join("tests/third-party")
}

fn keys(manifest: &str) -> impl Iterator<Item = &str> {
    manifest.lines().filter_map(|line| Some(line.split_once(" = ")?.0))
}
