//! `--since`: sums up what the workspace was at a git revision.
//!
//! The revision's files are written to a temporary folder and checked there. The summary is
//! cached, so a later run only asks git which tree the revision names.

mod checkout;
mod link;
mod narrow;
mod old_workspace;
mod redirect;
mod revision;
mod surroundings;
mod tree;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use iface_core::workspace::{Config, Environment, Selection};
use iface_core::{Baseline, BaselineSlot, Engine, Error, LevelFlag, Mode, Since};

use self::checkout::Checkout;
use self::old_workspace::{Loader, OldWorkspace};
use self::revision::Revision;
use crate::git::{NoRepository, Repository};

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
        let repository = repository_at(&today.root)?;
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
        let mut checkout = Checkout::new(repository, revision)?;

        tell("asking Cargo for the crate graph");
        let loader = Loader { today, environment, selection: self.selection };
        let Some(OldWorkspace { workspace: mut old, blind_spots }) = loader.load(&mut checkout)?
        else {
            return Ok(Survey::default());
        };
        workers.choose_builds(&mut old, self.mode, self.flags)?;
        let engine = Engine { workspace: &old, workers, progress: &tell };
        let (baseline, files) = engine.baseline(self.mode, self.flags, today)?;
        files.iter().try_for_each(|file| checkout.require(file))?;

        let manifests = old.packages.iter().map(|package| package.manifest_path.clone());
        let read = files.into_iter().chain(manifests).filter(|it| !is_download(it, environment));
        let watched = read.filter_map(|path| checkout.outside_source(path)).collect();
        Ok(Survey { baseline, warnings: blind_spots, watched })
    }
}

fn repository_at(root: &Path) -> Result<Repository, Error> {
    let (failure, root) = (Repository::around(root), root.display());
    failure.map_err(|failure| match failure {
        NoRepository::Absent => Error::new(format!("`--since` needs a git repository at `{root}`"))
            .with_help(
                "run it in a clone, or start one with `git init` and `git commit`".to_owned(),
            ),
        NoRepository::Refused(why) => {
            Error::new(format!("`--since` can't read the git repository at `{root}`: {why}"))
        }
    })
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

/// The files of Cargo's configuration, and the places where one may appear.
fn configuration_files(environment: &Environment, selection: &Selection) -> Vec<PathBuf> {
    let here = &environment.current_dir;
    let folders = here.ancestors().map(|it| it.join(".cargo")).chain(environment.cargo_home());
    let places = folders.flat_map(|folder| [folder.join("config"), folder.join("config.toml")]);
    let config = Config::with_flags(environment, here, &selection.config);
    places.chain(config.paths().map(Path::to_owned)).collect()
}
