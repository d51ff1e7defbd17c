//! Futures: what runs when one is awaited, and what is sure to have run when it is dropped early.
//!
//! ```ignore
//! timeout(limit, async { self.lock.lock().await; self.inner.flush().await }).await
//! ```
//!
//! The block is polled once for certain. That gets it to its first `.await`, where it may be
//! suspended and then dropped, so `flush` is not called on every path.

use super::call::FnRef;
use super::effect::{Invocation, handed_to};
use super::frame::Frame;
use super::outcome::Outcomes;
use super::state::{Branch, State};
use super::summary::Callable;
use super::thunk::Thunk;
use super::value::{Results, Value};
use super::{Lead, Mode};
use crate::bodies::hir::ExprId;
use crate::bodies::known::{Deferral, Effect};
use crate::bodies::mir::Projection;
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::{Name, Span};
use crate::types::{Answer, Dispatch, Instance, Ty};

/// The paths on which one poll takes a future to its end, and those on which it is then pending.
type Poll = (Branch, Option<State>);

impl<'m> Frame<'_, '_, 'm> {
    pub(super) fn future_call(
        &mut self,
        effect: Effect,
        function: Item<'m>,
        call: &Invocation<'_>,
    ) -> Option<Value> {
        let &Invocation { operands, span, .. } = call;
        let (first, derived) =
            (operands.first().cloned().unwrap_or_default(), Value::derived(operands));
        // Where it takes a runtime or a time limit too, those come first.
        let last = || operands.last().cloned().into_iter().collect();
        self.effects.is_any |= !matches!(effect, Effect::Polls { .. } | Effect::ChoosesLater(_));
        let thunk = match effect {
            Effect::Awaits => {
                let outer = self.suspended.take();
                let output = self.await_(operands.last()?, span);
                self.suspended = outer;
                return output;
            }
            Effect::Polls { ready, pending } => {
                // Any but `Future::poll` itself is another way to call that.
                let subject =
                    call.inputs.first().filter(|_| !function.is_std() && first.origin.is_reached());
                let poll = subject.and_then(|it| {
                    self.std_method(
                        "future::Future",
                        function.model.pointee(it),
                        call.callee.site.1,
                    )
                });
                let results =
                    poll.map_or(Some(Results::default()), |it| self.imply(&it, operands, span))?;
                let (done, waits) = self.poll(&first, span);
                let done = done.map(|(state, output)| (state, output.inside(Name::new(ready))));
                let waiting = Value::with(Outcomes::SUCCESS.inside(pending));
                let polled = self.resume(done, waits.map(|state| (state, waiting)))?;
                return Some(if results.calls.is_empty() {
                    polled
                } else {
                    Value { results, ..polled }
                });
            }
            Effect::Aborts => {
                let aborted = Thunk::Known(Effect::Cancels { is_polled: false }, vec![first]);
                let aborted = self.with_thunk(derived, aborted);
                call.variable.into_iter().for_each(|handle| self.assign(handle, aborted.clone()));
                return Some(Value::with(Outcomes::SUCCESS));
            }
            Effect::Spawns { .. } => {
                let reason = || Reason::new("a task with the call may not be waited for");
                self.escape(operands.last()?, &[], span, reason)?;
                Thunk::Known(effect, last())
            }
            Effect::Cancels { is_polled: true } => Thunk::Known(effect, last()),
            Effect::Cancels { .. } | Effect::Defers(_) => Thunk::Known(effect, vec![first]),
            Effect::Supplies => match (self.thunk_of(&first).as_deref(), operands) {
                (Some(Thunk::Known(effect @ Effect::Defers(_), closure)), [_, context]) => {
                    Thunk::Known(*effect, vec![closure[0].clone(), context.clone()])
                }
                _ => {
                    return self
                        .escape_all(operands, span, || handed_to(function))
                        .map(|()| derived);
                }
            },
            Effect::DefersTo(method) => match self.supertrait_method(function, method, call.callee)
            {
                Some(callee) => Thunk::Later(callee, operands.to_vec()),
                None => return Some(derived),
            },
            _ => Thunk::Known(effect, operands.to_vec()),
        };
        Some(self.with_thunk(derived, thunk))
    }

