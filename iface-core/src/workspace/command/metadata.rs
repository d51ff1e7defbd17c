//! Runs `cargo metadata` and turns its answer into a catalog.

use std::path::PathBuf;

use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, Node, TargetKind};
use rustc_hash::FxHashMap;

use super::process::output_of;
use super::rustc::{self, HOST_TUPLE};
use crate::diagnostics::Error;
use crate::workspace::catalog::{Catalog, Manifest, Origin, Requirement, Resolver, Role, Target};
use crate::workspace::config::Config;
use crate::workspace::document::Document;
use crate::workspace::paths::MANIFEST;
use crate::workspace::{CrateKind, Edition, PackageId, Selection};

/// A question for Cargo.
pub(super) struct Query<'a> {
    pub(super) config: &'a Config<'a>,
    pub(super) selection: &'a Selection,
    pub(super) resolver: Resolver,
    /// The platforms that flags or the configuration name.
    pub(super) targets: Vec<String>,
}

impl Query<'_> {
    /// The members, all that they may need on these platforms, and the target directory.
    pub(super) fn everything(&self) -> Result<(Catalog, PathBuf), Error> {
        let features = self.feature_flags();
        // Under the first resolver, even a package for another platform enables features.
        if self.resolver == Resolver::Unified {
            return self.run(&features);
        }
        let filtered = |host: &str| {
            let targets =
                self.targets.iter().map(String::as_str).filter(|&tuple| tuple != HOST_TUPLE);
            let filters = targets.chain([host]).map(|tuple| format!("--filter-platform={tuple}"));
            self.run(&features.iter().cloned().chain(filters).collect::<Vec<_>>())
        };
        match filtered(HOST_TUPLE) {
            // An older Cargo does not know the word.
            Err(error) if error.message.contains(HOST_TUPLE) => {
                filtered(&rustc::host_and_version(self.config)?.0)
            }
            result => result,
        }
    }

    /// The members alone, with no dependency resolved, and the target directory.
    pub(super) fn members(&self) -> Result<(Catalog, PathBuf), Error> {
        self.run(&["--no-deps".to_owned()])
    }

    /// Flags under which Cargo, which always takes the whole workspace here, resolves at least
    /// what the selected packages need.
    pub(super) fn feature_flags(&self) -> Vec<String> {
        let selection = self.selection;
        let named = selection.feature_names().map(|name| format!("--features={name}"));
        let all = selection.all_features.then(|| "--all-features".to_owned());
        let no_default = selection.no_default_features.then(|| "--no-default-features".to_owned());
        named.chain(all).chain(no_default).collect()
    }

    /// The flags that configure Cargo itself.
    pub(super) fn config_flags(&self) -> Vec<String> {
        const ANY_RUST: &str = "resolver.incompatible-rust-versions='allow'";
        let Selection { config, unstable, ignore_rust_version, .. } = self.selection;
        let values =
            config.iter().map(String::as_str).chain(ignore_rust_version.then_some(ANY_RUST));
        let unstable = unstable.iter().map(|flag| format!("-Z{flag}"));
        values.map(|value| format!("--config={value}")).chain(unstable).collect()
    }

    fn run(&self, flags: &[String]) -> Result<(Catalog, PathBuf), Error> {
        let Selection { manifest_path, offline, locked, frozen, .. } = self.selection;
        let mut cargo = self.config.environment.command(self.config.cargo());
        cargo.args(["metadata", "--format-version=1", "--color=never"]).args(flags);
        cargo.args(self.config_flags());
        if let Some(path) = manifest_path {
            cargo.arg("--manifest-path").arg(path);
        }
        let switches = [(offline, "--offline"), (locked, "--locked"), (frozen, "--frozen")];
        cargo.args(switches.iter().filter(|(is_on, _)| **is_on).map(|(_, flag)| flag));

        let output = output_of(&mut cargo)?;
        let json = output.lines().find(|line| line.starts_with('{')).unwrap_or_default();
        let metadata =
            MetadataCommand::parse(json).map_err(|error| Error::new(error.to_string()))?;
        Ok((catalog_of(&metadata, self.resolver), metadata.target_directory.into()))
    }
}

fn catalog_of(metadata: &Metadata, resolver: Resolver) -> Catalog {
    let ids: FxHashMap<_, _> =
        metadata.packages.iter().map(|package| &package.id).zip((0..).map(PackageId)).collect();
    let mut catalog = Catalog {
        root_manifest: metadata.workspace_root.join(MANIFEST).into(),
        has_settings: metadata.workspace_metadata.get("iface").is_some(),
        resolver,
        packages: metadata.packages.iter().map(manifest_of).collect(),
    };
    for member in metadata.workspace_members.iter().filter_map(|id| ids.get(id)) {
        let member = &mut catalog.packages[member.0 as usize];
        member.is_member = true;
        read_bench_keys(member);
    }
    // Cargo tests only members, and the rest is most of what a warm run would have to decode.
    for package in catalog.packages.iter_mut().filter(|package| !package.is_member) {
        use CrateKind::{Bench, Example, Test};
        package.requirements.retain(|requirement| requirement.role != Role::Development);
        package.targets.retain(|target| !matches!(target.kind, Test | Example | Bench));
    }
    for node in metadata.resolve.iter().flat_map(|resolve| &resolve.nodes) {
        let Some(&user) = ids.get(&node.id) else { continue };
        for index in 0..catalog[user].requirements.len() {
            let package = resolved(&catalog, &ids, node, &catalog[user].requirements[index]);
            catalog.packages[user.0 as usize].requirements[index].package = package;
        }
    }
    catalog
}

