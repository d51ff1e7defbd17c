//! Follows branches and loops, and tells which of them stop on purpose.

use super::DescentPass;
use super::place::{Fit, NodeValue};
use super::role::is_idle;
use super::unvisited::{PendingVisit, Unvisited};
use crate::bodies::hir::{Arm, Expr, ExprId, For, Pattern, Statement, TargetId};
use crate::syntax::Span;
use crate::types::Head;

/// Paths that have left by `return`, `break` or `continue`.
pub(super) struct Jump<'m> {
    /// `None` for `return`.
    target: Option<TargetId>,
    unvisited: Unvisited<'m>,
    /// That of the flow, when they left.
    progress: usize,
}

/// One way through an `if`, a `match` or a `let` with `else`.
struct Alternative<'m> {
    span: Span,
    /// On the paths that come out at its end.
    unvisited: Option<Unvisited<'m>>,
    value: NodeValue,
    /// Those that it added to the frame's.
    jumps: std::ops::Range<usize>,
    has_progress: bool,
    /// It is empty, or gives a new node for the old one.
    is_deliberate: bool,
}

impl<'m> DescentPass<'m> {
    /// Follows a function or closure, and goes on with the paths that return.
    pub(super) fn run(
        &mut self,
        inputs: &[Pattern],
        arguments: &[NodeValue],
        body: ExprId,
    ) -> NodeValue {
        inputs.iter().zip(arguments).for_each(|(input, argument)| self.bind(input, argument));
        let first = self.frame.jumps.len();
        let value = self.eval(body);
        self.land(first, None);
        value
    }

    pub(super) fn block(&mut self, statements: &[Statement], tail: Option<ExprId>) -> NodeValue {
        for statement in statements {
            match statement {
                Statement::Expr(expr) => drop(self.eval(*expr)),
                Statement::Let { value: None, .. } => {}
                // `let _ = node;` only quiets a lint.
                Statement::Let { pattern: Pattern::Wildcard, value: Some(id), .. }
                    if matches!(self.frame.typed.body[*id], Expr::Local(_)) => {}
                Statement::Let { pattern, value: Some(id), otherwise } => {
                    let value = self.eval(*id);
                    let Some(otherwise) = *otherwise else {
                        self.bind(pattern, &value);
                        continue;
                    };
                    let split = self.test(pattern, None, &value);
                    self.fork(
                        *id,
                        split.holds,
                        split.fails,
                        [None, Some(otherwise)],
                        split.grounds,
                    );
                }
            }
        }
        tail.map_or_else(NodeValue::default, |tail| self.eval(tail))
    }

    pub(super) fn if_(
        &mut self,
        test: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    ) -> NodeValue {
        let split = self.condition(test);
        self.fork(test, split.holds, split.fails, [Some(then), otherwise], split.grounds)
    }

    pub(super) fn match_(&mut self, id: ExprId, scrutinee: ExprId, arms: &[Arm]) -> NodeValue {
        let (value, mut grounds, mut sides) =
            (self.eval(scrutinee), NodeValue::default(), Vec::new());
        for arm in arms {
            let split = self.test(&arm.pattern, arm.guard, &value);
            let mut side = self.side(scrutinee, split.holds, Some(arm.body), &split.grounds);
            match arm.guard {
                // A guard speaks for its own arm alone.
                Some(_) => side.unvisited.iter_mut().for_each(|it| excuse(it, &split.grounds)),
                None => grounds = split.grounds,
            }
            sides.push(side);
            self.unvisited = split.fails;
        }
        let mut result = self.join(sides, &grounds);
        if matches!(self.frame.typed.ty(id).head, Head::Primitive(_)) {
            result.add(&value);
        }
        result
    }

    /// A loop over children that has no round skips none.
    pub(super) fn for_(&mut self, for_: &For) {
        let element = self.eval(for_.start).loosened(Fit::Element);
        self.bind(&for_.pattern, &element);
        self.loop_(for_.target, for_.body);
    }

    /// A round that ends early or never begins is taken to leave its work to another.
    pub(super) fn loop_(&mut self, target: TargetId, body: ExprId) {
        let (first, progress) = (self.frame.jumps.len(), self.progress);
        let before = self.unvisited.clone();
        self.eval(body);
        if self.progress == progress {
            self.unvisited = before;
        }
        match self.unvisited {
            Some(_) => drop(self.take_jumps(first, Some(target))),
            None => self.land(first, Some(target)),
        }
    }

    pub(super) fn jump(&mut self, id: ExprId, target: Option<TargetId>) {
        let place = (self.frame.function, self.frame.typed.body.span(id));
        self.settle(|unvisited| {
            unvisited.pending().iter_mut().for_each(|visit| visit.exit = Some(place))
        });
        let progress = self.progress;
        self.frame.jumps.extend(self.unvisited.take().map(|unvisited| Jump {
            target,
            unvisited,
            progress,
        }));
    }

    /// Goes on with the jumps to a target too, from the `first` on.
    pub(super) fn land(&mut self, first: usize, target: Option<TargetId>) {
        let jumps = self.take_jumps(first, target);
        self.unvisited = Unvisited::union(jumps.into_iter().chain(self.unvisited.take()));
    }

