//! Runs trials of one package until no cell is left without one.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answers::Answers;
use super::cells;
use super::conditions::{Condition, CrateKey};
use super::trial::{Assignment, Depth, Obligation, Runner, Subject, Trial};
use crate::diagnostics::limits;
use crate::workspace::{Choice, Combinations, Space};

/// The conditions that an outcome depends on, none of which always holds or never does.
pub(super) type Cuts = BTreeSet<Combinations>;

/// What an item was found to depend on, each with the indexes of the trials that found so.
type Views<'a> = BTreeSet<(&'a Cuts, &'a [usize])>;

/// An obligation with more untried cells than this has them tried in order of size.
const AT_ONCE: usize = 4;

/// Code that promises nothing in any trial so far is tried in every cell only up to this many.
const UNPROMISED_CELLS: usize = 16;

pub(super) struct Search<'a, 's> {
    pub(super) space: &'a Space<'s>,
    pub(super) trials: Vec<Trial>,
    /// What no `compile_error!` bars.
    pub(super) allowed: Combinations,
    pub(super) obligations: FxHashMap<Obligation, Progress>,
    /// The indexes of the trials that had an item and did not check it.
    passed_over: FxHashMap<Subject, Vec<usize>>,
    answers: Answers,
    bars: Vec<(Condition, Choice)>,
}

#[derive(Default)]
pub(super) struct Progress {
    trials: Vec<usize>,
    pub(super) cuts: Cuts,
    /// It has more cells than the limit, and gets no trials of its own.
    pub(super) is_given_up: bool,
}

impl<'a, 's> Search<'a, 's> {
    /// A package is first searched for any promise at all, which takes far less.
    pub(super) fn run(runner: &Runner<'a, 's>) -> Search<'a, 's> {
        let search = Search::to_depth(runner, Depth::Names);
        search.or_else(|| Search::to_depth(runner, Depth::Promises)).expect("it goes deep enough")
    }

    /// `None` when a trial has to go deeper.
    fn to_depth(runner: &Runner<'a, 's>, depth: Depth) -> Option<Search<'a, 's>> {
        let space = runner.space;
        let (trials, obligations, passed_over, answers, bars) = Default::default();
        let mut search =
            Search { space, trials, allowed: space.all(), obligations, passed_over, answers, bars };
        let mut planned =
            BTreeMap::from(space.ends().map(|choice| (choice, Assignment::default())));
        while !planned.is_empty() {
            let trials = planned.into_par_iter().map(|(choice, it)| runner.run(choice, &it, depth));
            trials.collect::<Option<Vec<_>>>()?.into_iter().for_each(|trial| search.learn(trial));
            search.bar();
            planned = search.plan();
        }
        Some(search)
    }

    /// The trials of combinations that can be built.
    pub(super) fn valid_trials(&self) -> impl Iterator<Item = &Trial> + Clone {
        self.trials.iter().filter(|trial| self.allowed.contains(&trial.choice))
    }

    fn learn(&mut self, mut trial: Trial) {
        for (condition, questions) in std::mem::take(&mut trial.answers) {
            self.answers.add(condition, questions);
        }
        for subject in std::mem::take(&mut trial.passed_over) {
            self.passed_over.entry(subject).or_default().push(self.trials.len());
        }
        for obligation in std::mem::take(&mut trial.obligations) {
            self.obligations.entry(obligation).or_default().trials.push(self.trials.len());
        }
        let bars = std::mem::take(&mut trial.bars).into_iter();
        self.bars.extend(bars.map(|bar| (bar, trial.choice.clone())));
        self.trials.push(trial);
    }

    /// A package that can't be built at all is checked as if it could.
    fn bar(&mut self) {
        let bars = self.bars.iter().map(|(Condition { presence, factors }, choice)| {
            cells::around(presence, &self.answers.cuts(factors), choice).not()
        });
        let bars: Cuts = bars.filter(|rest| !rest.is_empty() && !rest.is_lost()).collect();
        let allowed = bars.iter().fold(self.space.all(), |allowed, rest| allowed.and(rest));
        self.allowed =
            if allowed.is_empty() || allowed.is_lost() { self.space.all() } else { allowed };
    }

