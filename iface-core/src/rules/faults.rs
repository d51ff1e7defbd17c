//! `invalid_marker`, `unknown_target`, `unreadable_source`, and `unverified` for promises that no
//! other rule gets to see.

use rustc_hash::FxHashSet;

use super::{Context, Draft, FixRequest, skipped_base, unexpanded, unseen_impls};
use crate::diagnostics::Rule;
use crate::items::{Impl, Item};
use crate::resolve::{ItemId, Problem, ProblemKind, Reason};
use crate::syntax::marker::MarkerKind;

pub(super) fn check(cx: &mut Context<'_>, item: Item<'_>) {
    for fault in &item.markers().faults {
        let mut draft = Draft::new(fault.flaw.rule, item, &fault.flaw.message).at(&fault.location);
        draft.finding.help.clone_from(&fault.flaw.help);
        draft.fix = fault.kind.filter(|_| fault.flaw.wants_hiding).map(FixRequest::Hide);
        cx.report(
            fault
                .flaw
                .other
                .iter()
                .fold(draft, |draft, other| draft.label(other.clone(), "because of this")),
        );
    }
}

pub(super) fn check_unknown_trait<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, reason: Reason) {
    let before = cx.drafts.len();
    for item in std::iter::once(*impl_).chain(impl_.members().map(|member| member.item)) {
        if let Some(marker) =
            item.markers().valid.iter().find(|marker| marker.kind != MarkerKind::Exempt)
        {
            if let Some(method) = item
                .as_member()
                .filter(|_| marker.kind == MarkerKind::Augments && marker.via.is_some())
            {
                skipped_base::check(cx, impl_, method, marker);
                continue;
            }
            let trait_ = impl_.trait_as_written().unwrap_or_default();
            let message = format!(
                "can't check `{}` against `{trait_}`, because {reason}",
                marker.kind.name()
            );
            cx.report(Draft::new(Rule::Unverified, item, message).promised(marker));
        }
    }
    if cx.drafts.len() == before {
        unseen_impls::check_unknown_trait(cx, impl_, reason);
    }
}

/// A trait or impl whose promise a macro among its members has left in doubt needs no second word.
pub(super) fn check_unread(cx: &mut Context<'_>) {
    let unverified = cx.drafts.iter().filter(|draft| draft.finding.rule == Rule::Unverified);
    let in_doubt: FxHashSet<ItemId> = unverified.map(|draft| draft.owner).collect();
    let crates = &cx.model.crates;
    for problem in crates.checked().flat_map(|krate| &crates.map(krate).problems) {
        let is_said = !matches!(problem.kind, ProblemKind::File { .. })
            && !crates.item(problem.owner).gaps().is_empty()
            && in_doubt.contains(&problem.owner);
        if !is_said {
            check_problem(cx, problem);
        }
    }
}

pub(crate) fn check_problem(cx: &mut Context<'_>, problem: &Problem) {
    let owner = cx.model.item(problem.owner);
    let draft = match &problem.kind {
        ProblemKind::File { reason, mentions_marker: true, .. } => {
            Draft::new(Rule::UnreadableSource, owner, reason.to_string())
                .note("the file mentions a marker, and none of it is checked")
                .deny()
        }
        ProblemKind::File { is_past_limit: true, .. } if !owner.has_promise_in_sight() => return,
        ProblemKind::File { reason, .. } => {
            Draft::new(Rule::UnreadableSource, owner, reason.to_string())
                .note("nothing in the file is checked")
        }
        ProblemKind::Unexpanded(call) => match unexpanded::check(owner, call, &problem.location) {
            Some(draft) => draft,
            None => return,
        },
    };
    cx.report(draft.at(&problem.location));
}
