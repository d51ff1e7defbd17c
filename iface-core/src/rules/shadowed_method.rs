//! `shadowed_method`: an inherent method hides a trait's, and the two may drift apart.

use super::{Context, Draft, Rule};
use crate::model::{Impl, Member, Resolved, Trait};

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    if !(cx.is_on)(Rule::ShadowedMethod, *impl_) || !trait_.members().any(Member::is_method) {
        return;
    }
    let Some(adt) = impl_.adt().filter(|adt| adt.krate() == impl_.krate()) else { return };
    let covers = |inherent: &Impl<'m>| {
        let (a, b) = (inherent.self_ty(), impl_.self_ty());
        a.matches(inherent.id, b, &mut Vec::new()) || b.matches(impl_.id, a, &mut Vec::new())
    };
    for own in adt
        .inherent_impls()
        .filter(covers)
        .flat_map(|inherent| inherent.members())
        .filter(|own| own.is_method())
    {
        let Some(declared) = own.namesake_in(*trait_).filter(|declared| declared.is_offered())
        else {
            continue;
        };
        let hidden = own.namesake_in(*impl_).unwrap_or(declared);
        if !own.has_receiver()
            || !hidden.has_receiver()
            || impl_.gap_for(own.name()).is_some()
            || calls_namesake(own)
            || calls_namesake(hidden)
        {
            continue;
        }
        let (name, ty) = (own.name(), adt.name());
        let draft = Draft::new(Rule::ShadowedMethod, *own, format!("`{ty}::{name}` hides `{}::{name}`, and neither calls the other", trait_.name()))
            .saying(format!("`value.{name}(..)` runs this"))
            .label(hidden.location(), "generic code and `dyn` run this")
            .help(format!("have one call the other and mark this `#[iface::implements({}::{name})]`, or rename it", trait_.name()));
        cx.report(draft.strength(50));
    }
}

/// Whether the method may call one of its own name on its own value or type.
fn calls_namesake(method: Member<'_>) -> bool {
    if method.cannot_call_namesake() {
        return false;
    }
    let Ok(flow) = method.flow() else { return true };
    let own = method.inner_env().self_ty.map(|ty| ty.head);
    let mut calls = flow.calls.iter().filter(|call| call.name == method.name());
    flow.opaque.iter().any(|opaque| opaque.may_call(&[method.name()]))
        || calls.any(|call| {
            call.is_on_itself()
                || matches!(method.resolve_call(call), Resolved::OfType(ty) if Some(ty.head) == own)
        })
}
