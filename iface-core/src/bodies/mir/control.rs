//! Builds blocks, branches, loops and jumps.

use super::builder::{Builder, JumpTarget};
use super::{
    BlockId, ExitKind, Local, Loop, Place, Projection, Property, Return, Rvalue, Statement,
    Terminator, Test,
};
use crate::bodies::hir::{self, Arm, Expr, ExprId, For, LocalId, OperatorKind, TargetId};
use crate::bodies::known::Effect;
use crate::syntax::Name;
use crate::types::Ty;

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// Each branch of the expression is then an exit of its own.
    Return,
    Local(Local),
    Branch {
        holds: BlockId,
        fails: BlockId,
    },
    Discard,
}

impl Builder<'_> {
    pub(super) fn expr(&mut self, id: ExprId, to: Destination) {
        if self.control(id, to).is_none() {
            let value = self.operand(id);
            self.deliver(value, id, ExitKind::Value, to);
        }
    }

    /// `None` for an expression that has no control flow of its own.
    pub(super) fn control(&mut self, id: ExprId, to: Destination) -> Option<()> {
        match &self.typed.body[id] {
            Expr::Block { statements, tail } => self.block(id, statements, *tail, to),
            &Expr::If { condition, then, otherwise } => self.if_(condition, then, otherwise, to),
            Expr::Match(scrutinee, arms) => self.match_(*scrutinee, arms, to),
            &Expr::Labelled(target, body) => self.breakable(id, target, to, |this, target| {
                this.expr(body, Destination::Local(target.value));
                this.fall_into(target.again);
            }),
            Expr::Loop { target, body, assigned } => {
                self.breakable(id, *target, to, |this, target| {
                    this.repeat(target, assigned, None, |this| {
                        this.expr(*body, Destination::Discard);
                    });
                });
            }
            Expr::For(for_) => {
                self.breakable(id, for_.target, to, |this, target| this.for_(for_, target));
            }
            &Expr::Break(target, value) => {
                let target = self.jump_target(target)?;
                let value = self.operand_or_unit(value, id);
                self.push(Statement::Merge { target: target.value, value });
                self.drop_guards(target.guards);
                self.leave(Terminator::Goto(target.after));
            }
            &Expr::Continue(target) => {
                let target = self.jump_target(target)?;
                self.drop_guards(target.guards);
                self.leave(Terminator::Goto(target.again));
            }
            &Expr::Return(value) => {
                let value = self.operand_or_unit(value, id);
                self.exit(value, id, ExitKind::Return);
            }
            Expr::Diverge => self.leave(Terminator::Unreachable),
            &Expr::Uncertain(inner, reason) => {
                let (value, after) = (self.temporary(), self.new_block());
                self.require(Test::Compiled(reason, inner), after);
                let outer = self.uncertain.replace((reason, after));
                self.expr(inner, Destination::Local(value));
                self.uncertain = outer;
                self.fall_into(after);
                let value = self.define(Rvalue::Derived(vec![value]), id);
                self.deliver(value, id, ExitKind::Value, to);
            }
            expr => match to {
                Destination::Branch { holds, fails } => self.condition(id, holds, fails)?,
                _ if matches!(expr, Expr::Let(..) | Expr::And(..) | Expr::Or(..))
                    || self.is_test(id) =>
                {
                    let value = self.truth_of(id);
                    self.deliver(value, id, ExitKind::Value, to);
                }
                _ => return None,
            },
        }
        Some(())
    }

    pub(super) fn exit(&mut self, value: Local, id: ExprId, kind: ExitKind) {
        self.drop_guards(0);
        let span = self.typed.body.span(id);
        self.leave(Terminator::Return(Return { value, span, kind, unless: self.uncertain }));
    }

    /// Goes on in a block that only jumps lead to.
    pub(super) fn resume(&mut self, block: BlockId) {
        self.terminate(Terminator::Unreachable, block);
    }

    fn deliver(&mut self, value: Local, id: ExprId, kind: ExitKind, to: Destination) {
        match to {
            Destination::Return => self.exit(value, id, kind),
            Destination::Local(target) => self.push(Statement::Merge { target, value }),
            Destination::Branch { holds, fails } => {
                self.leave(Terminator::Branch {
                    test: Test::Is(value.into(), Property::True),
                    holds,
                    fails,
                });
            }
            Destination::Discard => {}
        }
    }

    fn operand_or_unit(&mut self, value: Option<ExprId>, id: ExprId) -> Local {
        match value {
            Some(value) => self.operand(value),
            None => self.define(Rvalue::Constant, id),
        }
    }

    fn block(
        &mut self,
        id: ExprId,
        statements: &[hir::Statement],
        tail: Option<ExprId>,
        to: Destination,
    ) {
        let outer = self.guards.len();
        statements.iter().for_each(|statement| self.statement(statement));
        match tail {
            Some(tail) if self.guards.len() == outer || matches!(to, Destination::Return) => {
                self.expr(tail, to);
                self.guards.truncate(outer);
            }
            _ => {
                let value = self.operand_or_unit(tail, id);
                self.drop_guards(outer);
                self.guards.truncate(outer);
                self.deliver(value, id, ExitKind::End, to);
            }
        }
    }

    fn statement(&mut self, statement: &hir::Statement) {
        match *statement {
            hir::Statement::Expr(id) if self.has_destructor(id) => {
                let value = self.operand(id);
                self.push(Statement::Drop(value, id));
            }
            hir::Statement::Expr(id) => self.expr(id, Destination::Discard),
            hir::Statement::Let { value: None, .. } => {}
            hir::Statement::Let { ref pattern, value: Some(id), otherwise: None } => {
                self.let_(pattern, id);
            }
            hir::Statement::Let { ref pattern, value: Some(id), otherwise: Some(otherwise) } => {
                let (place, fails, after) = (self.place(id), self.new_block(), self.new_block());
                self.test(pattern, &place, id, fails);
                self.terminate(Terminator::Goto(after), fails);
                self.expr(otherwise, Destination::Discard);
                self.resume(after);
            }
        }
    }

    fn if_(&mut self, condition: ExprId, then: ExprId, otherwise: Option<ExprId>, to: Destination) {
        let (holds, fails, after) = (self.new_block(), self.new_block(), self.new_block());
        self.expr(condition, Destination::Branch { holds, fails });
        self.resume(holds);
        self.expr(then, to);
        self.terminate(Terminator::Goto(after), fails);
        match otherwise {
            Some(otherwise) => self.expr(otherwise, to),
            None => {
                let unit = self.define(Rvalue::Constant, condition);
                self.deliver(unit, condition, ExitKind::MissingElse, to);
            }
        }
        self.fall_into(after);
    }

    fn match_(&mut self, scrutinee: ExprId, arms: &[Arm], to: Destination) {
        let (place, after) = (self.place(scrutinee), self.new_block());
        for arm in arms {
            let fails = self.new_block();
            self.test(&arm.pattern, &place, scrutinee, fails);
            if let Some(guard) = arm.guard {
                let holds = self.new_block();
                self.expr(guard, Destination::Branch { holds, fails });
                self.resume(holds);
            }
            self.expr(arm.body, to);
            self.terminate(Terminator::Goto(after), fails);
        }
        self.resume(after);
    }

    /// `None` for a condition that is just a `bool`.
    fn condition(&mut self, id: ExprId, holds: BlockId, fails: BlockId) -> Option<()> {
        match &self.typed.body[id] {
            &Expr::And(left, right) => {
                let next = self.new_block();
                self.expr(left, Destination::Branch { holds: next, fails });
                self.resume(next);
                self.expr(right, Destination::Branch { holds, fails });
            }
            &Expr::Or(left, right) => {
                let next = self.new_block();
                self.expr(left, Destination::Branch { holds, fails: next });
                self.resume(next);
                self.expr(right, Destination::Branch { holds, fails });
            }
            Expr::Operator { kind: OperatorKind::Not, operands, .. }
                if let &[operand] = &operands[..]
                    && *self.typed.ty(operand) == Ty::primitive("bool") =>
            {
                self.expr(operand, Destination::Branch { holds: fails, fails: holds });
            }
            Expr::Let(pattern, scrutinee) => {
                let place = self.place(*scrutinee);
                self.test(pattern, &place, *scrutinee, fails);
                self.leave(Terminator::Goto(holds));
            }
            _ => {
                let (test, is_negated) = self.test_by_call(id)?;
                let (holds, fails) = if is_negated { (fails, holds) } else { (holds, fails) };
                self.leave(Terminator::Branch { test, holds, fails });
            }
        }
        Some(())
    }

    /// Whether it is a call such as `result.is_err()`, and not the one that the function forwards to.
    fn is_test(&self, id: ExprId) -> bool {
        matches!(self.effect(id), Some(Effect::Tests(_) | Effect::TestsEmpty))
            && self
                .typed
                .call(id, self.function)
                .is_some_and(|it| it.name != self.function.name() && !it.operands.is_empty())
    }

    /// For `result.is_err()`, `list.is_empty()` and `list.len() == 0`: the test that is made, and
    /// whether the condition is its opposite.
    fn test_by_call(&mut self, id: ExprId) -> Option<(Test, bool)> {
        if let Expr::Operator { method, operands, .. } = &self.typed.body[id]
            && let (&[length, zero], "eq" | "ne" | "gt") = (&operands[..], method.as_str())
            && self.effect(length) == Some(Effect::Counts)
            && self.integer(zero) == Some(0)
        {
            return Some((Test::Is(self.place(length), Property::HasElement), *method == "eq"));
        }
        let variant = match self.effect(id)? {
            Effect::Tests(variant) => Some(Name::new(variant)),
            Effect::TestsEmpty => None,
            _ => return None,
        };
        let receiver = *self.typed.call(id, self.function)?.operands.first()?;
        let place = self.place(receiver);
        let operands = vec![self.define(Rvalue::Use(place.clone()), receiver)];
        self.define(Rvalue::Call { operands, variable: None }, id);
        Some(match variant {
            Some(variant) => (Test::Is(place, Property::StdVariant(variant)), false),
            None => (Test::Is(place, Property::HasElement), true),
        })
    }

    /// A condition as a value.
    fn truth_of(&mut self, id: ExprId) -> Local {
        let (holds, fails, after) = (self.new_block(), self.new_block(), self.new_block());
        let target = self.temporary();
        self.expr(id, Destination::Branch { holds, fails });
        for (block, truth) in [(holds, true), (fails, false)] {
            self.resume(block);
            let value = self.define(Rvalue::Bool(truth), id);
            self.push(Statement::Merge { target, value });
            self.leave(Terminator::Goto(after));
        }
        self.resume(after);
        target
    }

    fn jump_target(&self, target: TargetId) -> Option<JumpTarget> {
        self.targets.get(&target).copied()
    }

    /// Builds what `break` can leave. `build` has to enter the block that `continue` goes to.
    fn breakable(
        &mut self,
        id: ExprId,
        label: TargetId,
        to: Destination,
        build: impl FnOnce(&mut Self, JumpTarget),
    ) {
        let (after, again, value) = (self.new_block(), self.new_block(), self.temporary());
        let target = JumpTarget { after, again, value, guards: self.guards.len() };
        self.targets.insert(label, target);
        build(self, target);
        self.fall_into(after);
        self.deliver(value, id, ExitKind::Value, to);
    }

    /// The first call of `next` stands apart, as only it can find the iterator empty.
    fn for_(&mut self, for_: &For, target: JumpTarget) {
        let value = self.define(Rvalue::Constant, for_.start);
        self.push(Statement::Merge { target: target.value, value });
        let operands = vec![self.operand(for_.start)];
        self.loops += 1;
        let first = self.new_block();
        self.fall_into(first);
        let next = Place::from(self.define(Rvalue::Call { operands, variable: None }, for_.next));
        self.loops -= 1;
        let some = Name::new("Some");
        self.require(Test::Is(next.clone(), Property::StdVariant(some)), target.after);
        self.repeat(target, &for_.assigned, Some(Test::Unknown), |this| {
            this.bind(&for_.pattern, &next.project(Projection::Payload(some)), for_.next);
            this.expr(for_.body, Destination::Discard);
        });
    }

    /// Goes on where `goes_on` fails after a pass. Without it, only `break` ends the loop.
    fn repeat(
        &mut self,
        target: JumpTarget,
        assigned: &[LocalId],
        goes_on: Option<Test>,
        build_pass: impl FnOnce(&mut Self),
    ) {
        let (head, end) = (self.new_block(), self.new_block());
        let assigned = assigned.iter().map(|&variable| variable.into()).collect();
        self.blocks[head.0].heads = Some(Loop { end, assigned });
        self.loops += 1;
        self.fall_into(head);
        build_pass(self);
        self.fall_into(target.again);
        self.loops -= 1;
        let branch = |test| Terminator::Branch { test, holds: head, fails: end };
        self.terminate(goes_on.map_or(Terminator::Goto(head), branch), end);
    }
}
