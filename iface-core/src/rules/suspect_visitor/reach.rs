//! Which of a visitor's own methods a visit can lead to, through the defaults.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::bodies::{PendingVisit, VisitorRole};
use crate::items::{Impl, Member};
use crate::resolve::ItemId;

/// The calls between defaults that all the searches for one impl may follow.
const MAX_STEPS: usize = 1_000_000;

pub(super) struct HandlerSearch<'m> {
    impl_: Impl<'m>,
    /// What [`HandlerSearch::handler_from`] has found for the trait's methods.
    handlers: FxHashMap<ItemId, Option<Member<'m>>>,
    steps: usize,
}

/// What a search makes of one of the trait's methods.
enum SearchStep<'m> {
    Found(Member<'m>),
    Through,
    Stop,
}

/// Each method that a search has met, with the one that led to it.
type Predecessors = FxHashMap<ItemId, Option<ItemId>>;

impl<'m> HandlerSearch<'m> {
    pub(super) fn new(impl_: Impl<'m>) -> HandlerSearch<'m> {
        HandlerSearch { impl_, handlers: FxHashMap::default(), steps: 0 }
    }

    /// A method of the impl that does something, and that the skipped visit could have run.
    pub(super) fn handler_of(&mut self, visit: &PendingVisit<'m>) -> Option<Member<'m>> {
        match visit.is_read {
            // The override has dealt with the child itself, though not with what is inside it.
            true => visit.child.method.default_callees().find_map(|it| self.handler_from(it)),
            false => self.handler_from(visit.child.method),
        }
    }

    fn handler_from(&mut self, start: Member<'m>) -> Option<Member<'m>> {
        let (predecessors, found) = self.search(start, |this, declared| {
            match (this.handlers.get(&declared.id), this.own(declared)) {
                (Some(&Some(handler)), _)
                | (_, Some((handler, VisitorRole::Acts | VisitorRole::Detects))) => {
                    SearchStep::Found(handler)
                }
                (Some(None), _) | (_, Some((_, VisitorRole::Prunes))) => SearchStep::Stop,
                _ => SearchStep::Through,
            }
        });
        let Some((last, handler)) = found else {
            self.handlers.extend(predecessors.into_keys().map(|id| (id, None)));
            return None;
        };
        let way = std::iter::successors(Some(last), |id| predecessors[id]);
        self.handlers.extend(way.map(|id| (id, Some(handler))));
        Some(handler)
    }

    /// Whether a call of one of the trait's methods can lead to a call of another.
    pub(super) fn leads(&mut self, start: Member<'m>, goal: Member<'m>) -> bool {
        let judge = |this: &Self, declared| match this.own(declared) {
            _ if declared == goal => SearchStep::Found(goal),
            Some((_, VisitorRole::Prunes)) => SearchStep::Stop,
            _ => SearchStep::Through,
        };
        self.search(start, judge).1.is_some()
    }

    fn own(&self, declared: Member<'m>) -> Option<(Member<'m>, VisitorRole)> {
        let method = declared.namesake_in(*self.impl_)?;
        Some((method, self.impl_.role_of(method)))
    }

    /// Nearest first, so that few defaults have to be typed.
    fn search(
        &mut self,
        start: Member<'m>,
        judge: impl Fn(&Self, Member<'m>) -> SearchStep<'m>,
    ) -> (Predecessors, Option<(ItemId, Member<'m>)>) {
        let (mut predecessors, mut open) = (Predecessors::default(), VecDeque::new());
        let (mut from, mut callees) = (None, vec![start]);
        while self.steps < MAX_STEPS {
            self.steps += callees.len();
            for declared in callees {
                if predecessors.contains_key(&declared.id) {
                    continue;
                }
                predecessors.insert(declared.id, from);
                match judge(self, declared) {
                    SearchStep::Found(found) => return (predecessors, Some((declared.id, found))),
                    SearchStep::Through => open.push_back(declared),
                    SearchStep::Stop => {}
                }
            }
            let Some(next) = open.pop_front() else { break };
            (from, callees) = (Some(next.id), next.default_callees().collect());
        }
        (predecessors, None)
    }
}
