//! One pass over the graph of one function or closure.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::proof::Exit;
use super::state::State;
use super::summary::{Edge, Node};
use super::survey::SideEffects;
use super::thunk::ThunkRun;
use super::value::Value;
use super::{Analysis, Doubt, Mode};
use crate::bodies::TypedBody;
use crate::bodies::hir::{ExprId, LocalId};
use crate::bodies::mir::{BlockId, Graph, Local, Loop, Return, Terminator};
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::Span;
use crate::types::{Instance, Ty};

/// A loop inside this many others is passed once, with no regard for the first pass's values.
const MAX_PEELED: usize = 2;

pub(super) struct Frame<'a, 'g, 'm> {
    pub(super) analysis: &'a mut Analysis<'g, 'm>,
    pub(super) mode: Mode,
    pub(super) function: Item<'m>,
    pub(super) typed: &'m TypedBody,
    pub(super) instance: Rc<Instance>,
    /// What a local may be on any path so far.
    pub(super) locals: FxHashMap<Local, Value>,
    /// The variables that a closure has from outside.
    pub(super) captured: &'m [LocalId],
    /// Of the paths that are being followed.
    pub(super) state: State,
    /// Of the paths that wait at the start of each block.
    waiting: FxHashMap<BlockId, State>,
    pub(super) exits: Vec<(Exit, Value)>,
    /// While a future is run that may be dropped unfinished: the paths on which it is suspended.
    pub(super) suspended: Option<Option<State>>,
    /// What a survey has met.
    pub(super) edges: Vec<Edge>,
    pub(super) effects: SideEffects,
    /// What the thunks gave whose edges it has.
    pub(super) thunk_runs: FxHashMap<ThunkRun, Option<Value>>,
    pub(super) is_in_loop: bool,
    /// It is the frame that the question began in, whose caller will await what it returns.
    pub(super) is_root: bool,
}

impl<'a, 'g, 'm> Frame<'a, 'g, 'm> {
    pub(super) fn new(
        analysis: &'a mut Analysis<'g, 'm>,
        mode: Mode,
        instance: Rc<Instance>,
    ) -> Result<Self, Reason> {
        let function = analysis.root.model.item(instance.function);
        Ok(Frame {
            typed: function.typed_body()?,
            analysis,
            mode,
            function,
            instance,
            locals: FxHashMap::default(),
            captured: &[],
            state: State::default(),
            waiting: FxHashMap::default(),
            exits: Vec::new(),
            suspended: None,
            edges: Vec::new(),
            effects: SideEffects::default(),
            thunk_runs: FxHashMap::default(),
            is_in_loop: false,
            is_root: false,
        })
    }

    pub(super) fn run(&mut self, graph: &Graph, arguments: impl IntoIterator<Item = Value>) {
        self.locals.extend(graph.parameters.iter().copied().zip(arguments));
        self.waiting.insert(BlockId(0), State::default());
        self.blocks(graph, 0..graph.blocks.len(), 0);
    }

    pub(super) fn span(&self, id: ExprId) -> Span {
        self.typed.body.span(id)
    }

    /// An expression's type, in the root's terms.
    pub(super) fn ty(&self, id: ExprId) -> Ty {
        self.analysis.instantiated(self.typed.ty(id), &self.instance)
    }

    pub(super) fn record(&mut self, node: Node, span: Span) {
        if self.mode == Mode::Survey {
            self.edges.push(Edge { node, span, is_in_loop: self.is_in_loop, is_dormant: false });
        }
    }

    /// Passes something that may be a wanted call. `None` if the proof takes it for one.
    pub(super) fn doubt(&mut self, span: Span, reason: Reason) -> Option<()> {
        let doubt = Doubt { reason, place: Some((self.function.id, span)) };
        match self.mode {
            Mode::Survey => self.record(Node::Doubt(doubt), span),
            Mode::Shallow | Mode::Pessimistic => self.analysis.attempt.met_doubt = true,
            Mode::Optimistic => {
                self.analysis.attempt.doubt.get_or_insert(doubt);
                return None;
            }
        }
        Some(())
    }

