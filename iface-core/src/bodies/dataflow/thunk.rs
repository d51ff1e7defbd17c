//! Closures, futures and lazy iterators: code that a value carries, and that runs only when
//! something makes it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::call::FnRef;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::summary::{Callable, Node, is_local};
use super::survey::CallId;
use super::value::{Results, Value};
use super::{Fidelity, Lead, Mode, Origin, Source};
use crate::bodies::hir::{ClosureKind, Expr, ExprId};
use crate::bodies::known::Effect;
use crate::resolve::Reason;
use crate::syntax::Span;
use crate::types::{Head, Ty};

/// A closure is given at most this many values where its parameters can't be counted.
const MAX_PARAMETERS: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ThunkId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Thunk {
    Closure {
        callable: Callable,
        is_async: bool,
    },
    /// A function that is named and not called.
    Function(FnRef),
    /// An `async` block, or the future of an `async` function or closure.
    Body {
        callable: Callable,
        arguments: Vec<Value>,
        lead: Lead,
    },
    /// The future of a noted call.
    Call(CallId),
    /// A future that makes this call.
    Later(FnRef, Vec<Value>),
    /// What a well-known function makes of these operands.
    Known(Effect, Vec<Value>),
    /// A struct or enum with an `impl Future`.
    Adt {
        poll: Callable,
        value: Value,
        is_race: bool,
    },
    /// A value in which a target is stored. Code that is given it, and is not followed, may call that.
    Holder,
    /// Nothing to run: the other side of an `Either`, with what awaiting it gives.
    Ready(Outcomes),
    Both(ThunkId, ThunkId),
    Either(ThunkId, ThunkId),
}

/// Equal thunks have one id, so values are cheap to compare however deep their closures nest.
#[derive(Default)]
pub(super) struct Thunks {
    /// Each with whether drawing an element from a value with it may run something.
    all: Vec<(Rc<Thunk>, bool)>,
    ids: FxHashMap<Rc<Thunk>, ThunkId>,
}

/// All that decides what running a thunk adds to a survey.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct ThunkRun {
    id: ThunkId,
    given: Vec<Value>,
    is_call: bool,
    is_in_loop: bool,
}

