//! Iterators and collections: nothing runs until an element is drawn.
//!
//! ```ignore
//! let resets = self.filters.iter_mut().map(|filter| filter.reset());   // calls nothing
//! resets.count();                                                      // calls `reset`, if there is a filter
//! ```
//!
//! The first element stands for all of them.

use super::Fidelity;
use super::absence::Shown;
use super::call::FnRef;
use super::effect::{Invocation, handed_to, partition};
use super::frame::Frame;
use super::outcome::Outcomes;
use super::state::{Branch, State};
use super::thunk::Thunk;
use super::value::Value;
use crate::bodies::known::{Drawn, Effect};
use crate::bodies::mir::Projection;
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::{Name, Span};

/// The paths on which an iterator gives an element, and those on which it gives none.
pub(super) type Draw = (Branch, Option<State>);

impl<'m> Frame<'_, '_, 'm> {
    pub(super) fn iterator_call(
        &mut self,
        effect: Effect,
        function: Item<'m>,
        call: &Invocation<'_>,
    ) -> Option<Value> {
        let (thunks, operands) = (&mut self.analysis.thunks, call.operands);
        match (effect, operands, call.variable) {
            (Effect::Lists, ..) => Some(thunks.collection(operands)),
            (Effect::Chains, [a, b], _) => {
                let elements = [a, b].map(|it| it.project(Projection::Element));
                let mut chain = thunks.collection(&elements);
                chain.origin = a.origin.union(&b.origin).at_best(Fidelity::View);
                chain.outcomes = chain.outcomes | (a.outcomes & b.outcomes & Outcomes::EMPTY);
                Some(chain)
            }
            (Effect::Stores, [collection, element], Some(variable))
                if !collection.origin.is_place() =>
            {
                let earlier =
                    Some(collection).filter(|it| it.thunk.is_some() || it.origin.is_reached());
                let earlier = earlier.map(|it| it.project(Projection::Element));
                let grown = thunks
                    .collection(&Vec::from_iter(earlier.into_iter().chain([element.clone()])));
                self.effects.change(collection.origin.clone());
                self.assign(variable, grown);
                if self.is_callable(element) {
                    self.escape(element, &[], call.span, || {
                        Reason::new("a closure is stored for later")
                    })?;
                }
                Some(Value::with(Outcomes::SUCCESS))
            }
            (Effect::Adapts(_), [source, _], _) => {
                let origin = source.origin.clone().at_best(Fidelity::View);
                let adapter = Value { origin, ..Value::with(source.outcomes) };
                Some(self.with_thunk(adapter, Thunk::Known(effect, operands.to_vec())))
            }
            (Effect::Draws(drawn), [_, ..], _) => self.consume(drawn, function, call),
            _ => {
                self.escape_all(operands, call.span, || handed_to(function))?;
                Some(self.unfollowed(call))
            }
        }
    }

    pub(super) fn draw(&mut self, iterator: &Value, span: Span) -> Draw {
        let may_be_empty = iterator.outcomes.may_be(Outcomes::EMPTY | Outcomes::RESIDUAL);
        let may_be_empty = may_be_empty && iterator.outcomes != Outcomes::NOT_EMPTY;
        let empty =
            may_be_empty.then(|| self.learn(self.state.clone(), &iterator.origin, Shown::Empty));
        if iterator.outcomes == Outcomes::EMPTY {
            return (None, empty.flatten());
        }
        let outer = std::mem::replace(&mut self.is_in_loop, true);
        let (element, dropped) =
            self.nested(|this| Some(this.first_element(iterator, span))).unwrap_or_default();
        self.is_in_loop = outer;
        (element, self.merge(empty.flatten(), dropped))
    }

