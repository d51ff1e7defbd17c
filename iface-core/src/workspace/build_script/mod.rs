//! Loads the package whose build script is running, from what Cargo tells the script.
//!
//! No process is started and no file is written.

mod build_root;
mod variables;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalog::{Catalog, Resolver, Role};
use super::config::Config;
use super::disk::{Disk, Versions};
use super::document::Document;
use super::features::{Activation, Request, Side};
use super::paths::{self, MANIFEST};
use super::platform::{self, Platforms};
use super::profile::Profile;
use super::targets::Targets;
use super::units::Plan;
use super::{Environment, PackageId, Workspace, project};
use crate::diagnostics::Error;

/// A running build script.
#[derive(Debug, Clone, Copy)]
pub struct BuildScript<'a> {
    /// The variables that Cargo gave it.
    pub environment: &'a Environment,
    /// How Cargo was started, where that is known.
    pub invocation: Option<&'a Invocation>,
    /// The `95` of the toolchain's version, which is also that of its Cargo.
    pub rust_minor: Option<u32>,
    /// Options that it sets for its own package, as `--cfg` takes them.
    pub cfg: &'a [String],
    /// Whether Cargo downloaded, vendored or packaged the package. Its own lock file is then that
    /// of its author's build.
    pub is_copy: bool,
    /// Whether the package's settings are read.
    pub reads_settings: bool,
    /// Whether every other member is taken to be built too, with its default features and its
    /// tests. Otherwise dependencies have only the features that they are sure to have.
    pub with_other_members: bool,
    /// Which versions of the dependencies are read.
    pub versions: Versions,
}

/// What Cargo's command line says of a build.
#[derive(Debug)]
pub struct Invocation {
    /// Where the search for the manifest and the configuration starts.
    pub current_dir: PathBuf,
    /// `--manifest-path`.
    pub manifest: Option<PathBuf>,
    /// `--config`.
    pub config: Vec<String>,
}

/// A build script's view of its build.
#[derive(Debug)]
pub struct ScriptWorkspace {
    /// Its checked crates are the package's library and binaries.
    pub workspace: Workspace,
    /// The files and folders that it was read from, apart from downloads, which never change.
    pub inputs: BTreeSet<PathBuf>,
}

impl<'a> BuildScript<'a> {
    /// The script of a package that is built alone and in place, with its locked versions.
    pub fn new(environment: &'a Environment) -> BuildScript<'a> {
        BuildScript {
            environment,
            invocation: None,
            rust_minor: None,
            cfg: &[],
            is_copy: false,
            reads_settings: true,
            with_other_members: false,
            versions: Versions::Locked,
        }
    }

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

        let lock = self.find_lock(dir, out_dir, root.dir());
        let lock_path = lock.as_ref().map(|lock| lock.path.clone());
        let build_root = lock.as_ref().map_or(root.dir(), |lock| &lock.root);
        let config = self.config(build_root);
        let profile = profile(out_dir, &config, build_root).unwrap_or_default();
        let mut disk = Disk::new(&config, lock);
        disk.versions = self.versions;
        if dir.join(".cargo-checksum.json").exists() {
            disk.add_vendor_dir(paths::parent(dir));
        }
        let (mut catalog, package) = self.members(&mut disk, &manifest, &root)?;

        let features = self.features(&catalog[package]);
        let codegen = self.codegen(profile.codegen(&catalog[package], Side::Target));
        let platform = self.platform(&config);
        // The host's options are not known, and no crate in the graph is built with them.
        let platforms = Platforms {
            host: platform.clone(),
            targets: vec![platform],
            rust_minor: self.rust_minor,
        };
        disk.complete(&mut catalog, |catalog| {
            let mut wanted = self.activate(catalog, &platforms, package, &features).loose_ends();
            wanted.retain(|&(user, index)| {
                let is_for_host = catalog[user].requirements[index].role == Role::Build
                    || (user != package && catalog[user].is_proc_macro());
                !is_for_host || catalog.resolver == Resolver::Unified
            });
            wanted
        });
        let plan = Plan {
            activation: self.activate(&catalog, &platforms, package, &features),
            catalog: &catalog,
            platforms: &platforms,
            selected: BTreeSet::from([package]),
            targets: Targets::AfterBuildScript,
            profile: &profile.with_codegen(codegen),
            log: None,
            is_one_of_many: false,
        };
        let mut workspace = plan.workspace()?;
        workspace.has_every_package = false;
        workspace.variables = config.variables();
        workspace.cache_dir = Some(out_dir.join("iface-cache"));
        self.configure_own_crates(&mut workspace, &features);

        let mut inputs = disk.local_manifests;
        inputs.extend(lock_path);
        inputs.extend(config.files.iter().map(|file| file.path().to_owned()));
        // Cargo can't wait for a file to appear, such as `main.rs`, except by watching its folder.
        inputs.extend(Some(dir.join("src")).filter(|sources| sources.exists()));
        Ok(ScriptWorkspace { workspace, inputs })
    }