/// What is done to a thunk.
#[derive(Clone, Copy)]
enum Use<'v> {
    Call(&'v [Value]),
    Await,
    /// Whatever makes it run, with this for each argument.
    Any(&'v Value),
}

impl Thunks {
    pub(super) fn intern(&mut self, thunk: Thunk) -> ThunkId {
        let runs_when_drawn = match thunk {
            Thunk::Both(a, b) | Thunk::Either(a, b) => {
                self.runs_when_drawn(a) || self.runs_when_drawn(b)
            }
            _ => matches!(thunk, Thunk::Known(Effect::Adapts(_), _) | Thunk::Holder),
        };
        *self.ids.entry(Rc::new(thunk)).or_insert_with_key(|thunk| {
            self.all.push((thunk.clone(), runs_when_drawn));
            ThunkId(self.all.len() - 1)
        })
    }

    pub(super) fn runs_when_drawn(&self, id: ThunkId) -> bool {
        self.all[id.0].1
    }

    pub(super) fn is_holder(&self, id: ThunkId) -> bool {
        *self.all[id.0].0 == Thunk::Holder
    }

    pub(super) fn all(&mut self, thunks: impl IntoIterator<Item = ThunkId>) -> Option<ThunkId> {
        thunks.into_iter().reduce(|a, b| if a == b { a } else { self.intern(Thunk::Both(a, b)) })
    }

    pub(super) fn either(&mut self, a: ThunkId, b: ThunkId) -> ThunkId {
        let (later, earlier) = (a.max(b), a.min(b));
        // Those with nothing to run need not be told apart.
        match (&*self.all[a.0].0, &*self.all[b.0].0) {
            (&Thunk::Ready(a), &Thunk::Ready(b)) => return self.intern(Thunk::Ready(a | b)),
            (Thunk::Holder, Thunk::Ready(_)) => return a,
            (Thunk::Ready(_), Thunk::Holder) => return b,
            _ => {}
        }
        // Joining again with one of its sides must change nothing, or no cycle would settle.
        let has_side =
            matches!(*self.all[later.0].0, Thunk::Either(a, b) if [a, b].contains(&earlier));
        if a == b || has_side { later } else { self.intern(Thunk::Either(later, earlier)) }
    }
}

impl Frame<'_, '_, '_> {
    pub(super) fn closure(&mut self, id: ExprId) -> Value {
        let Expr::Closure(closure) = &self.typed.body[id] else { return Value::default() };
        self.widen(closure.assigned.iter().map(|&variable| variable.into()));
        let captured: Rc<[Value]> =
            closure.captured.iter().map(|&it| self.local(it.into())).collect();
        let value = Value::derived(captured.iter());
        let callable = Callable::Closure(self.instance.clone(), id, captured);
        let thunk = match closure.kind {
            ClosureKind::AsyncBlock => {
                Thunk::Body { callable, arguments: Vec::new(), lead: Lead::Strong }
            }
            kind => Thunk::Closure { callable, is_async: kind == ClosureKind::Async },
        };
        self.with_thunk(value, thunk)
    }

    pub(super) fn with_thunk(&mut self, value: Value, thunk: Thunk) -> Value {
        let thunk = self.analysis.thunks.intern(thunk);
        if is_local(self.function) {
            self.record(Node::Made(thunk), Span::default());
        }
        Value { thunk: Some(thunk), ..value }
    }

    pub(super) fn thunk_of(&self, value: &Value) -> Option<Rc<Thunk>> {
        value.thunk.map(|id| self.analysis.thunks.all[id.0].0.clone())
    }

    pub(super) fn mark_run(&mut self, value: &Value) {
        value.thunk.into_iter().for_each(|thunk| self.record(Node::Ran(thunk), Span::default()));
    }

    pub(super) fn is_callable(&self, value: &Value) -> bool {
        matches!(self.thunk_of(value).as_deref(), Some(Thunk::Closure { .. } | Thunk::Function(_)))
    }

    pub(super) fn call_value(
        &mut self,
        callee: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Option<Value> {
        if let Some(thunk) = callee.thunk {
            return self.run_thunk(thunk, Use::Call(arguments), span);
        }
        // A constructor, such as `Err` or `Either::Left`, keeps what it is given.
        if callee.variant.is_some() {
            let mut value = self.analysis.thunks.holding(arguments.first());
            value.outcomes = callee.outcomes.if_failure();
            return Some(value);
        }
        self.effects.is_any = true;
        if let Source::Parameter(_) = callee.origin.source {
            self.effects.change(callee.origin.clone());
        }
        let reason =
            || Reason::new("a value that may call it is handed to a function that is not known");
        self.escape_all(arguments, span, reason)?;
        Some(Value::derived(arguments))
    }

    /// Calls a closure with the same value for each of its parameters.
    pub(super) fn call_with(
        &mut self,
        callee: &Value,
        argument: &Value,
        span: Span,
    ) -> Option<Value> {
        let count = match self.thunk_of(callee).as_deref() {
            Some(Thunk::Closure { callable, .. }) => callable.arity(self.function.model),
            Some(_) => MAX_PARAMETERS,
            None => 1,
        };
        self.call_value(callee, &vec![argument.clone(); count], span)
    }

    pub(super) fn await_(&mut self, future: &Value, span: Span) -> Option<Value> {
        let Some(thunk) = future.thunk.filter(|_| !future.outcomes.is_failure()) else {
            self.suspend();
            // The future of a lock gives a view of what that holds.
            let origin = future.origin.clone().at_best(Fidelity::View);
            let (outcomes, results) = (future.outcomes.if_failure(), future.results.clone());
            return Some(Value { origin, outcomes, results, ..Value::default() });
        };
        let mut value = self.run_thunk(thunk, Use::Await, span)?;
        if value.origin.source < future.origin.source {
            value.origin = future.origin.clone().at_best(Fidelity::View);
        }
        Some(value)
    }

    /// What the root's caller gets from a returned value: it awaits a future and draws from an
    /// iterator, but need not call a closure.
    pub(super) fn returned(&mut self, value: Value, span: Span) -> Option<Value> {
        let model = self.function.model;
        let is_closure = |ty: &Ty| {
            matches!(ty.head, Head::Fn { .. }) || ty.args.iter().any(|it| model.is_fn_trait(it))
        };
        if value.thunk.is_none() {
            return Some(value);
        }
        let output = self.function.generics().output.as_ref();
        if !output.is_some_and(|output| is_closure(model.pointee(output))) {
            return self.await_(&value, span);
        }
        if self.mode == Mode::Survey {
            self.perhaps(|this| this.force(&value, &[], span));
        }
        Some(value)
    }

    /// Hands a value, beside `others`, to code that can't be followed and so may run its thunk.
    pub(super) fn escape(
        &mut self,
        value: &Value,
        others: &[Value],
        span: Span,
        reason: impl FnOnce() -> Reason,
    ) -> Option<()> {
        match value.thunk {
            Some(_) => self.in_doubt(span, reason, |this| this.force(value, others, span)),
            None => Some(()),
        }
    }

    pub(super) fn escape_all(
        &mut self,
        operands: &[Value],
        span: Span,
        reason: impl Fn() -> Reason,
    ) -> Option<()> {
        operands.iter().try_for_each(|operand| self.escape(operand, operands, span, &reason))
    }

    /// Runs the value's thunk in whatever way it can be run.
    pub(super) fn force(&mut self, value: &Value, others: &[Value], span: Span) -> Option<Value> {
        let Some(thunk) = value.thunk else { return Some(Value::default()) };
        self.run_thunk(thunk, Use::Any(&Value::derived(others)), span)
    }

    /// Goes one level deeper into thunks; `None` past a limit.
    pub(super) fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.analysis.step()?;
        self.analysis.nesting += 1;
        let result = run(self);
        self.analysis.nesting -= 1;
        result
    }

    /// Thunks share their parts, and it is all one to a survey how often a part runs, so it keeps
    /// what each gave.
    fn run_thunk(&mut self, id: ThunkId, use_: Use<'_>, span: Span) -> Option<Value> {
        if self.mode != Mode::Survey || self.suspended.is_some() {
            return self.run_afresh(id, use_, span);
        }
        let given = match use_ {
            Use::Call(arguments) => arguments.to_vec(),
            Use::Await => Vec::new(),
            Use::Any(argument) => vec![argument.clone()],
        };
        let is_call = matches!(use_, Use::Call(_));
        let run = ThunkRun { id, given, is_call, is_in_loop: self.is_in_loop };
        if let Some(value) = self.thunk_runs.get(&run) {
            return value.clone();
        }
        let value = self.run_afresh(id, use_, span);
        self.thunk_runs.insert(run, value.clone());
        value
    }

    fn run_afresh(&mut self, id: ThunkId, use_: Use<'_>, span: Span) -> Option<Value> {
        let whole = Value { thunk: Some(id), ..Value::default() };
        let thunk = self.thunk_of(&whole)?;
        self.mark_run(&whole);
        self.nested(|this| match (&*thunk, use_) {
            (&Thunk::Either(a, b), _) => {
                let before = this.state.clone();
                let [a, b] = [a, b].map(|it| {
                    this.branch(Some(before.clone()), |this| this.run_thunk(it, use_, span))
                });
                this.resume(a, b)
            }
            (Thunk::Holder, _) => {
                this.record(Node::Stored, span);
                if this.mode != Mode::Survey {
                    this.doubt(span, Reason::new("the wrapped value is stored in another value"))?;
                }
                this.suspend();
                Some(Value::default())
            }
            (&Thunk::Ready(outcomes), _) => {
                this.suspend();
                Some(Value::with(outcomes))
            }
            (Thunk::Closure { callable, is_async: false }, Use::Call(arguments)) => {
                this.enter(callable, arguments, Lead::Strong, false, span)
            }
            (Thunk::Closure { callable, .. }, Use::Call(arguments)) => {
                let (callable, value) = (callable.clone(), Value::derived(arguments));
                let arguments = arguments.to_vec();
                Some(
                    this.with_thunk(value, Thunk::Body { callable, arguments, lead: Lead::Strong }),
                )
            }
            (Thunk::Function(callee), Use::Call(arguments)) => {
                this.call_function(callee, arguments, span)
            }
            // Of two closures only one is called, and a future that holds one may call it when polled.
            (_, Use::Call(arguments)) => this.may_call(&whole, arguments, span),
            (
                Thunk::Closure { .. } | Thunk::Function(_) | Thunk::Known(Effect::Guards, _),
                Use::Await,
            ) => {
                this.suspend();
                this.may_call(&whole, &[], span)
            }
            (Thunk::Closure { .. } | Thunk::Function(_), Use::Any(argument)) => {
                let result = this.call_with(&whole, argument, span)?;
                match result.thunk.filter(|&inner| inner != id) {
                    Some(inner) => this.run_thunk(inner, use_, span),
                    None => Some(result),
                }
            }
            (Thunk::Known(Effect::Guards, operands), _) => {
                this.force(operands.last()?, operands, span)
            }
            (Thunk::Known(Effect::Adapts(_), operands), _) => {
                let source = operands.first()?;
                let adapter = Value {
                    origin: source.origin.clone(),
                    outcomes: source.outcomes,
                    ..whole.clone()
                };
                let (element, empty) = this.draw(&adapter, span);
                let ran = element.and_then(|(state, element)| {
                    this.branch(Some(state), |this| this.force(&element, &[], span))
                });
                this.resume(ran, empty.map(|state| (state, Value::default())))
                    .map(|it| it.content())
            }
            (&Thunk::Both(a, b), _) => {
                let both = [this.run_thunk(a, use_, span)?, this.run_thunk(b, use_, span)?];
                Some(this.analysis.thunks.holding(&both))
            }
            (Thunk::Body { callable, arguments, lead }, _) => {
                this.enter(callable, arguments, *lead, true, span)
            }
            (&Thunk::Call(call), _) => {
                this.perform(call, span)?;
                this.suspend();
                Some(Value { results: Results::of(call), ..Value::default() })
            }
            (Thunk::Later(callee, operands), _) => this.await_later(callee, operands, span),
            (Thunk::Known(effect, operands), _) => this.await_known(*effect, operands, span),
            (Thunk::Adt { poll, value, is_race }, _) => this.await_adt(poll, value, *is_race, span),
        })
    }

    fn may_call(&mut self, value: &Value, arguments: &[Value], span: Span) -> Option<Value> {
        // Whatever calls it may well give it something that the value around it holds.
        let given = [Value::from(Origin::whole(Source::Receiver, Fidelity::Derived))];
        let reason = || Reason::new("a closure is kept in a value that may not call it");
        self.escape(value, &given, span, reason)?;
        Some(Value::derived(arguments))
    }
}
