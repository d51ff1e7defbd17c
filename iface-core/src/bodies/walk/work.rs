//! Closures and futures: code that a value carries, and that runs only when something makes it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::call::Named;
use super::frame::Frame;
use super::summary::Callable;
use super::survey::SightingId;
use super::value::Value;
use super::{Lead, Mode, Origin, Source};
use crate::bodies::hir::{ClosureKind, Expr, ExprId};
use crate::resolve::{ItemId, Reason};
use crate::syntax::Span;
use crate::types::{Head, Ty};

/// A closure is given at most this many values where its parameters can't be counted.
const MAX_PARAMETERS: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct WorkId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Work {
    Closure {
        callable: Callable,
        is_async: bool,
    },
    /// A function that is named and not called.
    Function(Named),
    /// An `async` block, or the future of an `async` function or closure.
    Deferred {
        callable: Callable,
        arguments: Vec<Value>,
        lead: Lead,
    },
    /// A call that the goal wants, or its future.
    Wanted {
        doubt: Option<Reason>,
        sighting: Option<SightingId>,
        function: ItemId,
        span: Span,
    },
    /// A future that calls this closure.
    Polled(WorkId),
    Both(WorkId, WorkId),
    Either(WorkId, Option<WorkId>),
}

/// Equal work has one id, so values are cheap to compare however deep their closures nest.
#[derive(Default)]
pub(super) struct Works {
    all: Vec<Rc<Work>>,
    ids: FxHashMap<Rc<Work>, WorkId>,
    /// What a survey has run.
    ran: FxHashSet<WorkId>,
}

