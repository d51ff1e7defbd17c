//! Which of a node's children an override of a visitor's method can leave unvisited.
//!
//! `default` finds the children that the trait's default visits. The override starts out owing a
//! visit to each (`unvisited`). Its paths are then followed: a visit settles the children at that `place`
//! in the node, a pattern rules out those of other variants, and what reaches an exit is skipped.

mod call;
mod control;
mod default;
mod expr;
mod pattern;
mod place;
mod role;
mod unvisited;

use rustc_hash::{FxHashMap, FxHashSet};

use self::control::Jump;
pub(crate) use self::default::Child;
use self::place::{NodePlace, NodeValue};
pub(crate) use self::role::VisitorRole;
pub(crate) use self::unvisited::PendingVisit;
use self::unvisited::Unvisited;
use super::TypedBody;
use super::hir::LocalId;
use crate::items::{Impl, Item, Member, Trait};
use crate::types::Ty;

/// Expressions that one override may evaluate, and children that it may look at while it does.
const MAX_STEPS: usize = 2_000_000;
/// Expressions inside one another, through helpers too. Each takes stack.
const MAX_NESTING: usize = 1024;

/// What an override does about its node's children.
pub(crate) struct Descent<'m> {
    /// Those that some path skips with no sign of purpose.
    pub(crate) skipped: Vec<PendingVisit<'m>>,
    pub(crate) visits_any: bool,
    pub(crate) uses_node: bool,
}

/// One pass over an override and its helpers.
struct DescentPass<'m> {
    trait_: Trait<'m>,
    visitor: &'m Ty,
    /// The parameters that have children, each as a whole.
    node: NodeValue,
    frame: Activation<'m>,
    /// On the paths that are being followed; `None` when there are none.
    unvisited: Option<Unvisited<'m>>,
    /// How often something has been visited or replaced.
    progress: usize,
    /// The places that any path has looked at, and those that any has visited.
    read: FxHashSet<NodePlace>,
    visited: FxHashSet<NodePlace>,
    /// The helpers that have been entered so far, and those that have not yet returned.
    helpers: (usize, usize),
    steps: usize,
    nesting: usize,
}

struct Activation<'m> {
    function: Item<'m>,
    typed: &'m TypedBody,
    locals: FxHashMap<LocalId, NodeValue>,
    jumps: Vec<Jump<'m>>,
}

impl<'m> Impl<'m> {
    /// `children` are those of the default that `method` replaces. `None` when it can't be told.
    pub(crate) fn descent(self, method: Member<'m>, children: &[Child<'m>]) -> Option<Descent<'m>> {
        let nodes: FxHashSet<usize> = children.iter().map(|it| it.place.parameter).collect();
        let argument =
            |at| if nodes.contains(&at) { NodeValue::node(at) } else { NodeValue::STATE };
        let arguments: Vec<NodeValue> = (0..method.generics().inputs.len()).map(argument).collect();
        let mut flow = DescentPass {
            trait_: self.known_trait()?,
            visitor: self.model.pointee(self.self_ty()),
            node: NodeValue::any_of(arguments.iter().filter(|it| !it.is_state)),
            frame: Activation::new(*method)?,
            unvisited: Some(Unvisited::new(children)),
            progress: 0,
            read: FxHashSet::default(),
            visited: FxHashSet::default(),
            helpers: (0, 0),
            steps: 0,
            nesting: 0,
        };
        let body = &flow.frame.typed.body;
        flow.run(&body.parameters, &arguments, body.root);
        let mut skipped = flow.unvisited.take().filter(|_| flow.steps <= MAX_STEPS)?.into_pending();
        let (visits_any, uses_node) = (!flow.visited.is_empty(), !flow.read.is_empty());
        for PendingVisit { child, is_read, .. } in &mut skipped {
            let place = &child.place;
            *is_read = visits_any && flow.read.contains(place) && !flow.visited.contains(place);
        }
        skipped.retain(|visit| !(visit.is_stopped || visit.is_read && visit.is_beside_visit));
        Some(Descent { skipped, visits_any, uses_node })
    }
}

impl<'m> DescentPass<'m> {
    /// Takes one step deeper; past a limit, the whole pass comes to nothing.
    fn nested<T: Default>(&mut self, follow: impl FnOnce(&mut Self) -> T) -> T {
        self.steps += 1 + if self.nesting < MAX_NESTING { 0 } else { MAX_STEPS };
        if self.steps > MAX_STEPS {
            return T::default();
        }
        self.nesting += 1;
        let result = follow(self);
        self.nesting -= 1;
        result
    }

    /// Changes what the paths that are being followed owe.
    fn settle(&mut self, change: impl FnOnce(&mut Unvisited<'m>)) {
        if let Some(unvisited) = self.unvisited.as_mut().filter(|_| self.steps <= MAX_STEPS) {
            change(unvisited);
            self.steps += unvisited.len();
        }
    }
}

impl<'m> Activation<'m> {
    fn new(function: Item<'m>) -> Option<Activation<'m>> {
        let typed = function.typed_body().ok()?;
        Some(Activation { function, typed, locals: FxHashMap::default(), jumps: Vec::new() })
    }
}
