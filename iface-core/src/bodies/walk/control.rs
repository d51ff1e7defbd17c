//! Walks blocks, branches and loops.

use super::frame::{Branch, Frame, State};
use super::outcome::Outcomes;
use super::proof::ExitKind;
use super::value::Value;
use crate::bodies::hir::{Arm, Expr, ExprId, For, LocalId, OperatorKind, Statement, TargetId};
use crate::resolve::Reason;

/// Loops inside this many others are walked once, with no regard for the first round's values.
const MAX_PEELED: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    /// Its value is returned, so each branch is an exit of its own.
    Tail,
    Inner,
}

/// The paths on which a condition holds, and those on which it fails.
pub(super) type Split = (Option<State>, Option<State>);

impl Frame<'_, '_, '_> {
    /// The value on the paths that come out at the other end; `None` if none does.
    pub(super) fn eval(&mut self, id: ExprId) -> Option<Value> {
        self.walk(id, Position::Inner)
    }

    pub(super) fn walk(&mut self, id: ExprId, at: Position) -> Option<Value> {
        self.walker.descend()?;
        let value = match &self.typed.body[id] {
            Expr::Block { statements, tail } => self.block(id, statements, *tail, at),
            &Expr::If { condition, then, otherwise } => self.if_(condition, then, otherwise, at),
            Expr::Match(scrutinee, arms) => self.match_(*scrutinee, arms, at),
            _ => self.control(id).and_then(|value| self.yield_(value, id, ExitKind::Value, at)),
        };
        self.walker.nesting -= 1;
        value
    }

    fn control(&mut self, id: ExprId) -> Option<Value> {
        match &self.typed.body[id] {
            Expr::Let(..) | Expr::And(..) | Expr::Or(..) => {
                let (holds, fails) = self.condition(id);
                self.state = self.merge_states(holds, fails)?;
                Some(Value::plain())
            }
            &Expr::Labelled(target, body) => {
                let end = self.branch(Some(self.state.clone()), |this| this.eval(body));
                self.leave(target, end)
            }
            Expr::Loop { target, body, assigned } => {
                self.repeat(*target, assigned, |this| this.eval(*body));
                self.leave(*target, None)
            }
            Expr::For(for_) => self.for_(for_),
            &Expr::Break(target, value) => {
                let value = value.map_or(Some(Value::plain()), |value| self.eval(value))?;
                let (breaks, continues) = self.jumps.remove(&target).unwrap_or_default();
                let breaks = self.merge(breaks, Some((self.state.clone(), value)));
                self.jumps.insert(target, (breaks, continues));
                None
            }
            &Expr::Continue(target) => {
                let (breaks, continues) = self.jumps.remove(&target).unwrap_or_default();
                let continues = self.merge(continues, Some((self.state.clone(), Value::plain())));
                self.jumps.insert(target, (breaks, continues));
                None
            }
            &Expr::Return(value) => {
                let value = value.map_or(Some(Value::plain()), |value| self.eval(value))?;
                self.exit(value, self.span(id), ExitKind::Return)
            }
            &Expr::Try(operand) => self.try_(id, operand),
            &Expr::Uncertain(inner, reason) => self.uncertain(inner, reason),
            Expr::Diverge => None,
            _ => self.value(id),
        }
    }

    fn yield_(&mut self, value: Value, id: ExprId, kind: ExitKind, at: Position) -> Option<Value> {
        if at == Position::Tail { self.exit(value, self.span(id), kind) } else { Some(value) }
    }

    fn block(
        &mut self,
        id: ExprId,
        statements: &[Statement],
        tail: Option<ExprId>,
        at: Position,
    ) -> Option<Value> {
        for statement in statements {
            match statement {
                Statement::Expr(expr) => drop(self.eval(*expr)?),
                Statement::Let { value: None, .. } => {}
                Statement::Let { pattern, value: Some(id), otherwise } => {
                    let value = self.eval(*id)?;
                    let (matches, fails) = self.test(pattern, *id, &value);
                    otherwise.and_then(|otherwise| self.branch(fails, |this| this.eval(otherwise)));
                    self.state = matches?;
                }
            }
        }
        match tail {
            Some(tail) => self.walk(tail, at),
            None => self.yield_(Value::plain(), id, ExitKind::End, at),
        }
    }

    fn if_(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        at: Position,
    ) -> Option<Value> {
        let (holds, fails) = self.condition(condition);
        let then = self.branch(holds, |this| this.walk(then, at));
        let otherwise = self.branch(fails, |this| match otherwise {
            Some(otherwise) => this.walk(otherwise, at),
            None => this.yield_(Value::plain(), condition, ExitKind::MissingElse, at),
        });
        let either = self.merge(then, otherwise);
        self.resume(either)
    }

    fn condition(&mut self, id: ExprId) -> Split {
        if self.walker.descend().is_none() {
            return (None, None);
        }
        let after = |this: &mut Self, state: Option<State>, id| {
            state.map_or((None, None), |state| {
                this.state = state;
                this.condition(id)
            })
        };
        let split = match &self.typed.body[id] {
            &Expr::And(left, right) => {
                let (holds, fails) = self.condition(left);
                let (holds, fails_later) = after(self, holds, right);
                (holds, self.merge_states(fails, fails_later))
            }
            &Expr::Or(left, right) => {
                let (holds, fails) = self.condition(left);
                let (holds_later, fails) = after(self, fails, right);
                (self.merge_states(holds, holds_later), fails)
            }
            Expr::Let(pattern, scrutinee) => self
                .eval(*scrutinee)
                .map_or((None, None), |value| self.test(pattern, *scrutinee, &value)),
            Expr::Operator { kind: OperatorKind::Not, operands, .. } if !self.is_wanted(id) => {
                let (holds, fails) =
                    operands.first().map_or((None, None), |&operand| self.condition(operand));
                (fails, holds)
            }
            Expr::Literal(literal) if literal.0 == "true" => (Some(self.state.clone()), None),
            Expr::Literal(literal) if literal.0 == "false" => (None, Some(self.state.clone())),
            _ => self.eval(id).map_or((None, None), |_| self.tested(id)),
        };
        self.walker.nesting -= 1;
        split
    }

    fn match_(&mut self, scrutinee: ExprId, arms: &[Arm], at: Position) -> Option<Value> {
        let mut value = self.eval(scrutinee)?;
        let (mut unmatched, mut ends) = (Some(self.state.clone()), None);
        for arm in arms {
            let Some(state) = unmatched.take() else { break };
            self.state = state;
            let (mut matches, fails) = self.test(&arm.pattern, scrutinee, &value);
            let mut refused = None;
            match (arm.guard, matches.take()) {
                (Some(guard), Some(state)) => {
                    self.state = state;
                    (matches, refused) = self.condition(guard);
                }
                (_, state) => matches = state,
            }
            if refused.is_none() {
                value.outcomes = value.outcomes - Outcomes::matched_by(&arm.pattern).1;
            }
            unmatched = self.merge_states(fails, refused);
            let end = self.branch(matches, |this| this.walk(arm.body, at));
            ends = self.merge(ends, end);
        }
        self.resume(ends)
    }

    fn for_(&mut self, for_: &For) -> Option<Value> {
        let iterator = self.eval(for_.start)?;
        self.declare(for_.iterator, iterator);
        self.loops += 1;
        self.walker.notes.loops += 1;
        let item = self.eval(for_.next);
        self.loops -= 1;
        self.walker.notes.loops -= 1;
        let item = item?.content();
        let empty = for_.may_be_empty.then(|| (self.state.clone(), Value::plain()));
        let rounds = self.repeat(for_.target, &for_.assigned, |this| {
            this.bind(&for_.pattern, &item);
            this.eval(for_.body)
        });
        let end = self.merge(empty, rounds);
        self.leave(for_.target, end)
    }

    /// Walks a loop's body, and returns the paths that reach its head again.
    fn repeat(
        &mut self,
        target: TargetId,
        assigned: &[LocalId],
        body: impl Fn(&mut Self) -> Option<Value>,
    ) -> Branch {
        let round = |this: &mut Self, state: State, is_first: bool| {
            let end = this.branch(Some(state), |this| {
                this.widen(if is_first { &[] } else { assigned });
                body(this)
            });
            let continues = this.jumps.get_mut(&target).and_then(|(_, continues)| continues.take());
            this.merge(end, continues)
        };
        let is_peeled = self.loops < MAX_PEELED && !assigned.is_empty();
        self.loops += 1;
        self.walker.notes.loops += 1;
        let mut again = round(self, self.state.clone(), is_peeled);
        if let Some((state, _)) = again.clone().filter(|_| is_peeled) {
            let later = round(self, state, false);
            again = self.merge(again, later);
        }
        self.loops -= 1;
        self.walker.notes.loops -= 1;
        again
    }

    /// Goes on after a loop or labelled block, with `end` and the paths that broke out.
    fn leave(&mut self, target: TargetId, end: Branch) -> Option<Value> {
        let breaks = self.jumps.remove(&target).and_then(|(breaks, _)| breaks);
        let all = self.merge(end, breaks);
        self.resume(all)
    }

    fn try_(&mut self, id: ExprId, operand: ExprId) -> Option<Value> {
        let value = self.eval(operand)?;
        let tried = self.function.model.std_type_name(self.typed.ty(operand));
        let failure = match tried {
            Some("Poll" | "Result") => Outcomes::ERROR,
            Some(_) => Outcomes::RESIDUAL,
            None => Outcomes::ERROR | Outcomes::RESIDUAL,
        };
        if tried != Some("Result") || value.outcomes.may_be(failure) {
            let (state, residual) =
                (self.state.clone(), Value { outcomes: failure, ..Value::default() });
            self.exit(residual, self.span(id), ExitKind::Try);
            self.state = state;
        }
        let mut passing = value.narrowed(if tried == Some("Result") {
            Outcomes::PLAIN
        } else {
            Outcomes::ANY - failure
        })?;
        if tried == Some("Poll") {
            return Some(passing);
        }
        passing = passing.payload();
        Some(Value { answers: value.answers, ..passing })
    }

    /// Neither its calls nor its exits are sure to be there.
    fn uncertain(&mut self, inner: ExprId, reason: Reason) -> Option<Value> {
        let (exits, span, mut value) = (self.exits.len(), self.span(inner), None);
        let goes_on = self.on_trust(span, reason, |this| {
            value = this.eval(inner);
            value.clone()
        });
        if self.walker.mode.trusts() && self.exits.len() > exits {
            self.exits.truncate(exits);
            self.walker.distrust(self.function, span, reason);
        }
        goes_on.map(|()| value.map_or_else(Value::default, |value| value.content()))
    }
}
