//! From manifests to a crate graph, cfg sets and settings.

mod graph;
mod settings;

pub use self::graph::{
    CfgSet, Crate, CrateGraph, CrateId, CrateKind, CrateRef, Dependency, Edition, Package,
    PackageId, Workspace,
};
pub use self::settings::{MemberList, Settings, Spelled, TraitSettings};

use std::path::PathBuf;

use crate::Error;

/// Cargo's flags, with the meaning they have to `cargo check`.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// `--manifest-path`.
    pub manifest_path: Option<PathBuf>,
    /// `-p`; the whole workspace when empty.
    pub packages: Vec<String>,
    /// `--exclude`.
    pub exclude: Vec<String>,
    /// `--features`, one a string.
    pub features: Vec<String>,
    /// `--all-features`.
    pub all_features: bool,
    /// `--no-default-features`.
    pub no_default_features: bool,
    /// `--target`.
    pub targets: Vec<String>,
    /// `--all-targets`.
    pub all_targets: bool,
    /// `--tests`.
    pub tests: bool,
    /// `--offline`.
    pub offline: bool,
    /// `--locked`.
    pub locked: bool,
    /// `--frozen`.
    pub frozen: bool,
    /// `--no-cache`.
    pub no_cache: bool,
}

impl Workspace {
    /// Asks Cargo and rustc what `cargo check` would compile.
    pub fn load(_selection: &Selection) -> Result<Workspace, Error> {
        Err(Error::new("no workspace"))
    }
}
