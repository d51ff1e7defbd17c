//! Whether every path that returns makes a wanted call.
//!
//! A proof follows only the paths that have not yet made the call: one that makes it ends there, as
//! one that panics does. So whatever reaches an exit is a counterexample.
//!
//! Helpers that call one another are solved as a greatest fixed point: one that is still being
//! followed is assumed to make the call on every path, and the attempt is repeated with what it
//! turned out to do, until nothing changes.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::summary::{Key, SummaryId};
use super::value::Value;
use super::{AccessPath, Analysis, CallSite, Doubt, Goal, Interest, Lead, Mode};
use crate::bodies::mir::ExitKind;
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::Span;

const MAX_ROUNDS: usize = 16;

/// What is to be proved of every path.
pub(crate) struct Question<'q> {
    /// Whether a noted call is one of those that each path has to make.
    pub(super) wants: Box<dyn Fn(&CallSite) -> bool + 'q>,
    /// Whether [`Proof::all`] may be left unknown once the other paths are proved.
    is_about_successes: bool,
    /// Few proofs meet a branch on a part of `self`, and only those need them.
    pub(super) targets: LazyCell<Vec<AccessPath>, Box<dyn FnOnce() -> Vec<AccessPath> + 'q>>,
}

#[derive(Clone)]
pub(crate) struct Proof {
    /// About every path that returns.
    pub(crate) all: Verdict,
    /// About those that don't end in an error.
    pub(crate) successes: Verdict,
}

/// It is kept only if it is with every doubt decided against it, and skipped only if it is with
/// every doubt decided in its favour.
#[derive(Clone)]
pub(crate) enum Verdict {
    Kept,
    Skipped(Exit),
    Unknown(Doubt),
}

/// The paths that are known to make a call, the fewest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Paths {
    Unknown,
    /// Some path that succeeds does not.
    Some,
    AllButErrors,
    All,
}

/// A way out of a function or closure, on a path without the call.
#[derive(Clone)]
pub(crate) struct Exit {
    pub(crate) function: ItemId,
    pub(crate) span: Span,
    pub(crate) kind: ExitKind,
    /// `except_errors` excuses it.
    pub(crate) is_error: bool,
    pub(crate) detour: Option<Arc<Detour>>,
}

/// A call on the path, of something that makes the wanted call but not always.
pub(crate) struct Detour {
    pub(crate) call: Span,
    /// `None` for a closure or an `async` block.
    pub(crate) helper: Option<ItemId>,
    pub(crate) exit: Exit,
}

/// The state of a proof.
#[derive(Default)]
pub(super) struct Attempt<'q> {
    pub(super) question: Question<'q>,
    /// The summaries from which no wanted call can be reached.
    pub(super) barren: FxHashSet<SummaryId>,
    pub(super) minds_idle_helpers: bool,
    /// Some path has passed a doubt, so deciding it the other way may change the result.
    pub(super) met_doubt: bool,
    /// The first that was decided in the promise's favour.
    pub(super) doubt: Option<Doubt>,
    /// `None` while it is being worked out. The flag says whether it may be dropped unfinished.
    known: FxHashMap<(Key, bool), Option<Remaining>>,
    /// What a recursive call is taken to do.
    assumed: FxHashMap<(Key, bool), Remaining>,
    is_unsettled: bool,
}

/// The paths through a helper that make no wanted call.
#[derive(Clone, Default)]
pub(super) struct Remaining {
    /// What they return; `None` when none does.
    pub(super) value: Option<Value>,
    /// One of them, and no error's if there is another.
    pub(super) exit: Option<Exit>,
    /// On one of them the helper's future is suspended.
    pub(super) is_suspended: bool,
}

/// For a goal that has only one question, which wants every call that the goal looks for.
pub(crate) fn prove<'m>(function: Item<'m>, goal: &dyn Goal<'m>) -> Proof {
    let question = Question::new(|call| call.interest > Interest::Own);
    Analysis::new(function, goal).prove(function, question)
}

impl<'q> Question<'q> {
    pub(crate) fn new(wants: impl Fn(&CallSite) -> bool + 'q) -> Question<'q> {
        Question {
            wants: Box::new(wants),
            is_about_successes: false,
            targets: LazyCell::new(Box::new(Vec::new)),
        }
    }

    /// Without `minds_errors`, it is only about the paths that succeed.
    pub(crate) fn minding_errors(self, minds_errors: bool) -> Self {
        Question { is_about_successes: !minds_errors, ..self }
    }

    /// A path on which `self` holds nothing at any of these places has nothing to call.
    pub(crate) fn with_targets(self, targets: impl FnOnce() -> Vec<AccessPath> + 'q) -> Self {
        Question { targets: LazyCell::new(Box::new(targets)), ..self }
    }
}

impl Default for Question<'_> {
    fn default() -> Self {
        Question::new(|_| false)
    }
}

impl Proof {
    pub(crate) const KEPT: Proof = Proof { all: Verdict::Kept, successes: Verdict::Kept };

    pub(crate) fn unknown(doubt: Doubt) -> Proof {
        Proof { all: Verdict::Unknown(doubt), successes: Verdict::Unknown(doubt) }
    }

    pub(crate) fn verdict(&self, excuses_errors: bool) -> &Verdict {
        if excuses_errors { &self.successes } else { &self.all }
    }

