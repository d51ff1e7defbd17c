//! The children that some paths have yet to visit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::default::Child;
use super::place::NodePlace;
use crate::items::Item;
use crate::resolve::ItemId;
use crate::syntax::{Name, Span};

/// A child is replaced by its own children this often, on the way to one place.
const MAX_EXPANSIONS: usize = 8;
/// None is replaced once there are this many.
const MAX_PENDING: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Unvisited<'m>(Vec<PendingVisit<'m>>);

/// A visit that is still to be made.
#[derive(Clone)]
pub(crate) struct PendingVisit<'m> {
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

impl<'m> Unvisited<'m> {
    pub(super) fn new(children: &[Child<'m>]) -> Unvisited<'m> {
        let visit = |child: &Child<'m>| PendingVisit {
            child: child.clone(),
            branch: None,
            exit: None,
            is_read: false,
            is_beside_visit: false,
            is_stopped: false,
        };
        Unvisited(children.iter().map(visit).collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn into_pending(self) -> Vec<PendingVisit<'m>> {
        self.0
    }

    pub(super) fn pending(&mut self) -> &mut Vec<PendingVisit<'m>> {
        &mut self.0
    }

    /// Settles all that is at a place, which has been visited or is empty.
    pub(super) fn discharge(&mut self, place: &NodePlace) {
        self.expand(|it| it.contains(place) && it != place);
        self.0.retain(|visit| !visit.child.place.overlaps(place));
    }

    /// Keeps what there is when the enum at a place is this variant.
    pub(super) fn keep_variant(&mut self, place: &NodePlace, variant: Name) {
        self.expand(|it| it.contains(place));
        self.0.retain(|PendingVisit { child, .. }| {
            !child.place.overlaps(place) || child.place.variant_of(place) == Some(variant)
        });
    }

    /// Keeps what there is when it is any other.
    pub(super) fn drop_variant(&mut self, place: &NodePlace, variant: Name) {
        self.expand(|it| it.contains(place));
        self.0.retain(|visit| visit.child.place.variant_of(place) != Some(variant));
    }

    /// What is unvisited on the one or the other of several paths.
    pub(super) fn union(paths: impl IntoIterator<Item = Unvisited<'m>>) -> Option<Unvisited<'m>> {
        let mut paths = paths.into_iter();
        let (mut all, mut index) = (paths.next()?.0, FxHashMap::default());
        for path in paths {
            if index.is_empty() {
                index.extend(all.iter().map(PendingVisit::key).zip(0_usize..));
            }
            for visit in path.0 {
                let at = *index.entry(visit.key()).or_insert(all.len());
                let Some(same) = all.get_mut(at) else {
                    all.push(visit);
                    continue;
                };
                same.is_beside_visit |= visit.is_beside_visit;
                same.is_stopped &= visit.is_stopped;
                (same.branch, same.exit) = (same.branch.or(visit.branch), same.exit.or(visit.exit));
            }
        }
        Some(Unvisited(all))
    }

    /// Tells whether something is unvisited at, in or around a place.
    pub(super) fn overlap(&self) -> impl Fn(&NodePlace) -> bool + use<> {
        let places = || self.0.iter().map(|visit| &visit.child.place);
        let own: FxHashSet<NodePlace> = places().cloned().collect();
        let outer: FxHashSet<NodePlace> = places().flat_map(NodePlace::with_outer).collect();
        move |place| outer.contains(place) || place.with_outer().any(|it| own.contains(&it))
    }

    /// Replaces each child at such a place by its own children, if it has any.
    fn expand(&mut self, is_around: impl Fn(&NodePlace) -> bool) {
        let is_due =
            |visit: &PendingVisit<'m>| visit.child.is_placed && is_around(&visit.child.place);
        for _ in 0..MAX_EXPANSIONS {
            if !self.0.iter().any(is_due) {
                return;
            }
            for mut visit in std::mem::take(&mut self.0) {
                if !is_due(&visit) {
                    self.0.push(visit);
                    continue;
                }
                let inner =
                    if self.len() < MAX_PENDING { visit.child.children() } else { Vec::new() };
                if inner.is_empty() {
                    visit.child.is_placed = false;
                    self.0.push(visit);
                } else {
                    self.0.extend(
                        inner.into_iter().map(|child| PendingVisit { child, ..visit.clone() }),
                    );
                }
            }
        }
    }
}

impl PendingVisit<'_> {
    fn key(&self) -> (NodePlace, ItemId) {
        (self.child.place.clone(), self.child.method.id)
    }
}
