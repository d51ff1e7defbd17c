//! Loads the package whose build script is running, from what Cargo tells the script.
//!
//! No process is started and no file is written.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalog::{Catalog, Resolver, Role};
use super::config::Config;
use super::disk::{Disk, Lock};
use super::document::Document;
use super::features::{Activation, Request};
use super::paths::{self, LOCK_FILE, MANIFEST};
use super::platform::{self, Platform, Platforms};
use super::units::{Plan, Targets};
use super::{Environment, PackageId, Workspace, project};
use crate::Error;

/// A running build script.
#[derive(Debug, Clone, Copy)]
pub struct BuildScript<'a> {
    /// The variables that Cargo gave it.
    pub environment: &'a Environment,
    /// Options that it sets for its own package, as `--cfg` takes them.
    pub cfg: &'a [String],
    /// Whether the package's settings are read.
    pub reads_settings: bool,
    /// What to assume of the rest of the build.
    pub company: Company,
}

/// Cargo does not tell a script what else is being built, which decides the features of its
/// package's dependencies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Company {
    /// Nothing else: dependencies have only the features that they are sure to have.
    Alone,
    /// Every member with its default features and its tests.
    Workspace,
}

/// A build script's view of its build.
#[derive(Debug)]
pub struct ScriptWorkspace {
    /// Its checked crates are the package's library and binaries.
    pub workspace: Workspace,
    /// The files and folders that it was read from, apart from downloads, which never change.
    pub inputs: BTreeSet<PathBuf>,
}

