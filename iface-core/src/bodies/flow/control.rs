//! Branches, loops and the jumps out of them.

use super::build::{Builder, Usage};
use super::value::{Declared, Value};
use super::{ExitKind, Node, NodeId};
use crate::syntax::Span;
use crate::syntax::ast::Ident;
use crate::syntax::body::{Arm, Block, Expr, ExprKind};

/// A loop or labelled block that `break` may leave.
pub(super) struct Target {
    label: Option<Ident>,
    kind: Breakable,
    usage: Usage,
    values: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq)]
enum Breakable {
    Block,
    For,
    /// `loop` or `while`.
    Loop,
}

impl Builder<'_> {
    /// Loops, and the ways out of them and of the function.
    pub(super) fn jump(&mut self, expr: &Expr, usage: Usage) -> Option<Value> {
        match &expr.kind {
            ExprKind::Block(label, block) => Some(self.breakable(
                *label,
                Breakable::Block,
                usage,
                |this| this.block(block, usage),
            )),
            ExprKind::Loop(label, block) => {
                Some(self.breakable(*label, Breakable::Loop, usage, |this| {
                    this.block(block, Usage::Plain)
                }))
            }
            ExprKind::While(label, condition, block) => {
                Some(self.breakable(*label, Breakable::Loop, Usage::Plain, |this| {
                    let (holds, fails) = this.condition(condition);
                    let leave = this.push(Node::Break(this.targets.len() - 1));
                    let choice = [this.push(Node::Sequence(vec![fails, leave])), holds];
                    this.emit(Node::Choice(choice.into()));
                    this.block(block, Usage::Plain)
                }))
            }
            ExprKind::For(label, pattern, iterated, block) => {
                let element = self.value(iterated).part(Declared::Element);
                Some(self.breakable(*label, Breakable::For, Usage::Plain, |this| {
                    this.maybe(|this| this.emit(Node::Break(this.targets.len() - 1)));
                    this.locals.bind(pattern, &element);
                    this.block(block, Usage::Plain)
                }))
            }
            ExprKind::Break(label, value) => {
                let is_meant = |target: &Target| match label {
                    Some(label) => target.label.is_some_and(|own| {
                        own.name == label.name && own.span.mark == label.span.mark
                    }),
                    None => target.kind != Breakable::Block,
                };
                // A macro that the body defines may leave a loop that is around its definition.
                let has_name = |target: &Target| {
                    target.label.map(|own| own.name) == label.map(|label| label.name)
                };
                let target = self
                    .targets
                    .iter()
                    .rposition(is_meant)
                    .or_else(|| self.targets.iter().rposition(has_name))?;
                let value =
                    value.as_ref().map(|value| self.expr(value, self.targets[target].usage));
                self.targets[target].values.extend(value);
                self.emit(Node::Break(target));
                Some(Value::default())
            }
            ExprKind::Continue => Some(self.diverge()),
            ExprKind::Return(Some(value)) => Some(self.expr(value, Usage::Returned)),
            ExprKind::Return(None) => {
                Some(self.finish(Value::default(), Usage::Returned, expr.span, ExitKind::Return))
            }
            _ => None,
        }
    }

    /// The flow when the condition holds, and when it fails. Its bindings stay in scope.
    pub(super) fn condition(&mut self, expr: &Expr) -> (NodeId, NodeId) {
        let both = |this: &mut Self, (holds, fails), (then_holds, then_fails)| {
            let late_failure = this.push(Node::Sequence(vec![holds, then_fails]));
            (
                this.push(Node::Sequence(vec![holds, then_holds])),
                this.push(Node::Choice(vec![fails, late_failure])),
            )
        };
        let swap = |(holds, fails)| (fails, holds);
        self.depth += 1;
        let outcomes = match &expr.kind {
            ExprKind::Not(operand) => swap(self.condition(operand)),
            ExprKind::And(left, right) => {
                let (left, right) = (self.condition(left), self.condition(right));
                both(self, left, right)
            }
            ExprKind::Or(left, right) => {
                let (left, right) = (self.condition(left), self.condition(right));
                swap(both(self, swap(left), swap(right)))
            }
            ExprKind::Let(pattern, value) => {
                let (node, value) = self.capture(|this| this.value(value));
                self.locals.bind(pattern, &value);
                (node, node)
            }
            _ => {
                let (node, _) = self.capture(|this| this.value(expr));
                (node, node)
            }
        };
        self.depth -= 1;
        outcomes
    }

    pub(super) fn if_(
        &mut self,
        span: Span,
        condition: &Expr,
        then: &Block,
        otherwise: Option<&Expr>,
        usage: Usage,
    ) -> Value {
        let (fails, then) = self.scoped(|this| {
            let (holds, fails) = this.condition(condition);
            (fails, this.after(holds, |this| this.block(then, usage)))
        });
        let otherwise = self.after(fails, |this| match otherwise {
            Some(otherwise) => this.expr(otherwise, usage),
            None => this.finish(Value::default(), usage, span, ExitKind::MissingElse),
        });
        self.emit(Node::Choice(vec![then.0, otherwise.0]));
        Value::either(vec![then.1, otherwise.1])
    }

    pub(super) fn match_(&mut self, scrutinee: &Expr, arms: &[Arm], usage: Usage) -> Value {
        let matched = self.value(scrutinee);
        let arm = |this: &mut Self, arm: &Arm| {
            this.locals.bind(&arm.pattern, &matched);
            let guard = arm.guard.as_ref().map(|guard| this.condition(guard).0);
            this.capture(|this| {
                this.steps.extend(guard);
                this.expr(&arm.body, usage)
            })
        };
        let (nodes, values) = arms.iter().map(|one| self.scoped(|this| arm(this, one))).unzip();
        self.emit(Node::Choice(nodes));
        Value::either(values)
    }

    fn breakable(
        &mut self,
        label: Option<Ident>,
        kind: Breakable,
        usage: Usage,
        body: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let is_loop = kind != Breakable::Block;
        self.targets.push(Target { label, kind, usage, values: Vec::new() });
        let (body, value) = self.capture(|this| this.scoped(body));
        let mut values = self.targets.pop().map(|target| target.values).unwrap_or_default();
        values.extend((!is_loop).then_some(value));
        self.emit(Node::Breakable { target: self.targets.len(), body, repeats: is_loop });
        Value::either(values)
    }

    pub(super) fn is_in_loop(&self) -> bool {
        self.targets.iter().any(|target| target.kind == Breakable::Loop)
    }
}
