//! What a helper or closure does with given arguments, worked out once.
//!
//! Helpers that call one another are solved as a greatest fixed point: one that is still being
//! walked is assumed to make the call on every path, and the walk is repeated with what it turned
//! out to do, until nothing changes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::control::Position;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::proof::{Detour, Exit};
use super::value::Value;
use super::{Fidelity, Lead, Mode, Origin, Source, Walker};
use crate::bodies::hir::{Expr, ExprId};
use crate::resolve::Reason;
use crate::syntax::Span;
use crate::types::Instance;

/// Helpers and closures inside one another, for a strong lead and for a faint one.
const MAX_DEPTH: [usize; 2] = [64, 8];
/// Summaries that one walk works out, likewise.
const MAX_SUMMARIES: [usize; 2] = [4096, 256];
/// The helpers of a brief walk: inside one another, and in all.
const MAX_BRIEF: (usize, usize) = (3, 12);
/// Lowering a helper takes stack of its own, so none is entered under more expressions than this.
const MAX_NESTING: usize = 1024;
const MAX_ROUNDS: usize = 16;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Callable {
    Function(Rc<Instance>),
    /// In that function, with the values that it captured.
    Closure(Rc<Instance>, ExprId, Rc<[Value]>),
}

#[derive(Clone, Default)]
struct Summary {
    /// What the paths return that get through; `None` when none does.
    value: Option<Value>,
    /// One of those paths, and no error's if there is another.
    exit: Option<Exit>,
    /// Some path makes a wanted call.
    hits: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    callable: Callable,
    arguments: Vec<Value>,
    mode: Mode,
    /// A survey notes a call anew when it is in a loop.
    is_in_loop: bool,
}

#[derive(Default)]
pub(super) struct Summaries {
    /// `None` while it is being worked out.
    known: FxHashMap<Key, Option<Summary>>,
    /// What a recursive call is taken to do.
    assumed: FxHashMap<Key, Summary>,
    is_unsettled: bool,
    depth: usize,
    /// How many have been begun for strong leads, and for faint ones.
    counts: [usize; 2],
    /// The depth and the count of those that are no closures.
    helpers: (usize, usize),
}

impl Summaries {
    pub(super) fn depth(&self) -> usize {
        self.depth
    }
}

