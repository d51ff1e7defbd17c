//! Splits the paths on a condition or a pattern.

use std::convert::identity;

use super::DescentPass;
use super::place::{Fit, NodeValue};
use super::unvisited::Unvisited;
use crate::bodies::hir::{Expr, ExprId, OperatorKind, Pattern, Shape};

/// The paths on which a test holds, and those on which it fails.
#[derive(Default)]
pub(super) struct Fork<'m> {
    pub(super) holds: Option<Unvisited<'m>>,
    pub(super) fails: Option<Unvisited<'m>>,
    /// What the test looks at, other than by patterns that are understood. A side may skip the
    /// children there on purpose, and any child if that is the visitor's state.
    pub(super) grounds: NodeValue,
}

impl<'m> DescentPass<'m> {
    pub(super) fn condition(&mut self, id: ExprId) -> Fork<'m> {
        let body = &self.frame.typed.body;
        let is_literal = |id, text| matches!(body[id], Expr::Literal(it) if it.0 == text);
        self.nested(|this| match &body[id] {
            &Expr::And(left, right) => this.condition(left).and(this, right, identity),
            &Expr::Or(left, right) => {
                this.condition(left).negated().and(this, right, Fork::negated).negated()
            }
            Expr::Operator { kind: OperatorKind::Not, operands, .. }
                if let &[operand] = &operands[..] =>
            {
                this.condition(operand).negated()
            }
            Expr::Block { statements, tail: Some(tail) } if statements.is_empty() => {
                this.condition(*tail)
            }
            Expr::Let(pattern, scrutinee) => {
                let value = this.eval(*scrutinee);
                this.test(pattern, None, &value)
            }
            // This is what `matches!` expands to.
            Expr::Match(scrutinee, arms)
                if let [yes, no] = &arms[..]
                    && is_literal(yes.body, "true")
                    && is_literal(no.body, "false") =>
            {
                let value = this.eval(*scrutinee);
                this.test(&yes.pattern, yes.guard, &value)
            }
            _ => {
                let mut grounds = this.eval(id);
                grounds.is_state |= grounds.places.is_empty();
                this.settle(|_| {});
                Fork { holds: this.unvisited.clone(), fails: this.unvisited.take(), grounds }
            }
        })
    }

    /// Also binds the pattern's variables.
    pub(super) fn test(
        &mut self,
        pattern: &Pattern,
        guard: Option<ExprId>,
        value: &NodeValue,
    ) -> Fork<'m> {
        self.bind(pattern, value);
        self.steps += size(pattern) * self.unvisited.as_ref().map_or(0, Unvisited::len);
        let mut split = Fork::default();
        if value.as_place().is_none() || value.is_state {
            split.grounds = value.clone();
            split.grounds.is_state |= value.places.is_empty();
        }
        self.settle(|unvisited| {
            let mut holds = unvisited.clone();
            keep_matches(&mut holds, pattern, value);
            drop_matches(unvisited, pattern, value);
            split.holds = Some(holds);
        });
        split.fails = self.unvisited.take().filter(|_| !pattern.is_irrefutable());
        match guard {
            Some(guard) => split.and(self, guard, identity),
            None => split,
        }
    }

    pub(super) fn bind(&mut self, pattern: &Pattern, value: &NodeValue) {
        match pattern {
            // The alternatives of a pattern share their variables.
            &Pattern::Bind(local, _) => self.frame.locals.entry(local).or_default().add(value),
            Pattern::Or(cases) => cases.iter().for_each(|case| self.bind(case, value)),
            _ => parts(pattern, value).iter().for_each(|(part, value)| self.bind(part, value)),
        }
    }
}

