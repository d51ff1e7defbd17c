//! `--since`: sums up what the workspace was at a git revision.
//!
//! The revision's files are written to a temporary folder and checked there. The summary is
//! cached, so a later run only asks git which tree the revision names.

mod checkout;
mod git;
mod narrow;
mod old_workspace;
mod revision;
mod surroundings;
mod tree;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use iface_core::workspace::{Environment, Package, Selection, Workspace};
use iface_core::{Baseline, BaselineSlot, Engine, Error, LevelFlag, Mode, Since};

use self::checkout::Checkout;
use self::git::Repository;
use self::revision::Revision;

/// A run, to be repeated on an earlier revision.
pub(crate) struct Run<'a> {
    pub(crate) engine: Engine<'a>,
    pub(crate) selection: &'a Selection,
    pub(crate) mode: Mode,
    pub(crate) flags: &'a [LevelFlag],
}

/// What checking a revision gives.
#[derive(Default)]
struct Survey {
    baseline: Baseline,
    warnings: Vec<String>,
    /// The files outside the revision that had a say.
    watched: BTreeSet<PathBuf>,
}

impl Run<'_> {
    /// What the workspace was at the revision, and any warnings about how that was found.
    pub(crate) fn since(&self, name: &str) -> Result<(Since, Vec<String>), Error> {
        let (today, environment) = (self.engine.workspace, Environment::current()?);
        let repository = Repository::around(&today.root)?;
        let revision = Revision::resolve(&repository, name)?;

        let variables: Vec<_> =
            environment.variables.iter().filter(|it| is_read_by_cargo(it.0)).collect();
        let flags = format!("{:?} {:?} {:?}", self.selection, self.mode, self.flags);
        let question = (&revision.tree, &today.root, &environment.current_dir, flags, variables);
        let slot = BaselineSlot::new(today, question);
        let (baseline, warnings) = match slot.recall() {
            Some(recalled) => recalled,
            None => {
                let mut survey = self.survey(&repository, &revision, &environment)?;
                survey.watched.extend(configuration_files(&environment, self.selection));
                slot.remember(&survey.baseline, &survey.warnings, survey.watched);
                (survey.baseline, survey.warnings)
            }
        };
        Ok((Since { revision: name.to_owned(), baseline }, warnings))
    }

    fn survey(
        &self,
        repository: &Repository,
        revision: &Revision<'_>,
        environment: &Environment,
    ) -> Result<Survey, Error> {
        let Engine { workspace: today, workers, progress } = self.engine;
        let tell = |what: &str| progress(&format!("{what} at {}", revision.name));
        tell("reading files");
        let checkout = Checkout::new(repository, revision, today)?;

        tell("asking Cargo for the crate graph");
        let loader = old_workspace::Loader { checkout: &checkout, today, environment };
        let failed = |error: Error| {
            let (name, cause) = (revision.name, checkout.as_in_work_tree(&error.message));
            let fetch = "run once with the network, so that Cargo can fetch the old dependencies";
            let help = loader.is_offline(self.selection, &error).then(|| fetch.to_owned());
            Error::new(format!("could not load the workspace as it was at `{name}`: {cause}"))
                .with_help(help.or(error.help))
        };
        let Some(mut old) = loader.load(self.selection).map_err(failed)? else {
            return Ok(Survey::default());
        };
        workers.choose_builds(&mut old, self.mode, self.flags)?;
        let engine = Engine { workspace: &old, workers, progress: &tell };
        let (baseline, files) = engine.baseline(self.mode, self.flags, today)?;

        let manifests = old.packages.iter().map(|package| package.manifest_path.clone());
        let read = files.into_iter().chain(manifests).filter(|it| !is_download(it, environment));
        let watched = read.filter_map(|path| checkout.outside_source(path)).collect();
        Ok(Survey { baseline, warnings: blind_spots(&old, &checkout, environment), watched })
    }
}

/// Where the old side had to take today's files, and so can't show a change.
fn blind_spots(old: &Workspace, checkout: &Checkout, environment: &Environment) -> Vec<String> {
    // A release from a registry is the same wherever it lies.
    let is_todays = |Package { cargo_id, manifest_path, .. }: &&Package| {
        checkout.is_in_work_tree(manifest_path)
            && !cargo_id.starts_with("registry+")
            && !is_download(manifest_path, environment)
    };
    let tied = old.packages.iter().filter(is_todays).map(|Package { name, .. }| {
        format!(
            "`--since` can't see what is new in `{name}`, which an absolute path or Cargo's \
             configuration ties to the work tree"
        )
    });
    let is_unlocked =
        !checkout.has(&old.root.join("Cargo.lock")) && old.packages.iter().any(|it| !it.is_local);
    let unlocked = "that revision has no `Cargo.lock`, so `--since` takes today's versions of the \
                    dependencies wherever they fit";
    tied.chain(is_unlocked.then(|| unlocked.to_owned())).collect()
}

/// Whether Cargo fetched the file, which then never changes.
fn is_download(path: &Path, environment: &Environment) -> bool {
    let is_under =
        |home: PathBuf| ["registry", "git"].iter().any(|it| path.starts_with(home.join(it)));
    environment.cargo_home().is_some_and(is_under)
}

fn is_read_by_cargo(variable: &OsString) -> bool {
    let starts = |prefixes: &[&str]| {
        prefixes.iter().any(|it| variable.as_encoded_bytes().starts_with(it.as_bytes()))
    };
    starts(&["CARGO", "RUST"]) && !starts(&["CARGO_MAKEFLAGS", "CARGO_TERM_"])
}

fn configuration_files(
    environment: &Environment,
    selection: &Selection,
) -> impl Iterator<Item = PathBuf> {
    let folders = environment.current_dir.ancestors().map(|folder| folder.join(".cargo"));
    let folders = folders.chain(environment.cargo_home());
    let named = selection.config.iter().map(|flag| environment.current_dir.join(flag));
    folders.flat_map(|folder| [folder.join("config"), folder.join("config.toml")]).chain(named)
}
