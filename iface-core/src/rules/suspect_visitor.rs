//! `suspect_visitor`: an override drops the descent that the default makes.

use super::{Context, Draft};
use crate::bodies::survey;
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Placeholder, Trait};
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    if trait_.is_std() || !(cx.is_on)(Rule::SuspectVisitor, *impl_) {
        return;
    }
    for method in impl_.members().filter(|method| method.is_method()) {
        if let Some(draft) =
            method.namesake_in(*trait_).and_then(|declared| suspicion(impl_, method, declared))
        {
            cx.report(draft);
        }
    }
}

fn suspicion<'m>(impl_: Impl<'m>, method: Member<'m>, declared: Member<'m>) -> Option<Draft> {
    let default = declared
        .default_call()
        .filter(|call| call.position > 0 || call.function.is_ok_and(|it| !it.has_receiver()))?;
    let is_promised = method.marker(MarkerKind::Augments).is_some()
        || impl_.demand(declared, MarkerKind::MustAugment).is_some();
    if is_promised || stops_on_purpose(method) {
        return None;
    }
    let base = impl_.base(method)?;
    let uses = survey(*method, &base);
    if uses.has_any() || uses.doubt.is_some() {
        return None;
    }
    let (name, walk) = (method.name(), default.name);
    let draft = Draft::new(
        Rule::SuspectVisitor,
        *method,
        format!("`{name}` never descends into the node's children"),
    )
    .saying("nothing below this node is visited")
    .label(declared.locate(default.span), "the default descends here")
    .help(format!(
        "call `{walk}` and mark it `#[iface::augments]`, or say why it stops with \
         `#[iface::exempt(suspect_visitor, ..)]`"
    ));
    Some(draft.strength(150))
}

/// A body that only panics, or that holds nothing but a comment.
fn stops_on_purpose(method: Member<'_>) -> bool {
    let has_comment =
        || method.block().is_ok_and(|block| method.locate(block.span).text().contains('/'));
    match method.placeholder() {
        Ok(Some(Placeholder::Empty)) => has_comment(),
        _ => method.always_fails(),
    }
}