    /// The package and the other members of its workspace, which markers may name.
    fn members(
        &self,
        disk: &mut Disk,
        manifest: &Document,
        root: &Document,
    ) -> Result<(Catalog, PackageId), Error> {
        let has_settings = |document: &Document, table| {
            self.reads_settings && document.at(&[table, "metadata", "iface"]).is_present()
        };
        let mut catalog = Catalog {
            root_manifest: root.path().to_owned(),
            has_settings: has_settings(root, "workspace"),
            resolver: match self.with_other_members {
                false => Resolver::Separate,
                true => project::resolver(root),
            },
            packages: Vec::new(),
        };
        let package = disk.add(&mut catalog, manifest.path(), None)?;
        catalog.packages[package.0 as usize].has_settings = has_settings(manifest, "package");
        for dir in project::member_dirs(root) {
            let _ = disk.add(&mut catalog, &dir.join(MANIFEST), None);
        }
        Ok((catalog, package))
    }

    fn activate<'c>(
        &self,
        catalog: &'c Catalog,
        platforms: &Platforms,
        package: PackageId,
        features: &'c BTreeSet<String>,
    ) -> Activation<'c> {
        let mut requests =
            vec![Request { package, features: features.iter().map(String::as_str).collect() }];
        let others = catalog.members().filter(|&(id, _)| self.with_other_members && id != package);
        requests.extend(others.map(|(id, member)| Request::defaults(id, member)));
        Activation::resolve(catalog, platforms, &requests, self.with_other_members)
    }

    /// The package's own features are known, whatever other members would add to them.
    fn configure_own_crates(&self, workspace: &mut Workspace, features: &BTreeSet<String>) {
        let crates = workspace.graphs.iter_mut().flat_map(|graph| &mut graph.crates);
        for krate in crates.filter(|krate| krate.is_checked) {
            krate.cfg.features.clone_from(features);
            let options = self.cfg.iter().map(|option| platform::parse_option(option));
            Arc::make_mut(&mut krate.cfg.platform).extend(options);
        }
    }

    fn path(&self, variable: &str) -> Result<&Path, Error> {
        self.environment.path(variable).ok_or_else(|| {
            Error::new(format!("`{variable}` is not set"))
                .with_help("call this from a build script that Cargo runs".to_owned())
        })
    }
}

/// No variable names the profile. It has the name of the folder which holds `build`.
fn profile(out_dir: &Path, config: &Config<'_>, build_root: &Path) -> Option<Profile> {
    let root = Document::read(&build_root.join(MANIFEST)).ok()?;
    out_dir.ancestors().filter(|dir| dir.ends_with("build")).find_map(|build| {
        let folder = build.parent()?.file_name()?.to_str()?;
        let name = if folder == "debug" { "dev" } else { folder };
        Profile::read(name, config, &root).ok()
    })
}
