//! Every wanted call that a function may make, and what it is given.

use rustc_hash::FxHashMap;

use super::call::Named;
use super::frame::Frame;
use super::value::Value;
use super::{Doubt, Goal, Mode, Origin, Walker};
use crate::bodies::hir::ExprId;
use crate::items::Item;
use crate::resolve::{ItemId, Reason};
use crate::syntax::{Name, Span};
use crate::types::{Instance, Ty};

#[derive(Default)]
pub(crate) struct Survey {
    /// In the order in which they are first met.
    pub(crate) sightings: Vec<Sighting>,
    /// Where the function itself makes a call that the goal bars.
    pub(crate) barred: Vec<ExprId>,
    /// Why there may be more.
    pub(crate) doubt: Option<Doubt>,
    /// Some exit that is no failure gives something else than the result of a wanted call.
    pub(crate) has_own_result: bool,
}

/// One wanted call.
#[derive(Clone)]
pub(crate) struct Sighting {
    pub(crate) name: Name,
    /// In the surveyed function's terms; `None` when it is not known.
    pub(crate) instance: Option<Instance>,
    /// The type whose member it is.
    pub(crate) subject: Option<Ty>,
    /// Of the receiver, if there is one, and of each argument.
    pub(crate) origins: Vec<Origin>,
    /// The function in whose body it stands, and where.
    pub(crate) place: (ItemId, ExprId),
    /// In the surveyed function: the call itself, or that of the helper which leads to it.
    pub(crate) span: Span,
    /// Why it may not be wanted after all.
    pub(crate) doubt: Option<Reason>,
    /// Not so in a closure that is never called, or in a future that is dropped.
    pub(crate) may_run: bool,
    pub(crate) is_in_loop: bool,
    /// Its result is the function's, as it is or taken apart and put together again.
    pub(crate) is_returned: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SightingId(usize);

/// The sightings whose result a value may be.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Answers {
    /// A bit for each. All from the 64th on count as one.
    calls: u64,
    /// It is nothing else, unless it is a failure.
    is_complete: bool,
}

/// A call's place, its callee and where its operands came from.
type SightingKey = ((ItemId, ExprId), Option<Instance>, Vec<Origin>);

/// What a survey keeps while it walks.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) is_kept: bool,
    survey: Survey,
    ids: FxHashMap<SightingKey, SightingId>,
    /// The root's closures and `async` blocks.
    pub(super) closures: Vec<Value>,
    /// What is being walked never runs.
    is_dormant: bool,
    /// Loops around the place that is being walked, through helpers too.
    pub(super) loops: usize,
    /// The root's call that has led here.
    pub(super) site: Span,
}

pub(crate) fn survey<'m>(function: Item<'m>, goal: &dyn Goal<'m>) -> Survey {
    let mut walker = Walker::new(function, goal, Mode::Survey);
    walker.notes.is_kept = true;
    let exits = walker.walk_root();
    let mut survey = Survey {
        doubt: exits.as_ref().err().map(|&reason| reason.into()).or(walker.doubt),
        ..walker.notes.survey
    };
    let returned = Answers::of_any(exits.iter().flatten().map(|(_, value)| value));
    survey.has_own_result = !returned.is_complete;
    for (at, sighting) in survey.sightings.iter_mut().enumerate() {
        sighting.is_returned = returned.calls & SightingId(at).bit() != 0;
    }
    survey
}

impl SightingId {
    fn bit(self) -> u64 {
        1 << self.0.min(63)
    }
}

impl Answers {
    /// Of a value that is one of these.
    pub(super) fn of_any<'v>(values: impl IntoIterator<Item = &'v Value>) -> Answers {
        values.into_iter().fold(Answers { calls: 0, is_complete: true }, |all, it| Answers {
            calls: all.calls | it.answers.calls,
            is_complete: all.is_complete && (it.answers.is_complete || it.outcomes.is_failure()),
        })
    }

    /// Of a future, together with those of its output.
    pub(super) fn with_output(self, output: Answers) -> Answers {
        Answers {
            calls: self.calls | output.calls,
            is_complete: self.is_complete || output.is_complete,
        }
    }
}

impl From<Option<SightingId>> for Answers {
    fn from(sighting: Option<SightingId>) -> Answers {
        sighting.map_or_else(Answers::default, |it| Answers { calls: it.bit(), is_complete: true })
    }
}

impl Notes {
    /// Returns the site to go back to.
    pub(super) fn enter(&mut self, is_from_root: bool, call: Span) -> Span {
        if is_from_root { std::mem::replace(&mut self.site, call) } else { self.site }
    }
}

impl Walker<'_, '_> {
    pub(super) fn note(
        &mut self,
        named: &Named,
        operands: &[Value],
        doubt: Option<Reason>,
    ) -> Option<SightingId> {
        if self.mode != Mode::Survey {
            return None;
        }
        let call = self.describe(named, operands, &[]);
        let (subject, origins, instance) =
            (call.subject(), call.origins, named.instance.clone().ok());
        let own = self.root.typed_body().ok().filter(|_| named.site.0 == self.root.id);
        let span = own.map_or(self.notes.site, |typed| typed.body.span(named.site.1));
        let sightings = &mut self.notes.survey.sightings;
        let id =
            *self.notes.ids.entry((named.site, instance.clone(), origins.clone())).or_insert_with(
                || {
                    let (may_run, is_in_loop, is_returned) = (false, false, false);
                    sightings.push(Sighting {
                        name: named.name,
                        instance,
                        subject,
                        origins,
                        place: named.site,
                        span,
                        doubt,
                        may_run,
                        is_in_loop,
                        is_returned,
                    });
                    SightingId(sightings.len() - 1)
                },
            );
        sightings[id.0].is_in_loop |= self.notes.loops > 0;
        Some(id)
    }

    pub(super) fn note_run(&mut self, sighting: Option<SightingId>) {
        if let Some(SightingId(at)) = sighting.filter(|_| self.mode == Mode::Survey) {
            self.notes.survey.sightings[at].may_run |= !self.notes.is_dormant;
        }
    }

    pub(super) fn note_barred(&mut self, named: &Named) {
        let barred = &mut self.notes.survey.barred;
        if self.mode == Mode::Survey
            && named.site.0 == self.root.id
            && barred.last() != Some(&named.site.1)
        {
            barred.push(named.site.1);
        }
    }
}

impl Frame<'_, '_, '_> {
    /// Walks the root's closures and futures that nothing has run, to note the calls in them.
    pub(super) fn note_dormant(&mut self) {
        self.walker.notes.is_dormant = true;
        for closure in std::mem::take(&mut self.walker.notes.closures) {
            if !self.walker.works.has_run(closure.work) {
                self.perhaps(|this| this.force(&closure, &[], Span::default()));
            }
        }
        self.walker.notes.is_dormant = false;
    }
}
