//! The packages and crates that a run can see.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::Arc;

use super::scripts::Script;
use super::units::Unit;
use super::{Settings, Target};
use crate::diagnostics::{CrateId, CrateRef, Error};
use crate::stdx::encoded;
use crate::syntax::Edition;

/// Everything that manifests, flags and the toolchain decide.
#[derive(Debug)]
pub struct Workspace {
    /// The folder that paths in output are relative to.
    pub root: PathBuf,
    /// Where the cache lives; `None` turns it off.
    pub cache_dir: Option<PathBuf>,
    /// Indexed by [`PackageId`].
    pub packages: Vec<Package>,
    /// One graph for each build on each target platform; never empty.
    pub graphs: Vec<CrateGraph>,
    /// Whether `packages` has all that any member depends on. A build script sees fewer.
    pub has_every_package: bool,
    /// Whether the engine skips the work that can't change an answer. Only the test that holds it
    /// to that turns this off.
    pub takes_shortcuts: bool,
    /// The `95` of the toolchain's version, where it is known.
    pub rust_minor: Option<u32>,
    /// What `[env]` in Cargo's configuration gives to `env!`.
    pub variables: BTreeMap<String, String>,
    /// What is amiss with the flags or the settings without stopping the run.
    pub warnings: Vec<Error>,
    /// Under `--feature-powerset`.
    #[cfg(feature = "command")]
    pub(crate) powerset: Option<super::powerset::Powerset>,
    /// Under `--with-cargo-check`.
    #[cfg(feature = "command")]
    pub(crate) macro_host: Option<Arc<super::MacroHost>>,
}

/// An index into [`Workspace::packages`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PackageId(pub u32);

/// A Cargo package.
#[derive(Debug)]
pub struct Package {
    /// The name in its manifest.
    pub name: String,
    /// Cargo's id for it, as in JSON messages.
    pub cargo_id: String,
    /// Its `Cargo.toml`.
    pub manifest_path: PathBuf,
    /// The name of its library, if other crates can name one.
    pub library_name: Option<String>,
    /// The root file of its build script.
    pub build_script: Option<PathBuf>,
    /// Indexed by [`Unit::target`].
    pub(super) targets: Vec<Target>,
    /// The root files of the libraries that the script is linked with.
    pub(crate) script_libraries: Vec<(PackageId, PathBuf)>,
    /// The features that it declares, enabled or not.
    pub features: BTreeSet<String>,
    /// The `N` of its `rust-version = "1.N"`.
    pub rust_minor: Option<u32>,
    /// Whether it is a member of the workspace.
    pub is_member: bool,
    /// Whether people edit it in place: a member or a path dependency.
    pub is_local: bool,
    /// The workspace's settings merged with its own; the defaults for a package that is no member.
    pub settings: Settings,
}

/// The crates that are compiled for one target platform, and the host's crates that they need.
#[derive(Debug)]
pub struct CrateGraph {
    /// Indexed by [`CrateId`]. Each crate comes after its dependencies.
    pub crates: Vec<Crate>,
    /// Under `--feature-powerset`.
    pub(crate) combination: Option<Combination>,
}

/// A build that stands for some combinations of one package's features.
#[derive(Debug, Clone)]
pub(crate) struct Combination {
    /// Those that ask for it.
    pub(crate) flags: String,
    pub(crate) untried: Untried,
}

/// What in a package depends on too many features to try them all.
#[derive(Debug, Clone)]
pub(crate) struct Untried {
    /// By file and offset.
    pub(crate) promises: BTreeSet<(PathBuf, u32)>,
    /// Code that was seen to hold no promise does.
    pub(crate) has_other: bool,
}

/// One run of rustc. A library and its `cfg(test)` build are two crates.
#[derive(Debug)]
pub struct Crate {
    /// The crate's own name, with `_` for `-`.
    pub name: String,
    /// The package that it belongs to.
    pub package: PackageId,
    /// The kind of Cargo target.
    pub kind: CrateKind,
    /// The root module's file, as an absolute path.
    pub root: PathBuf,
    /// The edition.
    pub edition: Edition,
    /// The options that are set.
    pub cfg: CfgSet,
    /// What rustc gets as `--extern`.
    pub dependencies: Vec<Dependency>,
    /// Whether findings are reported for it.
    pub is_checked: bool,
    pub(crate) script: Script,
    /// Which crate it is in any other build.
    pub(crate) unit: Unit,
}

