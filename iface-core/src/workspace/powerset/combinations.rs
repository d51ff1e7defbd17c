//! Sets of combinations of one package's features, as binary decision diagrams.

use std::cmp::Ordering;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddValuation, BddVariable, op_function};

use crate::diagnostics::limits;

/// One `--features` list: whether it names each of the package's features.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Choice(BddValuation);

/// A set of [`Choice`]s. One that outgrows the limit is *lost*, as is any that is made from it; a
/// lost set has no members to give.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Combinations(Option<Arc<Bdd>>);

impl Choice {
    pub(super) fn of(len: usize, named: impl IntoIterator<Item = usize>) -> Choice {
        let mut values = vec![false; len];
        named.into_iter().for_each(|index| values[index] = true);
        Choice(BddValuation::new(values))
    }

    /// The indexes of the features that it names.
    pub(super) fn named(&self) -> impl Iterator<Item = usize> + use<'_> {
        self.0.as_vector().iter().enumerate().filter_map(|(index, &is_on)| is_on.then_some(index))
    }
}

impl Combinations {
    const LOST: Combinations = Combinations(None);

    pub(crate) fn is_lost(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.as_deref().is_some_and(Bdd::is_false)
    }

    pub(crate) fn is_all(&self) -> bool {
        self.0.as_deref().is_some_and(Bdd::is_true)
    }

    pub(crate) fn contains(&self, choice: &Choice) -> bool {
        self.0.as_ref().is_some_and(|bdd| bdd.eval_in(&choice.0))
    }

    /// The number of members, in decimal.
    pub(crate) fn total<'a>(sets: impl IntoIterator<Item = &'a Combinations>) -> String {
        let counts = sets.into_iter().flat_map(|set| &set.0).map(|bdd| bdd.exact_cardinality());
        counts.reduce(|sum, count| sum + count).unwrap_or_default().to_string()
    }

    pub(crate) fn not(&self) -> Combinations {
        Combinations(self.0.as_ref().map(|bdd| bdd.not().into()))
    }

    pub(crate) fn and(&self, other: &Combinations) -> Combinations {
        match (self, other) {
            (all, set) | (set, all) if all.is_all() => set.clone(),
            (empty, _) | (_, empty) if empty.is_empty() => empty.clone(),
            _ => self.apply(other, op_function::and),
        }
    }

    pub(crate) fn or(&self, other: &Combinations) -> Combinations {
        match (self, other) {
            (empty, set) | (set, empty) if empty.is_empty() => set.clone(),
            (all, _) | (_, all) if all.is_all() => all.clone(),
            _ => self.apply(other, op_function::or),
        }
    }

    /// The member whose features weigh least.
    pub(super) fn lightest(&self, weights: &[usize]) -> Option<Choice> {
        let bdd = self.0.as_ref().filter(|bdd| !bdd.is_false())?;
        // A node comes after its children, and the first two are `false` and `true`.
        let mut least = vec![usize::MAX, 0];
        let with_feature = |least: &[usize], node| {
            least[bdd.high_link_of(node).to_index()]
                .saturating_add(weights[bdd.var_of(node).to_index()])
        };
        for node in bdd.pointers().skip(2) {
            least.push(least[bdd.low_link_of(node).to_index()].min(with_feature(&least, node)));
        }
        let (mut node, mut named) = (bdd.root_pointer(), Vec::new());
        while !node.is_terminal() {
            let is_named = with_feature(&least, node) < least[bdd.low_link_of(node).to_index()];
            named.extend(is_named.then(|| BddVariable::to_index(bdd.var_of(node))));
            node = if is_named { bdd.high_link_of(node) } else { bdd.low_link_of(node) };
        }
        Some(Choice::of(weights.len(), named))
    }

    fn apply(
        &self,
        other: &Combinations,
        operator: fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Combinations {
        let (Some(left), Some(right)) = (&self.0, &other.0) else { return Combinations::LOST };
        Combinations(
            Bdd::binary_op_with_limit(limits::DIAGRAM_NODES, left, right, operator).map(Arc::new),
        )
    }
}

impl From<Bdd> for Combinations {
    fn from(bdd: Bdd) -> Combinations {
        // The library's operators number the nodes in one way, which lets equal sets compare equal.
        Combinations(Some(bdd.and(&bdd).into()))
    }
}

impl Ord for Combinations {
    fn cmp(&self, other: &Combinations) -> Ordering {
        match (&self.0, &other.0) {
            (Some(left), Some(right)) => Bdd::cmp_structural(left, right),
            (left, right) => left.is_some().cmp(&right.is_some()),
        }
    }
}

impl PartialOrd for Combinations {
    fn partial_cmp(&self, other: &Combinations) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
