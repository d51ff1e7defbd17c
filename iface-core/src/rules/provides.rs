//! `not_provided`: a type's inherent impls hold the members that a trait requires.

use super::context::listed;
use super::{Context, Draft, signature_mismatch};
use crate::diagnostics::Rule;
use crate::items::{Item, Marker, Member, MemberKind, Trait};
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::TypePath;
use crate::types::{Comparer, Env};

pub(super) fn check<'m>(cx: &mut Context<'m>, adt: Item<'m>) {
    for marker in adt.markers_of(MarkerKind::Provides) {
        if let (Some(trait_), Some(written)) = (marker.trait_(cx.model), &marker.arguments.target) {
            check_marker(cx, adt, marker, trait_, written);
        }
    }
}

/// Whether the type would keep `provides(Trait)`, with at least one member to show for it.
pub(crate) fn is_provided_by<'m>(trait_: Trait<'m>, adt: Item<'m>) -> bool {
    let has_names = required(trait_).all(|wanted| candidates(adt, wanted).next().is_some());
    if !has_names || required(trait_).next().is_none() || trait_.gap().is_some() {
        return false;
    }
    let written = TypePath::from(crate::syntax::ast::Path::from_ident(trait_.data.ast.name));
    let (env, mut comparer) = (wanted_env(adt, trait_, &written), Comparer::new(adt.model));
    required(trait_).all(|wanted| {
        candidates(adt, wanted)
            .any(|(own, own_env)| comparer.members((own, &own_env), (wanted, &env)).is_ok())
    })
}

fn check_marker<'m>(
    cx: &mut Context<'m>,
    adt: Item<'m>,
    marker: &Marker,
    trait_: Trait<'m>,
    written: &TypePath,
) {
    let (env, mut comparer) = (wanted_env(adt, trait_, written), Comparer::new(cx.model));
    let (before, mut missing, mut gap) = (cx.drafts.len(), Vec::new(), trait_.gap());
    for wanted in required(trait_) {
        let drafts = candidates(adt, wanted).map(|(own, own_env)| {
            signature_mismatch::compare(&mut comparer, (own, &own_env), (wanted, &env))
        });
        // Impls for different arguments may each have one; any that fits will do.
        match drafts.collect::<Option<Vec<Draft>>>().map(|drafts| drafts.into_iter().next()) {
            None => {}
            Some(Some(draft)) => cx.report(draft.promised(marker)),
            Some(None) => match adt.inherent_gap(wanted.name()) {
                Some(reason) => gap = Some(reason),
                None => missing.push(wanted),
            },
        }
    }
    let (name, trait_name) = (adt.name(), trait_.name());
    let missing = cx.news(Rule::NotProvided, adt, missing, |wanted| wanted.name());
    if !missing.is_empty() {
        let names = listed(missing.iter().map(|wanted| wanted.name()), "and");
        let draft =
            Draft::new(Rule::NotProvided, adt, format!("`{name}` lacks {names} of `{trait_name}`"))
                .at(&marker.location);
        let draft = missing
            .iter()
            .fold(draft, |draft, wanted| draft.label(wanted.location(), "required here"));
        cx.report(draft.help(format!("add {names} to an `impl {name}`")));
    } else if gap.is_some() || cx.drafts.len() == before {
        let unverified = gap.map(|reason| {
            Draft::unverified(adt, format!("`{name}` provides `{trait_name}`"), reason)
                .at(&marker.location)
        });
        cx.settle(Rule::NotProvided, adt, unverified);
    }
}

fn required(trait_: Trait<'_>) -> impl Iterator<Item = Member<'_>> {
    trait_
        .members()
        .filter(|member| !member.is_provided() && member.member_kind() != MemberKind::Type)
}

fn wanted_env<'m>(adt: Item<'m>, trait_: Trait<'m>, written: &TypePath) -> Env {
    adt.apply(trait_, written, &adt.own_env()).with_open_types().env
}

/// The inherent members of that name and kind, each with its impl's names in the type's terms.
fn candidates<'m>(adt: Item<'m>, wanted: Member<'m>) -> impl Iterator<Item = (Member<'m>, Env)> {
    adt.inherent_members(wanted.name())
        .filter(move |own| own.member_kind() == wanted.member_kind())
        .map(move |own| {
            let mut values = Vec::new();
            let mut env = own.inner_env();
            if env
                .self_ty
                .as_ref()
                .is_some_and(|ty| ty.matches(own.owner.id, &adt.own_ty(), &mut values))
            {
                env = env.substitute(&values);
            }
            (own, env.with_self(adt.own_ty()))
        })
}
