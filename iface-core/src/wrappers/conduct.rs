//! What a method does beside passing its call on.
//!
//! ```ignore
//! fn len(&self) -> usize { self.0.lock().len() }                       // plain
//! fn get(&self, key: u8) -> u8 { log(key); self.0.get(key) }           // observes
//! fn put(&mut self, key: u8) { self.0.put(key ^ 1) }                   // does more
//! ```

use super::{Forward, Forwarding, WrappedValue};
use crate::bodies::{Fidelity, Origin, Paths};

/// The least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Conduct {
    /// It makes one call on each wrapped value, with its arguments and result unchanged, and does
    /// nothing else. Where nothing is wrapped, it may give a constant.
    Plain,
    /// It does that on every path, and has other effects, but holds no guard across the call and
    /// changes neither an argument nor the wrapped value.
    Observes,
    More,
}

impl Forwarding<'_> {
    pub(crate) fn conduct(self) -> Conduct {
        *self.method.memo(|| match self.survey.effects.is_any {
            _ if self.method.is_taken_to_forward() => Conduct::Plain,
            _ if !self.is_faithful_relay() => Conduct::More,
            true => Conduct::Observes,
            false => Conduct::Plain,
        })
    }

    pub(crate) fn is_plain(self) -> bool {
        self.conduct() == Conduct::Plain
    }

    fn is_faithful_relay(self) -> bool {
        let (any, effects) = (self.to_any(), &self.survey.effects);
        let is_wrapped = |origin: &Origin| self.to_each().any(|(value, _)| holds(origin, value));
        // The lock on the way to the wrapped value is held by any forwarder.
        let is_way = |origin: &Origin| origin.fidelity <= Fidelity::View && is_wrapped(origin);
        let is_on_value =
            |call| self.to_each().any(|(value, _)| value.may_get(call, self.method.model));
        any.keeps_arguments()
            && any.keeps_result()
            && !self.survey.has_own_failure
            && self.doubt().is_none()
            && self.recursions().is_empty()
            && self.inner_calls().count() == self.calls().count()
            && self.calls().all(is_on_value)
            && effects.changed.iter().all(|origin| origin.is_reached() && !is_wrapped(origin))
            && effects.guards.iter().all(is_way)
            && self.to_each().next().is_some()
            && self.to_each().all(|(value, forward)| is_called_once(value, forward))
    }
}

fn is_called_once(value: &WrappedValue, forward: Forward<'_>) -> bool {
    let mut calls = forward.calls();
    calls.next().is_some_and(|call| call.may_run && call.is_in_loop == value.is_many)
        && calls.next().is_none()
        && forward.paths() == Some(Paths::All)
}

/// Whether a value from there is the wrapped one, holds it or lies in it.
fn holds(origin: &Origin, value: &WrappedValue) -> bool {
    match &value.path {
        Some(path) => origin.is_reached() && origin.paths().iter().any(|it| it.overlaps(path)),
        None => false,
    }
}
