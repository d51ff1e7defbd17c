//! `--since`: sums up what the workspace was at a git revision.
//!
//! The revision's files are written to a temporary folder and checked there. The summary is
//! cached, so a later run only asks git which tree the revision names.

mod checkout;
mod git;
mod old_workspace;
mod revision;
mod surroundings;
mod tree;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::PathBuf;

use iface_core::workspace::{Environment, Selection, Workspace};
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
                survey.watched.extend(configuration_files(&environment));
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
            let help = loader.is_offline(self.selection, &error).then(|| {
                "run once with the network, so that Cargo can fetch the dependencies of that revision".to_owned()
            });
            Error::new(format!("could not load the workspace as it was at `{name}`: {cause}"))
                .with_help(help.or(error.help))
        };
        let Some(old) = loader.load(self.selection).map_err(failed)? else {
            return Ok(Survey::default());
        };
        let engine = Engine { workspace: &old, workers, progress: &tell };
        let (baseline, files) = engine.baseline(self.mode, self.flags, today)?;

        let manifests = old.packages.iter().map(|package| package.manifest_path.clone());
        let downloads =
            environment.cargo_home().map(|home| [home.join("registry"), home.join("git")]);
        let is_download =
            |path: &PathBuf| downloads.iter().flatten().any(|it| path.starts_with(it));
        let read = files.into_iter().chain(manifests).filter(|path| !is_download(path));
        let watched = read.filter_map(|path| checkout.outside_source(path)).collect();
        Ok(Survey { baseline, warnings: blind_spots(&old, &checkout), watched })
    }
}

/// Where the old side had to take today's files, and so can't show a change.
fn blind_spots(old: &Workspace, checkout: &Checkout) -> Vec<String> {
    let in_work_tree =
        old.packages.iter().filter(|it| it.is_local && checkout.is_in_work_tree(&it.manifest_path));
    let mut warnings: Vec<String> = in_work_tree
        .map(|package| {
            format!(
                "`--since` can't see what is new in `{}`, which an absolute path or Cargo's configuration ties to the work tree",
                package.name
            )
        })
        .collect();
    if !checkout.has(&old.root.join("Cargo.lock")) && old.packages.iter().any(|it| !it.is_local) {
        warnings.push(
            "that revision has no `Cargo.lock`, so `--since` takes today's versions of the dependencies wherever they fit"
                .to_owned(),
        );
    }
    warnings
}

fn is_read_by_cargo(variable: &OsString) -> bool {
    let starts = |prefixes: &[&str]| {
        prefixes.iter().any(|it| variable.as_encoded_bytes().starts_with(it.as_bytes()))
    };
    starts(&["CARGO", "RUST"]) && !starts(&["CARGO_MAKEFLAGS", "CARGO_TERM_"])
}

fn configuration_files(environment: &Environment) -> impl Iterator<Item = PathBuf> {
    let folders = environment.current_dir.ancestors().map(|folder| folder.join(".cargo"));
    let folders = folders.chain(environment.cargo_home());
    folders.flat_map(|folder| [folder.join("config"), folder.join("config.toml")])
}
