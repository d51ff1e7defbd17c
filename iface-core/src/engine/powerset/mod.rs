//! `--feature-powerset`: finds the few builds that show all that any combination of features would.
//!
//! A *trial* checks one combination and records its reads. It tells what each promise read, and under which
//! conditions each declaration is there. The conditions on what a promise read cut the combinations
//! into *cells*, in each of which it comes out the same. Trials go on until every cell has had one,
//! and one trial serves a cell of every promise at once. It passes over those that need none.
//!
//! The result is a list of builds, *witnesses*, which are then checked like any others. So the
//! combination that a finding names has shown it.

mod answers;
mod cells;
mod conditions;
mod relevance;
mod search;
mod trial;
mod witnesses;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use self::search::Search;
use self::trial::Runner;
use super::levels::Levels;
use super::{Engine, LevelFlag, Mode, Workers};
use crate::diagnostics::Error;
use crate::workspace::{Combinations, Space, Workspace};

/// How much a search took, and how much it covers.
#[derive(Debug)]
pub struct Coverage {
    /// The combinations that were tried.
    pub tried: usize,
    /// All that no `compile_error!` bars, in decimal: there may be more than any integer holds.
    pub combinations: String,
}

impl Workers {
    /// Under `--feature-powerset`, replaces the workspace's builds with the witnesses.
    pub fn choose_builds(
        &self,
        workspace: &mut Workspace,
        mode: Mode,
        flags: &[LevelFlag],
    ) -> Result<Option<Coverage>, Error> {
        let Some(powerset) = &workspace.powerset else { return Ok(None) };
        let engine = Engine { workspace, workers: self, progress: &|_| {} };
        let (expansions, levels) = (&self.expansions, Levels { mode, flags });
        let searches = engine.run(|files, _| {
            let search = |package| {
                let space = Space::new(powerset, package)?;
                let search =
                    Search::run(&Runner { workspace, files, expansions, space: &space, levels });
                let tried: FxHashSet<_> = search.trials.iter().map(|trial| &trial.choice).collect();
                Ok((witnesses::choose(&search), tried.len(), search.allowed))
            };
            let packages = Vec::from_iter(powerset.packages());
            let searches: Vec<Result<_, Error>> = packages.into_par_iter().map(search).collect();
            files.save();
            searches.into_iter().collect::<Result<Vec<_>, _>>()
        })?;
        let coverage = Coverage {
            tried: searches.iter().map(|(_, tried, _)| tried).sum(),
            combinations: Combinations::total(searches.iter().map(|(.., allowed)| allowed)),
        };
        workspace.graphs = searches.into_iter().flat_map(|(graphs, ..)| graphs).collect();
        Ok(Some(coverage))
    }
}
