//! Picks the builds that are checked in earnest, once the search is over.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells;
use super::search::Search;
use super::trial::{Reported, Trial};
use crate::workspace::{Choice, Combination, CrateGraph, Untried};

/// A smallest combination for each finding, and enough others to have every crate, promise and
/// exemption. They are in order of size, so the first that shows a finding is a smallest.
pub(super) fn choose(search: &Search<'_, '_>) -> Vec<CrateGraph> {
    let mut choices = smallest_for_each_cause(search);
    choices.extend(cover(search, &choices));
    let mut choices = Vec::from_iter(choices);
    choices.sort_by_key(|choice| search.space.size(choice));

    let untried = untried(search);
    let graphs = |choice: &Choice| {
        let combination =
            Combination { flags: search.space.flags(choice), untried: untried.clone() };
        let graphs = search.space.graphs(choice).into_iter();
        graphs.map(move |graph| CrateGraph { combination: Some(combination.clone()), ..graph })
    };
    choices.iter().flat_map(graphs).collect()
}

/// The promises that were given up on. Any other code that was may hold one too.
fn untried(search: &Search<'_, '_>) -> Untried {
    let promises = || search.valid_trials().flat_map(|trial| &trial.promises);
    let given_up: Vec<_> =
        promises().filter(|(obligation, _)| search.obligations[obligation].is_given_up).collect();
    let has_other = given_up.is_empty()
        && promises().next().is_some()
        && search.obligations.values().any(|progress| progress.is_given_up);
    Untried { promises: given_up.into_iter().map(|(_, place)| place.clone()).collect(), has_other }
}

/// A finding that lists members needs a build for each member, not for each set of them.
fn smallest_for_each_cause(search: &Search<'_, '_>) -> BTreeSet<Choice> {
    let mut smallest = FxHashMap::<u128, (usize, Choice)>::default();
    for trial in search.valid_trials() {
        for Reported { obligation, causes } in &trial.reported {
            let progress = &search.obligations[obligation];
            let whole = obligation.condition.presence.and(&search.allowed);
            let cell = cells::around(&whole, &progress.cuts, &trial.choice);
            let choice = search.space.smallest(&cell).unwrap_or_else(|| trial.choice.clone());
            let sized = (search.space.size(&choice), choice);
            for &cause in causes {
                let known = smallest.entry(cause).or_insert_with(|| sized.clone());
                *known = sized.clone().min(known.clone());
            }
        }
    }
    smallest.into_values().map(|(_, choice)| choice).collect()
}

/// Trials that between them have every fact, and are few.
fn cover(search: &Search<'_, '_>, chosen: &BTreeSet<Choice>) -> Vec<Choice> {
    let mut trials = BTreeMap::<_, FxHashSet<u128>>::new();
    for Trial { choice, facts, .. } in search.valid_trials() {
        trials.entry((search.space.size(choice), choice)).or_default().extend(facts);
    }
    let (mut covered, mut cover) = (FxHashSet::<u128>::default(), Vec::new());
    covered.extend(
        trials.iter().filter(|((_, it), _)| chosen.contains(it)).flat_map(|(_, facts)| facts),
    );
    loop {
        let gains = trials
            .iter()
            .rev()
            .map(|(key, facts)| (facts.difference(&covered).count(), key, facts));
        match gains.max_by_key(|&(gain, ..)| gain) {
            Some((gain, &(_, choice), facts))
                if gain > 0 || (cover.is_empty() && chosen.is_empty()) =>
            {
                covered.extend(facts);
                cover.push(choice.clone());
            }
            _ => return cover,
        }
    }
}
