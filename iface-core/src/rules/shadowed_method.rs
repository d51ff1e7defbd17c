//! `shadowed_method`: an inherent method hides a trait's, and the two may drift apart.

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Trait};
use crate::syntax::Flag;
use crate::types::Comparer;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    if !(cx.is_on)(Rule::ShadowedMethod, *impl_) || !trait_.members().any(Member::is_method) {
        return;
    }
    let Some(adt) = impl_.adt().filter(|adt| adt.krate() == impl_.krate()) else { return };
    let inherent = adt.inherent_impls().flat_map(|inherent| inherent.members());
    // What a macro's definition writes can't be mended where it is called.
    for own in inherent.filter(|own| own.is_method() && own.data.ast.name.span.is_written()) {
        let Some(declared) = own.namesake_in(*trait_).filter(|declared| declared.is_offered())
        else {
            continue;
        };
        let hidden = own.namesake_in(*impl_).unwrap_or(declared);
        if impl_.gap_for(own.name()).is_none() && may_drift(impl_, own, hidden) {
            let (name, ty, trait_) = (own.name(), adt.name(), trait_.name());
            let draft = Draft::new(
                Rule::ShadowedMethod,
                *own,
                format!("`{ty}::{name}` hides `{trait_}::{name}`, and neither calls the other"),
            )
            .saying(format!("`value.{name}(..)` runs this"))
            .label(hidden.location(), "generic code and `dyn` run this")
            .help(format!(
                "have the trait's method call this one and mark this \
                 `#[iface::implements({trait_}::{name})]`, or rename it"
            ));
            cx.report(draft.strength(if hidden == declared { 250 } else { 50 }));
        }
    }
}

/// With another signature, the compiler catches a call of the wrong one. With the same body,
/// it makes no difference. A deprecated one already warns its callers.
fn may_drift<'m>(impl_: Impl<'m>, own: Member<'m>, hidden: Member<'m>) -> bool {
    if own.has_flag(Flag::Deprecated)
        || own.has_same_body(*hidden)
        || may_call(hidden, own)
        || may_call(own, hidden)
        || !own.has_receiver()
    {
        return false;
    }
    let mut values = Vec::new();
    let covers = own
        .inner_env()
        .self_ty
        .is_some_and(|ty| ty.matches(own.owner.id, impl_.self_ty(), &mut values));
    let own_env = if covers { own.inner_env().substitute(&values) } else { own.inner_env() };
    let mut env = match hidden
        .owner
        .as_trait()
        .zip(impl_.header().ok().and_then(|header| header.trait_.as_ref()))
    {
        Some((trait_, written)) => impl_.apply(trait_, written, &impl_.env()).env,
        None => impl_.env(),
    };
    env.associated = impl_.associated_types(&impl_.env());
    Comparer::new(impl_.model).members((own, &own_env), (hidden, &env)).is_ok()
}

fn may_call<'m>(caller: Member<'m>, callee: Member<'m>) -> bool {
    let survey = caller.calls_of(*callee);
    survey.has_any() || survey.doubt.is_some()
}