/// What is done to work.
#[derive(Clone, Copy)]
enum Use<'v> {
    Call(&'v [Value]),
    Await,
    /// Whatever makes it run, with this for each argument.
    Any(&'v Value),
}

impl Works {
    pub(super) fn intern(&mut self, work: Work) -> WorkId {
        *self.ids.entry(Rc::new(work)).or_insert_with_key(|work| {
            self.all.push(work.clone());
            WorkId(self.all.len() - 1)
        })
    }

    pub(super) fn has_run(&self, work: Option<WorkId>) -> bool {
        work.is_none_or(|work| self.ran.contains(&work))
    }

    pub(super) fn all(&mut self, works: impl IntoIterator<Item = WorkId>) -> Option<WorkId> {
        works.into_iter().reduce(|a, b| if a == b { a } else { self.intern(Work::Both(a, b)) })
    }

    pub(super) fn either(&mut self, a: Option<WorkId>, b: Option<WorkId>) -> Option<WorkId> {
        let (later, earlier) = (a.max(b)?, a.min(b));
        // Joining again with one of its sides must change nothing, or no cycle would settle.
        let has_side = matches!(*self.all[later.0], Work::Either(one, other) if earlier == Some(one) || earlier == other);
        Some(if a == b || has_side { later } else { self.intern(Work::Either(later, earlier)) })
    }
}

impl Frame<'_, '_, '_> {
    pub(super) fn closure(&mut self, id: ExprId) -> Value {
        let Expr::Closure(closure) = &self.typed.body[id] else { return Value::default() };
        self.widen(&closure.assigned);
        let captured: Rc<[Value]> =
            closure.captured.iter().map(|&local| self.local(local)).collect();
        let value = Value::derived(captured.iter());
        let callable = Callable::Closure(self.instance.clone(), id, captured);
        let work = self.walker.works.intern(match closure.kind {
            ClosureKind::AsyncBlock => {
                Work::Deferred { callable, arguments: Vec::new(), lead: Lead::Strong }
            }
            kind => Work::Closure { callable, is_async: kind == ClosureKind::Async },
        });
        let value = Value { work: Some(work), ..value };
        if self.is_root && self.walker.mode == Mode::Survey {
            self.walker.notes.closures.push(value.clone());
        }
        value
    }

    pub(super) fn call_value(
        &mut self,
        callee: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Option<Value> {
        self.run(callee.work, Use::Call(arguments), span)
    }

    /// Calls a closure with the same value for each of its parameters.
    pub(super) fn call_with(
        &mut self,
        callee: &Value,
        argument: &Value,
        span: Span,
    ) -> Option<Value> {
        self.call_value(callee, &vec![argument.clone(); MAX_PARAMETERS], span)
    }

    pub(super) fn await_(&mut self, future: &Value, span: Span) -> Option<Value> {
        let Some(work) = future.work else {
            return Some(Value {
                outcomes: future.outcomes,
                answers: future.answers,
                ..future.content()
            });
        };
        let mut value = self.run(Some(work), Use::Await, span)?;
        if value.origin.source < future.origin.source {
            value.origin = future.content().origin;
        }
        Some(value)
    }

    /// What the root's caller gets from a returned value: it awaits a future, but need not call a
    /// closure.
    pub(super) fn returned(&mut self, value: Value, span: Span) -> Option<Value> {
        let model = self.function.model;
        let is_closure = |ty: &Ty| {
            matches!(ty.head, Head::Fn { .. }) || ty.args.iter().any(|it| model.is_fn_trait(it))
        };
        if self
            .function
            .generics()
            .output
            .as_ref()
            .is_some_and(|output| is_closure(model.pointee(output)))
        {
            if self.walker.mode == Mode::Survey {
                self.force(&value, &[], span);
            }
            return Some(value);
        }
        let answers = value.answers;
        let awaited = self.await_(&value, span)?;
        Some(Value { answers: answers.with_output(awaited.answers), ..awaited })
    }

    /// Hands a value, beside `others`, to code that can't be followed and so may run its work.
    pub(super) fn escape(
        &mut self,
        value: &Value,
        others: &[Value],
        span: Span,
        reason: impl FnOnce() -> Reason,
    ) -> Option<()> {
        if value.work.is_none() || matches!(self.walker.mode, Mode::Shallow | Mode::Pessimistic) {
            return Some(());
        }
        self.on_trust(span, reason(), |this| this.force(value, others, span))
    }

    pub(super) fn escape_all(
        &mut self,
        operands: &[Value],
        span: Span,
        reason: impl Fn() -> Reason,
    ) -> Option<()> {
        operands.iter().try_for_each(|operand| self.escape(operand, operands, span, &reason))
    }

    /// Whether running the value's work could make a wanted call.
    pub(super) fn is_worth_following(
        &mut self,
        value: &Value,
        others: &[Value],
        span: Span,
    ) -> bool {
        if value.work.is_none() || self.walker.mode == Mode::Shallow || self.walker.goal.is_brief()
        {
            return false;
        }
        let (mode, hits, state) = (
            std::mem::replace(&mut self.walker.mode, Mode::Trial),
            self.walker.hits,
            self.state.clone(),
        );
        self.force(value, others, span);
        (self.walker.mode, self.state) = (mode, state);
        std::mem::replace(&mut self.walker.hits, hits) > hits
    }

    /// Runs the value's work in whatever way it can be run.
    pub(super) fn force(&mut self, value: &Value, others: &[Value], span: Span) -> Option<Value> {
        self.run(value.work, Use::Any(&Value::derived(others)), span)
    }

    /// Makes a wanted call.
    pub(super) fn perform(&mut self, work: &Work) -> Option<Value> {
        let &Work::Wanted { doubt, sighting, function, span } = work else {
            return Some(Value::default());
        };
        let is_trusted = doubt.is_none() || self.walker.mode.trusts();
        self.walker.hits += usize::from(is_trusted);
        if let Some(reason) = doubt.filter(|_| is_trusted || self.walker.mode == Mode::Survey) {
            self.walker.distrust(self.function.model.item(function), span, reason);
        }
        self.walker.note_run(sighting);
        (self.walker.mode == Mode::Survey || !is_trusted)
            .then(|| Value { answers: sighting.into(), ..Value::default() })
    }

    fn run(&mut self, work: Option<WorkId>, use_: Use<'_>, span: Span) -> Option<Value> {
        let Some(id) = work else {
            let Use::Call(arguments) = use_ else { return Some(Value::default()) };
            self.escape_all(arguments, span, || {
                Reason::new("a closure or future is handed to a function that is not known")
            })?;
            return Some(Value::derived(arguments));
        };
        self.walker.descend()?;
        if self.walker.mode == Mode::Survey {
            self.walker.works.ran.insert(id);
        }
        let value = self.run_work(id, use_, span);
        self.walker.nesting -= 1;
        value
    }

    fn run_work(&mut self, id: WorkId, use_: Use<'_>, span: Span) -> Option<Value> {
        let work = self.walker.works.all[id.0].clone();
        match (&*work, use_) {
            (&Work::Either(a, b), _) => {
                let before = self.state.clone();
                let [a, b] = [Some(a), b]
                    .map(|it| self.branch(Some(before.clone()), |this| this.run(it, use_, span)));
                let either = self.merge(a, b);
                self.resume(either)
            }
            // Only one of the two is called, and which is not known.
            (Work::Both(..), Use::Call(arguments)) => self.unsure(id, arguments, span),
            (&Work::Both(a, b), _) => {
                let both = [self.run(Some(a), use_, span)?, self.run(Some(b), use_, span)?];
                Some(self.walker.holding(&both))
            }
            (Work::Closure { .. } | Work::Function(_), Use::Any(argument)) => {
                let result =
                    self.call_with(&Value { work: Some(id), ..Value::default() }, argument, span)?;
                if result.work.is_some_and(|it| it != id) {
                    self.run(result.work, use_, span)
                } else {
                    Some(result)
                }
            }
            // A future that holds a closure may call it when polled.
            (Work::Closure { .. } | Work::Function(_), Use::Await) => self.unsure(id, &[], span),
            (Work::Closure { callable, is_async: false }, Use::Call(arguments)) => {
                self.enter(callable, arguments, Lead::Strong, span)
            }
            (Work::Closure { callable, .. }, Use::Call(arguments)) => {
                let work = Work::Deferred {
                    callable: callable.clone(),
                    arguments: arguments.to_vec(),
                    lead: Lead::Strong,
                };
                Some(Value {
                    work: Some(self.walker.works.intern(work)),
                    ..Value::derived(arguments)
                })
            }
            (Work::Function(named), Use::Call(arguments)) => {
                let inputs = self.walker.inputs(named).unwrap_or_default();
                let instance = named.instance.as_ref().ok();
                let output =
                    instance.and_then(|it| {
                        Some(self.walker.instantiated(
                            &self.function.model.item(it.function).call_output()?,
                            it,
                        ))
                    });
                let arguments = arguments
                    .get(..inputs.len())
                    .filter(|_| instance.is_some())
                    .unwrap_or(arguments);
                self.call(named, arguments, inputs, &output.unwrap_or(Ty::UNIT), span)
            }
            (_, Use::Call(arguments)) => self.unsure(id, arguments, span),
            (Work::Deferred { callable, arguments, lead }, _) => {
                self.enter(callable, arguments, *lead, span)
            }
            (Work::Wanted { .. }, _) => self.perform(&work),
            (&Work::Polled(closure), _) => {
                Some(self.run(Some(closure), Use::Call(&[]), span)?.payload())
            }
        }
    }

    fn unsure(&mut self, work: WorkId, arguments: &[Value], span: Span) -> Option<Value> {
        // Whatever calls it may well give it something that the value around it holds.
        let given = [Value::from(Origin { source: Source::Receiver, ..Origin::default() })];
        let value = Value { work: Some(work), ..Value::default() };
        self.escape(&value, &given, span, || {
            Reason::new("a closure is kept in a value that may not call it")
        })?;
        Some(Value::derived(arguments))
    }
}