impl BuildScript<'_> {
    /// The folder of the package.
    pub fn package_dir(&self) -> Result<&Path, Error> {
        self.path("CARGO_MANIFEST_DIR")
    }

    /// The one folder that the script may write to.
    pub fn out_dir(&self) -> Result<&Path, Error> {
        self.path("OUT_DIR")
    }

    /// Reads the package, its workspace and its dependencies.
    pub fn load(&self) -> Result<ScriptWorkspace, Error> {
        let (dir, out_dir) = (self.package_dir()?, self.out_dir()?);
        let manifest = Arc::new(Document::read(&dir.join(MANIFEST))?);
        let root = project::find_root(&manifest, |path| Document::read(path).map(Arc::new));
        // A vendored package may lie below any manifest, even one that Cargo never read.
        let root = root.unwrap_or_else(|_| manifest.clone());

        let lock = self.find_lock(out_dir, root.dir());
        let lock_path = lock.as_ref().map(|lock| lock.path.clone());
        let build_root = lock_path.as_deref().map_or(root.dir(), paths::parent);
        let config = Config::read(self.environment, build_root);
        let mut disk = Disk::new(&config, lock);
        if dir.join(".cargo-checksum.json").exists() {
            disk.add_vendor_dir(paths::parent(dir));
        }
        let (mut catalog, package) = self.members(&mut disk, &manifest, &root)?;

        let platform = self.platform();
        // The host's options are not known, and no crate in the graph is built with them.
        let platforms = Platforms { host: platform.clone(), targets: vec![platform] };
        disk.complete(&mut catalog, |catalog| {
            let mut wanted = self.activate(catalog, &platforms, package).loose_ends();
            wanted.retain(|&(user, index)| {
                let is_for_host = catalog[user].requirements[index].role == Role::Build
                    || (user != package && catalog[user].is_proc_macro());
                !is_for_host || catalog.resolver == Resolver::Unified
            });
            wanted
        });
        let plan = Plan {
            activation: self.activate(&catalog, &platforms, package),
            catalog: &catalog,
            platforms: &platforms,
            selected: BTreeSet::from([package]),
            targets: Targets::AfterBuildScript,
        };
        let mut workspace = plan.workspace()?;
        workspace.cache_dir = Some(out_dir.join("iface-cache"));
        self.configure_own_crates(&mut workspace);

        let mut inputs = disk.local_manifests;
        inputs.extend(lock_path);
        inputs.extend(config.files.iter().map(|file| file.path().to_owned()));
        inputs.extend(Some(dir.join("src/bin")).filter(|binaries| binaries.exists()));
        Ok(ScriptWorkspace { workspace, inputs })
    }

    /// The package and the other members of its workspace, which markers may name.
    fn members(
        &self,
        disk: &mut Disk<'_>,
        manifest: &Document,
        root: &Document,
    ) -> Result<(Catalog, PackageId), Error> {
        let has_settings = |document: &Document, table| {
            self.reads_settings && document.at(&[table, "metadata", "iface"]).is_present()
        };
        let mut catalog = Catalog {
            root_manifest: root.path().to_owned(),
            has_settings: has_settings(root, "workspace"),
            resolver: match self.company {
                Company::Alone => Resolver::Separate,
                Company::Workspace => project::resolver(root),
            },
            packages: Vec::new(),
        };
        let package = disk.add(&mut catalog, manifest.path(), None)?;
        catalog.packages[package.0 as usize].has_settings = has_settings(manifest, "package");
        let globs = project::member_globs(root);
        for dir in globs.iter().flat_map(|glob| project::expand(glob)).chain([root.dir().into()]) {
            // A virtual manifest, or a folder that a glob matched, may hold no package.
            let _ = disk.add(&mut catalog, &dir.join(MANIFEST), None);
        }
        Ok((catalog, package))
    }

    /// The lock file of the build, which is another project's when the package is its dependency.
    /// Cargo does not say where that is, but most builds keep their output in it or start in it.
    fn find_lock(&self, out_dir: &Path, root: &Path) -> Option<Lock> {
        let name = self.environment.text("CARGO_PKG_NAME")?;
        let version = self.environment.text("CARGO_PKG_VERSION")?;
        let started_in = self.environment.path("PWD").into_iter().flat_map(Path::ancestors);
        let is_packaged = root.join("Cargo.toml.orig").exists();
        let own = [root].into_iter().filter(|_| !is_packaged);
        (out_dir.ancestors().chain(own).chain(started_in).chain(root.ancestors().skip(1)))
            .filter_map(|dir| Lock::read(&dir.join(LOCK_FILE)))
            .find(|lock| lock.lists(name, version))
    }

    fn activate<'c>(
        &'c self,
        catalog: &'c Catalog,
        platforms: &Platforms,
        package: PackageId,
    ) -> Activation<'c> {
        let mut requests = vec![Request { package, features: self.features().collect() }];
        let in_company = self.company == Company::Workspace;
        let others = catalog.members().filter(|&(id, _)| in_company && id != package);
        requests.extend(others.map(|(id, member)| Request::defaults(id, member)));
        Activation::resolve(catalog, platforms, &requests, in_company)
    }

    /// The package's own features are known, whatever the company would add to them.
    fn configure_own_crates(&self, workspace: &mut Workspace) {
        let crates = workspace.graphs.iter_mut().flat_map(|graph| &mut graph.crates);
        for krate in crates.filter(|krate| krate.is_checked) {
            krate.cfg.features = self.features().map(str::to_owned).collect();
            let options = self.cfg.iter().map(|option| platform::parse_option(option));
            Arc::make_mut(&mut krate.cfg.platform).extend(options);
        }
    }

    fn features(&self) -> impl Iterator<Item = &str> {
        self.environment.text("CARGO_CFG_FEATURE").unwrap_or_default().split_terminator(',')
    }

    /// The variables lose the case of names and the commas in values, so the options that come
    /// from rustflags are read from those.
    fn platform(&self) -> Platform {
        let flags = self.environment.text("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
        let mut flags = flags.split('\x1f');
        let mut from_flags = Vec::new();
        while let Some(flag) = flags.next() {
            let option = if flag == "--cfg" { flags.next() } else { flag.strip_prefix("--cfg=") };
            from_flags.extend(option.map(platform::parse_option));
        }
        let mut cfg = Vec::new();
        for (variable, values) in &self.environment.variables {
            let name = variable.to_str().and_then(|name| name.strip_prefix("CARGO_CFG_"));
            let (Some(name), Some(values)) = (name.map(str::to_lowercase), values.to_str()) else {
                continue;
            };
            let is_builtin = name.starts_with("target_");
            let is_in_flags = from_flags.iter().any(|(it, _)| it.to_lowercase() == name);
            if name == "feature" || (is_in_flags && !is_builtin) {
                continue;
            }
            // An empty variable stands both for `unix` and for `target_env = ""`.
            if values.is_empty() {
                cfg.push((name.clone(), None));
            }
            if is_builtin || !values.is_empty() {
                cfg.extend(values.split(',').map(|value| (name.clone(), Some(value.to_owned()))));
            }
        }
        cfg.append(&mut from_flags);
        Platform { tuple: self.environment.text("TARGET").unwrap_or_default().to_owned(), cfg }
    }

    fn path(&self, variable: &str) -> Result<&Path, Error> {
        self.environment.path(variable).ok_or_else(|| {
            Error::new(format!("`{variable}` is not set"))
                .with_help("call this from a build script that Cargo runs".to_owned())
        })
    }
}
