//! What a command line asks of Cargo.

use std::path::PathBuf;
use std::sync::Arc;

use crate::workspace::catalog::Catalog;
use crate::workspace::targets::Targets;
use crate::workspace::{BuildLog, CrateGraph, TargetFilter, platform};

/// Cargo's flags, with the meaning they have to `cargo check`.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// `--manifest-path`.
    pub manifest_path: Option<PathBuf>,
    /// `-p`; the whole workspace when empty.
    pub packages: Vec<String>,
    /// Whether `--workspace` is spelled out.
    pub workspace: bool,
    /// `--exclude`.
    pub exclude: Vec<String>,
    /// `--features`, one a string.
    pub features: Vec<String>,
    /// `--all-features`.
    pub all_features: bool,
    /// `--no-default-features`.
    pub no_default_features: bool,
    /// `--feature-powerset`.
    pub feature_powerset: bool,
    /// `--target`.
    pub targets: Vec<String>,
    /// `--lib`, `--tests` and the like.
    pub filter: TargetFilter,
    /// `--profile`; `dev` when there is none.
    pub profile: Option<String>,
    /// The `--cfg` flags after `--`, which are for the members.
    pub cfg: Vec<String>,
    /// `--target-dir`.
    pub target_dir: Option<PathBuf>,
    /// `--config`.
    pub config: Vec<String>,
    /// `-Z`.
    pub unstable: Vec<String>,
    /// `--ignore-rust-version`.
    pub ignore_rust_version: bool,
    /// `--offline`.
    pub offline: bool,
    /// `--locked`.
    pub locked: bool,
    /// `--frozen`.
    pub frozen: bool,
    /// `--no-cache`.
    pub no_cache: bool,
    /// What Cargo said under `--with-cargo-check`.
    pub build_log: Option<BuildLog>,
}

impl Selection {
    pub(in crate::workspace) fn targets(&self) -> Targets<'_> {
        match self.profile.as_deref() {
            Some("test") => Targets::AsTests(&self.filter),
            _ => Targets::Filtered(&self.filter),
        }
    }

    /// Sets the options of `--cfg` in the members' crates.
    pub(in crate::workspace) fn add_cfg(&self, catalog: &Catalog, graphs: &mut [CrateGraph]) {
        let crates = graphs.iter_mut().flat_map(|graph| &mut graph.crates);
        for krate in crates.filter(|krate| catalog[krate.package].is_member) {
            for option in &self.cfg {
                Arc::make_mut(&mut krate.cfg.platform).push(platform::parse_option(option));
            }
        }
    }

    /// The names in `features`, where commas and spaces separate them too.
    pub(super) fn feature_names(&self) -> impl Iterator<Item = &str> {
        let lists = self.features.iter().flat_map(|list| list.split(','));
        lists.flat_map(str::split_whitespace)
    }

    pub(super) fn has_feature_flags(&self) -> bool {
        self.all_features || self.no_default_features || self.feature_names().next().is_some()
    }
}
