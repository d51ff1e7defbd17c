//! What is known on some paths through a graph, and how paths part and meet.

use std::rc::Rc;
use std::sync::Arc;

use super::frame::Frame;
use super::proof::Detour;
use super::value::Value;
use crate::bodies::mir::{Local, Place};

/// A path keeps its own values for this many locals, so that a branch costs no more in a long body
/// than in a short one. For any other, it has what the local may be on any path.
const MAX_REFINED: usize = 32;

#[derive(Clone, Default)]
pub(super) struct State {
    /// Latest last. Each branch copies the list, and most values are the same where paths meet.
    refined: Vec<(Local, Rc<Value>)>,
    /// The targets that `self` is known not to hold, by their places in the list of them.
    pub(super) absent: Vec<usize>,
    /// A helper that the paths came through, which makes the call only on its other paths.
    pub(super) detour: Option<Arc<Detour>>,
}

/// Paths that are set aside, with their value; `None` when there are none.
pub(super) type Branch = Option<(State, Value)>;

impl State {
    pub(super) fn refine(&mut self, local: Local, value: Value) {
        self.forget(local);
        if self.refined.len() == MAX_REFINED {
            self.refined.remove(0);
        }
        self.refined.push((local, value.into()));
    }

    /// What a survey, whose targets are others, can start from.
    pub(super) fn without_absences(&self) -> State {
        State { refined: self.refined.clone(), ..State::default() }
    }

    fn forget(&mut self, local: Local) {
        self.refined.retain(|(it, _)| *it != local);
    }

    fn get(&self, local: Local) -> Option<&Rc<Value>> {
        self.refined.iter().find(|(it, _)| *it == local).map(|(_, value)| value)
    }
}

impl Frame<'_, '_, '_> {
    pub(super) fn local(&self, local: Local) -> Value {
        let refined = self.state.get(local).map(Rc::as_ref);
        refined.or_else(|| self.locals.get(&local)).cloned().unwrap_or_default()
    }

    pub(super) fn read(&self, place: &Place) -> Value {
        place.projections.iter().fold(self.local(place.local), |value, &it| value.project(it))
    }

    pub(super) fn read_all(&self, locals: &[Local]) -> Vec<Value> {
        locals.iter().map(|&local| self.local(local)).collect()
    }

    pub(super) fn define(&mut self, local: Local, value: Value) {
        self.state.forget(local);
        self.locals.insert(local, value);
    }

    /// Adds to what the local may be on any path.
    pub(super) fn merge_into(&mut self, local: Local, value: &Value) {
        let thunks = &mut self.analysis.thunks;
        let any = self.locals.get(&local).map_or(value.clone(), |it| thunks.join(it, value));
        self.define(local, any);
    }

    pub(super) fn assign(&mut self, local: Local, value: Value) {
        self.merge_into(local, &value);
        self.state.refine(local, value);
    }

    /// Forgets all about the variables that a change could make untrue.
    pub(super) fn widen(&mut self, variables: impl IntoIterator<Item = Local>) {
        for variable in variables {
            if self.locals.contains_key(&variable) {
                self.assign(variable, self.local(variable).widened());
            }
        }
    }

    /// Goes on from a state, if any path has it.
    pub(super) fn branch(
        &mut self,
        from: Option<State>,
        go_on: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Branch {
        self.state = from?;
        let value = go_on(self)?;
        Some((std::mem::take(&mut self.state), value))
    }

    /// Goes on with the paths of both.
    pub(super) fn resume(&mut self, a: Branch, b: Branch) -> Option<Value> {
        let (state, value) = match (a, b) {
            (Some((a, one)), Some((b, other))) => {
                (self.merged(&a, &b), self.analysis.thunks.join(&one, &other))
            }
            (a, b) => a.or(b)?,
        };
        self.state = state;
        Some(value)
    }

    pub(super) fn merge(&mut self, a: Option<State>, b: Option<State>) -> Option<State> {
        let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
        Some(self.merged(a, b))
    }

    /// Passes something that may not run, and returns what it gives if it does.
    pub(super) fn perhaps(
        &mut self,
        run: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let before = self.state.clone();
        let after = self.branch(Some(before.clone()), run);
        self.state = match &after {
            Some((after, _)) => self.merged(&before, after),
            None => before,
        };
        after.map(|(_, value)| value)
    }

    fn merged(&mut self, a: &State, b: &State) -> State {
        let in_both = a.refined.iter().filter_map(|(local, value)| {
            let other = b.get(*local)?;
            let mut join = || self.analysis.thunks.join(value, other).into();
            Some((*local, if Rc::ptr_eq(value, other) { Rc::clone(value) } else { join() }))
        });
        State {
            refined: in_both.collect(),
            absent: a.absent.iter().copied().filter(|target| b.absent.contains(target)).collect(),
            detour: a.detour.clone().or_else(|| b.detour.clone()),
        }
    }
}