impl<'m> Walker<'_, 'm> {
    /// Walks the root, and returns the exits that its paths reach.
    pub(super) fn walk_root(&mut self) -> Result<Vec<(Exit, Value)>, Reason> {
        let has_receiver = self.root.has_receiver();
        let source =
            |at| if at == 0 && has_receiver { Source::Receiver } else { Source::Parameter(at) };
        let instance = Rc::new(Instance::identity(self.root));
        for _ in 0..MAX_ROUNDS {
            self.summaries = Summaries {
                assumed: std::mem::take(&mut self.summaries.assumed),
                ..Summaries::default()
            };
            self.doubt = None;
            let mut frame = Frame::new(self, instance.clone())?;
            frame.is_root = true;
            let body = &frame.typed.body;
            for (at, pattern) in body.parameters.iter().enumerate() {
                frame.bind(pattern, &Value::from(Origin::exactly(source(at))));
            }
            frame.walk(body.root, Position::Tail);
            frame.note_dormant();
            let exits = frame.exits;
            if self.is_exhausted {
                return Err(Reason::new("following its calls goes past the limit of size"));
            }
            if !self.summaries.is_unsettled {
                return Ok(exits);
            }
        }
        Err(Reason::new("its helpers call one another past the limit of rounds"))
    }

    fn summary(&mut self, key: Key, lead: Lead) -> Result<Summary, Reason> {
        match self.summaries.known.get(&key) {
            Some(Some(summary)) => return Ok(summary.clone()),
            Some(None) => return Ok(self.summaries.assumed.entry(key).or_default().clone()),
            None => {}
        }
        let kind = usize::from(lead != Lead::Strong);
        let is_helper = matches!(key.callable, Callable::Function(_));
        let (depth, count) = self.summaries.helpers;
        if self.summaries.depth >= MAX_DEPTH[kind] || self.nesting > MAX_NESTING {
            return Err(Reason::new("helpers call one another past the limit of depth"));
        }
        if self.summaries.counts[kind] >= MAX_SUMMARIES[kind]
            || (is_helper && self.goal.is_brief() && (depth >= MAX_BRIEF.0 || count >= MAX_BRIEF.1))
        {
            return Err(Reason::new("it leads to more helpers than the limit"));
        }
        self.summaries.counts[kind] += 1;
        self.summaries.depth += 1;
        self.summaries.known.insert(key.clone(), None);
        self.summaries.helpers = (depth + usize::from(is_helper), count + usize::from(is_helper));
        let summary = self.summarise(&key);
        self.summaries.helpers.0 = depth;
        self.summaries.depth -= 1;
        let mut summary = summary.inspect_err(|_| drop(self.summaries.known.remove(&key)))?;
        if let Some(assumed) = self.summaries.assumed.get(&key).cloned() {
            if let (Some(before), Some(now)) = (&assumed.value, &summary.value) {
                // Without parts, a value that is built around itself stops growing.
                summary.value = Some(Value { parts: None, ..self.join(before, now) });
            }
            summary.value = summary.value.or(assumed.value.clone());
            self.summaries.is_unsettled |= summary.value != assumed.value;
            self.summaries.assumed.insert(key.clone(), summary.clone());
        }
        self.summaries.known.insert(key, Some(summary.clone()));
        Ok(summary)
    }

    fn summarise(&mut self, key: &Key) -> Result<Summary, Reason> {
        let (Callable::Function(instance) | Callable::Closure(instance, ..)) = &key.callable;
        let hits = self.hits;
        let mut frame = Frame::new(self, instance.clone())?;
        let body = &frame.typed.body;
        let (parameters, root) = match &key.callable {
            Callable::Closure(_, id, captured) if let Expr::Closure(closure) = &body[*id] => {
                frame.captured = &closure.captured;
                closure
                    .captured
                    .iter()
                    .zip(captured.iter())
                    .for_each(|(&local, value)| frame.declare(local, value.clone()));
                (&closure.parameters, closure.body)
            }
            _ => (&body.parameters, body.root),
        };
        parameters
            .iter()
            .zip(&key.arguments)
            .for_each(|(pattern, argument)| frame.bind(pattern, argument));
        frame.walk(root, Position::Tail);
        let (exits, values): (Vec<Exit>, Vec<Value>) = frame.exits.into_iter().unzip();
        Ok(Summary {
            value: values.into_iter().reduce(|a, b| self.join(&a, &b)),
            exit: exits.into_iter().min_by_key(|exit| exit.is_error),
            hits: self.hits > hits,
        })
    }
}

impl Frame<'_, '_, '_> {
    /// Walks a call through the summary of what it calls.
    pub(super) fn enter(
        &mut self,
        callable: &Callable,
        arguments: &[Value],
        lead: Lead,
        span: Span,
    ) -> Option<Value> {
        let (mode, is_in_loop) =
            (self.walker.mode, self.walker.notes.is_kept && self.walker.notes.loops > 0);
        let key =
            Key { callable: callable.clone(), arguments: arguments.to_vec(), mode, is_in_loop };
        let site = self.walker.notes.enter(self.function.id == self.walker.root.id, span);
        let summary = self.walker.summary(key, lead);
        self.walker.notes.site = site;
        let summary = match summary {
            Ok(summary) => summary,
            Err(reason) => {
                if lead == Lead::Strong {
                    self.doubt(span, reason)?;
                }
                let mut value = self.walker.holding(arguments);
                if arguments.iter().any(|it| it.origin.as_self() != Fidelity::Derived) {
                    value.origin =
                        Origin { fidelity: Fidelity::Perhaps, ..Origin::exactly(Source::Receiver) };
                }
                return Some(value);
            }
        };
        self.walker.hits += usize::from(summary.hits);
        if let Some(exit) = summary.exit.filter(|_| summary.hits) {
            let helper = match callable {
                Callable::Function(instance) => Some(instance.function),
                Callable::Closure(..) => None,
            };
            self.state.detour = Some(Rc::new(Detour { call: span, helper, exit }));
        }
        // A check that can't fail today is still a check, so only a failure is taken at its word.
        let is_told = |value: &Value| summary.hits || value.outcomes.is_failure();
        summary.value.map(|value| {
            if is_told(&value) { value } else { Value { outcomes: Outcomes::ANY, ..value } }
        })
    }
}
