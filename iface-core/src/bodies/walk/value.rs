//! What a walk knows of a value.

use std::rc::Rc;

use super::outcome::Outcomes;
use super::survey::Answers;
use super::work::WorkId;
use super::{Fidelity, Origin, Walker};
use crate::syntax::Name;

/// The fields of a wider record are not told apart.
const MAX_PARTS: usize = 16;

/// A field's variant, if it is an enum's, and its name.
pub(super) type FieldKey = (Option<Name>, Name);

/// The default is a value of which nothing is known.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) origin: Origin,
    pub(super) outcomes: Outcomes,
    /// The closures and futures in it.
    pub(super) work: Option<WorkId>,
    /// The fields of a tuple or record that was built in view, two levels deep.
    pub(super) parts: Option<Rc<[(FieldKey, Value)]>>,
    /// The noted calls whose result it is.
    pub(super) answers: Answers,
}

impl Value {
    pub(super) fn from(origin: Origin) -> Value {
        Value { origin, ..Value::default() }
    }

    pub(super) fn plain() -> Value {
        Value { outcomes: Outcomes::PLAIN, ..Value::default() }
    }

    /// One that is worked out from these, and carries none of their work.
    pub(super) fn derived<'v>(operands: impl IntoIterator<Item = &'v Value>) -> Value {
        Value::from(Origin::derived(operands.into_iter().map(|operand| &operand.origin)))
    }

    /// Something inside it, in no known place.
    pub(super) fn content(&self) -> Value {
        Value { work: self.work, ..Value::derived([self]) }
    }

    pub(super) fn field(&self, (variant, name): FieldKey) -> Value {
        match self
            .parts
            .iter()
            .flat_map(|parts| parts.iter())
            .find(|(key, _)| *key == (variant, name))
        {
            Some((_, part)) => part.clone(),
            None => Value { work: self.work, ..Value::from(self.origin.field(variant, name)) },
        }
    }

    /// The value where it is known to have one of these outcomes; `None` if it can't.
    pub(super) fn narrowed(&self, outcomes: Outcomes) -> Option<Value> {
        self.outcomes
            .may_be(outcomes)
            .then(|| Value { outcomes: self.outcomes & outcomes, ..self.clone() })
    }

    /// The value after something may have changed it.
    pub(super) fn widened(&self) -> Value {
        let mut value = self.content();
        if self.origin.as_self() != Fidelity::Derived {
            value.origin.fidelity = Fidelity::Perhaps;
        }
        value
    }

    fn without_parts(&self) -> Value {
        Value { parts: None, ..self.clone() }
    }
}

impl Walker<'_, '_> {
    /// One that holds all of these.
    pub(super) fn holding<'v>(
        &mut self,
        operands: impl IntoIterator<Item = &'v Value> + Clone,
    ) -> Value {
        let work = self.works.all(operands.clone().into_iter().filter_map(|operand| operand.work));
        Value { work, ..Value::derived(operands) }
    }

    pub(super) fn record(&mut self, mut parts: Vec<(FieldKey, Value)>) -> Value {
        let mut value = self.holding(parts.iter().map(|(_, part)| part));
        // So a future that is ready with an error is an error too.
        value.outcomes = match &parts[..] {
            [(_, only)] if only.outcomes == Outcomes::ERROR => Outcomes::ERROR,
            _ => Outcomes::PLAIN,
        };
        for (_, part) in &mut parts {
            part.parts = part
                .parts
                .take()
                .map(|inner| inner.iter().map(|(key, it)| (*key, it.without_parts())).collect());
        }
        Value { parts: (1..=MAX_PARTS).contains(&parts.len()).then(|| parts.into()), ..value }
    }

    /// One that is the one or the other.
    pub(super) fn join(&mut self, a: &Value, b: &Value) -> Value {
        if a == b {
            return a.clone();
        }
        let (outcomes, answers) = (a.outcomes | b.outcomes, Answers::of_any([a, b]));
        // What is excused needs no work, so `helper()?.await` is as sure as the future in the `Ok`.
        if self.goal.excuses_errors() && a.outcomes.is_failure() != b.outcomes.is_failure() {
            let success = if a.outcomes.is_failure() { b } else { a };
            return Value { outcomes, answers, ..success.clone() };
        }
        let parts = a.parts.as_ref().zip(b.parts.as_ref()).and_then(|(a, b)| {
            let is_alike = a.iter().map(|(key, _)| key).eq(b.iter().map(|(key, _)| key));
            is_alike.then(|| {
                a.iter().zip(b.iter()).map(|((key, a), (_, b))| (*key, self.join(a, b))).collect()
            })
        });
        Value {
            origin: a.origin.join(&b.origin),
            outcomes,
            work: self.works.either(a.work, b.work),
            parts,
            answers,
        }
    }
}
