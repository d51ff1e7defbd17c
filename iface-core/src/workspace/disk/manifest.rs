//! Reads what a build needs from a manifest that Cargo has already accepted.
//!
//! Tests, examples and benchmarks are left out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::diagnostics::Error;
use crate::workspace::catalog::{Manifest, Origin, Requirement, Role, Target};
use crate::workspace::document::{Document, Entry, Item};
use crate::workspace::{CrateKind, Edition, paths, project, source_id};

const TABLES: [(&str, Role); 3] = [
    ("dependencies", Role::Normal),
    ("dev-dependencies", Role::Development),
    ("build-dependencies", Role::Build),
];

/// The package in `document`, whose workspace has its root in `root`.
pub(super) fn read(
    document: &Document,
    root: &Document,
    source: Option<String>,
) -> Result<Manifest, Error> {
    let name = package(document).get("name").as_str().ok_or_else(|| {
        Error::new(format!("`{}` does not describe a package", document.path().display()))
    })?;
    let version = version(document, root);
    let path_url = || format!("path+file://{}", document.dir().display());
    let url =
        source.as_deref().and_then(|it| it.split('#').next()).map_or_else(path_url, Into::into);
    let requirements = requirements(document, root);
    let layout = Layout { document, name, edition: project::edition(document, root) };
    let binaries = if source.is_none() { layout.binaries() } else { Vec::new() };
    Ok(Manifest {
        name: name.to_owned(),
        version: version.to_owned(),
        rust_minor: inheritable(document, root, "rust-version")
            .and_then(|it| it.split('.').nth(1)?.parse().ok()),
        cargo_id: format!("{url}#{name}@{version}"),
        path: document.path().to_owned(),
        source,
        links: package(document).get("links").as_str().map(str::to_owned),
        is_member: false,
        has_settings: false,
        features: features(document, &requirements),
        targets: layout
            .library()
            .into_iter()
            .chain(binaries)
            .chain(layout.build_script())
            .collect(),
        requirements,
    })
}

/// The `[package]` table, which the oldest manifests call `[project]`.
pub(super) fn package(document: &Document) -> &Item {
    let package = document.at(&["package"]);
    if package.is_present() { package } else { document.at(&["project"]) }
}

pub(super) fn version<'a>(document: &'a Document, root: &'a Document) -> &'a str {
    inheritable(document, root, "version").unwrap_or("0.0.0")
}

/// A key of `[package]` that may be taken from the workspace.
fn inheritable<'a>(document: &'a Document, root: &'a Document, key: &str) -> Option<&'a str> {
    let own = package(document).get(key);
    let inherited = own.is_present().then(|| root.at(&["workspace", "package", key]));
    own.as_str().or(inherited.and_then(Item::as_str))
}

/// A key that older manifests spell with `_` for `-`.
fn either<'a>(table: &'a Item, key: &str) -> &'a Item {
    let item = table.get(key);
    if item.is_present() { item } else { table.get(&key.replace('-', "_")) }
}

fn requirements(document: &Document, root: &Document) -> Vec<Requirement> {
    let conditional = document.at(&["target"]).entries().iter();
    let conditional = conditional.map(|entry| (Some(&entry.key), &entry.item));
    let mut requirements = Vec::new();
    for (platform, tables) in std::iter::once((None, &document.root)).chain(conditional) {
        for (table, role) in TABLES {
            let entries = either(tables, table).entries().iter();
            requirements.extend(entries.map(|it| requirement(it, role, platform, document, root)));
        }
    }
    requirements
}

fn requirement(
    Entry { key, item: own, .. }: &Entry,
    role: Role,
    platform: Option<&String>,
    document: &Document,
    root: &Document,
) -> Requirement {
    let (base, dir) = match own.get("workspace").as_bool() {
        Some(true) => (root.at(&["workspace", "dependencies", key]), root.dir()),
        _ => (own, document.dir()),
    };
    let package = base.get("package").as_str();
    let default_features = |item| either(item, "default-features").as_bool();
    let features = [base, own].into_iter().flat_map(|item| item.get("features").strings());
    Requirement {
        name: package.unwrap_or(key).to_owned(),
        rename: package.map(|_| key.clone()),
        role,
        platform: platform.cloned(),
        is_optional: own.get("optional").as_bool() == Some(true),
        default_features: default_features(base) != Some(false)
            || default_features(own) == Some(true),
        features: features.map(str::to_owned).collect(),
        origin: origin(base, dir),
        package: None,
    }
}

fn origin(entry: &Item, dir: &Path) -> Origin {
    if let Some(path) = entry.get("path").as_str() {
        return Origin::Path(paths::normalize(&dir.join(path)));
    }
    if let Some(url) = source_id::git_url(entry) {
        return Origin::Git { url };
    }
    let versions = entry.as_str().or(entry.get("version").as_str()).unwrap_or("*");
    Origin::Registry { versions: versions.to_owned() }
}