    /// Awaits what a well-known function made of these operands.
    pub(super) fn await_known(
        &mut self,
        effect: Effect,
        operands: &[Value],
        span: Span,
    ) -> Option<Value> {
        let (first, rest) = operands.split_first()?;
        match effect {
            Effect::Defers(deferral) => {
                let result =
                    self.call_with(first, &rest.first().cloned().unwrap_or_default(), span)?;
                match deferral {
                    Deferral::Gives => Some(result),
                    Deferral::Awaits => self.await_(&result, span),
                    Deferral::Polls => self.when_ready(&result),
                }
            }
            Effect::ChoosesLater(choice) => {
                let mut output = self.await_(first, span)?;
                if choice.variant == "Ready" {
                    output = output.inside(Name::new("Ready"));
                }
                self.choose(choice, &[&[output], rest].concat(), span)
            }
            Effect::Spawns { takes_closure } => {
                self.suspend();
                let outer = self.suspended.take();
                let output = if takes_closure {
                    self.call_value(first, &[], span)
                } else {
                    self.await_(first, span)
                };
                self.suspended = outer;
                Some(joined(output?))
            }
            Effect::Cancels { is_polled } => {
                let before = self.state.clone();
                let (done, waits) = self.poll(first, span);
                self.suspend_at(waits.clone());
                let cancelled = if is_polled { waits } else { Some(before) };
                let done = done.map(|(state, output)| (state, joined(output)));
                self.resume(done, cancelled.map(|state| (state, Value::with(Outcomes::ERROR))))
            }
            Effect::Selects => self.select(first, rest.first()?, span),
            Effect::Joins { is_each: false, stops_at_error } => {
                self.join(operands, stops_at_error, span)
            }
            Effect::Joins { stops_at_error, .. } => {
                let (element, empty) = self.draw(first, span);
                let some = element.and_then(|(state, future)| {
                    // Of a list of several, any may be the one that an earlier error keeps from starting.
                    let is_list =
                        matches!(self.thunk_of(&future).as_deref(), Some(Thunk::Both(..)));
                    let futures =
                        Vec::from_iter(is_list.then(Value::default).into_iter().chain([future]));
                    self.branch(Some(state), |this| this.join(&futures, stops_at_error, span))
                });
                self.resume(some, empty.map(|state| (state, Value::default())))
            }

            _ => Some(Value::derived(operands)),
        }
    }

    /// Gives a struct or enum the thunk of its `impl Future`, if it has one.
    pub(super) fn as_future(
        &mut self,
        value: Value,
        ty: &Ty,
        fields: &[Option<Ty>],
        made: ExprId,
    ) -> Value {
        let (model, solver) = (self.function.model, &self.analysis.solver);
        let Some(future) = model.std_trait("future::Future") else { return value };
        let named = self.std_method("future::Future", ty, made).and_then(|it| it.instance.ok());
        let named = named.filter(|_| !solver.impls_for(ty, future).is_empty());
        let Some(Dispatch::Impl(_, poll)) = named.map(|it| solver.probe(|| solver.dispatch(&it)))
        else {
            return value;
        };
        let count_futures = |ty: &Ty| match ty {
            _ if model.is_future(ty)
                || solver.implements(model.pointee(ty), future) == Answer::Yes =>
            {
                1
            }
            _ if model.std_type_name(ty) != Some("Option")
                && solver.has_std_trait(ty, "iter::IntoIterator") =>
            {
                2
            }
            _ => 0,
        };
        let is_race =
            value.thunk.is_some() && fields.iter().flatten().map(count_futures).sum::<usize>() > 1;
        let thunk =
            Thunk::Adt { poll: Callable::Function(poll.into()), value: value.clone(), is_race };
        Value { thunk: Some(self.analysis.thunks.intern(thunk)), ..value }
    }

    /// A future that wraps one other is taken to poll it at least once. Beyond that, only what its
    /// `poll` is seen to do counts.
    pub(super) fn await_adt(
        &mut self,
        poll: &Callable,
        value: &Value,
        is_race: bool,
        span: Span,
    ) -> Option<Value> {
        if value.thunk.is_some() && (!is_race || self.mode == Mode::Survey) {
            let (done, waits) = self.poll(value, span);
            self.resume(done, waits.map(|state| (state, Value::default())))?;
        }
        let run = |this: &mut Self, value: &Value| {
            this.enter(poll, &[value.clone(), Value::default()], Lead::Strong, false, span)
        };
        self.in_doubt(
            span,
            || Reason::new("a future that it makes may call it when polled"),
            |this| run(this, value),
        )?;
        run(self, value)?;
        // Later polls find it in any state.
        let last = run(self, &value.forgotten())?;
        let output = self.when_ready(&last).unwrap_or_default();
        Some(if value.outcomes.is_failure() { Value::with(value.outcomes) } else { output })
    }

    /// Awaits a future that calls a method once the receiver is ready, which it may fail to become.
    pub(super) fn await_later(
        &mut self,
        callee: &FnRef,
        operands: &[Value],
        span: Span,
    ) -> Option<Value> {
        self.suspend();
        let failed = Some((self.state.clone(), Value::with(Outcomes::ERROR)));
        let called = self.branch(Some(self.state.clone()), |this| {
            let future = this.call_function(callee, operands, span)?;
            this.await_(&future, span)
        });
        self.resume(called, failed)
    }

