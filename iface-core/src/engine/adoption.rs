//! Works out what `adopt` writes, and proves it on a copy of the source that is only in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::exemptions::is_exempt;
use super::levels::Levels;
use super::tally::check_item;
use super::{Engine, LevelFlag, Mode};
use crate::adopt::{Objection, Plan};
use crate::diagnostics::{Applicability, Edit, Error, Finding, Location, Rule, Suggestion};
use crate::files::Files;
use crate::fix::attribute::can_mark;
use crate::items::{Impl, Item, Model};
use crate::resolve::Expansion;
use crate::rules::{Context, Draft};
use crate::syntax::marker::MarkerKind;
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

    /// Settles each plan that no rule objects to in any build, and weakens the others.
    fn try_out(&self, candidates: Vec<&mut Candidate<'_>>) {
        if candidates.is_empty() {
            return;
        }
        let mut edits = BTreeMap::<&Path, Vec<Edit>>::new();
        for Candidate { plan, config, .. } in &candidates {
            edits.entry(place(plan.impl_).0).or_default().extend(plan.edits(*config));
        }
        edits.values_mut().for_each(|edits| edits.sort_by_key(|edit| edit.location.range.start));
        let moved = |(path, offset): Place<'_>| {
            let before = edits[path].iter().take_while(|edit| edit.location.range.start <= offset);
            (path.to_owned(), offset + before.map(|edit| edit.replacement.len()).sum::<usize>())
        };
        let places: Vec<_> = candidates.iter().map(|it| moved(place(it.plan.impl_))).collect();
        let texts =
            edits.iter().filter_map(|(&path, edits)| Some((path.to_owned(), edited(edits)?)));
        let builds = candidates.iter().flat_map(|it| it.builds.iter().copied()).collect();
        let objections = self.objections(texts.collect(), &builds, &places);
        for (candidate, objections) in candidates.into_iter().zip(objections) {
            match objections.as_deref() {
                // The marker cost the impl its place, as in a macro that takes no attribute.
                None => candidate.plan.give_up(),
                Some([]) => candidate.is_settled = true,
                Some(objections) => candidate.plan.weaken(objections),
            }
            candidate.is_settled |= candidate.plan.is_empty();
        }
    }

    /// What the rules say of the impls at these places, where some files have these texts.
    fn objections(
        &self,
        texts: FxHashMap<PathBuf, String>,
        builds: &BTreeSet<(usize, CrateId)>,
        places: &[(PathBuf, usize)],
    ) -> Vec<Option<Vec<Objection>>> {
        let files = Files::new(self.workspace, &self.workers.prefetched).with_texts(texts);
        let models = self.models(&files, Expansion::Relevant);
        builds.par_iter().for_each(|&(graph, krate)| _ = models[graph].crates.map(krate));
        let mut impls = FxHashMap::<Place<'_>, Vec<Impl<'_>>>::default();
        builds
            .iter()
            .flat_map(|&(graph, krate)| models[graph].impls(krate))
            .for_each(|impl_| impls.entry(place(impl_)).or_default().push(impl_));
        let levels = Levels { mode: Mode::Check, flags: &[] };
        let objections = places.par_iter().map(|(path, offset)| {
            let builds = impls.get(&(path.as_path(), *offset))?.iter();
            let found = builds.flat_map(|&impl_| {
                let drafts = drafts_about(impl_, levels).into_iter();
                drafts.filter(|draft| !draft.finding.rule.is_suspicion()).map(move |draft| {
                    let method = impl_.model.item(draft.owner).as_member();
                    Objection {
                        rule: draft.finding.rule,
                        method: method.map(|it| it.name()),
                        members: draft.members,
                    }
                })
            });
            Some(found.collect())
        });
        objections.collect()
    }
}