/// An optional dependency that no `dep:` mentions is a feature too.
fn features(document: &Document, requirements: &[Requirement]) -> BTreeMap<String, Vec<String>> {
    let mut features: BTreeMap<String, Vec<String>> = (document.at(&["features"]).entries().iter())
        .map(|entry| (entry.key.clone(), entry.item.strings().map(str::to_owned).collect()))
        .collect();
    for requirement in requirements.iter().filter(|requirement| requirement.is_optional) {
        let value = format!("dep:{}", requirement.key());
        if !features.values().any(|values| values.contains(&value)) {
            features.entry(requirement.key().to_owned()).or_insert(vec![value]);
        }
    }
    features
}

/// Finds a package's targets.
struct Layout<'a> {
    document: &'a Document,
    name: &'a str,
    edition: Edition,
}

impl Layout<'_> {
    fn library(&self) -> Option<Target> {
        let table = self.document.at(&["lib"]);
        if !table.is_present() && !self.discovers("autolib") {
            return None;
        }
        let name = table.get("name").as_str().unwrap_or(self.name);
        let legacy = table.is_present().then(|| format!("src/{name}.rs"));
        let usual = std::iter::once("src/lib.rs").chain(legacy.as_deref());
        let root = self.root(table, usual.map(|path| self.document.dir().join(path)))?;

        let types: Vec<&str> = either(table, "crate-type").strings().collect();
        let is_macro =
            either(table, "proc-macro").as_bool() == Some(true) || types.contains(&"proc-macro");
        let kind = if is_macro { CrateKind::ProcMacro } else { CrateKind::Lib };
        let is_for_c = |kind: &&str| matches!(*kind, "cdylib" | "staticlib");
        let is_linkable = types.is_empty() || !types.iter().all(is_for_c);
        Some(Target { is_linkable, ..self.target(name, kind, root, table) })
    }

    fn binaries(&self) -> Vec<Target> {
        let main = self.document.dir().join("src/main.rs");
        let mut found = paths::discover_targets(&self.document.dir().join("src/bin"));
        found.extend(main.exists().then(|| (self.name.to_owned(), main.clone())));

        let tables = self.document.at(&["bin"]);
        let mut binaries = Vec::new();
        for table in tables.elements() {
            let Some(name) = table.get("name").as_str() else { continue };
            let usual = found.iter().filter(|it| it.0 == name).map(|it| it.1.clone());
            let legacy = [self.document.dir().join(format!("src/{name}.rs")), main.clone()];
            let Some(root) = self.root(table, usual.chain(legacy)) else { continue };
            found.retain(|it| it.0 != name && it.1 != root);
            binaries.push(self.target(name, CrateKind::Bin, root, table));
        }
        // In the 2015 edition, naming one binary turns discovery off.
        let by_default = self.edition > Edition::E2015 || !tables.is_present();
        if package(self.document).get("autobins").as_bool().unwrap_or(by_default) {
            let target =
                |(name, root): (String, _)| self.target(&name, CrateKind::Bin, root, Item::ABSENT);
            binaries.extend(found.into_iter().map(target));
        }
        binaries
    }

    fn build_script(&self) -> Option<Target> {
        let named = package(self.document).get("build").as_str();
        let root = self.document.dir().join(named.unwrap_or("build.rs"));
        (self.discovers("build") && root.exists())
            .then(|| self.target("build_script_build", CrateKind::BuildScript, root, Item::ABSENT))
    }

    fn discovers(&self, key: &str) -> bool {
        package(self.document).get(key).as_bool() != Some(false)
    }

    /// The `path` of a target's table, or else the first of the usual ones that exists.
    fn root(&self, table: &Item, mut usual: impl Iterator<Item = PathBuf>) -> Option<PathBuf> {
        match table.get("path").as_str() {
            Some(path) => Some(paths::normalize(&self.document.dir().join(path))),
            None => usual.find(|path| path.exists()),
        }
    }

    fn target(&self, name: &str, kind: CrateKind, root: PathBuf, table: &Item) -> Target {
        Target {
            name: name.replace('-', "_"),
            cargo_name: name.to_owned(),
            crate_types: either(table, "crate-type").strings().map(Into::into).collect(),
            kind,
            root,
            edition: table.get("edition").as_str().map_or(self.edition, Edition::from_year),
            required_features: table.get("required-features").strings().map(Into::into).collect(),
            is_linkable: false,
            is_tested: false,
            is_documented: false,
            is_doctested: false,
            is_benched: false,
        }
    }
}
