//! What each combination of one package's features turns on, in it and in its dependencies.
//!
//! The one feature resolver answers for single combinations. Features only add, so a few of its
//! answers settle all the others.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use biodivine_lib_bdd::{BddPartialValuation, BddVariable, BddVariableSet};
use rustc_hash::FxHashMap;

use super::{Choice, Combinations, Powerset};
use crate::diagnostics::{Error, limits};
use crate::workspace::features::{Activation, Request, Side};
use crate::workspace::units::{Plan, Unit};
use crate::workspace::{CrateGraph, PackageId};

pub(crate) struct Space<'a> {
    powerset: &'a Powerset,
    package: PackageId,
    /// With nothing chosen.
    base: Activation<'a>,
    features: Vec<&'a str>,
    /// How many of the package's features each one turns on, with itself.
    weights: Vec<usize>,
    variables: BddVariableSet,
    plans: Mutex<FxHashMap<Choice, Arc<Plan<'a>>>>,
    switches: Mutex<FxHashMap<Switch, Combinations>>,
}

/// Something that features turn on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Switch {
    Crate(Unit),
    Feature(Unit, &'static str),
}

impl<'a> Space<'a> {
    pub(crate) fn new(powerset: &'a Powerset, package: PackageId) -> Result<Space<'a>, Error> {
        let Powerset { catalog, platforms, selection, packages, .. } = powerset;
        let features: Vec<&str> = catalog[package].features.keys().map(String::as_str).collect();
        if features.len() > limits::FEATURES {
            let (name, limit) = (&catalog[package].name, limits::FEATURES);
            return Err(Error::new(format!(
                "`{name}` has more than the limit of {limit} features"
            )));
        }
        let kept =
            Request { package, features: packages[&package].iter().map(String::as_str).collect() };
        let with_dev = selection.targets().need_dev_dependencies();
        let mut space = Space {
            powerset,
            package,
            base: Activation::resolve(catalog, platforms, &[kept], with_dev),
            variables: BddVariableSet::new_anonymous(features.len() as u16),
            features,
            weights: Vec::new(),
            plans: Mutex::default(),
            switches: Mutex::default(),
        };
        let weight = |index| {
            let plan = space.plan(&space.choice([index]));
            plan.activation.features(package, Side::Target).map_or(1, BTreeSet::len)
        };
        space.weights = (0..space.features.len()).map(weight).collect();
        Ok(space)
    }

    pub(crate) fn all(&self) -> Combinations {
        self.variables.mk_true().into()
    }

    /// The choices of no feature and of every feature.
    pub(crate) fn ends(&self) -> [Choice; 2] {
        [self.choice([]), self.choice(0..self.features.len())]
    }

    pub(crate) fn smallest(&self, set: &Combinations) -> Option<Choice> {
        set.lightest(&self.weights)
    }

    /// Orders choices by how much they turn on, so that `a,b` comes before a `full` that has both.
    pub(crate) fn size(&self, choice: &Choice) -> usize {
        choice.named().map(|index| self.weights[index]).sum()
    }

    /// The flags that ask for this build.
    pub(crate) fn flags(&self, choice: &Choice) -> String {
        let kept = self.powerset.packages[&self.package].iter().map(String::as_str);
        let features: BTreeSet<&str> =
            choice.named().map(|it| self.features[it]).chain(kept).collect();
        let flags =
            format!("-p {} --no-default-features", self.powerset.catalog[self.package].name);
        match features.is_empty() {
            true => flags,
            false => format!("{flags} --features {}", Vec::from_iter(features).join(",")),
        }
    }

    /// One for each target platform.
    pub(crate) fn graphs(&self, choice: &Choice) -> Vec<CrateGraph> {
        let Powerset { catalog, selection, .. } = self.powerset;
        let mut graphs = self.plan(choice).graphs();
        selection.add_cfg(catalog, &mut graphs);
        graphs
    }

    /// The combinations that turn the switch on.
    pub(crate) fn turning_on(&self, switch: Switch) -> Combinations {
        if let Some(known) = lock(&self.switches).get(&switch) {
            return known.clone();
        }
        let learnt = self.learn(|choice| match switch {
            Switch::Crate(unit) => self.plan(choice).builds(unit),
            Switch::Feature(unit, name) => self.plan(choice).has_feature(unit, name),
        });
        lock(&self.switches).entry(switch).or_insert(learnt).clone()
    }

    /// Single features nearly always account for a switch, and one more question confirms it.
    /// `dependency?/feature` takes two, and is found by paring down a combination that is left.
    fn learn(&self, is_on: impl Fn(&Choice) -> bool) -> Combinations {
        let [none, every] = self.ends();
        if is_on(&none) || !is_on(&every) {
            return if is_on(&none) { self.all() } else { self.all().not() };
        }
        let singles = every.named().filter(|&index| is_on(&self.choice([index])));
        let mut on = self.having(singles, false).not();
        let mut open = on.not();
        for _ in 0..limits::COMBINATIONS {
            let Some(mut choice) = open.fullest() else {
                return if open.is_lost() { open } else { on };
            };
            let settled = if is_on(&choice) {
                for spare in every.named() {
                    let fewer = self.choice(choice.named().filter(|&index| index != spare));
                    if is_on(&fewer) {
                        choice = fewer;
                    }
                }
                on = on.or(&self.having(choice.named(), true));
                on.clone()
            } else {
                let unnamed = every.named().filter(|&index| !choice.0.as_vector()[index]);
                self.having(unnamed, false)
            };
            open = open.and(&settled.not());
        }
        Combinations::LOST
    }

    /// The combinations that name all of these features, or none of them.
    fn having(&self, features: impl Iterator<Item = usize>, is_named: bool) -> Combinations {
        let values: Vec<_> = features.map(|it| (BddVariable::from_index(it), is_named)).collect();
        self.variables.mk_conjunctive_clause(&BddPartialValuation::from_values(&values)).into()
    }

    fn choice(&self, named: impl IntoIterator<Item = usize>) -> Choice {
        Choice::of(self.features.len(), named)
    }

    fn plan(&self, choice: &Choice) -> Arc<Plan<'a>> {
        if let Some(plan) = lock(&self.plans).get(choice) {
            return Arc::clone(plan);
        }
        let Powerset { catalog, platforms, profile, selection, .. } = self.powerset;
        let features = choice.named().map(|index| self.features[index]).collect();
        let plan = Arc::new(Plan {
            catalog,
            platforms,
            activation: self.base.clone().with(&[Request { package: self.package, features }]),
            selected: BTreeSet::from([self.package]),
            targets: selection.targets(),
            profile,
            log: selection.build_log.as_ref(),
            is_one_of_many: true,
        });
        lock(&self.plans).insert(choice.clone(), Arc::clone(&plan));
        plan
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
