//! Runs the stages over a workspace.

#[cfg(feature = "command")]
mod adoption;
mod cascade;
mod doubt;
#[cfg(feature = "command")]
mod earlier;
mod exemptions;
mod generated;
#[cfg(feature = "command")]
mod head_start;
mod left_out;
mod levels;
#[cfg(feature = "command")]
mod list;
#[cfg(feature = "command")]
pub mod listing;
#[cfg(feature = "command")]
mod patches;
#[cfg(feature = "command")]
mod powerset;
mod registry;
mod settings;
mod tally;
mod untried;
mod workers;

use std::hash::Hash;
use std::mem::ManuallyDrop;
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

#[cfg(feature = "command")]
pub use self::adoption::{Adoption, AdoptionScope, MarkedImpl};
#[cfg(feature = "command")]
pub use self::earlier::BaselineSlot;
pub use self::levels::LevelFlag;
use self::levels::Levels;
#[cfg(feature = "command")]
pub use self::powerset::Coverage;
pub use self::registry::{Registration, Registry};
use self::tally::{Tally, Total};
pub use self::workers::Workers;
use crate::diagnostics::{Error, Finding, Rule};
pub use crate::diagnostics::{LeftOut, Mode, Older, Outcome, Stage, UnknownTrait};
#[cfg(feature = "command")]
use crate::engine::listing::{Details, Listing};
use crate::files::Files;
use crate::items::{Impl, Model};
use crate::resolve::{Crates, Expansion};
use crate::since::{History, Since};
use crate::stdx::HAS_COMMAND;
use crate::workspace::Workspace;

/// Each stage, with what a person who waits for it is told.
const STAGES: [(&str, &str); 4] = [
    ("read", "reading files"),
    ("resolve", "resolving names"),
    ("rules", "checking promises"),
    ("cache", "writing the cache"),
];

/// The entry to everything that reads source.
pub struct Engine<'a> {
    /// What to read.
    pub workspace: &'a Workspace,
    /// The threads to work on.
    pub workers: &'a Workers,
    /// Told what the engine is working on.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

/// What a check is asked for.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// Whether the suspicions are on.
    pub mode: Mode,
    /// The levels that flags set.
    pub flags: &'a [LevelFlag],
    /// An earlier revision, whose findings are left out.
    pub since: Option<&'a Since>,
    /// Whether to work out the edits that mend the findings.
    pub with_patches: bool,
}

impl Query<'_> {
    /// Whether only markers and settings can give it a finding.
    fn is_about_promises(&self) -> bool {
        let raises =
            |flag: &LevelFlag| matches!(flag, LevelFlag::Rule(rule, _) if rule.is_suspicion());
        self.mode == Mode::Check && self.since.is_none() && !self.flags.iter().any(raises)
    }
}

impl Engine<'_> {
    /// Proves the promises of the checked crates. The findings carry no edits.
    pub fn check(&self, mode: Mode, flags: &[LevelFlag]) -> Result<Outcome, Error> {
        self.answer(Query { mode, flags, since: None, with_patches: false })
    }

    /// The same, with all that the command can ask for.
    pub fn answer(&self, query: Query<'_>) -> Result<Outcome, Error> {
        let outcome = self.outcome(query)?;
        Ok(Outcome { findings: cascade::fold(outcome.findings), ..outcome })
    }

    fn outcome(&self, query: Query<'_>) -> Result<Outcome, Error> {
        let Query { mode, flags, since, with_patches } = query;
        self.run(|files, clock| {
            if self.workspace.has_built_macros() {
                return self.outcome_with_macros(files, clock, query);
            }
            let question = format!("{mode:?} {flags:?} {} {with_patches}", since.is_some());
            let entry = format!("outcome-{:032x}", hash((question, self.workspace.selection())));
            let past = if HAS_COMMAND { hash(since) } else { 0 };
            let inputs = hash((self.workspace.fingerprint(), past));
            if let Some(outcome) = files.replay(&entry, inputs) {
                return Ok(Outcome { stages: clock.lap("replay").to_vec(), ..outcome });
            }
            let outcome = self.with_models(files, clock, Expansion::Relevant, |it, clock| {
                prove(it, query, clock)
            })?;
            if !outcome.findings.iter().any(depends_on_every_body) {
                files.record(&entry, inputs, &outcome);
            }
            Ok(Outcome { stages: clock.lap("cache").to_vec(), ..outcome })
        })
    }

    /// Runs no macro for a `check` that has no promise to hold their output against.
    fn outcome_with_macros(
        &self,
        files: &Files<'_>,
        clock: &mut Clock<'_>,
        query: Query<'_>,
    ) -> Result<Outcome, Error> {
        let mut prove_with = |expansion| {
            let outcome =
                self.with_models(files, clock, expansion, |it, clock| prove(it, query, clock))?;
            Ok(Outcome { stages: clock.stages.clone(), ..outcome })
        };
        let graphs = self.workspace.graphs.iter();
        graphs.for_each(|graph| Crates::new(self.workspace, graph, files).read_checked());
        if query.is_about_promises() && !generated::has_promises(self.workspace, files) {
            // Only collecting finds the files that macros name, and the markers of dependencies.
            let plain = prove_with(Expansion::Nothing)?;
            if plain.findings.is_empty() && !generated::has_promises(self.workspace, files) {
                return Ok(plain);
            }
        }
        prove_with(Expansion::Relevant)
    }

    /// Lists the traits, impls and types of the checked crates, and says what `path` leads to.
    /// `shown` gets the listing without its details, and picks those to work out.
    #[cfg(feature = "command")]
    pub fn list(
        &self,
        path: Option<&str>,
        shown: impl FnOnce(&Listing) -> Details + Send,
    ) -> Result<Listing, Error> {
        self.run(|files, clock| {
            self.with_models(files, clock, Expansion::Everything, |models, _| {
                Ok(list::list(models, path, shown))
            })
        })
    }

    /// Gathers the `register` impls of the trait at this path.
    pub fn registry(&self, trait_path: &str) -> Result<Registry, Error> {
        self.run(|files, clock| {
            let registry = self.with_models(files, clock, Expansion::Relevant, |models, _| {
                let model = models.first().ok_or_else(|| Error::new("there is no platform"))?;
                registry::gather(model, trait_path)
            })?;
            Ok(Registry { files: files.needed(), ..registry })
        })
    }

    fn run<T: Send>(
        &self,
        work: impl FnOnce(&Files<'_>, &mut Clock<'_>) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.workers.pool.install(|| {
            let mut clock =
                Clock { progress: self.progress, since: Instant::now(), stages: Vec::new() };
            (self.progress)(STAGES[0].1);
            // Freeing a million small nodes would take a good part of a run.
            let files = ManuallyDrop::new(Files::new(self.workspace, &self.workers.prefetched));
            work(&files, &mut clock)
        })
    }

    /// Works on the models, once their checked crates are collected.
    fn with_models<T>(
        &self,
        files: &Files<'_>,
        clock: &mut Clock<'_>,
        expansion: Expansion,
        work: impl for<'m> FnOnce(&'m [Model<'m>], &mut Clock<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let models = ManuallyDrop::new(self.models(files, expansion));
        models.par_iter().for_each(|model| model.crates.read_checked());
        clock.lap("read");
        models.par_iter().for_each(|model| model.crates.collect_checked());
        clock.lap("resolve");
        let result = work(&models, clock);
        files.save();
        result
    }

    /// One for each graph.
    fn models<'w>(&'w self, files: &'w Files<'w>, expansion: Expansion) -> Vec<Model<'w>> {
        let crates = self.workspace.graphs.iter().map(|graph| {
            Crates::new(self.workspace, graph, files)
                .sharing(&self.workers.expansions)
                .expanding(expansion)
        });
        crates.map(Model::new).collect()
    }
}

