//! What manifests declare, before flags and platforms choose among it.
//!
//! The command gets a catalog from `cargo metadata`, and a build script from the files on disk.

use std::collections::BTreeMap;
use std::ops::Index;
use std::path::{Path, PathBuf};

use super::{CrateKind, Edition, Package, PackageId, Settings, paths};
#[cfg(feature = "command")]
use crate::stdx::encoded;

#[derive(Debug)]
pub(super) struct Catalog {
    pub(super) root_manifest: PathBuf,
    /// Whether the root manifest has a `workspace.metadata.iface`.
    pub(super) has_settings: bool,
    pub(super) resolver: Resolver,
    /// Indexed by [`PackageId`].
    pub(super) packages: Vec<Manifest>,
}

/// How a package's features are shared among its uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Resolver {
    /// Version 1: among all, even those that are not built.
    Unified,
    /// Versions 2 and 3: among those that are built, the host's apart from the target's.
    Separate,
}

/// One package.
#[derive(Debug)]
pub(super) struct Manifest {
    pub(super) name: String,
    pub(super) version: String,
    /// The `N` of its `rust-version = "1.N"`.
    pub(super) rust_minor: Option<u32>,
    pub(super) cargo_id: String,
    pub(super) path: PathBuf,
    /// The registry or repository, as a lock file spells it; `None` for a path.
    pub(super) source: Option<String>,
    /// The native library that its build script stands for.
    pub(super) links: Option<String>,
    pub(super) is_member: bool,
    /// Whether it has a `package.metadata.iface`.
    pub(super) has_settings: bool,
    /// What each feature enables, with the implicit features of optional dependencies.
    pub(super) features: BTreeMap<String, Vec<String>>,
    pub(super) targets: Vec<Target>,
    pub(super) requirements: Vec<Requirement>,
}

/// A library, binary, test, example, benchmark or build script.
#[derive(Debug, Clone)]
pub struct Target {
    /// With `_` for `-`.
    pub(super) name: String,
    /// As `--bin` and the like take it.
    pub cargo_name: String,
    /// Such as `lib`, `cdylib` or `bin`.
    pub crate_types: Vec<String>,
    pub(super) kind: CrateKind,
    pub(super) root: PathBuf,
    pub(super) edition: Edition,
    /// Its `required-features`.
    pub required_features: Vec<String>,
    /// Whether other crates can name it, unlike a `cdylib`.
    pub(super) is_linkable: bool,
    /// Whether `--tests` builds it.
    pub is_tested: bool,
    /// Whether `cargo doc` documents it.
    pub is_documented: bool,
    /// Whether `cargo test` runs the examples in its documentation.
    pub is_doctested: bool,
    /// Whether `--benches` builds it.
    pub(super) is_benched: bool,
}

/// One entry of a table of dependencies.
#[derive(Debug)]
pub(super) struct Requirement {
    /// The name of the package.
    pub(super) name: String,
    /// The key of the entry, if it has a `package`.
    pub(super) rename: Option<String>,
    pub(super) role: Role,
    /// The key of its `[target]` table.
    pub(super) platform: Option<String>,
    pub(super) is_optional: bool,
    pub(super) default_features: bool,
    pub(super) features: Vec<String>,
    pub(super) origin: Origin,
    /// `None` while no build needs the package, or when its source is not on disk.
    pub(super) package: Option<PackageId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Normal,
    Development,
    Build,
}

/// Where a dependency comes from.
#[derive(Debug, Clone)]
pub(super) enum Origin {
    Path(PathBuf),
    Git { url: String },
    Registry { versions: String },
}

#[cfg(feature = "command")]
encoded! {
    struct Catalog { root_manifest as path, has_settings, resolver, packages }
    enum Resolver { Unified, Separate }
    struct Manifest {
        name, version, rust_minor, cargo_id, path as path, source, links, is_member, has_settings,
        features, targets, requirements,
    }
    struct Target {
        name, cargo_name, crate_types, kind, root as path, edition, required_features, is_linkable,
        is_tested, is_documented, is_doctested, is_benched,
    }
    struct Requirement {
        name, rename, role, platform, is_optional, default_features, features, origin, package,
    }
    enum Role { Normal, Development, Build }
    enum Origin { Path(path as path), Git { url }, Registry { versions } }
}

