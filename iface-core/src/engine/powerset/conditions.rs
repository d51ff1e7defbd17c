//! Puts one trial's guards and reads in terms that hold for every trial.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::resolve::reads::Read;
use crate::resolve::{Crates, GuardId, ItemId, ScopeId};
use crate::syntax::{Cfg, Name};
use crate::workspace::{Combinations, CrateId, Space, Switch, Unit};

/// A crate on one of the target platforms.
pub(super) type CrateKey = (usize, Unit);

/// A hash of a [`Read`], or of a claim. Two that collide only depend on more than they need to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Question(u64);

/// Something that an outcome depends on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    /// Sorted.
    pub(super) factors: Arc<[Factor]>,
}

pub(super) struct Translator<'a, 's> {
    crates: &'a Crates<'a>,
    space: &'a Space<'s>,
    platform: usize,
    /// For each crate, its own condition and then that of each guard.
    conditions: FxHashMap<CrateId, Vec<Condition>>,
    predicates: FxHashMap<(CrateId, Cfg), Combinations>,
    presences: FxHashMap<CrateId, Combinations>,
    trait_sources: FxHashMap<ScopeId, Vec<ScopeId>>,
}

impl Question {
    /// Which impls lay claim to a name that only one may have.
    pub(super) fn claim(name: &str) -> Question {
        Question::of(name)
    }

    fn of(key: impl Hash) -> Question {
        Question(FxBuildHasher.hash_one(key))
    }
}

impl Condition {
    pub(super) fn with(self, more: impl IntoIterator<Item = Factor>) -> Condition {
        let mut factors = Vec::from_iter(more);
        if factors.is_empty() {
            return self;
        }
        factors.extend(self.factors.iter().cloned());
        factors.sort_unstable();
        factors.dedup();
        Condition { factors: factors.into(), ..self }
    }
}

impl<'a, 's> Translator<'a, 's> {
    pub(super) fn new(
        crates: &'a Crates<'a>,
        space: &'a Space<'s>,
        platform: usize,
    ) -> Translator<'a, 's> {
        let (conditions, predicates, presences, trait_sources) = Default::default();
        Translator { crates, space, platform, conditions, predicates, presences, trait_sources }
    }

    /// That of the code under a guard, or with none, of the crate.
    pub(super) fn condition(&mut self, krate: CrateId, guard: Option<GuardId>) -> Condition {
        if !self.conditions.contains_key(&krate) {
            let conditions = self.conditions_of(krate);
            self.conditions.insert(krate, conditions);
        }
        self.conditions[&krate][index(guard)].clone()
    }

    /// What decides the answers to these reads.
    pub(super) fn factors<'r>(&mut self, reads: impl IntoIterator<Item = &'r Read>) -> Vec<Factor> {
        let (mut sets, mut questions, mut crates) = (Vec::new(), Vec::new(), Vec::new());
        for read in reads {
            match *read {
                Read::Cfg(krate, ref cfg) => sets.push(self.holding(krate, cfg)),
                Read::TraitsWith(scope, name) => {
                    let sources = self.trait_sources.entry(scope);
                    let sources =
                        sources.or_insert_with(|| self.crates.trait_sources(scope)).clone();
                    let reads = sources.into_iter().map(|source| Read::TraitsWith(source, name));
                    questions.extend(reads.filter_map(|read| self.question(&read)));
                }
                _ => questions.extend(self.question(read)),
            }
            if !crates.contains(&read.krate()) {
                crates.push(read.krate());
            }
        }
        // The crate itself may be optional.
        sets.extend(crates.into_iter().map(|krate| self.presence(krate)));
        let sets = sets.into_iter().filter(|set| !set.is_all() && !set.is_empty());
        sets.map(Factor::Among).chain(questions.into_iter().map(Factor::Answer)).collect()
    }

    /// `None` for a predicate, and for a question about std, which has no features. A scope goes by
    /// its owner.
    pub(super) fn question(&self, read: &Read) -> Option<Question> {
        let (kind, krate) = (std::mem::discriminant(read), self.crate_key(read.krate())?);
        Some(match *read {
            Read::Cfg(..) => return None,
            Read::Name(scope, name) | Read::TraitsWith(scope, name) => {
                Question::of((kind, krate, self.item_key(self.crates.owner(scope)), name))
            }
            Read::Members(owner, query) => Question::of((kind, krate, self.item_key(owner), query)),
            Read::Impls(_, ty, query) => {
                Question::of((kind, krate, ty.map(|ty| self.item_key(ty)), query))
            }
        })
    }

    pub(super) fn crate_key(&self, krate: CrateId) -> Option<CrateKey> {
        Some((self.platform, self.crates.cargo_crate(krate)?.unit))
    }

    /// Whether the crate has a feature that some combination does without.
    pub(super) fn has_optional_feature(&self, id: CrateId) -> bool {
        let Some(krate) = self.crates.cargo_crate(id) else { return false };
        let switch = |name: &String| Switch::Feature(krate.unit, Name::new(name).as_str());
        krate.cfg.features.iter().any(|name| !self.space.turning_on(switch(name)).is_all())
    }

    /// All trials share the files, and so their addresses.
    fn item_key(&self, id: ItemId) -> impl Hash {
        let item = self.crates.item(id);
        (Arc::as_ptr(&item.file).addr(), item.ast.name.span.start, item.ast.name.name)
    }

    /// The combinations in which a predicate holds in a crate.
    fn holding(&mut self, id: CrateId, cfg: &Cfg) -> Combinations {
        let key = (id, cfg.clone());
        if let Some(known) = self.predicates.get(&key) {
            return known.clone();
        }
        let all = self.space.all();
        let set = match (cfg, self.crates.cargo_crate(id)) {
            (Cfg::All(operands), _) => {
                operands.iter().fold(all, |set, it| set.and(&self.holding(id, it)))
            }
            (Cfg::Any(operands), _) => {
                operands.iter().fold(all.not(), |set, it| set.or(&self.holding(id, it)))
            }
            (Cfg::Not(operand), _) => self.holding(id, operand).not(),
            (Cfg::Option(name, Some(feature)), Some(krate))
                if *name == "feature"
                    && !krate.cfg.is_set_by_platform(name, Some(feature.as_str())) =>
            {
                self.space.turning_on(Switch::Feature(krate.unit, feature.as_str()))
            }
            _ if self.crates.holds(id, cfg) => all,
            _ => all.not(),
        };
        self.predicates.insert(key, set.clone());
        set
    }

    fn presence(&mut self, id: CrateId) -> Combinations {
        let presence =
            self.presences.entry(id).or_insert_with(|| match self.crates.cargo_crate(id) {
                Some(krate) => self.space.turning_on(Switch::Crate(krate.unit)),
                None => self.space.all(),
            });
        presence.clone()
    }

    fn conditions_of(&mut self, krate: CrateId) -> Vec<Condition> {
        let mut conditions =
            vec![Condition { presence: self.presence(krate), factors: Arc::default() }];
        for guard in &self.crates.map(krate).variation.guards {
            let outer = conditions[index(guard.outer)].clone();
            let mut condition = outer.with(self.factors(guard.reads.iter()));
            if let Some(cfg) = guard.requires.as_ref().filter(|_| !condition.presence.is_empty()) {
                condition.presence = condition.presence.and(&self.holding(krate, cfg));
            }
            conditions.push(condition);
        }
        conditions
    }
}

fn index(guard: Option<GuardId>) -> usize {
    guard.map_or(0, |GuardId(index)| index as usize + 1)
}