    pub(crate) fn paths(&self) -> Paths {
        match (&self.all, &self.successes) {
            (Verdict::Kept, _) => Paths::All,
            (_, Verdict::Kept) => Paths::AllButErrors,
            (_, Verdict::Skipped(_)) => Paths::Some,
            (_, Verdict::Unknown(_)) => Paths::Unknown,
        }
    }

    /// That both hold.
    pub(crate) fn and(self, other: Proof) -> Proof {
        let worse = |a, b| match (a, b) {
            (Verdict::Kept, b) | (Verdict::Unknown(_), b @ Verdict::Skipped(_)) => b,
            (a, _) => a,
        };
        Proof { all: worse(self.all, other.all), successes: worse(self.successes, other.successes) }
    }
}

impl<'g, 'm> Analysis<'g, 'm> {
    pub(crate) fn prove(&mut self, function: Item<'m>, question: Question<'g>) -> Proof {
        self.attempt = Attempt { question, ..Attempt::default() };
        self.try_proof(function).unwrap_or_else(|reason| Proof::unknown(reason.into()))
    }

    fn try_proof(&mut self, function: Item<'m>) -> Result<Proof, Reason> {
        // Each attempt looks further than the one before, and most proofs need only the first.
        let mut possible = self.exits(function, Mode::Shallow)?;
        for minds_idle_helpers in [false, true] {
            let are_errors = possible.iter().all(|exit| exit.is_error);
            if possible.is_empty() {
                return Ok(Proof::KEPT);
            }
            if are_errors && self.attempt.question.is_about_successes {
                let unasked = Verdict::Unknown(Reason::new("its errors are excused").into());
                return Ok(Proof { all: unasked, successes: Verdict::Kept });
            }
            let is_settled =
                self.goal.is_suspicion() || (are_errors && !self.goal.minds_error_exits());
            if minds_idle_helpers && is_settled {
                break;
            }
            (self.attempt.minds_idle_helpers, self.attempt.met_doubt) = (minds_idle_helpers, false);
            possible = self.exits(function, Mode::Pessimistic)?;
        }
        let is_in_doubt = self.attempt.met_doubt && !self.goal.is_suspicion();
        let certain = match is_in_doubt && !possible.is_empty() {
            true => self.exits(function, Mode::Optimistic)?,
            false => possible.clone(),
        };
        let doubt = self.attempt.doubt;
        let verdict = |excuses_errors: bool| {
            let counts = |exit: &&Exit| !(exit.is_error && excuses_errors);
            match certain.iter().filter(counts).min_by_key(|exit| exit.is_error) {
                _ if !possible.iter().any(|exit| counts(&exit)) => Verdict::Kept,
                Some(exit) => Verdict::Skipped(exit.clone()),
                None => Verdict::Unknown(doubt.unwrap_or_else(|| {
                    Reason::new("following its calls goes past a limit").into()
                })),
            }
        };
        Ok(Proof { all: verdict(false), successes: verdict(true) })
    }

    /// The exits that paths without a wanted call reach.
    fn exits(&mut self, function: Item<'m>, mode: Mode) -> Result<Vec<Exit>, Reason> {
        self.attempt.assumed.clear();
        for _ in 0..MAX_ROUNDS {
            self.start(function);
            self.attempt.known.clear();
            (self.attempt.doubt, self.attempt.is_unsettled) = (None, false);
            let exits = self.in_root(mode, |frame| frame.exits)?;
            if !self.attempt.is_unsettled {
                return Ok(exits.into_iter().map(|(exit, _)| exit).collect());
            }
        }
        Err(Reason::new("its helpers call one another past the limit of rounds"))
    }

    pub(super) fn paths_through(
        &mut self,
        key: &Key,
        mode: Mode,
        lead: Lead,
        is_cancellable: bool,
    ) -> Result<Remaining, Reason> {
        let entry = (key.clone(), is_cancellable);
        match self.attempt.known.get(&entry) {
            Some(Some(remaining)) => return Ok(remaining.clone()),
            Some(None) => return Ok(self.attempt.assumed.entry(entry).or_default().clone()),
            None => {}
        }
        let remaining = self.descend(key, lead, |this| {
            this.attempt.known.insert(entry.clone(), None);
            this.in_frame(key, mode, is_cancellable, |mut frame| Remaining {
                value: frame.result(),
                is_suspended: frame.suspended.flatten().is_some(),
                exit: frame.exits.into_iter().map(|(exit, _)| exit).min_by_key(|it| it.is_error),
            })
        });
        let mut remaining = remaining.inspect_err(|_| drop(self.attempt.known.remove(&entry)))?;
        if let Some(assumed) = self.attempt.assumed.get(&entry).cloned() {
            if let (Some(before), Some(now)) = (&assumed.value, &remaining.value) {
                // Without fields, a value that is built around itself stops growing.
                remaining.value = Some(Value { fields: None, ..self.thunks.join(before, now) });
            }
            remaining.value = remaining.value.or(assumed.value.clone());
            remaining.is_suspended |= assumed.is_suspended;
            self.attempt.is_unsettled |=
                remaining.value != assumed.value || remaining.is_suspended != assumed.is_suspended;
            self.attempt.assumed.insert(entry.clone(), remaining.clone());
        }
        self.attempt.known.insert(entry, Some(remaining.clone()));
        Ok(remaining)
    }
}
