//! The `metadata.iface` tables of manifests.

use std::collections::BTreeMap;
use std::path::Path;

use crate::finding::Level;
use crate::rules::Rule;
use crate::source::Location;

/// A package's settings, merged with the workspace's.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Set when every trait defined in the workspace counts as `explicit`.
    pub explicit: Option<Spelled<()>>,
    /// Levels that replace the defaults.
    pub rules: BTreeMap<Rule, Level>,
    /// Markers for traits, by path.
    pub traits: Vec<TraitSettings>,
}

/// Markers that one manifest gives a trait. Two entries may name one trait by different paths;
/// the later one then takes precedence, key by key.
#[derive(Debug, Clone)]
pub struct TraitSettings {
    /// The path as written, starting with a crate's name.
    pub path: Spelled<String>,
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
    /// Whether `exclude` hides findings in this file, given by its absolute path.
    pub fn excludes(&self, _file: &Path) -> bool {
        false
    }
}
