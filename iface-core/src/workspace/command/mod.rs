//! Loads the workspace that Cargo's flags describe.

mod memo;
mod metadata;
mod process;
mod rustc;
mod select;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use self::memo::{Answers, Memo};
use self::metadata::Query;
use super::catalog::{Catalog, Resolver};
use super::config::Config;
use super::disk::{self, Disk, Lock};
use super::document::Document;
use super::features::Activation;
use super::platform::Platforms;
use super::units::{Plan, Targets};
use super::{Edition, Environment, PackageId, Workspace, paths, project};
use crate::diagnostics::Error;

/// Cargo's flags, with the meaning they have to `cargo check`.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// `--manifest-path`.
    pub manifest_path: Option<PathBuf>,
    /// `-p`; the whole workspace when empty.
    pub packages: Vec<String>,
    /// `--exclude`.
    pub exclude: Vec<String>,
    /// `--features`, one a string.
    pub features: Vec<String>,
    /// `--all-features`.
    pub all_features: bool,
    /// `--no-default-features`.
    pub no_default_features: bool,
    /// `--target`.
    pub targets: Vec<String>,
    /// `--all-targets`.
    pub all_targets: bool,
    /// `--tests`.
    pub tests: bool,
    /// `--offline`.
    pub offline: bool,
    /// `--locked`.
    pub locked: bool,
    /// `--frozen`.
    pub frozen: bool,
    /// `--no-cache`.
    pub no_cache: bool,
}

impl Selection {
    /// The names in `features`, where commas and spaces separate them too.
    fn feature_names(&self) -> impl Iterator<Item = &str> {
        let lists = self.features.iter().flat_map(|list| list.split(','));
        lists.flat_map(str::split_whitespace)
    }
}

impl Workspace {
    /// Asks Cargo and rustc what `cargo check` would compile.
    pub fn load(environment: &Environment, selection: &Selection) -> Result<Workspace, Error> {
        Workspace::load_while(environment, selection, &|_, _| {})
    }

    /// While Cargo runs, `meanwhile` is told of each crate root that will likely have to be read.
    pub(crate) fn load_while(
        environment: &Environment,
        selection: &Selection,
        meanwhile: &(dyn Fn(PathBuf, Edition) + Sync),
    ) -> Result<Workspace, Error> {
        let config = Config::read(environment, &environment.current_dir);
        let manifest = project::find_manifest(environment, selection.manifest_path.as_deref());
        // What can't be found or read here is left for Cargo to report.
        let read = |path: &Path| Document::read(path).map(Arc::new);
        let root = read(&manifest).and_then(|manifest| project::find_root(&manifest, read)).ok();
        let query = Query {
            config: &config,
            selection,
            resolver: root.as_deref().map_or(Resolver::Separate, project::resolver),
            targets: config.targets(&selection.targets),
        };
        let loader = Loader { query: &query, selection, manifest: &manifest };

        let root = root.as_deref();
        let uses_cache = !selection.no_cache && !config.is_broken;
        let memo = root.filter(|_| uses_cache).map(|root| Memo::new(&query, &manifest, root));
        if let Some(answers) = memo.as_ref().and_then(Memo::recall) {
            return loader.workspace(&answers);
        }
        let reads_all = selection.packages.is_empty() && memo.as_ref().is_none_or(Memo::is_first);
        let (rustc, cargo) = thread::scope(|scope| {
            let rustc = scope.spawn(|| {
                let targets = root.filter(|_| reads_all).into_iter().flat_map(disk::member_targets);
                targets.for_each(|target| meanwhile(target.root, target.edition));
                rustc::platforms(&config, &query.targets)
            });
            let cargo = query.everything();
            (process::join(rustc), cargo)
        });
        match (cargo, rustc) {
            (Ok((catalog, target_dir)), Ok((platforms, sysroot))) => {
                let answers = Answers { catalog, platforms, sysroot, target_dir };
                memo.inspect(|memo| memo.remember(&answers));
                loader.workspace(&answers)
            }
            (Err(error), Ok((platforms, sysroot)))
                if error.message.contains("failed to download") =>
            {
                let (catalog, target_dir) = query.members()?;
                loader
                    .with_what_is_on_disk(Answers { catalog, platforms, sysroot, target_dir })
                    .ok_or(error)
            }
            // Of an unknown target, Cargo only says at length that rustc failed.
            (Err(_), Err(error)) if !query.targets.is_empty() => Err(error),
            (Err(error), _) | (_, Err(error)) => Err(error),
        }
    }
}

struct Loader<'a> {
    query: &'a Query<'a>,
    selection: &'a Selection,
    /// The manifest that Cargo starts from.
    manifest: &'a Path,
}

impl<'a> Loader<'a> {
    fn workspace(&self, answers: &Answers) -> Result<Workspace, Error> {
        let Answers { catalog, platforms, target_dir, .. } = answers;
        let (selected, activation) = self.activate(catalog, platforms)?;
        let plan = Plan { catalog, platforms, activation, selected, targets: self.targets() };
        Ok(Workspace {
            cache_dir: (!self.selection.no_cache).then(|| paths::cache_dir(target_dir)),
            warnings: select::idle_exclusions(catalog, self.selection),
            ..plan.workspace()?
        })
    }

    /// `cargo metadata` wants every member's dev-dependencies, which a build never fetched. When it
    /// can't have them, the packages on disk do as well, provided that they are all that is built.
    fn with_what_is_on_disk(&self, mut answers: Answers) -> Option<Workspace> {
        let lock = Lock::read(&answers.catalog.root().join(paths::LOCK_FILE))?;
        Disk::new(self.query.config, Some(lock)).complete(&mut answers.catalog, |catalog| {
            let activated = self.activate(catalog, &answers.platforms);
            activated.map(|(_, activation)| activation.loose_ends()).unwrap_or_default()
        });
        self.workspace(&answers).ok().filter(|workspace| workspace.missing_sources().is_empty())
    }

    fn activate<'c>(
        &self,
        catalog: &'c Catalog,
        platforms: &Platforms,
    ) -> Result<(BTreeSet<PackageId>, Activation<'c>), Error>
    where
        'a: 'c,
    {
        let selected = select::packages(catalog, self.selection)?;
        let requests = select::requests(catalog, self.selection, &selected, self.manifest)?;
        let with_dev = self.targets() != Targets::Default;
        Ok((selected, Activation::resolve(catalog, platforms, &requests, with_dev)))
    }

    fn targets(&self) -> Targets {
        match self.selection {
            Selection { all_targets: true, .. } => Targets::All,
            Selection { tests: true, .. } => Targets::Tests,
            _ => Targets::Default,
        }
    }
}
