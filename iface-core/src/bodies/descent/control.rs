//! Follows branches and loops, and tells which of them stop on purpose.

use super::Flow;
use super::owed::{Debt, Owed};
use super::place::{Fit, Value};
use super::role::is_idle;
use crate::bodies::hir::{Arm, Expr, ExprId, For, Pattern, Statement, TargetId};
use crate::syntax::Span;
use crate::types::Head;

/// Paths that have left by `return`, `break` or `continue`.
pub(super) struct Jump<'m> {
    /// `None` for `return`.
    target: Option<TargetId>,
    owed: Owed<'m>,
    /// That of the flow, when they left.
    progress: usize,
}

/// One way through an `if`, a `match` or a `let` with `else`.
struct Side<'m> {
    span: Span,
    /// On the paths that come out at its end.
    owed: Option<Owed<'m>>,
    value: Value,
    /// Those that it added to the frame's.
    jumps: std::ops::Range<usize>,
    has_progress: bool,
    /// It is empty, or gives a new node for the old one.
    is_deliberate: bool,
}

impl<'m> Flow<'m> {
    /// Follows a function or closure, and goes on with the paths that return.
    pub(super) fn run(&mut self, inputs: &[Pattern], arguments: &[Value], body: ExprId) -> Value {
        inputs.iter().zip(arguments).for_each(|(input, argument)| self.bind(input, argument));
        let first = self.frame.jumps.len();
        let value = self.eval(body);
        self.land(first, None);
        value
    }

    pub(super) fn block(&mut self, statements: &[Statement], tail: Option<ExprId>) -> Value {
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
        tail.map_or_else(Value::default, |tail| self.eval(tail))
    }

    pub(super) fn if_(&mut self, test: ExprId, then: ExprId, otherwise: Option<ExprId>) -> Value {
        let split = self.condition(test);
        self.fork(test, split.holds, split.fails, [Some(then), otherwise], split.grounds)
    }

    pub(super) fn match_(&mut self, id: ExprId, scrutinee: ExprId, arms: &[Arm]) -> Value {
        let (value, mut grounds, mut sides) = (self.eval(scrutinee), Value::default(), Vec::new());
        for arm in arms {
            let split = self.test(&arm.pattern, arm.guard, &value);
            let mut side = self.side(scrutinee, split.holds, Some(arm.body), &split.grounds);
            match arm.guard {
                // A guard speaks for its own arm alone.
                Some(_) => side.owed.iter_mut().for_each(|it| excuse(it, &split.grounds)),
                None => grounds = split.grounds,
            }
            sides.push(side);
            self.owed = split.fails;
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
        let before = self.owed.clone();
        self.eval(body);
        if self.progress == progress {
            self.owed = before;
        }
        match self.owed {
            Some(_) => drop(self.take_jumps(first, Some(target))),
            None => self.land(first, Some(target)),
        }
    }

    pub(super) fn jump(&mut self, id: ExprId, target: Option<TargetId>) {
        let place = (self.frame.function, self.frame.typed.body.span(id));
        self.settle(|owed| owed.debts().iter_mut().for_each(|debt| debt.exit = Some(place)));
        let progress = self.progress;
        self.frame.jumps.extend(self.owed.take().map(|owed| Jump { target, owed, progress }));
    }

    /// Goes on with the jumps to a target too, from the `first` on.
    pub(super) fn land(&mut self, first: usize, target: Option<TargetId>) {
        let jumps = self.take_jumps(first, target);
        self.owed = Owed::union(jumps.into_iter().chain(self.owed.take()));
    }

    fn take_jumps(&mut self, first: usize, target: Option<TargetId>) -> Vec<Owed<'m>> {
        let jumps = self.frame.jumps.extract_if(first.., |jump| jump.target == target);
        jumps.map(|jump| jump.owed).collect()
    }

