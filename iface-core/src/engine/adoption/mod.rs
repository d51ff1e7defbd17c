//! Works out what `adopt` writes: a plan for each impl, weakened until the rules prove it.

mod candidates;
mod trial;

use std::path::Path;

use self::candidates::candidates;
use super::levels::Levels;
use super::tally::check_item;
use super::{Engine, LevelFlag, Mode};
use crate::adopt::Plan;
use crate::diagnostics::{Applicability, Error, Finding, Location, Rule, Suggestion};
use crate::items::{Impl, Item};
use crate::resolve::Expansion;
use crate::rules::{Context, Draft};
use crate::workspace::{CrateId, RustfmtConfig};

/// Each trial weakens every plan that fails it. One that still fails after these is given up.
const MAX_TRIALS: usize = 12;

/// The impls that are to be marked.
#[derive(Clone)]
pub enum AdoptionScope {
    /// Those of the checked crates.
    Everything,
    /// Those of the trait that is defined at this path.
    Trait(String),
    /// Those for the type that is.
    Type(String),
}

/// What can be written down, and what is left for a person.
#[derive(Default)]
pub struct Adoption {
    /// In the order of the source.
    pub marked: Vec<MarkedImpl>,
    /// For each impl that a finding keeps from its markers, the first such finding.
    pub undecided: Vec<Finding>,
    /// The wrappers whose `forwards` could not be proved.
    pub unproved: Vec<(String, Location)>,
    /// How many wrappers a macro writes.
    pub in_macros: usize,
}

/// The markers of one impl.
pub struct MarkedImpl {
    /// As findings name it.
    pub item: String,
    /// Whether `forwards` is among them.
    pub is_wrapper: bool,
    /// It has an edit for each.
    pub suggestion: Suggestion,
}

struct Candidate<'m> {
    plan: Plan<'m>,
    /// The graphs and crates that have the impl.
    builds: Vec<(usize, CrateId)>,
    config: RustfmtConfig,
    /// Whether it is meant to end with `forwards`.
    wants_forwards: bool,
    is_settled: bool,
}

/// A file, and the offset of an impl's keyword in it.
type Place<'m> = (&'m Path, usize);

impl Engine<'_> {
    /// The markers for what holds today. With them, a check has no finding that it lacked before.
    pub fn adopt(&self, scope: &AdoptionScope, flags: &[LevelFlag]) -> Result<Adoption, Error> {
        self.run(|files, clock| {
            self.with_models(files, clock, Expansion::Relevant, |models, _| {
                let mut adoption = Adoption::default();
                let levels = Levels { mode: Mode::Audit, flags };
                let mut candidates = candidates(models, scope, levels, &mut adoption);
                (self.progress)("proving the markers");
                for _ in 0..MAX_TRIALS {
                    self.try_out(candidates.iter_mut().filter(|it| !it.is_settled).collect());
                }
                candidates.into_iter().for_each(|candidate| adoption.add(candidate));
                Ok(adoption)
            })
        })
    }
}

impl Adoption {
    fn add(
        &mut self,
        Candidate { mut plan, config, wants_forwards, is_settled, .. }: Candidate<'_>,
    ) {
        if !is_settled {
            plan.give_up();
        }
        let (item, edits) = (plan.impl_.describe(), plan.edits(config));
        if wants_forwards && !plan.has_forwards() {
            self.unproved.push((item.clone(), plan.impl_.location()));
        }
        if !edits.is_empty() {
            let (message, applicability) = ("mark it".to_owned(), Applicability::MachineApplicable);
            let suggestion = Suggestion { message, edits, applicability };
            self.marked.push(MarkedImpl { item, is_wrapper: plan.has_forwards(), suggestion });
        }
    }
}

/// Before exemptions have their say. A suspicion that is off is left out.
fn drafts_about(impl_: Impl<'_>, levels: Levels<'_>) -> Vec<Draft> {
    let is_on = |rule: Rule, item: Item<'_>| !rule.is_suspicion() || levels.is_on(rule, item);
    let mut cx = Context::new(impl_.model, &is_on);
    let items = std::iter::once(*impl_).chain(impl_.members().map(|member| *member));
    items.for_each(|item| check_item(&mut cx, item, None));
    cx.drafts.retain(|draft| is_on(draft.finding.rule, *impl_));
    cx.drafts
}

fn place(impl_: Impl<'_>) -> Place<'_> {
    (&impl_.data.file.source.path, impl_.data.ast.name.span.start as usize)
}
