//! What is known of a value.

use std::rc::Rc;

use super::outcome::Outcomes;
use super::survey::CallId;
use super::thunk::{Thunk, ThunkId, Thunks};
use super::{Fidelity, Origin};
use crate::bodies::mir::Projection;
use crate::syntax::Name;

/// The fields of a wider record are not told apart.
const MAX_FIELDS: usize = 16;
/// Nor are fields inside more records than this.
const MAX_FIELD_DEPTH: usize = 3;
/// A value is known as the result of this many calls at most.
const MAX_RESULTS: usize = 256;

/// The default is a value of which nothing is known.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) origin: Origin,
    pub(super) outcomes: Outcomes,
    /// The variant that it was built with; `true` and `false` count as such.
    pub(super) variant: Option<Name>,
    /// The closures, futures and lazy iterators in it.
    pub(super) thunk: Option<ThunkId>,
    /// Those of a tuple or record that was built in view.
    pub(super) fields: Option<Rc<[(Projection, Value)]>>,
    pub(super) results: Results,
}

/// The noted calls whose result a value may be, whole or taken apart and put together again.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Results {
    pub(super) calls: Vec<CallId>,
    /// How many of them, from the first, it may be where it is no error.
    pub(super) answers: usize,
    /// What it may be where it is none of those.
    pub(super) others: Outcomes,
}

impl Value {
    pub(super) fn from(origin: Origin) -> Value {
        Value { origin, ..Value::default() }
    }

    pub(super) fn with(outcomes: Outcomes) -> Value {
        Value { outcomes, ..Value::default() }
    }

    /// One that is worked out from these, and carries none of their thunks.
    pub(super) fn derived<'v>(operands: impl IntoIterator<Item = &'v Value>) -> Value {
        Value::from(Origin::derived(operands.into_iter().map(|operand| &operand.origin)))
    }

    /// The calls whose result it may be, other than as an error that is passed on.
    pub(super) fn answers(&self) -> &[CallId] {
        if self.outcomes.is_error() { &[] } else { &self.results.calls[..self.results.answers] }
    }

    /// Something inside it, in no known place.
    pub(super) fn content(&self) -> Value {
        Value { thunk: self.thunk, ..Value::derived([self]) }
    }

    /// One of std's variants around it.
    pub(super) fn inside(self, variant: Name) -> Value {
        Value {
            outcomes: self.outcomes.inside(&variant),
            variant: Some(variant),
            results: self.results.clone(),
            ..self.content()
        }
        .with_fields(vec![(Projection::Payload(variant), self)])
    }

    pub(super) fn with_fields(self, mut fields: Vec<(Projection, Value)>) -> Value {
        fields.iter_mut().for_each(|(_, field)| field.truncate(MAX_FIELD_DEPTH - 1));
        Value { fields: (1..=MAX_FIELDS).contains(&fields.len()).then(|| fields.into()), ..self }
    }

    pub(super) fn project(&self, projection: Projection) -> Value {
        let is_element = |it| it == Projection::Element || it == Projection::some();
        let is_it = |key| key == projection || (is_element(key) && is_element(projection));
        let mut fields = self.fields.iter().flat_map(|fields| fields.iter());
        if let Some((_, field)) = fields.find(|(key, _)| is_it(*key)) {
            return field.clone();
        }
        let mut value = Value::from(self.origin.project(projection));
        value.thunk = self.thunk.filter(|_| self.fields.is_none());
        if let Projection::Payload(variant) = projection {
            value.outcomes = self.outcomes.payload(&variant);
            value.results = self.results.clone();
        }
        value
    }

    /// The value where the part at these projections has one of these outcomes; `None` if it can't.
    pub(super) fn narrowed(&self, projections: &[Projection], kept: Outcomes) -> Option<Value> {
        let mut value = self.clone();
        let Some((&first, rest)) = projections.split_first() else {
            value.outcomes = self.outcomes & kept;
            return (value.outcomes != Outcomes::NEVER).then_some(value);
        };
        let part = self.project(first).narrowed(rest, kept)?;
        if let Projection::Payload(variant) = first {
            value = value.narrowed(&[], part.outcomes.inside(&variant))?;
        }
        Some(value.map_fields(|key, field| if key == first { part.clone() } else { field.clone() }))
    }

    /// The value after something may have changed it in place.
    pub(super) fn forgotten(&self) -> Value {
        let value = Value {
            thunk: self.thunk,
            fields: self.fields.clone(),
            ..Value::from(self.origin.clone())
        };
        value.map_fields(|_, field| field.forgotten())
    }

    /// The value after something may have replaced it.
    pub(super) fn widened(&self) -> Value {
        let mut value = self.content();
        if self.origin.may_be_self() {
            value.origin.fidelity = Fidelity::Perhaps;
        }
        value
    }

    /// What it may be where it is not the result of a noted call.
    pub(super) fn own_outcomes(&self) -> Outcomes {
        self.results.others & self.outcomes
    }

    fn map_fields(mut self, change: impl Fn(Projection, &Value) -> Value) -> Value {
        let changed = |(key, field): &(Projection, Value)| (*key, change(*key, field));
        self.fields = self.fields.map(|fields| fields.iter().map(changed).collect());
        self
    }

    fn truncate(&mut self, depth: usize) {
        match &mut self.fields {
            Some(fields) if depth > 0 => {
                let is_deep = fields.iter().any(|(_, field)| field.fields.is_some());
                if is_deep {
                    Rc::make_mut(fields).iter_mut().for_each(|(_, it)| it.truncate(depth - 1));
                }
            }
            fields => *fields = None,
        }
    }

    /// Whether it is `None`, `Err` or `Pending`, and so holds nothing that a caller goes on with.
    fn is_hollow(&self) -> bool {
        !self.outcomes.may_be(Outcomes::PLAIN) && self.thunk.is_none()
    }
}

