//! `skipped_base`: a method marked `augments` calls its base on every path.

use super::context::listed;
use super::{Context, Draft};
use crate::bodies::{Base, Exit, ExitKind, Verdict};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Member};
use crate::syntax::Span;
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(
    cx: &mut Context<'m>,
    impl_: Impl<'m>,
    method: Member<'m>,
    marker: &Marker,
) {
    let Some(base) = impl_.base(method) else { return };
    let broken =
        match base.verdict() {
            Verdict::Kept => None,
            Verdict::Skipped(exit) => Some(skipped(impl_, method, &base, exit)),
            Verdict::Unknown(reason, span) => {
                let draft = Draft::unverified(
                    *method,
                    format!("`{}` calls its base on every path", method.name()),
                    reason,
                );
                Some(span.into_iter().fold(draft, |draft, span| {
                    draft.label(method.locate(span), "it depends on this")
                }))
            }
        };
    cx.settle(Rule::SkippedBase, *method, broken.map(|draft| draft.promised(marker)));
}

fn skipped<'m>(impl_: Impl<'m>, method: Member<'m>, base: &Base<'m>, exit: Exit) -> Draft {
    let name = method.name();
    let declared = impl_.known_trait().and_then(|trait_| method.namesake_in(*trait_));
    let demand = declared.and_then(|declared| impl_.demand(declared, MarkerKind::MustAugment));
    let has_super =
        demand.as_ref().and_then(|demand| demand.marker).is_some_and(|marker| marker.is_compiled);
    let named = base
        .via
        .map(|via| via.name)
        .into_iter()
        .chain(base.default.as_ref().map(|default| default.call.name));
    let mut named: Vec<String> = has_super
        .then(|| format!("self.super_{name}"))
        .into_iter()
        .chain(named.map(|name| name.to_string()))
        .collect();
    named.dedup();
    let call = if named.is_empty() {
        format!("`{name}` on the wrapped value")
    } else {
        listed(named, "or")
    };
    let help = match exit.is_error && demand.is_none() {
        true => format!("call {call} first, or excuse error exits with `augments(except_errors)`"),
        false => format!("call {call} on that path too"),
    };
    let (span, text) = match exit.kind {
        ExitKind::Return => (exit.span, "this returns without it"),
        ExitKind::Try => (exit.span, "this may return without it"),
        ExitKind::Value => (exit.span, "this is returned without it"),
        ExitKind::MissingElse => (exit.span, "when this fails, the method ends without it"),
        ExitKind::End => (closing_brace(method, exit.span), "the method ends here without it"),
    };
    let draft = Draft::new(
        Rule::SkippedBase,
        *method,
        format!("`{name}` can return without calling its base"),
    );
    demand.into_iter().fold(draft.label(method.locate(span), text), Draft::demanded).help(help)
}

fn closing_brace(method: Member<'_>, block: Span) -> Span {
    if method.locate(block).text().ends_with('}') {
        Span { start: block.end - 1, ..block }
    } else {
        block
    }
}
