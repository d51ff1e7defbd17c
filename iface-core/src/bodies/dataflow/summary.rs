//! What a helper or closure does with given arguments, worked out once.
//!
//! A survey's summaries form a call graph, whose leaves are the noted calls. A proof takes a helper
//! from which no wanted call can be reached at its summary's word, and follows only the others.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Budget;
use super::effect::Invocation;
use super::frame::Frame;
use super::survey::{CallId, SideEffects};
use super::thunk::ThunkId;
use super::value::Value;
use super::{Analysis, Doubt, Fidelity, Interest, Lead, Mode, Origin, Source};
use crate::bodies::hir::{Expr, ExprId};
use crate::items::{Item, Model};
use crate::resolve::{ItemId, Reason};
use crate::syntax::Span;
use crate::types::Instance;

/// Runs of one instance inside one another, each with other arguments than the ones before.
const MAX_REENTRIES: usize = 3;
/// A proof looks this deep into helpers that make no wanted call, as they may always panic or fail.
const MAX_IDLE_DEPTH: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Callable {
    Function(Rc<Instance>),
    /// In that function, with the values that it captured.
    Closure(Rc<Instance>, ExprId, Rc<[Value]>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) callable: Callable,
    pub(super) arguments: Vec<Value>,
    /// The root, where its own generic parameters or bounds may decide what the types mean.
    root: Option<ItemId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SummaryId(usize);

pub(super) struct Summary {
    pub(super) function: ItemId,
    /// What it returns; `None` when no path does.
    pub(super) value: Option<Value>,
    pub(super) edges: Vec<Edge>,
    pub(super) effects: SideEffects,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) node: Node,
    pub(super) span: Span,
    pub(super) is_in_loop: bool,
    /// It is in a closure that is never called, or in a future that is dropped.
    pub(super) is_dormant: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Call(CallId),
    /// The future of the call is made, and may never be awaited.
    Created(CallId),
    Helper(SummaryId),
    Made(ThunkId),
    Ran(ThunkId),
    Doubt(Doubt),
    /// A target is stored in another value.
    Stored,
    /// A branch shows that some target is absent.
    Absence,
}

#[derive(Default)]
pub(super) struct Summaries {
    all: Vec<Summary>,
    ids: FxHashMap<Key, SummaryId>,
    pub(super) budget: Budget,
    pub(super) idle_depth: usize,
    /// The functions that are being run, outermost first, with the origins of their arguments.
    running: Vec<(Rc<Instance>, Vec<Origin>)>,
}

impl Callable {
    pub(super) fn arity(&self, model: &Model<'_>) -> usize {
        let Callable::Closure(instance, id, _) = self else { return 0 };
        let graph = model.item(instance.function).mir().ok().and_then(|it| it.closures.get(id));
        graph.map_or(0, |graph| graph.parameters.len())
    }

    pub(super) fn instance(&self) -> &Rc<Instance> {
        let (Callable::Function(instance) | Callable::Closure(instance, ..)) = self;
        instance
    }
}

impl Summaries {
    pub(super) fn get(&self, id: SummaryId) -> &Summary {
        &self.all[id.0]
    }
}

impl<'g, 'm> Analysis<'g, 'm> {
    /// Whether these nodes lead to a call that a proof wants or, in a survey, that the goal looks for.
    pub(super) fn leads_to_call(&mut self, mode: Mode, nodes: Vec<Node>) -> bool {
        let (mut pending, mut seen) = (nodes, FxHashSet::default());
        let (question, barren) = (&self.attempt.question, &mut self.attempt.barren);
        let is_proof = mode != Mode::Survey;
        while let Some(node) = pending.pop() {
            match node {
                Node::Call(id) | Node::Created(id) => {
                    let call = self.calls.get(id);
                    if if is_proof { (question.wants)(call) } else { call.interest > Interest::Own }
                    {
                        return true;
                    }
                }
                Node::Helper(id) if !(is_proof && barren.contains(&id)) && seen.insert(id) => {
                    pending.extend(self.summaries.get(id).edges.iter().map(|edge| edge.node));
                }
                Node::Doubt(_) => return true,
                Node::Stored if is_proof => return true,
                Node::Absence if is_proof && !question.targets.is_empty() => return true,
                _ => {}
            }
        }
        barren.extend(seen.into_iter().filter(|_| is_proof));
        false
    }

    /// Whether a helper that can make no wanted call may still end a path, by a panic or an error.
    pub(super) fn is_worth_a_look(
        &self,
        mode: Mode,
        helper: &Instance,
        call: &Invocation<'_>,
    ) -> bool {
        let model = self.root.model;
        let may_fail = model.std_type_name(call.output) == Some("Result")
            || call.operands.iter().any(|operand| operand.outcomes.is_error());
        self.minds_idle_helpers(mode) && (may_fail || is_local(model.item(helper.function)))
    }

    pub(super) fn is_running(&self, function: ItemId) -> bool {
        self.summaries.running.iter().any(|(outer, _)| outer.function == function)
    }

