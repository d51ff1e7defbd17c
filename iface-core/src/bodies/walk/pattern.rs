//! Matches a value against a pattern.

use super::control::Split;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::value::Value;
use crate::bodies::hir::{ExprId, LocalId, Pattern, Shape};
use crate::syntax::Name;
use crate::syntax::body::BindingMode;

impl Frame<'_, '_, '_> {
    /// The paths on which the value of `scrutinee` matches, with the pattern's variables bound, and
    /// those on which it does not.
    pub(super) fn test(&mut self, pattern: &Pattern, scrutinee: ExprId, value: &Value) -> Split {
        let (may, must) = Outcomes::matched_by(pattern);
        let (matches, fails) = self.split(scrutinee, value, may, Outcomes::ANY - must);
        let matches = self.branch(matches, |this| {
            this.bind(pattern, &value.narrowed(may)?);
            Some(Value::plain())
        });
        (matches.map(|(state, _)| state), fails)
    }

    /// The paths on which the value has one of the first outcomes, and one of the second. Each
    /// knows that of the variable, if `scrutinee` is one.
    pub(super) fn split(
        &self,
        scrutinee: ExprId,
        value: &Value,
        first: Outcomes,
        second: Outcomes,
    ) -> Split {
        let side = |outcomes: Outcomes| {
            let (narrowed, mut state) = (value.narrowed(outcomes)?, self.state.clone());
            if let Some(local) =
                self.as_local(scrutinee).filter(|_| narrowed.outcomes != value.outcomes)
            {
                state.refine(local, narrowed);
            }
            Some(state)
        };
        (side(first), side(second))
    }

    pub(super) fn bind(&mut self, pattern: &Pattern, value: &Value) {
        let mut bound = Vec::new();
        bindings(pattern, value, &mut bound);
        // The alternatives of a pattern share their variables.
        bound.sort_by_key(|&(local, ..)| local);
        for alternatives in bound.chunk_by(|a, b| a.0 == b.0) {
            let [(local, mode, first), others @ ..] = alternatives else { continue };
            let value =
                others.iter().fold(first.clone(), |all, (_, _, one)| self.walker.join(&all, one));
            self.declare(*local, value.clone());
            if *mode == BindingMode::Mutable {
                self.state.refine(*local, value);
            }
        }
    }
}

impl Value {
    /// What one of std's variants holds.
    pub(super) fn payload(&self) -> Value {
        let is_payload = |&((variant, _), _): &((Option<Name>, Name), Value)| variant.is_some();
        match self.parts.as_deref() {
            Some([only]) if is_payload(only) => only.1.clone(),
            _ => self.content(),
        }
    }
}

fn bindings(pattern: &Pattern, value: &Value, bound: &mut Vec<(LocalId, BindingMode, Value)>) {
    match pattern {
        Pattern::Wildcard | Pattern::Refutable => {}
        &Pattern::Bind(local, mode) => bound.push((local, mode, value.clone())),
        Pattern::At(binding, inner) => {
            [binding, inner].into_iter().for_each(|it| bindings(it, value, bound))
        }
        Pattern::Reference(inner) | Pattern::Typed(inner, _) => bindings(inner, value, bound),
        Pattern::Or(cases) => cases.iter().for_each(|case| bindings(case, value, bound)),
        Pattern::Slice(parts) => {
            parts.iter().for_each(|(part, _)| bindings(part, &value.content(), bound))
        }
        Pattern::Parts { shape, parts } => {
            for (name, part) in parts {
                let inner = match (*shape, name) {
                    (Shape::Variant { name, is_std: true }, _) => {
                        let mut payload = value.payload();
                        // `Some` has no rival that could hold anything.
                        if value.origin.is_place() && name != "Some" {
                            payload.origin.alternatives.push(name);
                        }
                        let outcomes = value.outcomes.payload(name);
                        Value { outcomes, answers: value.answers, ..payload }
                    }
                    (_, Some(name)) => value.field((shape.variant(), *name)),
                    (_, None) => value.content(),
                };
                bindings(part, &inner, bound);
            }
        }
    }
}