/// A kind of Cargo target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CrateKind {
    /// A library of any crate type but `proc-macro`.
    Lib,
    /// A library of procedural macros.
    ProcMacro,
    /// A binary.
    Bin,
    /// An integration test.
    Test,
    /// An example.
    Example,
    /// A benchmark.
    Bench,
    /// A build script.
    BuildScript,
}

/// A crate under the name that its user gives it.
#[derive(Debug, PartialEq, Eq)]
pub struct Dependency {
    /// The name in the extern prelude.
    pub name: String,
    /// The crate, or `None` when its source is not on disk.
    pub krate: Option<CrateId>,
}

encoded! {
    struct PackageId(index)
    enum CrateKind { Lib, ProcMacro, Bin, Test, Example, Bench, BuildScript }
}

/// The configuration options that are set for a crate.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CfgSet {
    /// What rustc prints for the platform, as names with optional values.
    pub platform: Arc<Vec<(String, Option<String>)>>,
    /// The package's enabled features.
    pub features: BTreeSet<String>,
    /// Whether `cfg(test)` is set.
    pub test: bool,
}

impl CfgSet {
    /// Whether `name`, or `name = "value"`, is set.
    pub fn contains(&self, name: &str, value: Option<&str>) -> bool {
        match (name, value) {
            ("feature", Some(feature)) if self.features.contains(feature) => true,
            ("test", None) if self.test => true,
            _ => self.is_set_by_platform(name, value),
        }
    }

    /// Whether it is set whatever the features.
    pub(crate) fn is_set_by_platform(&self, name: &str, value: Option<&str>) -> bool {
        self.platform.iter().any(|(n, v)| n == name && v.as_deref() == value)
    }
}

impl Workspace {
    /// A hash of everything in it, where there is a cache to need one.
    pub(crate) fn fingerprint(&self) -> u128 {
        self.cache_dir
            .as_ref()
            .map_or(0, |_| xxhash_rust::xxh3::xxh3_128(format!("{self:?}").as_bytes()))
    }

    /// Tells runs with different flags apart, and outlasts most edits to the manifests.
    pub(crate) fn selection(&self) -> impl Hash {
        let crates = self.graphs.iter().flat_map(|graph| &graph.crates).filter(|it| it.is_checked);
        let builds = crates.map(|Crate { package, kind, cfg, .. }| {
            // The builds of a powerset follow the code.
            let features = Some(&cfg.features).filter(|_| !self.has_powerset());
            (&self.package(*package).name, *kind as u8, cfg.test, &cfg.platform, features)
        });
        BTreeSet::from_iter(builds)
    }

    /// Whether the run is one of `--feature-powerset`.
    pub(crate) fn has_powerset(&self) -> bool {
        #[cfg(feature = "command")]
        return self.powerset.is_some();
        #[cfg(not(feature = "command"))]
        false
    }

    /// Whether the run is one of `--with-cargo-check`.
    pub(crate) fn has_run_cargo(&self) -> bool {
        #[cfg(feature = "command")]
        return self.macro_host.is_some();
        #[cfg(not(feature = "command"))]
        false
    }

    /// Whether Cargo has built procedural macros that the run may call. They can read any file, so
    /// no result is then kept.
    pub(crate) fn has_built_macros(&self) -> bool {
        #[cfg(feature = "command")]
        return self.macro_host.as_ref().is_some_and(|host| host.has_macros());
        #[cfg(not(feature = "command"))]
        false
    }

    /// The package with this id.
    pub fn package(&self, id: PackageId) -> &Package {
        &self.packages[id.0 as usize]
    }

    /// The target that a crate is built from.
    pub fn target(&self, krate: &Crate) -> &Target {
        &self.package(krate.package).targets[krate.unit.target]
    }

    /// The names of the dependencies whose source is not on disk.
    pub fn missing_sources(&self) -> BTreeSet<&str> {
        let crates = self.graphs.iter().flat_map(|graph| &graph.crates);
        let dependencies = crates.flat_map(|krate| &krate.dependencies);
        dependencies.filter(|it| it.krate.is_none()).map(|it| it.name.as_str()).collect()
    }

    /// The crate that a finding names.
    pub fn krate(&self, krate: CrateRef) -> &Crate {
        &self.graphs[krate.graph].crates[krate.id.0 as usize]
    }
}