    /// Notes that the present paths may go no further, if the future that they are in is dropped.
    pub(super) fn suspend(&mut self) {
        if self.suspended.is_some() {
            self.suspend_at(Some(self.state.clone()));
        }
    }

    fn suspend_at(&mut self, state: Option<State>) {
        if let Some(earlier) = self.suspended.take() {
            self.suspended = Some(self.merge(earlier, state));
        }
    }

    fn poll(&mut self, future: &Value, span: Span) -> Poll {
        let outer = self.suspended.replace(None);
        let done = self.branch(Some(self.state.clone()), |this| this.await_(future, span));
        (done, std::mem::replace(&mut self.suspended, outer).flatten())
    }

    /// The output, where a `Poll` is given again until it is ready.
    fn when_ready(&mut self, poll: &Value) -> Option<Value> {
        let ready = Name::new("Ready");
        if poll.outcomes.may_be(Outcomes::PENDING) {
            self.suspend();
        }
        let poll = poll.narrowed(&[], Outcomes::ANY - Outcomes::PENDING)?;
        Some(poll.project(Projection::Payload(ready)))
    }

    /// Each future is polled in turn, and an error may end them all after the first.
    fn join(&mut self, futures: &[Value], stops_at_error: bool, span: Span) -> Option<Value> {
        let (mut failed, mut outputs) = (None, Vec::new());
        if stops_at_error || self.suspended.is_some() {
            let before = self.state.clone();
            let mut polled = Some(before.clone());
            for (at, future) in futures.iter().enumerate() {
                let Some(state) = polled else { break };
                self.state = state;
                let (done, waits) = self.poll(future, span);
                polled = self.merge(done.map(|(state, _)| state), waits);
                failed = failed.or_else(|| polled.clone().filter(|_| stops_at_error && at == 0));
            }
            self.suspend_at(polled);
            self.state = before;
        }
        let outer = self.suspended.take();
        let kept = if stops_at_error { Outcomes::PLAIN } else { Outcomes::ANY };
        let done = self.branch(Some(self.state.clone()), |this| {
            for (at, future) in futures.iter().enumerate() {
                outputs
                    .push((Projection::nth(at), this.await_(future, span)?.narrowed(&[], kept)?));
            }
            let all = this.analysis.thunks.holding(outputs.iter().map(|(_, output)| output));
            Some(if stops_at_error { all.inside(Name::new("Ok")) } else { all })
        });
        self.suspended = outer;
        self.resume(done, failed.map(|state| (state, Value::with(Outcomes::ERROR))))
    }

    /// The first future is polled first. The result holds the output of the one, and the other.
    fn select(&mut self, left: &Value, right: &Value, span: Span) -> Option<Value> {
        let (left_done, left_waits) = self.poll(left, span);
        let right_done = self.branch(left_waits, |this| this.await_(right, span));
        let [left, right] = [(left_done, "Left", right), (right_done, "Right", left)].map(
            |(done, variant, other)| {
                let (state, output) = done?;
                let (thunks, variant) = (&mut self.analysis.thunks, Name::new(variant));
                let pair = thunks.record(vec![
                    (Projection::nth(0), output),
                    (Projection::nth(1), other.clone()),
                ]);
                let either =
                    thunks.record(vec![(Projection::Variant(variant, Name::new("0")), pair)]);
                Some((state, Value { variant: Some(variant), ..either }))
            },
        );
        self.resume(left, right)
    }

    /// The method of this name in a supertrait of the function's trait, for the same arguments.
    fn supertrait_method(&self, function: Item<'m>, name: &str, callee: &FnRef) -> Option<FnRef> {
        let (traits, _) = function.as_member()?.owner.as_trait()?.with_supertraits();
        let method = traits.iter().find_map(|it| it.members_named(Name::new(name)).next())?;
        let types = callee.instance.as_ref().ok()?.values.iter().map(|(_, ty)| ty.clone());
        let values = method.generics().parameters.iter().copied().zip(types).collect();
        let instance = Ok(Instance { function: method.id, values });
        Some(FnRef { name: method.name(), instance, ..*callee })
    }
}

/// The output of a task or of a future with a time limit, in the `Ok` of a result that may yet be an
/// error.
fn joined(output: Value) -> Value {
    let outcomes = Outcomes::PLAIN | Outcomes::ERROR;
    Value { outcomes, variant: None, ..output.inside(Name::new("Ok")) }
}
