//! `missing_size_hint`: the inherited `len` of an `ExactSizeIterator` asserts that `size_hint` is
//! exact, which the inherited one never is. Adapters such as `skip` do so whatever `len` is defined.

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Trait};
use crate::syntax::Name;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    if cx.model.std_name(trait_.id) != Some("ExactSizeIterator")
        || !(cx.is_on)(Rule::MissingSizeHint, *impl_)
    {
        return;
    }
    let Some(iterator) = cx.model.std_trait("iter::Iterator") else { return };
    let candidates = impl_.solver().impls_for(impl_.self_ty(), iterator);
    let Some(&(first, _)) = candidates.first() else { return };
    if !candidates.iter().all(|&(it, _)| !it.is_std() && inherits(it, "size_hint")) {
        return;
    }
    let marker = impl_.exemption_for(Rule::MissingSizeHint, "its length is never asked for");
    let (panics, reason) = match inherits(impl_, "len") {
        true => ("`len` always panics", "the inherited `len` asserts"),
        false => (
            "`len` panics behind adapters such as `skip`",
            "adapters ignore this `len`, and assert",
        ),
    };
    let message = format!("{panics}, because the iterator does not define `size_hint`");
    let draft = Draft::new(Rule::MissingSizeHint, *impl_, message)
        .saying(format!("{reason} that both bounds of `size_hint` are equal"))
        .label(first.location(), "this inherits `size_hint`, which gives `(0, None)`")
        .help(format!(
            "define `size_hint` to give the number of items left, or mark the impl `{marker}`"
        ));
    cx.report(draft.strength(1000));
}

fn inherits(impl_: Impl<'_>, method: &str) -> bool {
    let name = Name::new(method);
    impl_.members_named(name).next().is_none() && impl_.gap_for(name).is_none()
}
