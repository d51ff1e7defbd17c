//! The children that some paths have yet to visit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::default::Child;
use super::place::Place;
use crate::items::Item;
use crate::resolve::ItemId;
use crate::syntax::{Name, Span};

/// A child is replaced by its own children this often, on the way to one place.
const MAX_EXPANSIONS: usize = 8;
/// None is replaced once there are this many.
const MAX_DEBTS: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Owed<'m>(Vec<Debt<'m>>);

/// A visit that is still to be made.
#[derive(Clone)]
pub(crate) struct Debt<'m> {
    pub(crate) child: Child<'m>,
    /// The branch on the node that went without it, while another did visit something.
    pub(crate) branch: Option<(Item<'m>, Span)>,
    /// The `return` that left it.
    pub(crate) exit: Option<(Item<'m>, Span)>,
    /// The override looks at it by hand, and visits other children on some path.
    pub(crate) is_read: bool,
    /// Another child has been visited on the way.
    pub(super) is_beside_visit: bool,
    /// A descent was passed by on purpose, and nothing has been visited since.
    pub(super) is_stopped: bool,
}

impl<'m> Owed<'m> {
    pub(super) fn new(children: &[Child<'m>]) -> Owed<'m> {
        let debt = |child: &Child<'m>| Debt {
            child: child.clone(),
            branch: None,
            exit: None,
            is_read: false,
            is_beside_visit: false,
            is_stopped: false,
        };
        Owed(children.iter().map(debt).collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn into_debts(self) -> Vec<Debt<'m>> {
        self.0
    }

    pub(super) fn debts(&mut self) -> &mut Vec<Debt<'m>> {
        &mut self.0
    }

    /// Settles all that is at a place, which has been visited or is empty.
    pub(super) fn discharge(&mut self, place: &Place) {
        self.expand(|it| it.contains(place) && it != place);
        self.0.retain(|debt| !debt.child.place.overlaps(place));
    }

    /// Keeps what there is when the enum at a place is this variant.
    pub(super) fn keep_variant(&mut self, place: &Place, variant: Name) {
        self.expand(|it| it.contains(place));
        self.0.retain(|Debt { child, .. }| {
            !child.place.overlaps(place) || child.place.variant_of(place) == Some(variant)
        });
    }

    /// Keeps what there is when it is any other.
    pub(super) fn drop_variant(&mut self, place: &Place, variant: Name) {
        self.expand(|it| it.contains(place));
        self.0.retain(|debt| debt.child.place.variant_of(place) != Some(variant));
    }

    /// What is owed on the one or the other of several paths.
    pub(super) fn union(paths: impl IntoIterator<Item = Owed<'m>>) -> Option<Owed<'m>> {
        let mut paths = paths.into_iter();
        let (mut all, mut index) = (paths.next()?.0, FxHashMap::default());
        for path in paths {
            if index.is_empty() {
                index.extend(all.iter().map(Debt::key).zip(0_usize..));
            }
            for debt in path.0 {
                let at = *index.entry(debt.key()).or_insert(all.len());
                let Some(same) = all.get_mut(at) else {
                    all.push(debt);
                    continue;
                };
                same.is_beside_visit |= debt.is_beside_visit;
                same.is_stopped &= debt.is_stopped;
                (same.branch, same.exit) = (same.branch.or(debt.branch), same.exit.or(debt.exit));
            }
        }
        Some(Owed(all))
    }

    /// Tells whether something is owed at, in or around a place.
    pub(super) fn overlap(&self) -> impl Fn(&Place) -> bool + use<> {
        let places = || self.0.iter().map(|debt| &debt.child.place);
        let own: FxHashSet<Place> = places().cloned().collect();
        let outer: FxHashSet<Place> = places().flat_map(Place::with_outer).collect();
        move |place| outer.contains(place) || place.with_outer().any(|it| own.contains(&it))
    }

    /// Replaces each child at such a place by its own children, if it has any.
    fn expand(&mut self, is_around: impl Fn(&Place) -> bool) {
        let is_due = |debt: &Debt<'m>| debt.child.is_placed && is_around(&debt.child.place);
        for _ in 0..MAX_EXPANSIONS {
            if !self.0.iter().any(is_due) {
                return;
            }
            for mut debt in std::mem::take(&mut self.0) {
                if !is_due(&debt) {
                    self.0.push(debt);
                    continue;
                }
                let inner = if self.len() < MAX_DEBTS { debt.child.children() } else { Vec::new() };
                if inner.is_empty() {
                    debt.child.is_placed = false;
                    self.0.push(debt);
                } else {
                    self.0.extend(inner.into_iter().map(|child| Debt { child, ..debt.clone() }));
                }
            }
        }
    }
}

impl Debt<'_> {
    fn key(&self) -> (Place, ItemId) {
        (self.child.place.clone(), self.child.method.id)
    }
}
