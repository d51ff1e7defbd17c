//! Which of a visitor's own methods a visit can lead to, through the defaults.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::bodies::{Debt, Role};
use crate::items::{Impl, Member};
use crate::resolve::ItemId;

/// The calls between defaults that all the searches for one impl may follow.
const MAX_STEPS: usize = 1_000_000;

pub(super) struct Reach<'m> {
    impl_: Impl<'m>,
    /// What [`Reach::handler_from`] has found for the trait's methods.
    handlers: FxHashMap<ItemId, Option<Member<'m>>>,
    steps: usize,
}

/// What a search makes of one of the trait's methods.
enum Step<'m> {
    Found(Member<'m>),
    Through,
    Stop,
}

/// Each method that a search has met, with the one that led to it.
type Trail = FxHashMap<ItemId, Option<ItemId>>;

impl<'m> Reach<'m> {
    pub(super) fn new(impl_: Impl<'m>) -> Reach<'m> {
        Reach { impl_, handlers: FxHashMap::default(), steps: 0 }
    }

    /// A method of the impl that does something, and that the skipped visit could have run.
    pub(super) fn handler_of(&mut self, debt: &Debt<'m>) -> Option<Member<'m>> {
        match debt.is_read {
            // The override has dealt with the child itself, though not with what is inside it.
            true => debt.child.method.default_callees().find_map(|it| self.handler_from(it)),
            false => self.handler_from(debt.child.method),
        }
    }

    fn handler_from(&mut self, start: Member<'m>) -> Option<Member<'m>> {
        let (trail, found) = self.search(start, |this, declared| {
            match (this.handlers.get(&declared.id), this.own(declared)) {
                (Some(&Some(handler)), _) | (_, Some((handler, Role::Acts | Role::Detects))) => {
                    Step::Found(handler)
                }
                (Some(None), _) | (_, Some((_, Role::Prunes))) => Step::Stop,
                _ => Step::Through,
            }
        });
        let Some((last, handler)) = found else {
            self.handlers.extend(trail.into_keys().map(|id| (id, None)));
            return None;
        };
        let way = std::iter::successors(Some(last), |id| trail[id]);
        self.handlers.extend(way.map(|id| (id, Some(handler))));
        Some(handler)
    }

    /// Whether a call of one of the trait's methods can lead to a call of another.
    pub(super) fn leads(&mut self, start: Member<'m>, goal: Member<'m>) -> bool {
        let judge = |this: &Self, declared| match this.own(declared) {
            _ if declared == goal => Step::Found(goal),
            Some((_, Role::Prunes)) => Step::Stop,
            _ => Step::Through,
        };
        self.search(start, judge).1.is_some()
    }

    fn own(&self, declared: Member<'m>) -> Option<(Member<'m>, Role)> {
        let method = declared.namesake_in(*self.impl_)?;
        Some((method, self.impl_.role_of(method)))
    }

    /// Nearest first, so that few defaults have to be typed.
    fn search(
        &mut self,
        start: Member<'m>,
        judge: impl Fn(&Self, Member<'m>) -> Step<'m>,
    ) -> (Trail, Option<(ItemId, Member<'m>)>) {
        let (mut trail, mut open) = (Trail::default(), VecDeque::new());
        let (mut from, mut callees) = (None, vec![start]);
        while self.steps < MAX_STEPS {
            self.steps += callees.len();
            for declared in callees {
                if trail.contains_key(&declared.id) {
                    continue;
                }
                trail.insert(declared.id, from);
                match judge(self, declared) {
                    Step::Found(found) => return (trail, Some((declared.id, found))),
                    Step::Through => open.push_back(declared),
                    Step::Stop => {}
                }
            }
            let Some(next) = open.pop_front() else { break };
            (from, callees) = (Some(next.id), next.default_callees().collect());
        }
        (trail, None)
    }
}
