//! The impls that have something to write down, each with its first plan.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Adoption, AdoptionScope, Candidate, Place, drafts_about, place};
use crate::adopt::Plan;
use crate::engine::exemptions::is_exempt;
use crate::engine::levels::Levels;
use crate::fix::attribute::can_mark;
use crate::items::{Impl, Item, Model};
use crate::syntax::marker::MarkerKind;
use crate::workspace::RustfmtConfig;

/// One for each impl in the source that has something to write down. What is left goes to `adoption`.
pub(super) fn candidates<'m>(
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
        (plan.is_some() || builds[0].stance().is_some()).then_some(())?;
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

/// Whether it may be edited, and no person has said what it forwards.
fn is_open(item: Item<'_>) -> bool {
    item.marker(MarkerKind::Forwards).is_none()
        && !item.has_fault(&[MarkerKind::Forwards])
        && item.package().is_some_and(|package| package.is_local)
        && !item.data.file.source.is_generated()
        && !item.is_excluded(&item.location())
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
