//! Puts one trial's guards and reads in terms that hold for every trial.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::resolve::trace::{ImplQuery, Input, MemberQuery};
use crate::resolve::{Crates, GuardId, ItemId};
use crate::syntax::{Cfg, Name};
use crate::workspace::{Combinations, CrateId, Space, Switch, Unit};

/// A crate on one of the target platforms.
pub(super) type CrateKey = (usize, Unit);

/// An item, by the address of its file, which all trials share, and its place there.
type ItemKey = (CrateKey, usize, u32, Name);

/// An [`Input`] other than a predicate. A scope goes by its owner.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Name(ItemKey, Name),
    TraitsWith(ItemKey, Name),
    Members(ItemKey, MemberQuery),
    /// One of std's types goes by its name alone.
    Impls(CrateKey, Option<(Name, Option<ItemKey>)>, ImplQuery),
    Claim(Name),
}

/// Something that an outcome depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    /// Whether the combination is one of these.
    Among(Combinations),
    /// All that any trial finds the answer to depend on.
    Answer(Question),
}

/// Where some code is there, and what else decides how it turns out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Condition {
    pub(super) presence: Combinations,
    pub(super) factors: Arc<Vec<Factor>>,
}

pub(super) struct Translator<'a, 's> {
    crates: &'a Crates<'a>,
    space: &'a Space<'s>,
    platform: usize,
    /// For each crate, its own condition and then that of each guard.
    conditions: FxHashMap<CrateId, Vec<Condition>>,
    predicates: FxHashMap<(CrateId, &'a Cfg), Combinations>,
}

impl<'a, 's> Translator<'a, 's> {
    pub(super) fn new(
        crates: &'a Crates<'a>,
        space: &'a Space<'s>,
        platform: usize,
    ) -> Translator<'a, 's> {
        let (conditions, predicates) = Default::default();
        Translator { crates, space, platform, conditions, predicates }
    }

    /// That of the code under a guard, or with none, of the crate.
    pub(super) fn condition(&mut self, krate: CrateId, guard: Option<GuardId>) -> Condition {
        if !self.conditions.contains_key(&krate) {
            let conditions = self.conditions_of(krate);
            self.conditions.insert(krate, conditions);
        }
        self.conditions[&krate][index(guard)].clone()
    }

    /// The condition of something that also depends on these inputs.
    pub(super) fn reading<'i>(
        &self,
        mut condition: Condition,
        inputs: impl IntoIterator<Item = &'i Input>,
    ) -> Condition {
        let (mut factors, mut crates) = (Vec::new(), Vec::new());
        for input in inputs {
            factors.extend(match input {
                Input::Cfg(krate, cfg) => Some(Factor::Among(self.holding(*krate, cfg))),
                _ => self.question(input).map(Factor::Answer),
            });
            // The crate itself may be optional.
            if let Input::Name(scope, _) = input
                && !crates.contains(&scope.krate)
            {
                crates.push(scope.krate);
            }
        }
        let presences = crates.into_iter().map(|krate| self.presence(krate));
        factors.extend(presences.filter(|it| !it.is_all()).map(Factor::Among));
        factors.retain(|factor| !condition.factors.contains(factor));
        if !factors.is_empty() {
            Arc::make_mut(&mut condition.factors).extend(factors);
        }
        condition
    }

    /// `None` for a predicate, and for a question about std, which has no features.
    pub(super) fn question(&self, input: &Input) -> Option<Question> {
        Some(match *input {
            Input::Cfg(..) => return None,
            Input::Name(scope, name) => {
                Question::Name(self.item_key(self.crates.owner(scope))?, name)
            }
            Input::TraitsWith(scope, name) => {
                Question::TraitsWith(self.item_key(self.crates.owner(scope))?, name)
            }
            Input::Members(owner, query) => Question::Members(self.item_key(owner)?, query),
            Input::Impls(krate, ty, query) => {
                let ty = ty.map(|id| (self.crates.item(id).ast.name.name, self.item_key(id)));
                Question::Impls(self.crate_key(krate)?, ty, query)
            }
            Input::Claim(name) => Question::Claim(name),
        })
    }

    pub(super) fn crate_key(&self, krate: CrateId) -> Option<CrateKey> {
        Some((self.platform, self.crates.cargo_crate(krate)?.unit))
    }

    fn item_key(&self, id: ItemId) -> Option<ItemKey> {
        let (krate, item) = (self.crate_key(id.krate)?, self.crates.item(id));
        Some((krate, Arc::as_ptr(&item.file).addr(), item.ast.name.span.start, item.ast.name.name))
    }

    /// The combinations in which a predicate holds in a crate.
    pub(super) fn holding(&self, id: CrateId, cfg: &Cfg) -> Combinations {
        let all = || self.space.all();
        match (cfg, self.crates.cargo_crate(id)) {
            (Cfg::All(operands), _) => {
                operands.iter().fold(all(), |set, it| set.and(&self.holding(id, it)))
            }
            (Cfg::Any(operands), _) => {
                let sets = operands.iter().map(|operand| self.holding(id, operand));
                sets.reduce(|set, other| set.or(&other)).unwrap_or_else(|| all().not())
            }
            (Cfg::Not(operand), _) => self.holding(id, operand).not(),
            (Cfg::Option(name, Some(feature)), Some(krate))
                if *name == "feature"
                    && !krate.cfg.is_set_by_platform(name, Some(feature.as_str())) =>
            {
                self.space.turning_on(Switch::Feature(krate.unit, feature.as_str()))
            }
            _ if self.crates.holds(id, cfg) => all(),
            _ => all().not(),
        }
    }

    /// Whether the crate has a feature that some combination does without.
    pub(super) fn has_optional_feature(&self, id: CrateId) -> bool {
        let Some(krate) = self.crates.cargo_crate(id) else { return false };
        let switch = |name: &String| Switch::Feature(krate.unit, Name::new(name).as_str());
        krate.cfg.features.iter().any(|name| !self.space.turning_on(switch(name)).is_all())
    }

    fn presence(&self, krate: CrateId) -> Combinations {
        let switch = self.crates.cargo_crate(krate).map(|krate| Switch::Crate(krate.unit));
        switch.map_or_else(|| self.space.all(), |switch| self.space.turning_on(switch))
    }

    fn conditions_of(&mut self, krate: CrateId) -> Vec<Condition> {
        let mut conditions =
            vec![Condition { presence: self.presence(krate), factors: Arc::default() }];
        for guard in &self.crates.map(krate).variation.guards {
            let mut condition =
                self.reading(conditions[index(guard.outer)].clone(), guard.reads.iter());
            if let Some(cfg) = guard.requires.as_ref().filter(|_| !condition.presence.is_empty()) {
                if !self.predicates.contains_key(&(krate, cfg)) {
                    self.predicates.insert((krate, cfg), self.holding(krate, cfg));
                }
                condition.presence = condition.presence.and(&self.predicates[&(krate, cfg)]);
            }
            conditions.push(condition);
        }
        conditions
    }
}

fn index(guard: Option<GuardId>) -> usize {
    guard.map_or(0, |GuardId(index)| index as usize + 1)
}