    pub(super) fn minds_idle_helpers(&self, mode: Mode) -> bool {
        matches!(mode, Mode::Pessimistic | Mode::Optimistic)
            && self.attempt.minds_idle_helpers
            && self.summaries.idle_depth < MAX_IDLE_DEPTH
    }

    /// Runs a callable in a frame of its own, and hands that over.
    pub(super) fn in_frame<T>(
        &mut self,
        key: &Key,
        mode: Mode,
        is_cancellable: bool,
        finish: impl FnOnce(Frame<'_, 'g, 'm>) -> T,
    ) -> Result<T, Reason> {
        let mut frame = Frame::new(self, mode, key.callable.instance().clone())?;
        let (mir, body) = (frame.function.mir()?, &frame.typed.body);
        let graph = match &key.callable {
            Callable::Closure(_, id, values) if let Expr::Closure(closure) = &body[*id] => {
                frame.captured = &closure.captured;
                let variables = closure.captured.iter().map(|&variable| variable.into());
                frame.locals.extend(variables.zip(values.iter().cloned()));
                &mir.closures[id]
            }
            _ => &mir.root,
        };
        frame.suspended = is_cancellable.then_some(None);
        let depth = frame.analysis.summaries.running.len();
        if let Callable::Function(instance) = &key.callable {
            let origins = key.arguments.iter().map(|argument| argument.origin.clone()).collect();
            frame.analysis.summaries.running.push((instance.clone(), origins));
        }
        frame.run(graph, key.arguments.iter().cloned());
        frame.analysis.summaries.running.truncate(depth);
        Ok(finish(frame))
    }

    /// Does work one helper deeper, within the limits for the lead.
    pub(super) fn descend<T>(
        &mut self,
        key: &Key,
        lead: Lead,
        work: impl FnOnce(&mut Self) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        let is_same =
            |outer: &Rc<Instance>| matches!(&key.callable, Callable::Function(it) if it == outer);
        if self.summaries.running.iter().filter(|(outer, _)| is_same(outer)).count() > MAX_REENTRIES
        {
            return Err(Reason::new(
                "a helper calls itself with new values past the limit of depth",
            ));
        }
        let outer = self.summaries.budget.enter(lead)?;
        let result = work(self);
        self.summaries.budget.leave(outer);
        result
    }

    pub(super) fn key(&self, callable: &Callable, arguments: &[Value]) -> Key {
        let generics = self.root.generics();
        let is_generic = (generics.parameters.len(), generics.bounds.len()) != generics.inherited;
        let mut arguments = arguments.to_vec();
        for argument in arguments.iter_mut().filter(|_| !self.goal.tells_parts_apart()) {
            let origin = &argument.origin;
            if !origin.is_reached() && origin.as_parameter().is_none() {
                argument.origin = Origin::whole(origin.source, Fidelity::Derived);
            }
        }
        // A recursion over a tree would need a summary for each path into the tree.
        let running = self.summaries.running.iter().rfind(|(outer, _)| {
            matches!(callable, Callable::Function(it) if it.function == outer.function)
        });
        if let Some((_, outer)) = running {
            for (argument, outer) in arguments.iter_mut().zip(outer) {
                if argument.origin.lies_inside(outer) {
                    argument.origin = Origin::derived([&argument.origin]);
                }
            }
        }
        let root = is_generic.then_some(self.root.id);
        Key { callable: callable.clone(), arguments, root }
    }

    /// One that is still being worked out has no edges yet, and may return anything.
    pub(super) fn summary(&mut self, key: &Key, lead: Lead) -> Result<SummaryId, Reason> {
        if let Some(&id) = self.summaries.ids.get(key) {
            return Ok(id);
        }
        let function = key.callable.instance().function;
        self.descend(key, lead, |this| {
            this.root.model.item(function).mir()?;

            let (id, value) = (SummaryId(this.summaries.all.len()), Some(this.unknown_result(key)));
            let (edges, effects) = Default::default();
            this.summaries.all.push(Summary { function, value, edges, effects });
            this.summaries.ids.insert(key.clone(), id);
            this.summaries.all[id.0] = this.in_frame(key, Mode::Survey, false, |mut frame| {
                let value = frame.result();
                Summary { function, value, edges: frame.edges, effects: frame.effects }
            })?;
            if this.is_exhausted {
                this.summaries.ids.remove(key);
            }
            Ok(id)
        })
    }

    pub(super) fn unknown_result(&mut self, key: &Key) -> Value {
        let mut value = self.thunks.holding(&key.arguments);
        if key.arguments.iter().any(|argument| argument.origin.may_be_self()) {
            value.origin = Origin::whole(Source::Receiver, Fidelity::Perhaps);
        }
        value
    }
}

/// Why a dependency's function leaves a doubt, in words that name nothing inside it.
pub(super) fn unsure_of(function: Item<'_>) -> Reason {
    let name = function.name();
    Reason::new(format!("what the dependency's `{name}` does can't be followed on every path"))
}

/// Whether people edit it in place.
pub(super) fn is_local(function: Item<'_>) -> bool {
    function.package().is_some_and(|package| package.is_local)
}
