//! `suspect_visitor`: an override drops the descent that the default makes.

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Member, Placeholder, Trait};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::Answer;

/// Helpers that call helpers are followed this deep.
const MAX_HELPERS: usize = 3;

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
    let default = declared.descent()?;
    let is_promised = method.marker(MarkerKind::Augments).is_some()
        || impl_.demand(declared, MarkerKind::MustAugment).is_some();
    if is_promised || stops_on_purpose(method) {
        return None;
    }
    let base = impl_.base(method)?;
    let calls_base = method.flow().ok()?.calls.iter().any(|call| base.is_base(call) != Answer::No);
    if calls_base || may_descend(impl_, *method, default.call.name, MAX_HELPERS) {
        return None;
    }
    let (name, walk) = (method.name(), default.call.name);
    let draft = Draft::new(
        Rule::SuspectVisitor,
        *method,
        format!("`{name}` never descends into the node's children"),
    )
    .saying("nothing below this node is visited")
    .label(declared.locate(default.call.span), "the default descends here")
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

/// Whether the function hands `self` to anything but a helper of its own that goes nowhere.
fn may_descend<'m>(impl_: Impl<'m>, function: Item<'m>, walk: Name, helpers: usize) -> bool {
    let Ok(flow) = function.flow() else { return true };
    let mut calls = flow.calls.iter().filter(|call| call.takes_itself());
    flow.opaque.iter().any(|opaque| opaque.may_call(&[walk]))
        || calls.any(|call| {
            let helper = impl_.adt().and_then(|adt| adt.inherent_members(call.name).next());
            let helper =
                helper.filter(|helper| helpers > 0 && call.is_on_itself() && helper.has_receiver());
            helper.is_none_or(|helper| may_descend(impl_, *helper, walk, helpers - 1))
        })
}