    /// The next trials.
    fn plan(&mut self) -> BTreeMap<Choice, Assignment> {
        let mut obligations = std::mem::take(&mut self.obligations);
        let mut subjects = FxHashMap::<_, (Views<'_>, Vec<&mut bool>)>::default();
        for (obligation, Progress { trials, cuts, is_given_up }) in &mut obligations {
            *cuts = self.answers.cuts(&obligation.condition.factors);
            let (views, verdicts) = subjects
                .entry((
                    obligation.krate,
                    &obligation.condition.presence,
                    obligation.item.ok_or(&*cuts),
                ))
                .or_default();
            views.insert((cuts, if obligation.item.is_some() { trials } else { &[] }));
            verdicts.push(is_given_up);
        }
        let mut alike = BTreeMap::<_, (Vec<Subject>, Vec<&mut bool>)>::new();
        for ((krate, presence, item), (views, verdicts)) in subjects {
            let subject = item.ok().map(|item| Subject { krate, presence: presence.clone(), item });
            let passed = subject.as_ref().and_then(|it| self.passed_over.get(it));
            let group =
                alike.entry((krate, presence, views, passed.map_or(&[][..], Vec::as_slice)));
            let (all_subjects, all_verdicts) = group.or_default();
            all_subjects.extend(subject);
            all_verdicts.extend(verdicts);
        }
        let (mut groups, mut needs) = (Vec::new(), Vec::new());
        // A package needs a trial though it has nothing to check.
        if self.valid_trials().next().is_none() {
            groups.push((vec![self.allowed.clone()], None));
        }
        for ((krate, presence, views, passed), (subjects, verdicts)) in alike {
            let tried = self.tried(krate, passed);
            let whole = presence.and(&self.allowed);
            let has_room = self.trials.len() < limits::TRIALS;
            let untried = match subjects.is_empty() {
                true => untried_of_unpromised(&whole, &views, &tried),
                false => self.untried(&whole, &views, &tried).map(|cells| vec![cells]),
            };
            let untried = untried.filter(|all| has_room || all.iter().all(Vec::is_empty));
            verdicts.into_iter().for_each(|is_given_up| *is_given_up = untried.is_none());
            // One trial still shows what is there.
            let once = || untried_of_unpromised(&whole, &Views::new(), &tried).filter(|_| has_room);
            let untried = untried.or_else(once).unwrap_or_default();
            groups.extend(untried.into_iter().map(|cells| (cells, Some(needs.len()))));
            needs.push((krate, subjects));
        }
        self.obligations = obligations;
        let mut served = BTreeMap::<_, BTreeSet<usize>>::new();
        for (set, tags) in cells::pack(groups) {
            let Some(choice) = self.space.smallest(&set) else { continue };
            served.entry(choice).or_default().extend(tags.into_iter().flatten());
        }
        let assignment = |served: BTreeSet<usize>| {
            let mut assignment = Assignment::default();
            for (at, (krate, subjects)) in needs.iter().enumerate() {
                match served.contains(&at) {
                    true => _ = assignment.crates.insert(*krate),
                    false => assignment.idle.extend(subjects.iter().cloned()),
                }
            }
            assignment
        };
        served.into_iter().map(|(choice, served)| (choice, assignment(served))).collect()
    }

    /// The combinations in which a crate was opened, and an item of it not passed over.
    fn tried(&self, krate: CrateKey, passed_over: &[usize]) -> Vec<&Choice> {
        let trials = self.trials.iter().enumerate().filter(|(at, trial)| {
            trial.has_settled(krate) && passed_over.binary_search(at).is_err()
        });
        trials.map(|(_, trial)| &trial.choice).collect()
    }

    /// The cells of an item with promises to try next. `None` past a limit.
    fn untried(
        &self,
        whole: &Combinations,
        views: &Views<'_>,
        tried: &[&Choice],
    ) -> Option<Vec<Combinations>> {
        let mut cells = without(cells::cut(whole, &all_cuts(views), limits::COMBINATIONS)?, tried);
        if cells.len() > AT_ONCE {
            // A trial that read less stands for several cells, and small combinations read least.
            let seen =
                views.iter().flat_map(|&(cuts, trials)| trials.iter().map(move |&at| (cuts, at)));

            let seen = seen.filter(|&(_, at)| self.allowed.contains(&self.trials[at].choice));
            let seen: FxHashSet<_> =
                seen.map(|(cuts, at)| (cuts, meets(cuts, &self.trials[at].choice))).collect();
            let size = |cell: &Combinations| {
                let choice = self.space.smallest(cell)?;
                let is_seen =
                    |&(cuts, _): &(&Cuts, _)| seen.contains(&(cuts, meets(cuts, &choice)));
                (!views.iter().any(is_seen)).then(|| self.space.size(&choice))
            };
            let mut sized: Vec<_> =
                cells.into_iter().filter_map(|it| Some((size(&it)?, it))).collect();
            sized.sort();
            let least = sized.first().map(|&(size, _)| size);
            let next = sized.into_iter().take_while(|&(size, _)| Some(size) == least);
            cells = next.map(|(_, cell)| cell).collect();
        }
        Some(cells)
    }
}

/// The same for code that may come to hold a promise, in lists of cells that have no member in
/// common. Where it depends on much, each condition is tried both ways, but not with each other one.
fn untried_of_unpromised(
    whole: &Combinations,
    views: &Views<'_>,
    tried: &[&Choice],
) -> Option<Vec<Vec<Combinations>>> {
    let cuts = all_cuts(views);
    let lists = match cells::cut(whole, &cuts, UNPROMISED_CELLS) {
        Some(cells) => vec![cells],
        None if cuts.is_empty() => return None,
        None => {
            let halves = |cut| cells::cut(whole, &Cuts::from([cut]), UNPROMISED_CELLS);
            cuts.into_iter().map(halves).collect::<Option<_>>()?
        }
    };
    Some(lists.into_iter().map(|cells| without(cells, tried)).collect())
}

fn all_cuts(views: &Views<'_>) -> Cuts {
    views.iter().flat_map(|(cuts, _)| cuts.iter().cloned()).collect()
}

fn without(mut cells: Vec<Combinations>, tried: &[&Choice]) -> Vec<Combinations> {
    cells.retain(|cell| !tried.iter().any(|choice| cell.contains(choice)));
    cells
}

fn meets(cuts: &Cuts, choice: &Choice) -> Vec<bool> {
    cuts.iter().map(|cut| cut.contains(choice)).collect()
}
