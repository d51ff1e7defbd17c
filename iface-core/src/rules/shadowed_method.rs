//! `shadowed_method`: an inherent method hides a trait's that does something else.

use rustc_hash::FxHashMap;

use super::{Context, Draft, exemption};
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Member, Trait};
use crate::resolve::ItemId;
use crate::syntax::Flag;
use crate::syntax::ast::Visibility;
use crate::types::Comparer;

/// A crate's trait impls, by the struct, enum or union that they are for.
struct TraitImpls(FxHashMap<ItemId, Vec<ItemId>>);

/// How the trait's method departs from the inherent one.
#[derive(Clone, Copy, PartialEq)]
enum Harm {
    DefaultFails,
    DefaultIgnoresSelf,
    Differs,
}

pub(super) fn check<'m>(cx: &mut Context<'m>, inherent: Impl<'m>) {
    let is_on = (cx.is_on)(Rule::ShadowedMethod, *inherent);
    let Some(adt) = is_on.then(|| inherent.adt()).flatten() else { return };
    let impls: Vec<(Impl<'m>, Trait<'m>)> =
        trait_impls(adt).filter_map(|impl_| Some((impl_, impl_.known_trait()?))).collect();
    // What a macro's definition writes can't be mended where it is called, and a deprecated method
    // already warns its callers.
    let is_open = |own: &Member<'m>| {
        own.is_method() && own.data.ast.name.span.is_written() && !own.has_flag(Flag::Deprecated)
    };
    for own in inherent.members().filter(is_open) {
        if let Some(draft) = impls.iter().find_map(|&(it, trait_)| suspicion(own, adt, it, trait_))
        {
            cx.report(draft);
        }
    }
}

fn trait_impls(adt: Item<'_>) -> impl Iterator<Item = Impl<'_>> {
    let (model, krate) = (adt.model, adt.krate());
    let TraitImpls(index) = model.crate_memo(krate, || {
        let mut index = FxHashMap::<_, Vec<_>>::default();
        for impl_ in model.impls(krate).filter(|it| it.ast.trait_path.is_some()) {
            if let Some(adt) = impl_.adt().filter(|_| !impl_.ast.is_negative) {
                index.entry(adt.id).or_default().push(impl_.id);
            }
        }
        TraitImpls(index)
    });
    model.as_impls(index.get(&adt.id))
}

fn suspicion<'m>(
    own: Member<'m>,
    adt: Item<'m>,
    impl_: Impl<'m>,
    trait_: Trait<'m>,
) -> Option<Draft> {
    let declared = own.namesake_in(*trait_).filter(|declared| declared.is_offered())?;
    let hidden = own.namesake_in(*impl_).unwrap_or(declared);
    let is_hidden = impl_.gap_for(own.name()).is_none()
        && own.has_receiver()
        && has_same_signature(impl_, own, hidden)
        && !own.restates(*hidden);
    if !is_hidden || may_call(hidden, own) || may_call(own, hidden) {
        return None;
    }
    let harm = harm(impl_, own, hidden)?;
    let (name, ty, trait_) = (own.name(), adt.name(), trait_.name());
    let outcome = match harm {
        Harm::DefaultFails => "a default that only fails",
        Harm::DefaultIgnoresSelf => "a default that ignores `self`",
        Harm::Differs => "another body",
    };
    let exempt = exemption::advice(own, Rule::ShadowedMethod, "the two are meant to differ");
    let draft = Draft::new(
        Rule::ShadowedMethod,
        *own,
        format!("`{ty}::{name}` hides `{trait_}::{name}`, so generic code and `dyn` run {outcome}"),
    )
    .saying(format!("only a call on `{ty}` itself runs this"))
    .help(format!("have the impl's `{name}` call this one, rename it, or {exempt}"))
    .strength(if harm == Harm::Differs { 50 } else { 250 });
    Some(match hidden.is_std() {
        true => draft.label(impl_.location(), format!("this inherits `{name}`")),
        false => draft.label(hidden.location(), "a call through the trait runs this"),
    })
}

fn harm<'m>(impl_: Impl<'m>, own: Member<'m>, hidden: Member<'m>) -> Option<Harm> {
    let is_default = hidden.owner != *impl_;
    if hidden.always_fails() {
        // An impl that refuses in its own words means to.
        return (is_default && !own.always_fails()).then_some(Harm::DefaultFails);
    }
    let differs = || Some(impl_.footprint(*own)?.differs_from(&impl_.footprint(*hidden)?));
    if is_default && !hidden.is_derived() {
        return differs().unwrap_or(true).then_some(Harm::DefaultIgnoresSelf);
    }
    // A private method hides nothing from the type's users, and often shares only the name.
    let is_private = matches!(own.data.ast.visibility, Visibility::Private);
    (!is_private && differs()?).then_some(Harm::Differs)
}

/// With another signature, the compiler catches a call of the wrong one.
fn has_same_signature<'m>(impl_: Impl<'m>, own: Member<'m>, hidden: Member<'m>) -> bool {
    let (own_env, mut values) = (own.inner_env(), Vec::new());
    let own_ty = own_env.self_ty.as_ref();
    let covers = own_ty.is_some_and(|ty| ty.matches(own.owner.id, impl_.self_ty(), &mut values));
    let own_env = if covers { own_env.substitute(&values) } else { own_env };
    let written = impl_.header().ok().and_then(|header| header.trait_.as_ref());
    let mut env = match hidden.owner.as_trait().zip(written) {
        Some((trait_, written)) => impl_.apply(trait_, written, &impl_.env()).env,
        None => impl_.env(),
    };
    env.associated = impl_.associated_types(&impl_.env());
    Comparer::new(impl_.model).members((own, &own_env), (hidden, &env)).is_ok()
}

fn may_call<'m>(caller: Member<'m>, callee: Member<'m>) -> bool {
    !caller.is_std() && {
        let survey = caller.calls_of(*callee);
        survey.has_any() || survey.doubt.is_some()
    }
}
