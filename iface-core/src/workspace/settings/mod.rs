//! The `metadata.iface` tables of manifests.

#[cfg(feature = "command")]
mod dormant;
#[cfg(feature = "command")]
mod idle;
mod read;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[cfg(feature = "command")]
pub(super) use self::dormant::mark_dormant;
#[cfg(feature = "command")]
pub(super) use self::idle::idle_globs;
use super::catalog::Catalog;
use super::document::Document;
use super::paths;
use crate::diagnostics::{Error, Level, Location, Rule};

/// A package's settings, merged with the workspace's.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Set when every trait defined in the workspace counts as `explicit`.
    pub explicit: Option<Spelled<()>>,
    /// Set when every trait defined in the workspace counts as `must_forward`.
    pub(crate) must_forward: Option<Spelled<()>>,
    /// The paths of attribute macros that leave their item as it is written.
    pub(crate) inert_attributes: Vec<String>,
    /// Levels that replace the defaults.
    pub rules: BTreeMap<Rule, Level>,
    /// Markers for traits, by path.
    pub traits: Vec<TraitSettings>,
    exclude: Vec<Spelled<glob::Pattern>>,
    /// The folder that `exclude` is relative to.
    package_dir: PathBuf,
}

/// Markers that one manifest gives a trait. Two entries may name one trait by different paths;
/// the later one then takes precedence, key by key.
#[derive(Debug, Clone)]
pub struct TraitSettings {
    /// The path as written, starting with a crate's name.
    pub path: Spelled<String>,
    /// Other features, packages or platforms would bring in a crate of that name.
    pub is_crate_left_out: bool,
    /// `explicit`.
    pub explicit: Option<Spelled<bool>>,
    /// `must_forward`.
    pub must_forward: Option<Spelled<MemberList>>,
    /// `must_override`.
    pub must_override: Option<Spelled<MemberList>>,
    /// `no_override`.
    pub no_override: Option<Spelled<MemberList>>,
    /// `must_augment`.
    pub must_augment: Option<Spelled<MemberList>>,
}

/// The members that a key applies to.
#[derive(Debug, Clone)]
pub enum MemberList {
    /// `true`: every provided one.
    All,
    /// A list of names; empty for `false`.
    Named(Vec<Spelled<String>>),
}

/// A value with its place in a manifest.
#[derive(Debug, Clone)]
pub struct Spelled<T> {
    /// The value.
    pub value: T,
    /// Where it is written.
    pub location: Location,
}

impl Settings {
    /// Whether they ask anything of impls.
    pub(crate) fn binds_traits(&self) -> bool {
        self.explicit.is_some() || self.must_forward.is_some() || !self.traits.is_empty()
    }

    /// Whether `exclude` hides findings in this file, given by its absolute path.
    pub fn excludes(&self, file: &Path) -> bool {
        if self.exclude.is_empty() {
            return false;
        }
        let file = paths::relative(&paths::normalize(file), &self.package_dir);
        self.exclude.iter().any(|glob| covers(&glob.value, &file))
    }
}

/// Whether a glob matches a file or a folder that it is in.
fn covers(glob: &glob::Pattern, file: &Path) -> bool {
    let options =
        glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let mut file_and_folders = file.ancestors().filter(|path| path.file_name().is_some());
    file_and_folders.any(|path| glob.matches_path_with(path, options))
}

/// The settings of each package in the catalog. Only manifests that have some are opened.
pub(super) fn of_packages(catalog: &Catalog) -> Result<Vec<Settings>, Error> {
    let mut shared = Settings::default();
    if catalog.has_settings {
        shared.merge(&Document::read(&catalog.root_manifest)?, "workspace")?;
    }
    let mut all = vec![Settings::default(); catalog.packages.len()];
    for (id, member) in catalog.members() {
        let settings = &mut all[id.0 as usize];
        *settings = Settings { package_dir: member.dir().to_owned(), ..shared.clone() };
        if member.has_settings {
            settings.merge(&Document::read(&member.path)?, "package")?;
        }
    }
    Ok(all)
}
