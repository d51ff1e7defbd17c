//! What each combination of one package's features turns on, in it and in its dependencies.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use biodivine_lib_bdd::{BddVariable, BddVariableSet};

use super::causes::Causes;
use super::{Choice, Combinations, Powerset};
use crate::diagnostics::{Error, limits};
use crate::workspace::features::{Activation, Fact, Request, Side, State};
use crate::workspace::units::{Plan, Unit};
use crate::workspace::{CrateGraph, PackageId};

pub(crate) struct Space<'a> {
    powerset: &'a Powerset,
    package: PackageId,
    /// With nothing chosen.
    base: Activation<'a>,
    /// With everything chosen.
    fullest: Plan<'a>,
    features: Vec<&'a str>,
    /// How many of the package's features each one turns on, with itself.
    weights: Vec<usize>,
    variables: BddVariableSet,
    causes: Mutex<Causes<'a>>,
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
        let base = Activation::resolve(catalog, platforms, &[kept], with_dev);
        let request = |features: &[&'a str]| Request { package, features: features.to_vec() };
        let weight = |feature| {
            let activation = base.clone().with(&[request(&[feature])]);
            activation.features(package, Side::Target).map_or(1, BTreeSet::len)
        };
        let weights = features.iter().copied().map(weight).collect();
        let fullest = powerset.plan(package, base.clone().with(&[request(&features)]));
        let variables = BddVariableSet::new_anonymous(features.len() as u16);
        let choosable = features.iter().enumerate().flat_map(|(index, feature)| {
            let naming = Combinations::from(variables.mk_var(BddVariable::from_index(index)));
            base.requested(&request(&[feature])).into_iter().map(move |it| (it, naming.clone()))
        });
        let all = variables.mk_true().into();
        let causes = Mutex::new(Causes::new(&base, &fullest.activation, choosable, all));
        Ok(Space { powerset, package, base, fullest, features, weights, variables, causes })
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
        let features = choice.named().map(|index| self.features[index]).collect();
        let activation = self.base.clone().with(&[Request { package: self.package, features }]);
        let mut graphs = self.powerset.plan(self.package, activation).graphs();
        selection.add_cfg(catalog, &mut graphs);
        graphs
    }

    /// The combinations that turn the switch on.
    pub(crate) fn turning_on(&self, switch: Switch) -> Combinations {
        let (Switch::Crate(unit) | Switch::Feature(unit, _)) = switch;
        let target = &self.powerset.catalog[unit.package].targets[unit.target];
        let side = self.fullest.feature_side(unit, target.kind);
        let having = |state| self.having(self.base.fact(unit.package, side, state));
        let meeting = |required: &'a String| {
            let ways = self.fullest.ways_to_meet(unit.package, required).into_iter();
            ways.fold(self.all().not(), |set, fact| set.or(&self.having(fact)))
        };
        match switch {
            Switch::Crate(_) => (target.required_features.iter().map(meeting))
                .fold(having(State::Reached), |set, meeting| set.and(&meeting)),
            Switch::Feature(_, name)
                if self.powerset.catalog[unit.package].features.contains_key(name) =>
            {
                having(State::Enabled(name))
            }
            Switch::Feature(..) => self.all().not(),
        }
    }

    fn having(&self, fact: Fact<'a>) -> Combinations {
        self.causes.lock().unwrap_or_else(PoisonError::into_inner).combinations(fact)
    }

    fn choice(&self, named: impl IntoIterator<Item = usize>) -> Choice {
        Choice::of(self.features.len(), named)
    }
}

impl Powerset {
    fn plan<'a>(&'a self, package: PackageId, activation: Activation<'a>) -> Plan<'a> {
        Plan {
            catalog: &self.catalog,
            platforms: &self.platforms,
            activation,
            selected: BTreeSet::from([package]),
            targets: self.selection.targets(),
            profile: &self.profile,
            log: self.selection.build_log.as_ref(),
            is_one_of_many: true,
        }
    }
}