fn prove<'m>(
    models: &'m [Model<'m>],
    Query { mode, flags, since, with_patches }: Query<'m>,
    clock: &mut Clock<'_>,
) -> Result<Outcome, Error> {
    let history = match since {
        Some(since) if HAS_COMMAND => Some(History::new(since, models)),
        _ => None,
    };
    let mut tally = Tally::new(Levels { mode, flags }, history.as_ref()).with_patches(with_patches);
    tally.add_drafts(settings::check(models)?);
    tally.add(models);
    let Total { findings, older, proved } =
        tally.finish(models.first().map_or(&[], |model| &model.crates.workspace.graphs));
    let outcome = Outcome {
        findings,
        crates: checked_crates(models),
        older: since.map(|since| Older { findings: older, revision: since.revision.clone() }),
        unknown_traits: unknown_traits(models),
        files: models.first().map_or_else(Vec::new, |model| model.crates.files.needed()),
        proved,
        left_out: left_out::count(models),
        stages: Vec::new(),
    };
    clock.lap("rules");
    Ok(outcome)
}

/// The nearest name to an unknown one may be that of any function, and any function may come to
/// call a signature that is to be rewritten.
fn depends_on_every_body(finding: &Finding) -> bool {
    finding.rule == Rule::UnknownTarget
        || (finding.rule == Rule::SignatureMismatch && !finding.suggestions.is_empty())
}

fn hash(value: impl Hash) -> u128 {
    let mut state = Xxh3Default::new();
    value.hash(&mut state);
    state.digest128()
}

struct Clock<'a> {
    progress: &'a (dyn Fn(&str) + Sync),
    since: Instant,
    stages: Vec<Stage>,
}

impl Clock<'_> {
    /// Ends a stage, and returns all that have ended.
    fn lap(&mut self, name: &'static str) -> &[Stage] {
        let now = Instant::now();
        let time = now - std::mem::replace(&mut self.since, now);
        match self.stages.iter_mut().find(|stage| stage.name == name) {
            Some(stage) => stage.time += time,
            None => self.stages.push(Stage { name, time }),
        }
        if let Some((_, next)) = STAGES.iter().skip_while(|(stage, _)| *stage != name).nth(1) {
            (self.progress)(next);
        }
        &self.stages
    }
}

/// A crate counts once, however many builds of it are checked.
fn checked_crates(models: &[Model<'_>]) -> usize {
    let crates =
        models.iter().flat_map(|model| &model.crates.graph.crates).filter(|krate| krate.is_checked);
    crates.map(|krate| (krate.package, &krate.root)).collect::<FxHashSet<_>>().len()
}

fn unknown_traits(models: &[Model<'_>]) -> Vec<UnknownTrait> {
    let crates = Vec::from_iter(
        models.iter().flat_map(|model| model.crates.checked().map(move |krate| (model, krate))),
    );
    let mut unknown: Vec<_> = crates
        .par_iter()
        .flat_map_iter(|&(model, krate)| model.impls(krate).filter_map(unknown_trait))
        .collect();
    unknown.sort_by(|a, b| (a.location.key(), &a.written).cmp(&(b.location.key(), &b.written)));
    unknown.dedup_by(|a, b| (a.location.key(), &a.written) == (b.location.key(), &b.written));
    unknown
}

fn unknown_trait(impl_: Impl<'_>) -> Option<UnknownTrait> {
    if impl_.trait_name().is_some() {
        return None;
    }
    Some(UnknownTrait {
        reason: impl_.trait_()?.err()?.to_string(),
        location: impl_.location(),
        written: impl_.trait_as_written()?,
    })
}
