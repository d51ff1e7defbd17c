//! One walk through one function or closure: its variables, and the paths that part and meet.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::proof::{Detour, Exit, ExitKind};
use super::value::Value;
use super::{Mode, Walker};
use crate::bodies::TypedBody;
use crate::bodies::hir::{Expr, ExprId, LocalId, TargetId};
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::Span;
use crate::types::{Head, Instance, Ty};

/// A path keeps its own values for this many variables, so that a branch costs no more in a long
/// body than in a short one.
const MAX_REFINED: usize = 32;
/// A larger type goes through the solver, which holds it to the limit of size.
const PLAIN_SIZE: usize = 64;

pub(super) struct Frame<'w, 'g, 'm> {
    pub(super) walker: &'w mut Walker<'g, 'm>,
    pub(super) function: Item<'m>,
    pub(super) typed: &'m TypedBody,
    pub(super) instance: Rc<Instance>,
    /// What a variable may be on any path so far.
    locals: FxHashMap<LocalId, Value>,
    /// The variables that a closure has from outside.
    pub(super) captured: &'m [LocalId],
    /// Of the paths that are being walked.
    pub(super) state: State,
    /// The paths that have left by `break`, and by `continue`.
    pub(super) jumps: FxHashMap<TargetId, (Branch, Branch)>,
    pub(super) exits: Vec<(Exit, Value)>,
    /// Loops around the place that is being walked.
    pub(super) loops: usize,
    /// It is the frame that the walk began in, whose caller will await what it returns.
    pub(super) is_root: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// What variables are on these paths, where that says more than the frame does. Latest last.
    refined: Vec<(LocalId, Value)>,
    /// A helper that they came through, which makes the call only on its other paths.
    pub(super) detour: Option<Rc<Detour>>,
}

/// Paths that are set aside, with their value; `None` when there are none.
pub(super) type Branch = Option<(State, Value)>;

impl<'w, 'g, 'm> Frame<'w, 'g, 'm> {
    pub(super) fn new(
        walker: &'w mut Walker<'g, 'm>,
        instance: Rc<Instance>,
    ) -> Result<Self, Reason> {
        let function = walker.root.model.item(instance.function);
        let typed = function.typed_body()?;
        let (locals, state, jumps, exits) = Default::default();
        Ok(Frame {
            walker,
            function,
            typed,
            instance,
            locals,
            captured: &[],
            state,
            jumps,
            exits,
            loops: 0,
            is_root: false,
        })
    }

    pub(super) fn span(&self, id: ExprId) -> Span {
        self.typed.body.span(id)
    }

    /// An expression's type, in the root's terms.
    pub(super) fn ty(&self, id: ExprId) -> Ty {
        self.walker.instantiated(self.typed.ty(id), &self.instance)
    }

    pub(super) fn local(&self, local: LocalId) -> Value {
        let refined =
            self.state.refined.iter().find(|(it, _)| *it == local).map(|(_, value)| value);
        refined.or_else(|| self.locals.get(&local)).cloned().unwrap_or_default()
    }

    /// The variable that an expression is or borrows.
    pub(super) fn as_local(&self, id: ExprId) -> Option<LocalId> {
        match self.typed.body[id] {
            Expr::Local(local) => Some(local),
            Expr::Borrow { operand, .. } if let Expr::Local(local) = self.typed.body[operand] => {
                Some(local)
            }
            _ => None,
        }
    }

    pub(super) fn declare(&mut self, local: LocalId, value: Value) {
        self.state.refined.retain(|(it, _)| *it != local);
        self.locals.insert(local, value);
    }

    pub(super) fn assign(&mut self, local: LocalId, value: Value) {
        let any = self
            .locals
            .get(&local)
            .map_or(value.clone(), |earlier| self.walker.join(earlier, &value));
        self.locals.insert(local, any);
        self.state.refine(local, value);
    }