    /// Passes code that may or may not run, or run otherwise. If it can make a wanted call, no path
    /// that goes on from here is sure to lack one.
    pub(super) fn in_doubt(
        &mut self,
        span: Span,
        reason: impl FnOnce() -> Reason,
        run: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<()> {
        match self.mode {
            Mode::Survey => drop(self.perhaps(run)),
            Mode::Shallow | Mode::Pessimistic => self.analysis.attempt.met_doubt = true,
            Mode::Optimistic => {
                if self.may_matter(run) {
                    self.doubt(span, reason())?;
                }
            }
        }
        Some(())
    }

    /// Whether running this could make a call that the present question is about.
    pub(super) fn may_matter(&mut self, run: impl FnOnce(&mut Self) -> Option<Value>) -> bool {
        let (mode, edges) = (std::mem::replace(&mut self.mode, Mode::Survey), self.edges.len());
        let (state, effects) = (std::mem::take(&mut self.state), std::mem::take(&mut self.effects));
        let (suspended, runs) = (self.suspended.take(), std::mem::take(&mut self.thunk_runs));
        self.state = state.without_absences();
        run(self);
        (self.mode, self.state, self.effects, self.suspended) = (mode, state, effects, suspended);
        self.thunk_runs = runs;
        let met = Vec::from_iter(self.edges.drain(edges..).map(|edge| edge.node));
        self.analysis.leads_to_call(mode, met)
    }

    fn blocks(&mut self, graph: &Graph, Range { start: mut at, end }: Range<usize>, loops: usize) {
        while at < end {
            match &graph.blocks[at].heads {
                Some(loop_) => self.repeat(graph, at, loop_, loops),
                None => drop(self.block(graph, at, &[])),
            }
            at = graph.blocks[at].heads.as_ref().map_or(at + 1, |loop_| loop_.end.0);
        }
    }

    /// A pass in which nothing is known of what the loop changes stands for all later ones.
    fn repeat(&mut self, graph: &Graph, head: usize, loop_: &Loop, loops: usize) {
        let is_peeled = loops < MAX_PEELED && !loop_.assigned.is_empty();
        for widened in is_peeled.then_some(&[][..]).into_iter().chain([&loop_.assigned[..]]) {
            if self.waiting.contains_key(&BlockId(head)) {
                self.block(graph, head, widened);
                self.blocks(graph, head + 1..loop_.end.0, loops + 1);
            }
        }
        self.waiting.remove(&BlockId(head));
    }

    fn block(&mut self, graph: &Graph, at: usize, widened: &[Local]) -> Option<()> {
        let block = &graph.blocks[at];
        self.state = self.waiting.remove(&BlockId(at))?;
        self.is_in_loop = block.is_in_loop;
        self.widen(widened.iter().copied());
        for statement in &block.statements {
            self.analysis.step()?;
            self.statement(statement)?;
        }
        match &block.terminator {
            &Terminator::Goto(next) => {
                let state = std::mem::take(&mut self.state);
                self.jump(next, Some(state));
            }
            Terminator::Branch { test, holds, fails } => {
                let (on_true, on_false) = self.test(test);
                self.jump(*holds, on_true);
                self.jump(*fails, on_false);
            }
            Terminator::Return(exit) => self.exit(exit)?,
            Terminator::Unreachable => {}
        }
        Some(())
    }

    fn jump(&mut self, block: BlockId, state: Option<State>) {
        let earlier = self.waiting.remove(&block);
        let state = self.merge(earlier, state);
        self.waiting.extend(state.map(|state| (block, state)));
    }

    fn exit(&mut self, &Return { value, span, kind, unless }: &Return) -> Option<()> {
        if let Some((reason, next)) = unless.filter(|_| self.mode != Mode::Survey)
            && self.doubt(span, reason).is_none()
        {
            self.jump(next, Some(self.state.clone()));
            return None;
        }
        let mut value = self.local(value);
        if self.is_root {
            value = self.returned(value, span)?;
        }
        let (function, is_error) = (self.function.id, value.outcomes.is_failure());
        let exit = Exit { function, span, kind, is_error, detour: self.state.detour.take() };
        self.exits.push((exit, self.given(value)));
        Some(())
    }
}