    fn take_jumps(&mut self, first: usize, target: Option<TargetId>) -> Vec<Unvisited<'m>> {
        let jumps = self.frame.jumps.extract_if(first.., |jump| jump.target == target);
        jumps.map(|jump| jump.unvisited).collect()
    }

    fn fork(
        &mut self,
        test: ExprId,
        holds: Option<Unvisited<'m>>,
        fails: Option<Unvisited<'m>>,
        [then, otherwise]: [Option<ExprId>; 2],
        grounds: NodeValue,
    ) -> NodeValue {
        let then = self.side(test, holds, then, &grounds);
        let otherwise = self.side(test, fails, otherwise, &grounds);
        let mut value = self.join(vec![then, otherwise], &grounds);
        if value.places.is_empty() {
            value.add(&grounds.loosened(Fit::Derived));
        }
        value
    }

    fn side(
        &mut self,
        test: ExprId,
        unvisited: Option<Unvisited<'m>>,
        body: Option<ExprId>,
        grounds: &NodeValue,
    ) -> Alternative<'m> {
        let (typed, first, progress) = (self.frame.typed, self.frame.jumps.len(), self.progress);
        self.unvisited = unvisited;
        let value = body.map_or_else(NodeValue::default, |body| self.eval(body));
        self.steps +=
            self.frame.jumps[first..].iter().map(|it| 1 + it.unvisited.len()).sum::<usize>();
        // A jump that goes round a visit further on in the side has other grounds than these.
        let jumps = self.frame.jumps[first..].iter_mut().filter(|it| it.progress == self.progress);
        jumps.for_each(|jump| excuse(&mut jump.unvisited, grounds));
        let is_deliberate = body.is_some_and(|body| {
            let generics = self.frame.function.generics();
            let is_node = generics.inputs.contains(typed.ty(body))
                && generics.output.as_ref() == Some(typed.ty(body))
                && !matches!(typed.ty(body).head, Head::Primitive(_));
            is_idle(self.frame.function, typed, body) || (is_node && value.places.is_empty())
        });
        Alternative {
            span: typed.body.span(body.unwrap_or(test)),
            unvisited: self.unvisited.take(),
            value,
            jumps: first..self.frame.jumps.len(),
            has_progress: self.progress > progress,
            is_deliberate,
        }
    }

    fn join(&mut self, mut sides: Vec<Alternative<'m>>, grounds: &NodeValue) -> NodeValue {
        // A side that panics or fails has no say in whether the others are on purpose.
        let is_live = |side: &Alternative<'m>| side.unvisited.is_some() || !side.jumps.is_empty();
        if sides.iter().any(|side| is_live(side) && !side.is_deliberate) {
            let deliberate = sides.iter_mut().filter(|side| side.is_deliberate);
            deliberate
                .flat_map(|side| &mut side.unvisited)
                .for_each(|unvisited| unvisited.pending().clear());
        }
        if sides.iter().any(|side| side.has_progress) {
            spare_grounded(&mut sides, grounds);
            for side in &mut sides {
                let jumps =
                    self.frame.jumps[side.jumps.clone()].iter_mut().map(|it| &mut it.unvisited);
                let pending = jumps.chain(&mut side.unvisited).flat_map(Unvisited::pending);
                for visit in pending.filter(|visit| !is_grounded(visit, grounds)) {
                    visit.branch.get_or_insert((self.frame.function, side.span));
                    visit.is_stopped &= side.has_progress;
                }
            }
        }
        let value = NodeValue::any_of(sides.iter().map(|side| &side.value));
        self.unvisited = Unvisited::union(sides.into_iter().filter_map(|side| side.unvisited));
        value
    }
}

/// Where the test gives grounds to skip a child, it is enough that one side visits it.
fn spare_grounded(sides: &mut [Alternative<'_>], grounds: &NodeValue) {
    if !grounds.is_state && grounds.places.is_empty() {
        return;
    }
    let Some(best) = sides
        .iter()
        .filter(|side| side.has_progress)
        .min_by_key(|side| side.unvisited.as_ref().map_or(usize::MAX, Unvisited::len))
    else {
        return;
    };
    let is_unvisited = best.unvisited.as_ref().map(Unvisited::overlap);
    for unvisited in sides.iter_mut().flat_map(|side| &mut side.unvisited) {
        match &is_unvisited {
            Some(is_unvisited) => {
                unvisited
                    .pending()
                    .retain(|it| !is_grounded(it, grounds) || is_unvisited(&it.child.place));
            }
            // The side that visits has returned, so this one may yet have a descent of its own.
            None => {
                unvisited
                    .pending()
                    .iter_mut()
                    .for_each(|it| it.is_stopped |= is_grounded(it, grounds));
            }
        }
    }
}

fn excuse(unvisited: &mut Unvisited<'_>, grounds: &NodeValue) {
    unvisited.pending().retain(|visit| !is_grounded(visit, grounds));
}

/// Whether a test on these grounds accounts for skipping the child.
fn is_grounded(visit: &PendingVisit<'_>, grounds: &NodeValue) -> bool {
    visit.branch.is_none()
        && (grounds.is_state || grounds.places.iter().any(|it| it.overlaps(&visit.child.place)))
}