impl Results {
    pub(super) fn of(call: CallId) -> Results {
        Results { answers: 1, calls: vec![call], others: Outcomes::NEVER }
    }
}

impl Thunks {
    /// One that holds all of these.
    pub(super) fn holding<'v>(
        &mut self,
        operands: impl IntoIterator<Item = &'v Value> + Clone,
    ) -> Value {
        let thunk = self.all(operands.clone().into_iter().filter_map(|operand| operand.thunk));
        Value { thunk, ..Value::derived(operands) }
    }

    pub(super) fn record(&mut self, fields: Vec<(Projection, Value)>) -> Value {
        // So a future that is ready with an error is an error too.
        let outcomes = match &fields[..] {
            [(_, only)] if only.outcomes.is_error() => Outcomes::ERROR,
            _ => Outcomes::SUCCESS,
        };
        Value { outcomes, ..self.holding(fields.iter().map(|(_, field)| field)) }
            .with_fields(fields)
    }

    /// A collection of these, whose element stands for each in turn.
    pub(super) fn collection(&mut self, elements: &[Value]) -> Value {
        let origins = elements.iter().map(|element| element.origin.clone());
        let origin = origins.reduce(|all, one| all.union(&one)).unwrap_or_default();
        let mut whole = Value { outcomes: Outcomes::NOT_EMPTY, ..self.holding(elements) };
        // So it shows that there are others, which may come first.
        if let Some(thunk) = whole.thunk.filter(|_| elements.iter().any(|it| it.thunk.is_none())) {
            let other = self.intern(Thunk::Ready(Outcomes::ANY));
            whole.thunk = self.all([thunk, other]);
        }
        let element = Value { thunk: whole.thunk, ..Value::from(origin.at_best(Fidelity::View)) };
        whole.with_fields(vec![(Projection::Element, element)])
    }

    /// One that is the one or the other.
    pub(super) fn join(&mut self, a: &Value, b: &Value) -> Value {
        if a == b {
            return a.clone();
        }
        let fields = match (&a.fields, &b.fields) {
            (Some(a), Some(b)) if a.iter().map(|it| it.0).eq(b.iter().map(|it| it.0)) => Some(
                a.iter().zip(b.iter()).map(|((key, a), (_, b))| (*key, self.join(a, b))).collect(),
            ),
            (fields, _) if b.is_hollow() && !a.is_hollow() => fields.clone(),
            (_, fields) if a.is_hollow() && !b.is_hollow() => fields.clone(),
            _ => None,
        };
        let thunk = (a.thunk.is_some() || b.thunk.is_some()).then(|| {
            let [a, b] = [a, b].map(|it| {
                it.thunk.unwrap_or_else(|| self.intern(Thunk::Ready(it.outcomes.if_failure())))
            });
            self.either(a, b)
        });
        let mut calls = Vec::new();
        let mut add = |more: &[CallId]| {
            for call in more {
                if !calls.contains(call) {
                    calls.push(*call);
                }
            }
            calls.len()
        };
        add(a.answers());
        let answers = add(b.answers()).min(MAX_RESULTS);
        add(&a.results.calls);
        add(&b.results.calls);
        calls.truncate(MAX_RESULTS);
        Value {
            origin: a.origin.join(&b.origin),
            outcomes: a.outcomes | b.outcomes,
            variant: a.variant.filter(|_| a.variant == b.variant),
            thunk,
            fields,
            results: Results { calls, answers, others: a.own_outcomes() | b.own_outcomes() },
        }
    }
}