impl<'m> Fork<'m> {
    fn negated(self) -> Fork<'m> {
        Fork { holds: self.fails, fails: self.holds, ..self }
    }

    /// Where it holds, goes on to another condition, seen through `view`.
    fn and(self, flow: &mut DescentPass<'m>, next: ExprId, view: fn(Self) -> Self) -> Fork<'m> {
        flow.unvisited = self.holds;
        let next = view(flow.condition(next));
        Fork {
            holds: next.holds,
            fails: Unvisited::union(self.fails.into_iter().chain(next.fails)),
            grounds: NodeValue::any_of([&self.grounds, &next.grounds]),
        }
    }
}

/// Keeps what is unvisited where the value matches.
fn keep_matches(unvisited: &mut Unvisited<'_>, pattern: &Pattern, value: &NodeValue) {
    let Some(place) = value.as_place() else { return };
    match pattern {
        Pattern::Or(cases) => {
            let each = cases.iter().map(|case| {
                let mut unvisited = unvisited.clone();
                keep_matches(&mut unvisited, case, value);
                unvisited
            });
            *unvisited = Unvisited::union(each).unwrap_or_default();
        }
        _ if is_empty_container(pattern) => unvisited.discharge(place),
        Pattern::Parts { shape: Shape::Variant { name, is_std: false }, .. } => {
            unvisited.keep_variant(place, *name);
        }
        _ => {}
    }
    parts(pattern, value).iter().for_each(|(part, value)| keep_matches(unvisited, part, value));
}

/// Keeps what may be unvisited where it does not.
fn drop_matches(unvisited: &mut Unvisited<'_>, pattern: &Pattern, value: &NodeValue) {
    let Some(place) = value.as_place() else { return };
    let mut refutable = parts(pattern, value);
    refutable.retain(|(part, _)| !part.is_irrefutable());
    match (pattern, &refutable[..]) {
        (Pattern::Or(cases), _) => {
            cases.iter().for_each(|case| drop_matches(unvisited, case, value))
        }
        _ if is_empty_container(pattern) => {}
        (Pattern::Parts { shape: Shape::Variant { name, is_std: false }, .. }, []) => {
            unvisited.drop_variant(place, *name);
        }
        (Pattern::Parts { shape: Shape::Variant { .. }, .. }, []) => unvisited.discharge(place),
        (Pattern::Slice(elements), [])
            if matches!(elements[..], [_, (_, true)] | [(_, true), _]) =>
        {
            unvisited.discharge(place);
        }
        (Pattern::Slice(_), _) => {}
        (_, [(part, value)]) => drop_matches(unvisited, part, value),
        _ => {}
    }
}

fn size(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Or(cases) => cases.iter().map(size).sum(),
        _ => {
            1 + parts(pattern, &NodeValue::default()).iter().map(|(it, _)| size(it)).sum::<usize>()
        }
    }
}

/// `None` or `[]`.
fn is_empty_container(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Parts { shape: Shape::Variant { name, is_std }, .. } => *is_std && *name == "None",
        Pattern::Slice(elements) => elements.is_empty(),
        _ => false,
    }
}

/// The patterns inside one, alternatives aside, each with what it is matched against.
fn parts<'p>(pattern: &'p Pattern, value: &NodeValue) -> Vec<(&'p Pattern, NodeValue)> {
    let loosened = |fit| value.clone().loosened(fit);
    match pattern {
        Pattern::At(binding, inner) => vec![(binding, value.clone()), (inner, value.clone())],
        Pattern::Reference(inner) | Pattern::Typed(inner, _) => vec![(inner, value.clone())],
        Pattern::Slice(all) => all.iter().map(|(it, _)| (it, loosened(Fit::Element))).collect(),
        Pattern::Parts { shape, parts } => {
            let inner = |name| match (shape, name) {
                (Shape::Variant { is_std: true, .. }, _) => loosened(Fit::Element),
                (_, Some(name)) => value.clone().field(shape.variant(), name),
                (_, None) => loosened(Fit::Derived),
            };
            parts.iter().map(|(name, part)| (part, inner(*name))).collect()
        }
        Pattern::Wildcard | Pattern::Refutable | Pattern::Bind(..) | Pattern::Or(_) => Vec::new(),
    }
}
