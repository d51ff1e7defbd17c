//! Runs the feature resolver's rules over sets of combinations, in place of one combination.
//!
//! ```toml
//! store = ["dep:api"]
//! strict = ["api?/strict"]
//! ```
//!
//! Here `api` has its feature `strict` in the combinations `store & strict`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Combinations;
use crate::workspace::features::{Activation, Consequence, Fact};

pub(super) struct Causes<'a> {
    /// For each fact that some combination lacks, those that lead to it, alone or as a pair.
    premises: FxHashMap<Fact<'a>, Vec<(Fact<'a>, Option<Fact<'a>>)>>,
    /// The combinations that have each fact. It is a lower bound for one that still has premises.
    known: FxHashMap<Fact<'a>, Combinations>,
    none: Combinations,
}

impl<'a> Causes<'a> {
    /// `choosable` are the facts that naming a feature asks for, with the combinations that name it.
    pub(super) fn new(
        emptiest: &Activation<'a>,
        fullest: &Activation<'a>,
        choosable: impl Iterator<Item = (Fact<'a>, Combinations)>,
        all: Combinations,
    ) -> Causes<'a> {
        let mut known: FxHashMap<_, _> = choosable.collect();
        known.extend(emptiest.facts().map(|fact| (fact, all.clone())));
        let mut premises = FxHashMap::<_, Vec<_>>::default();
        for premise in fullest.facts() {
            for Consequence { fact, given } in fullest.consequences(premise) {
                if !emptiest.holds(fact) {
                    premises.entry(fact).or_default().push((premise, given));
                }
            }
        }
        Causes { premises, known, none: all.not() }
    }

    /// The combinations in which a fact holds. Only what leads to it is worked out.
    pub(super) fn combinations(&mut self, wanted: Fact<'a>) -> Combinations {
        let facts = self.leading_to(wanted);
        // Features may enable one another in a cycle. Without one, the second pass changes nothing.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &fact in &facts {
                let set = self.premises[&fact].iter().fold(self.get(fact), |set, &(one, other)| {
                    let one = self.get(one);
                    set.or(&other.map_or(one.clone(), |other| one.and(&self.get(other))))
                });
                if set != self.get(fact) && !self.get(fact).is_lost() {
                    has_grown = true;
                    self.known.insert(fact, set);
                }
            }
        }
        facts.iter().for_each(|fact| _ = self.premises.remove(fact));
        self.get(wanted)
    }

    fn get(&self, fact: Fact<'a>) -> Combinations {
        self.known.get(&fact).unwrap_or(&self.none).clone()
    }

    /// The unsettled facts that this one depends on, and itself, each after its premises.
    fn leading_to(&self, wanted: Fact<'a>) -> Vec<Fact<'a>> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack = vec![(wanted, false)];
        while let Some((fact, is_entered)) = stack.pop() {
            if is_entered {
                order.push(fact);
            } else if let Some(premises) = self.premises.get(&fact)
                && seen.insert(fact)
            {
                stack.push((fact, true));
                let premises = premises.iter().flat_map(|&(one, other)| [Some(one), other]);
                stack.extend(premises.flatten().map(|premise| (premise, false)));
            }
        }
        order
    }
}
