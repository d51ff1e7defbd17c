//! Loads the workspace that Cargo's flags describe.

mod loader;
mod memo;
mod metadata;
mod process;
mod rustc;
mod select;
mod selection;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use self::loader::Loader;
use self::memo::{Answers, Memo};
use self::metadata::Query;
pub use self::selection::Selection;
use super::catalog::Resolver;
use super::config::Config;
use super::document::Document;
use super::{Edition, Environment, Workspace, disk, project};
use crate::diagnostics::Error;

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
        // Cargo has to resolve all that any combination needs.
        let all_features = selection.all_features || selection.feature_powerset;
        let selection = &Selection { all_features, ..selection.clone() };
        let mut environment = environment.clone();
        // `cargo metadata` has no `--target-dir`.
        if let Some(dir) = &selection.target_dir {
            environment.variables.insert("CARGO_TARGET_DIR".into(), dir.into());
        }
        let environment = &environment;
        let config = Config::with_flags(environment, &environment.current_dir, &selection.config);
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
            return loader.workspace(answers);
        }
        let reads_all = selection.packages.is_empty() && memo.as_ref().is_none_or(Memo::is_first);
        let (rustc, cargo) = thread::scope(|scope| {
            let rustc = process::start(scope, || {
                let targets = root.filter(|_| reads_all).into_iter().flat_map(disk::member_targets);
                targets.for_each(|target| meanwhile(target.root, target.edition));
                rustc::platforms(&config, &query.targets)
            });
            let cargo = query.everything();
            (rustc(), cargo)
        });
        match (cargo, rustc) {
            (Ok((catalog, target_dir)), Ok((platforms, sysroot))) => {
                let answers = Answers { catalog, platforms, sysroot, target_dir };
                memo.inspect(|memo| memo.remember(&answers));
                loader.workspace(answers)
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
            (Err(cargo), Err(error))
                if !query.targets.is_empty() && cargo.message.contains("rustc") =>
            {
                Err(error)
            }
            (Err(error), _) | (_, Err(error)) => Err(error),
        }
    }
}
