//! `suspect_visitor`: an override drops the descent that the default makes.

use super::{Context, Draft, Rule};
use crate::model::{Answer, Impl, Member, Trait};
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
    let default = declared.descent()?;
    let is_promised = method.marker(MarkerKind::Augments).is_some()
        || impl_.demand(declared, MarkerKind::MustAugment).is_some();
    // An empty body is the idiom for stopping on purpose.
    if is_promised || method.placeholder().ok()?.is_some() {
        return None;
    }
    let (base, flow) = (impl_.base(method)?, method.flow().ok()?);
    let may_descend =
        flow.calls.iter().any(|call| call.takes_itself() || base.is_base(call) != Answer::No);
    if may_descend || flow.opaque.iter().any(|opaque| opaque.may_call(&[default.call.name])) {
        return None;
    }
    let (name, walk) = (method.name(), default.call.name);
    let draft = Draft::new(Rule::SuspectVisitor, *method, format!("`{name}` never descends into the node's children"))
        .saying("nothing below this node is visited")
        .label(declared.locate(default.call.span), "the default descends here")
        .help(format!("call `{walk}` and mark it `#[iface::augments]`, or say why it stops with `#[iface::exempt(suspect_visitor, ..)]`"));
    Some(draft.strength(150))
}