impl Catalog {
    pub(super) fn root(&self) -> &Path {
        paths::parent(&self.root_manifest)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (PackageId, &Manifest)> {
        (0..).map(PackageId).zip(&self.packages)
    }

    pub(super) fn members(&self) -> impl Iterator<Item = (PackageId, &Manifest)> {
        self.iter().filter(|(_, manifest)| manifest.is_member)
    }

    /// The package's build dependencies and theirs, with their root files. Our own helper sets no
    /// option, and a procedural macro is not linked in.
    fn script_libraries(&self, package: &Manifest) -> Vec<(PackageId, PathBuf)> {
        let (mut pending, mut libraries) = (vec![(package, Role::Build)], BTreeMap::new());
        while let Some((user, role)) = pending.pop() {
            for id in
                user.requirements.iter().filter(|it| it.role == role).flat_map(|it| it.package)
            {
                if let Some((_, library)) = self[id].library()
                    && self[id].name != "iface-build"
                    && !self[id].is_proc_macro()
                    && libraries.insert(id, library.root.clone()).is_none()
                {
                    pending.push((&self[id], Role::Normal));
                }
            }
        }
        libraries.into_iter().collect()
    }
}

impl Index<PackageId> for Catalog {
    type Output = Manifest;

    fn index(&self, id: PackageId) -> &Manifest {
        &self.packages[id.0 as usize]
    }
}

impl Manifest {
    pub(super) fn dir(&self) -> &Path {
        paths::parent(&self.path)
    }

    /// The library that other crates can name, with its index in `targets`.
    pub(super) fn library(&self) -> Option<(usize, &Target)> {
        self.targets.iter().enumerate().find(|(_, target)| target.is_linkable)
    }

    pub(super) fn to_package(&self, catalog: &Catalog, settings: Settings) -> Package {
        let build_script = self.targets.iter().find(|it| it.kind == CrateKind::BuildScript);
        Package {
            name: self.name.clone(),
            cargo_id: self.cargo_id.clone(),
            manifest_path: self.path.clone(),
            library_name: self.library().map(|(_, library)| library.name.clone()),
            build_script: build_script.map(|target| target.root.clone()),
            targets: self.targets.clone(),
            script_libraries: build_script
                .map_or_else(Vec::new, |_| catalog.script_libraries(self)),
            features: self.features.keys().cloned().collect(),
            rust_minor: self.rust_minor,
            is_member: self.is_member,
            is_local: self.source.is_none(),
            settings,
        }
    }

    /// Whether a package ID specification, `[kind+][url#]name[@version]`, fits it.
    pub(super) fn is_named_by(&self, spec: &str) -> bool {
        let mut rest = spec;
        if spec.contains("://") {
            let (url, fragment) = spec.split_once('#').unwrap_or((spec, ""));
            let source = self.cargo_id.split('#').next().unwrap_or_default();
            let bare = source.split_once('+').map_or(source, |(_kind, url)| url);
            if ![source, bare, bare.split('?').next().unwrap_or(bare)].contains(&url) {
                return false;
            }
            if !fragment.starts_with(|first: char| first.is_alphabetic() || first == '_') {
                return fragment.is_empty() || starts_version(fragment, &self.version);
            }
            rest = fragment;
        }
        match rest.split_once(['@', ':']) {
            Some((name, version)) => name == self.name && starts_version(version, &self.version),
            None => rest == self.name,
        }
    }

    pub(super) fn is_proc_macro(&self) -> bool {
        self.library().is_some_and(|(_, library)| library.kind == CrateKind::ProcMacro)
    }
}

impl Origin {
    /// Whether a package of this version will do.
    pub(super) fn accepts(&self, version: &semver::Version) -> bool {
        let Origin::Registry { versions } = self else { return true };
        versions == "*" || semver::VersionReq::parse(versions).is_ok_and(|it| it.matches(version))
    }
}

impl Requirement {
    /// The name that features give it.
    pub(super) fn key(&self) -> &str {
        self.rename.as_ref().unwrap_or(&self.name)
    }

    /// The name that code gives it, when its library has this name.
    pub(super) fn extern_name(&self, library: Option<&Target>) -> String {
        match (&self.rename, library) {
            (None, Some(library)) => library.name.clone(),
            _ => self.key().replace('-', "_"),
        }
    }
}

fn starts_version(partial: &str, version: &str) -> bool {
    version
        .strip_prefix(partial)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '+']))
}
