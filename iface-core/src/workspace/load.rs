//! Loads the workspace that Cargo's flags describe.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;

use super::catalog::{Catalog, Resolver};
use super::config::Config;
use super::document::Document;
use super::features::Activation;
use super::metadata::Query;
use super::units::{Plan, Targets};
use super::{CrateGraph, CrateKind, Environment, Package, Selection, Settings, Workspace};
use super::{platform, project, select, settings};
use crate::Error;

impl Workspace {
    /// Asks Cargo and rustc what `cargo check` would compile.
    pub fn load(selection: &Selection) -> Result<Workspace, Error> {
        Workspace::load_in(&Environment::current()?, selection)
    }

    /// Like [`Workspace::load`], from another folder or with other variables.
    pub fn load_in(environment: &Environment, selection: &Selection) -> Result<Workspace, Error> {
        let config = Config::read(environment, &[&environment.current_dir]);
        let manifest = project::find_manifest(environment, selection.manifest_path.as_deref());
        let manifest = manifest.unwrap_or_default();
        let read = |path: &std::path::Path| Document::read(path).map(Arc::new);
        let root = read(&manifest).and_then(|manifest| project::find_root(&manifest, read));
        let resolver = root.map_or(Resolver::Separate, |root| project::resolver(&root));
        let targets = config.targets(&selection.targets);
        let query = Query { config: &config, selection, resolver };
        let (rustc, cargo) = thread::scope(|scope| {
            let rustc = scope.spawn(|| platform::ask_rustc(&config, &targets));
            let cargo = query.everything(&targets);
            (super::join(rustc), cargo)
        });
        let (catalog, target_dir) = cargo?;
        let (platforms, _) = rustc?;
        let selected = select::packages(&catalog, selection)?;
        let requests = select::requests(&catalog, selection, &selected, &manifest)?;
        let targets = match (selection.all_targets, selection.tests) {
            (true, _) => Targets::All,
            (false, true) => Targets::Tests,
            (false, false) => Targets::Default,
        };
        let activation =
            Activation::resolve(&catalog, &platforms, &requests, targets != Targets::Default);
        let plan = Plan {
            catalog: &catalog,
            activation: &activation,
            selected: &selected,
            targets,
            host: &platforms.host,
        };
        let graphs = platforms.targets.iter().map(|platform| plan.graph(platform)).collect();
        let cache_dir = (!selection.no_cache).then(|| target_dir.join("iface"));
        Ok(Workspace::new(&catalog, settings::of_packages(&catalog)?, graphs, cache_dir))
    }

    pub(super) fn new(
        catalog: &Catalog,
        settings: Vec<Settings>,
        graphs: Vec<CrateGraph>,
        cache_dir: Option<PathBuf>,
    ) -> Workspace {
        let packages = catalog.packages.iter().zip(settings).map(|(manifest, settings)| Package {
            name: manifest.name.clone(),
            cargo_id: manifest.cargo_id.clone(),
            manifest_path: manifest.path.clone(),
            build_script: (manifest.targets.iter())
                .find(|target| target.kind == CrateKind::BuildScript)
                .map(|target| target.root.clone()),
            features: manifest.features.keys().cloned().collect(),
            is_member: manifest.is_member,
            is_local: manifest.source.is_none(),
            settings,
        });
        let root = catalog.root().to_owned();
        Workspace { root, cache_dir, packages: packages.collect(), graphs }
    }
}