    fn fork(
        &mut self,
        test: ExprId,
        holds: Option<Owed<'m>>,
        fails: Option<Owed<'m>>,
        [then, otherwise]: [Option<ExprId>; 2],
        grounds: Value,
    ) -> Value {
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
        owed: Option<Owed<'m>>,
        body: Option<ExprId>,
        grounds: &Value,
    ) -> Side<'m> {
        let (typed, first, progress) = (self.frame.typed, self.frame.jumps.len(), self.progress);
        self.owed = owed;
        let value = body.map_or_else(Value::default, |body| self.eval(body));
        self.steps += self.frame.jumps[first..].iter().map(|it| 1 + it.owed.len()).sum::<usize>();
        // A jump that goes round a visit further on in the side has other grounds than these.
        let jumps = self.frame.jumps[first..].iter_mut().filter(|it| it.progress == self.progress);
        jumps.for_each(|jump| excuse(&mut jump.owed, grounds));
        let is_deliberate = body.is_some_and(|body| {
            let generics = self.frame.function.generics();
            let is_node = generics.inputs.contains(typed.ty(body))
                && generics.output.as_ref() == Some(typed.ty(body))
                && !matches!(typed.ty(body).head, Head::Primitive(_));
            is_idle(self.frame.function, typed, body) || (is_node && value.places.is_empty())
        });
        Side {
            span: typed.body.span(body.unwrap_or(test)),
            owed: self.owed.take(),
            value,
            jumps: first..self.frame.jumps.len(),
            has_progress: self.progress > progress,
            is_deliberate,
        }
    }

    fn join(&mut self, mut sides: Vec<Side<'m>>, grounds: &Value) -> Value {
        // A side that panics or fails has no say in whether the others are on purpose.
        let is_live = |side: &Side<'m>| side.owed.is_some() || !side.jumps.is_empty();
        if sides.iter().any(|side| is_live(side) && !side.is_deliberate) {
            let deliberate = sides.iter_mut().filter(|side| side.is_deliberate);
            deliberate.flat_map(|side| &mut side.owed).for_each(|owed| owed.debts().clear());
        }
        if sides.iter().any(|side| side.has_progress) {
            spare_grounded(&mut sides, grounds);
            for side in &mut sides {
                let jumps = self.frame.jumps[side.jumps.clone()].iter_mut().map(|it| &mut it.owed);
                let debts = jumps.chain(&mut side.owed).flat_map(Owed::debts);
                for debt in debts.filter(|debt| !is_grounded(debt, grounds)) {
                    debt.branch.get_or_insert((self.frame.function, side.span));
                    debt.is_stopped &= side.has_progress;
                }
            }
        }
        let value = Value::any_of(sides.iter().map(|side| &side.value));
        self.owed = Owed::union(sides.into_iter().filter_map(|side| side.owed));
        value
    }
}

/// Where the test gives grounds to skip a child, it is enough that one side visits it.
fn spare_grounded(sides: &mut [Side<'_>], grounds: &Value) {
    if !grounds.is_state && grounds.places.is_empty() {
        return;
    }
    let Some(best) = sides
        .iter()
        .filter(|side| side.has_progress)
        .min_by_key(|side| side.owed.as_ref().map_or(usize::MAX, Owed::len))
    else {
        return;
    };
    let is_owed = best.owed.as_ref().map(Owed::overlap);
    for owed in sides.iter_mut().flat_map(|side| &mut side.owed) {
        match &is_owed {
            Some(is_owed) => {
                owed.debts().retain(|it| !is_grounded(it, grounds) || is_owed(&it.child.place));
            }
            // The side that visits has returned, so this one may yet have a descent of its own.
            None => {
                owed.debts().iter_mut().for_each(|it| it.is_stopped |= is_grounded(it, grounds));
            }
        }
    }
}

fn excuse(owed: &mut Owed<'_>, grounds: &Value) {
    owed.debts().retain(|debt| !is_grounded(debt, grounds));
}

/// Whether a test on these grounds accounts for skipping the child.
fn is_grounded(debt: &Debt<'_>, grounds: &Value) -> bool {
    debt.branch.is_none()
        && (grounds.is_state || grounds.places.iter().any(|it| it.overlaps(&debt.child.place)))
}