/// The package that Cargo chose for a requirement of `node`.
fn resolved(
    catalog: &Catalog,
    ids: &FxHashMap<&cargo_metadata::PackageId, PackageId>,
    node: &Node,
    requirement: &Requirement,
) -> Option<PackageId> {
    node.deps.iter().find_map(|edge| {
        let id = *ids.get(&edge.pkg)?;
        let library = || catalog[id].library().map(|(_, library)| library);
        let is_match = catalog[id].name == requirement.name
            && edge.name == requirement.extern_name(library())
            && edge.dep_kinds.iter().any(|table| {
                role_of(table.kind) == requirement.role
                    && table.target.as_ref().map(ToString::to_string) == requirement.platform
            });
        is_match.then_some(id)
    })
}

fn manifest_of(package: &cargo_metadata::Package) -> Manifest {
    Manifest {
        name: package.name.to_string(),
        version: package.version.to_string(),
        rust_minor: package.rust_version.as_ref().and_then(|it| it.minor.try_into().ok()),
        cargo_id: package.id.repr.clone(),
        path: package.manifest_path.clone().into(),
        source: package.source.as_ref().map(|source| source.repr.clone()),
        links: package.links.clone(),
        is_member: false,
        has_settings: package.metadata.get("iface").is_some(),
        features: package.features.clone(),
        targets: package.targets.iter().map(target_of).collect(),
        requirements: package.dependencies.iter().map(requirement_of).collect(),
    }
}

fn target_of(target: &cargo_metadata::Target) -> Target {
    use TargetKind::{Bench, Bin, CustomBuild, DyLib, Example, Lib, ProcMacro, RLib, Test};
    Target {
        name: target.name.replace('-', "_"),
        cargo_name: target.name.clone(),
        crate_types: target.crate_types.iter().map(ToString::to_string).collect(),
        kind: match target.kind.first() {
            Some(Bench) => CrateKind::Bench,
            Some(Bin) => CrateKind::Bin,
            Some(CustomBuild) => CrateKind::BuildScript,
            Some(Example) => CrateKind::Example,
            Some(ProcMacro) => CrateKind::ProcMacro,
            Some(Test) => CrateKind::Test,
            _ => CrateKind::Lib,
        },
        root: target.src_path.clone().into(),
        edition: Edition::from_year(target.edition.as_str()),
        required_features: target.required_features.clone(),
        is_linkable: target.kind.iter().any(|kind| matches!(kind, Lib | RLib | DyLib | ProcMacro)),
        is_tested: target.test,
        is_documented: target.doc,
        is_doctested: target.doctest,
        is_benched: !matches!(target.kind.first(), Some(CustomBuild | Example | Test)),
    }
}

/// `cargo metadata` does not report a target's `bench`.
fn read_bench_keys(member: &mut Manifest) {
    let Ok(document) = Document::read(&member.path) else { return };
    for target in &mut member.targets {
        let named = |key| {
            let mut tables = document.at(&[key]).elements().iter();
            tables.find(|table| table.get("name").as_str() == Some(&target.cargo_name))
        };
        let table = match target.kind {
            CrateKind::Lib | CrateKind::ProcMacro => Some(document.at(&["lib"])),
            CrateKind::Bin => named("bin"),
            CrateKind::Example => named("example"),
            CrateKind::Test => named("test"),
            CrateKind::Bench => named("bench"),
            CrateKind::BuildScript => None,
        };
        let written = table.and_then(|table| table.get("bench").as_bool());
        target.is_benched = written.unwrap_or(target.is_benched);
    }
}

fn requirement_of(dependency: &cargo_metadata::Dependency) -> Requirement {
    let git = dependency.source.as_ref().and_then(|source| source.repr.strip_prefix("git+"));
    Requirement {
        name: dependency.name.clone(),
        rename: dependency.rename.clone(),
        role: role_of(dependency.kind),
        platform: dependency.target.as_ref().map(ToString::to_string),
        is_optional: dependency.optional,
        default_features: dependency.uses_default_features,
        features: dependency.features.clone(),
        origin: match (&dependency.path, git) {
            (Some(dir), _) => Origin::Path(dir.into()),
            (None, Some(url)) => Origin::Git { url: url.to_owned() },
            (None, None) => Origin::Registry { versions: dependency.req.to_string() },
        },
        package: None,
    }
}

fn role_of(kind: DependencyKind) -> Role {
    match kind {
        DependencyKind::Development => Role::Development,
        DependencyKind::Build => Role::Build,
        _ => Role::Normal,
    }
}
