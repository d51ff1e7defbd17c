//! Runs the stages over a workspace.

mod exemptions;
mod left_out;
mod levels;
mod list;
mod outcome;
mod pool;
mod registry;
mod settings;
mod tally;

use std::num::NonZeroUsize;
use std::time::Instant;

use rustc_hash::FxHashSet;

use self::levels::Levels;
pub use self::levels::{LevelFlag, Mode};
pub use self::outcome::{LeftOut, Outcome, Stage, UnknownTrait};
pub use self::registry::{Registration, Registry};
use self::tally::Tally;
use crate::Error;
use crate::files::Files;
use crate::listing::Listing;
use crate::model::Model;
use crate::resolve::Crates;
use crate::workspace::Workspace;

/// Each stage, with what a person who waits for it is told.
const STAGES: [(&str, &str); 4] = [
    ("read", "reading files"),
    ("resolve", "resolving names"),
    ("rules", "checking promises"),
    ("merge", "merging findings"),
];

/// The entry to everything that reads source.
pub struct Engine<'a> {
    /// What to read.
    pub workspace: &'a Workspace,
    /// How many threads to use; one a core by default.
    pub threads: Option<NonZeroUsize>,
    /// Told what the engine is working on.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

impl Engine<'_> {
    /// Proves the promises of the checked crates.
    pub fn check(&self, mode: Mode, flags: &[LevelFlag]) -> Result<Outcome, Error> {
        self.run(|models, files, clock| {
            let levels = Levels { mode, flags };
            let mut tally = Tally::new(levels);
            tally.add_drafts(settings::check(models)?);
            for model in models {
                tally.add(model);
            }
            clock.lap("rules");
            let (findings, proved) = tally.finish();
            Ok(Outcome {
                findings,
                proved,
                crates: checked_crates(self.workspace),
                left_out: left_out::count(models),
                unknown_traits: unknown_traits(models),
                files: files.needed(),
                stages: clock.lap("merge").to_vec(),
            })
        })
    }

    /// Lists the traits, impls and types of the checked crates.
    pub fn list(&self) -> Result<Listing, Error> {
        self.run(|models, _, _| Ok(list::list(models)))
    }

    /// Gathers the `register` impls of the trait at this path.
    pub fn registry(&self, trait_path: &str) -> Result<Registry, Error> {
        self.run(|models, files, _| {
            let model =
                models.first().ok_or_else(|| Error::new("there is no platform to build for"))?;
            let registry = registry::gather(model, trait_path)?;
            Ok(Registry { files: files.needed(), ..registry })
        })
    }

    /// Works on the models, one a platform, on threads whose stacks have room for the limits.
    fn run<T: Send>(
        &self,
        work: impl for<'m> FnOnce(&'m [Model<'m>], &Files<'_>, &mut Clock<'_>) -> Result<T, Error>
        + Send,
    ) -> Result<T, Error> {
        let pool = pool::start(self.threads)?;
        pool.install(|| {
            let mut clock =
                Clock { progress: self.progress, since: Instant::now(), stages: Vec::new() };
            let files = Files::new(self.workspace);
            let crates = self
                .workspace
                .graphs
                .iter()
                .map(|graph| Crates::new(self.workspace, graph, &files));
            let models: Vec<Model<'_>> = crates.map(Model::new).collect();
            (self.progress)(STAGES[0].1);
            models.iter().for_each(|model| model.crates.read_checked());
            clock.lap("read");
            models.iter().for_each(|model| model.crates.collect_checked());
            clock.lap("resolve");
            let result = work(&models, &files, &mut clock);
            files.save();
            // Freeing a million small nodes would take a good part of a warm run.
            std::mem::forget(models);
            std::mem::forget(files);
            result
        })
    }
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
        self.stages.push(Stage { name, time: now - std::mem::replace(&mut self.since, now) });
        if let Some((_, next)) = STAGES.iter().skip_while(|(stage, _)| *stage != name).nth(1) {
            (self.progress)(next);
        }
        &self.stages
    }
}

/// A crate counts once, however many builds of it are checked.
fn checked_crates(workspace: &Workspace) -> usize {
    let crates =
        workspace.graphs.iter().flat_map(|graph| &graph.crates).filter(|krate| krate.is_checked);
    crates.map(|krate| (krate.package, &krate.root)).collect::<FxHashSet<_>>().len()
}

fn unknown_traits(models: &[Model<'_>]) -> Vec<UnknownTrait> {
    let impls =
        models.iter().flat_map(|model| model.crates.checked().flat_map(|krate| model.impls(krate)));
    let unknown = impls.filter_map(|impl_| {
        let reason = impl_.trait_()?.err()?.to_string();
        Some(UnknownTrait {
            location: impl_.location(),
            written: impl_.trait_as_written()?,
            reason,
        })
    });
    let mut unknown: Vec<UnknownTrait> = unknown.collect();
    unknown.sort_by(|a, b| (a.location.key(), &a.written).cmp(&(b.location.key(), &b.written)));
    unknown.dedup_by(|a, b| (a.location.key(), &a.written) == (b.location.key(), &b.written));
    unknown
}