    /// Forgets all about the variables that a change could make untrue.
    pub(super) fn widen(&mut self, locals: &[LocalId]) {
        for &local in locals {
            if self.locals.contains_key(&local) {
                self.assign(local, self.local(local).widened());
            }
        }
    }

    /// Walks on from a state, if any path has it.
    pub(super) fn branch(
        &mut self,
        from: Option<State>,
        walk: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Branch {
        self.state = from?;
        let value = walk(self)?;
        Some((std::mem::take(&mut self.state), value))
    }

    pub(super) fn merge(&mut self, a: Branch, b: Branch) -> Branch {
        let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
        let value = self.walker.join(&a.1, &b.1);
        Some((self.walker.merged(&a.0, &b.0), value))
    }

    pub(super) fn merge_states(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
        Some(self.walker.merged(a, b))
    }

    pub(super) fn resume(&mut self, branch: Branch) -> Option<Value> {
        let (state, value) = branch?;
        self.state = state;
        Some(value)
    }

    /// Walks something that may not run, and returns what it gives if it does.
    pub(super) fn perhaps(
        &mut self,
        walk: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let before = self.state.clone();
        let after = self.branch(Some(before.clone()), walk);
        self.state =
            after.as_ref().map_or(before.clone(), |(after, _)| self.walker.merged(&before, after));
        after.map(|(_, value)| value)
    }

    /// Passes something that may be a wanted call. `None` if the walk takes it for one.
    pub(super) fn doubt(&mut self, span: Span, reason: Reason) -> Option<()> {
        if self.walker.mode.trusts() || self.walker.mode == Mode::Survey {
            self.walker.hits += 1;
            self.walker.distrust(self.function, span, reason);
        }
        (!self.walker.mode.trusts()).then_some(())
    }

    /// Walks something that may or may not be what runs. `None` if the walk trusts that it does,
    /// and it then makes the call.
    pub(super) fn on_trust(
        &mut self,
        span: Span,
        reason: Reason,
        walk: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<()> {
        let hits = self.walker.hits;
        let after = self.perhaps(walk);
        let is_met =
            after.is_none_or(|it| self.walker.goal.excuses_errors() && it.outcomes.is_failure());
        if self.walker.mode.trusts() && is_met && self.walker.hits > hits {
            self.doubt(span, reason)
        } else {
            Some(())
        }
    }

    /// Ends the paths that are being walked.
    pub(super) fn exit(&mut self, mut value: Value, span: Span, kind: ExitKind) -> Option<Value> {
        if self.is_root {
            value = self.returned(value, span)?;
        }
        let (function, detour) = (self.function.id, self.state.detour.take());
        self.exits.push((
            Exit { function, span, kind, is_error: value.outcomes.is_failure(), detour },
            value,
        ));
        None
    }
}

impl State {
    pub(super) fn refine(&mut self, local: LocalId, value: Value) {
        self.refined.retain(|(it, _)| *it != local);
        if self.refined.len() == MAX_REFINED {
            self.refined.remove(0);
        }
        self.refined.push((local, value));
    }
}

impl Walker<'_, '_> {
    fn merged(&mut self, a: &State, b: &State) -> State {
        let in_both = a.refined.iter().filter_map(|(local, value)| {
            let (_, other) = b.refined.iter().find(|(it, _)| it == local)?;
            Some((*local, self.join(value, other)))
        });
        State { refined: in_both.collect(), detour: a.detour.clone().or_else(|| b.detour.clone()) }
    }

    /// A type of some function, for one instance of it.
    pub(super) fn instantiated(&self, ty: &Ty, instance: &Instance) -> Ty {
        if instance.values.is_empty() {
            return ty.clone();
        }
        let ty = ty.substitute(&instance.values);
        if ty.size() <= PLAIN_SIZE && !ty.any(&|part| matches!(part.head, Head::Projection(_))) {
            return ty;
        }
        self.solver.probe(|| self.solver.settled(&self.solver.normalized(&ty)))
    }
}