impl AdoptionScope {
    fn has(&self, impl_: Impl<'_>) -> bool {
        match self {
            AdoptionScope::Everything => true,
            AdoptionScope::Trait(path) => impl_.known_trait().is_some_and(|it| it.path() == *path),
            AdoptionScope::Type(path) => {
                impl_.model.show_paths(impl_.self_ty()).split('<').next() == Some(path)
            }
        }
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

/// One for each impl in the source that has something to write down. What is left goes to `adoption`.
fn candidates<'m>(
    models: &'m [Model<'m>],
    scope: &AdoptionScope,
    levels: Levels<'_>,
    adoption: &mut Adoption,
) -> Vec<Candidate<'m>> {
    let mut builds = BTreeMap::<Place<'m>, Vec<Impl<'m>>>::new();
    for impl_ in checked_impls(models).filter(|&impl_| scope.has(impl_) && is_open(*impl_)) {
        builds.entry(place(impl_)).or_default().push(impl_);
    }
    let (written, in_macros): (Vec<_>, Vec<_>) =
        builds.into_values().partition(|it| can_mark(*it[0]));
    let in_macros = in_macros.par_iter().flatten().filter(|impl_| impl_.as_wrapper().is_some());
    let in_macros = in_macros.map(|&impl_| (place(impl_), impl_.describe()));
    adoption.in_macros = in_macros.collect::<FxHashSet<_>>().len();

    let planned = written.par_iter().filter_map(|builds| {
        let plan = Plan::of(builds[0]);
        (plan.is_some() || builds[0].as_wrapper().is_some()).then_some(())?;
        let of_build = |&impl_: &Impl<'m>| {
            drafts_about(impl_, levels).into_iter().map(move |it| (impl_.model.item(it.owner), it))
        };
        let drafts: Vec<_> = builds.iter().flat_map(of_build).collect();
        Some((plan, builds.iter().map(|it| (it.model.graph_index(), it.krate())).collect(), drafts))
    });
    let (mut candidates, mut configs) = (Vec::new(), FxHashMap::default());
    for (mut plan, builds, drafts) in planned.collect::<Vec<_>>() {
        // A marker would answer the finding, or leave its exemption unused.
        for (_, draft) in &drafts {
            let retreat =
                if draft.finding.rule.is_suspicion() { Plan::drop_forwards } else { Plan::give_up };
            plan.iter_mut().for_each(retreat);
        }
        let heard = drafts.into_iter().find(|(owner, it)| {
            levels.is_on(it.finding.rule, *owner) && !is_exempt(it.finding.rule, *owner)
        });
        adoption.undecided.extend(heard.map(|(_, draft)| draft.finding));
        let Some(plan) = plan.filter(|plan| !plan.is_empty()) else { continue };
        let path = place(plan.impl_).0;
        let config = *configs.entry(path.parent()).or_insert_with(|| RustfmtConfig::for_file(path));
        candidates.push(Candidate {
            wants_forwards: plan.has_forwards(),
            plan,
            builds,
            config,
            is_settled: false,
        });
    }
    candidates
}

fn checked_impls<'m>(models: &'m [Model<'m>]) -> impl Iterator<Item = Impl<'m>> {
    let crates = models.iter().flat_map(|model| model.crates.checked().map(move |it| (model, it)));
    crates.flat_map(|(model, krate)| model.impls(krate)).filter(|it| it.ast.trait_path.is_some())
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

/// Whether it may be edited, and no person has said what it forwards.
fn is_open(item: Item<'_>) -> bool {
    item.marker(MarkerKind::Forwards).is_none()
        && !item.has_fault(&[MarkerKind::Forwards])
        && item.package().is_some_and(|package| package.is_local)
        && !item.data.file.source.is_generated()
        && !item.is_excluded(&item.location())
}

fn place(impl_: Impl<'_>) -> Place<'_> {
    (&impl_.data.file.source.path, impl_.data.ast.name.span.start as usize)
}

/// The text of a file with these insertions, which are in order.
fn edited(edits: &[Edit]) -> Option<String> {
    let old = &edits.first()?.location.file.text;
    let (mut new, mut copied) = (String::new(), 0);
    for Edit { location, replacement } in edits {
        new += &old[std::mem::replace(&mut copied, location.range.start)..location.range.start];
        new += replacement;
    }
    Some(new + &old[copied..])
}
