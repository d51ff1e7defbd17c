//! `skipped_base`: a method marked `augments` calls its base on every path.

use super::context::listed;
use super::{Context, Draft};
use crate::bodies::{Exit, ExitKind, Verdict};
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Marker, Member, Model};
use crate::syntax::Span;
use crate::syntax::marker::MarkerKind;
use crate::wrappers::Base;

/// The way through helpers is shown this far.
const MAX_HELPERS: usize = 8;

pub(super) fn check<'m>(
    cx: &mut Context<'m>,
    impl_: Impl<'m>,
    method: Member<'m>,
    marker: &Marker,
) {
    let Some(base) = impl_.base(method) else { return };
    let broken = match base.verdict() {
        Verdict::Kept => None,
        Verdict::Skipped(exit) => Some(skipped(impl_, method, &base, &exit)),
        Verdict::Unknown(doubt) => Some(Draft::in_doubt(
            *method,
            format!("`{}` calls its base on every path", method.name()),
            doubt,
        )),
    };
    cx.settle(Rule::SkippedBase, *method, broken.map(|draft| draft.promised(marker)));
}

fn skipped<'m>(impl_: Impl<'m>, method: Member<'m>, base: &Base<'m>, exit: &Exit) -> Draft {
    let name = method.name();
    let declared = impl_.known_trait().and_then(|trait_| method.namesake_in(*trait_));
    let demand = declared.and_then(|declared| impl_.demand(declared, MarkerKind::MustAugment));
    let has_super =
        demand.as_ref().and_then(|demand| demand.marker).is_some_and(|marker| marker.is_compiled);
    let named =
        base.via.map(|via| via.name).into_iter().chain(base.default.map(|default| default.name));
    let mut named: Vec<String> = has_super
        .then(|| format!("self.super_{name}"))
        .into_iter()
        .chain(named.map(|name| name.to_string()))
        .collect();
    named.dedup();
    let call = if named.is_empty() {
        let namesake = impl_.twin().and_then(|twin| twin.namesakes(method).next());
        let values = match impl_.destinations() {
            [] => "the wrapped value".to_owned(),
            named => listed(named.iter().map(|to| &to.text), "and"),
        };
        format!("`{}` on {values}", namesake.map_or(name, |it| it.name()))
    } else {
        listed(named, "or")
    };
    let help = match exit.is_error && demand.is_none() {
        true => format!("call {call} first, or excuse error exits with `augments(except_errors)`"),
        false => format!("call {call} on that path too"),
    };
    let draft = Draft::new(
        Rule::SkippedBase,
        *method,
        format!("`{name}` can return without calling its base"),
    );
    demand.into_iter().fold(with_path(draft, method.model, exit), Draft::demanded).help(help)
}

/// Labels the path that skips the call: each helper that it goes through, and each exit.
pub(crate) fn with_path(mut draft: Draft, model: &Model<'_>, exit: &Exit) -> Draft {
    let exits = std::iter::successors(Some((exit, "the method".to_owned())), |(exit, _)| {
        let detour = exit.detour.as_ref()?;
        Some((
            &detour.exit,
            detour
                .helper
                .map_or("the closure".to_owned(), |it| format!("`{}`", model.item(it).name())),
        ))
    });
    for (exit, subject) in exits.take(MAX_HELPERS) {
        let function = model.item(exit.function);
        let (span, text) = match (&exit.detour, exit.kind) {
            (Some(detour), _) => (detour.call, "this calls it only on some paths".to_owned()),
            (_, ExitKind::Return) => (exit.span, "this returns without it".to_owned()),
            (_, ExitKind::Try) => (exit.span, "this may return without it".to_owned()),
            (_, ExitKind::Value) => (exit.span, "this is returned without it".to_owned()),
            (_, ExitKind::MissingElse) => {
                (exit.span, format!("when this fails, {subject} ends without it"))
            }
            (_, ExitKind::End) => {
                (closing_brace(function, exit.span), format!("{subject} ends here without it"))
            }
        };
        draft = draft.label(function.locate(span), text);
    }
    draft
}

fn closing_brace(function: Item<'_>, block: Span) -> Span {
    if function.locate(block).text().ends_with('}') {
        Span { start: block.end - 1, ..block }
    } else {
        block
    }
}
