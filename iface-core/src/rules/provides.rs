//! `not_provided`: a type's inherent impls hold the members that a trait and its supertraits
//! require.

use super::context::listed;
use super::{Context, Draft, signature_mismatch};
use crate::diagnostics::Rule;
use crate::items::{Item, Marker, Member, MemberKind, Trait};
use crate::resolve::Reason;
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::TypePath;
use crate::types::{Answer, Comparer, Env, Futures, Lineage, TraitRef};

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
    if !has_names || required(trait_).next().is_none() {
        return false;
    }
    let written = TypePath::from(crate::syntax::ast::Path::from_ident(trait_.data.ast.name));
    let (lineage, mut comparer) = (owed(adt, trait_, &written), comparer(adt));
    lineage.any_gap().is_none()
        && lineage.members().filter(|&(member, _)| is_required(member)).all(|wanted| {
            candidates(adt, wanted.0)
                .any(|(own, env)| comparer.members((own, &env), wanted).is_ok())
        })
}

fn check_marker<'m>(
    cx: &mut Context<'m>,
    adt: Item<'m>,
    marker: &'m Marker,
    trait_: Trait<'m>,
    written: &TypePath,
) {
    let (lineage, mut comparer) = (owed(adt, trait_, written), comparer(adt));
    let (before, mut missing, mut gap) = (cx.drafts.len(), Vec::new(), lineage.any_gap());
    for (wanted, env) in lineage.members().filter(|&(member, _)| is_required(member)) {
        let drafts = candidates(adt, wanted).map(|(own, own_env)| {
            signature_mismatch::compare(&mut comparer, (own, &own_env), (wanted, env))
        });
        // Impls for different arguments may each have one; any that fits will do.
        match drafts.collect::<Option<Vec<Draft>>>().map(|drafts| drafts.into_iter().next()) {
            None => {}
            Some(Some(draft)) => cx.report(draft.promised(marker)),
            Some(None) => match hidden(adt, trait_, wanted) {
                Some(reason) => gap = Some(reason),
                None => missing.push(wanted),
            },
        }
    }
    let (name, trait_name) = (adt.name(), trait_.name());
    if !missing.is_empty() {
        cx.report_list(
            missing,
            |wanted| wanted.name(),
            move |missing| {
                let names = listed(missing.iter().map(|wanted| wanted.name()), "and");
                let draft = Draft::new(
                    Rule::NotProvided,
                    adt,
                    format!("`{name}` lacks {names} of `{trait_name}`"),
                )
                .at(&marker.location);
                let draft = missing
                    .iter()
                    .fold(draft, |draft, wanted| draft.label(wanted.location(), "required here"));
                draft.help(format!("add {names} to an `impl {name}`"))
            },
        );
    } else if gap.is_some() || cx.drafts.len() == before {
        let unverified = gap.map(|reason| {
            Draft::unverified(adt, format!("`{name}` provides `{trait_name}`"), reason)
                .at(&marker.location)
        });
        cx.settle(Rule::NotProvided, adt, unverified);
    }
}

/// The trait, and those of its supertraits that the type has no impl of.
fn owed<'m>(adt: Item<'m>, trait_: Trait<'m>, written: &TypePath) -> Lineage<'m> {
    let mut lineage = adt.apply(trait_, written, &adt.own_env()).lineage();
    let (solver, own) = (adt.solver(), adt.own_ty());
    // An impl or a derive for some of the type's arguments will do.
    let is_implemented = |above: Trait<'m>| {
        !solver.impls_for(&own, above).is_empty()
            || adt.derives().any(|derive| derive.last() == Some(above.name()))
            || solver.implements(&own, above) == Answer::Yes
    };
    lineage.traits.retain(|above| above.trait_ == trait_ || !is_implemented(above.trait_));
    lineage.traits = lineage.traits.into_iter().map(TraitRef::with_open_types).collect();
    lineage
}

/// Why the type may have the member where it can't be seen.
fn hidden<'m>(adt: Item<'m>, trait_: Trait<'m>, wanted: Member<'m>) -> Option<Reason> {
    let above = wanted.owner.as_trait().filter(|&above| above != trait_);
    adt.inherent_gap(wanted.name()).or_else(|| adt.solver().hidden_impls(&adt.own_ty(), above?))
}

fn comparer(adt: Item<'_>) -> Comparer<'_> {
    Comparer::new(adt.model).with_futures(Futures::Interchangeable)
}

fn required(trait_: Trait<'_>) -> impl Iterator<Item = Member<'_>> {
    trait_.members().filter(|&member| is_required(member))
}

fn is_required(member: Member<'_>) -> bool {
    !member.is_provided() && member.member_kind() != MemberKind::Type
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
