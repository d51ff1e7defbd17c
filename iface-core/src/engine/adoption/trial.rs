//! Puts plans to the rules, in a copy of the source that is only in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Candidate, Place, drafts_about, place};
use crate::adopt::Objection;
use crate::diagnostics::Edit;
use crate::engine::levels::Levels;
use crate::engine::{Engine, Mode};
use crate::files::Files;
use crate::items::Impl;
use crate::resolve::Expansion;
use crate::workspace::CrateId;

impl Engine<'_> {
    /// Settles each plan that no rule objects to in any build, and weakens the others.
    pub(super) fn try_out(&self, candidates: Vec<&mut Candidate<'_>>) {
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