    /// Of an iterator whose source has an element, which an adapter may yet drop.
    fn first_element(&mut self, iterator: &Value, span: Span) -> Draw {
        let thunk = self.thunk_of(iterator);
        let Some(Thunk::Known(Effect::Adapts(adapter), operands)) = thunk.as_deref() else {
            let element = self.branch(Some(self.state.clone()), |this| {
                if iterator.thunk.is_some_and(|it| this.analysis.thunks.runs_when_drawn(it)) {
                    let reason = || Reason::new("an iterator that may call it is drawn from");
                    this.escape(iterator, &[], span, reason)?;
                }
                Some(iterator.project(Projection::Element))
            });
            return (element, None);
        };
        self.mark_run(iterator);
        let [source, closure] = &operands[..] else { return (None, None) };
        let first = self.nested(|this| Some(this.first_element(source, span)));
        let (Some((state, element)), dropped) = first.unwrap_or_default() else {
            return (None, None);
        };
        let Some((state, result)) =
            self.branch(Some(state), |this| this.call_with(closure, &element, span))
        else {
            return (None, dropped);
        };
        let (element, dropped_here) = match (adapter.maps, adapter.filters) {
            (true, true) => {
                self.state = state;
                self.draw(&result, span)
            }
            (true, false) => (Some((state, result)), None),
            (false, filters) => (Some((state.clone(), element)), filters.then_some(state)),
        };
        (element, self.merge(dropped, dropped_here))
    }

    fn consume(
        &mut self,
        drawn: Drawn,
        function: Item<'m>,
        call: &Invocation<'_>,
    ) -> Option<Value> {
        let &Invocation { callee, operands, output, span, .. } = call;
        let iterator = &operands[0];
        if iterator.origin.is_place() {
            self.unfollowed(call);
        }
        let subject =
            call.inputs.first().map(|input| input.as_reference().map_or(input, |it| it.0));
        let is_derived = drawn != Drawn::First && function.is_std() && iterator.origin.is_reached();
        let next = subject
            .filter(|_| is_derived)
            .and_then(|it| self.std_method("iter::Iterator", it, callee.site.1));
        if let Some(next) = next {
            self.imply(&FnRef { is_implied: true, ..next }, &operands[..1], span)?;
        }
        let (element, empty) = self.draw(iterator, span);
        let is_fallible =
            matches!(self.function.model.std_type_name(output), Some("Result" | "Option"));
        let some = element.and_then(|(state, element)| {
            self.branch(Some(state), |this| match drawn {
                Drawn::First => Some(element.inside(Name::new("Some"))),
                Drawn::Collection if !is_fallible => {
                    Some(this.analysis.thunks.collection(&[element]))
                }
                _ => this.feed(&element, &partition(function, operands).0, is_fallible, span),
            })
        });
        let nothing = match drawn {
            Drawn::Collection | Drawn::First if drawn == Drawn::First || !is_fallible => {
                Value::with(Outcomes::EMPTY)
            }
            _ => Value::derived(operands),
        };
        let is_plain = iterator.thunk.is_none();
        let mut value = self.resume(some, empty.map(|state| (state, nothing)))?;
        // A later test of the result then tells whether the source was empty.
        if drawn != Drawn::Other && is_plain {
            value.origin = iterator.origin.clone().at_best(Fidelity::View);
        }
        Some(value)
    }

    /// Gives an element to a consumer's closures. The first error ends a fallible one.
    fn feed(
        &mut self,
        element: &Value,
        closures: &[&Value],
        is_fallible: bool,
        span: Span,
    ) -> Option<Value> {
        let mut element = element.clone();
        // It stands for several futures, and the consumer may stop before it gets to each.
        if matches!(self.thunk_of(&element).as_deref(), Some(Thunk::Both(..))) {
            self.escape(&element, &[], span, || {
                Reason::new("it is one of several futures in a list")
            })?;
            element.thunk = None;
        }
        let element = &element;
        let outer = std::mem::replace(&mut self.is_in_loop, true);
        let results: Option<Vec<Value>> =
            closures.iter().map(|it| self.call_with(it, element, span)).collect();
        self.is_in_loop = outer;
        let results = results?;
        let mut value = self.analysis.thunks.holding(results.iter().chain([element]));
        if is_fallible && results.last().unwrap_or(element).outcomes.is_error() {
            value.outcomes = Outcomes::ERROR;
        }
        Some(value)
    }
}
