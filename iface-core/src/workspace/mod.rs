//! From manifests to a crate graph, cfg sets and settings.
//!
//! A catalog of what manifests declare is gathered first. Then `select`, `features` and
//! `units` decide, as Cargo would and with no I/O, what a build makes of it.

mod build_script;
mod catalog;
mod config;
mod disk;
mod document;
mod environment;
mod features;
mod graph;
mod load;
mod memo;
mod metadata;
mod paths;
mod platform;
mod project;
mod select;
mod settings;
mod units;

pub use self::build_script::{BuildScript, Company, ScriptWorkspace};
pub use self::environment::Environment;
pub use self::graph::{
    CfgSet, Crate, CrateGraph, CrateId, CrateKind, CrateRef, Dependency, Edition, Package,
    PackageId, Workspace,
};
pub use self::settings::{MemberList, Settings, Spelled, TraitSettings};

use std::path::PathBuf;
use std::thread::ScopedJoinHandle;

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

impl Selection {
    /// The names in `features`, where commas and spaces separate them too.
    fn feature_names(&self) -> impl Iterator<Item = &str> {
        let lists = self.features.iter().flat_map(|list| list.split(','));
        lists.flat_map(str::split_whitespace)
    }
}

/// Waits for a thread, and passes its panic on.
fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
