//! `not_provided`: a type's inherent impls hold the members that a trait and its supertraits
//! require, each as visible as the type, and all on one instance of it.

use super::context::listed;
use super::{Context, Draft, signature_mismatch};
use crate::diagnostics::Rule;
use crate::items::{Item, Marker, Member, MemberKind, Trait};
use crate::resolve::Reason;
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::TypePath;
use crate::types::{Answer, Comparer, Env, Futures, Head, Lineage, TraitRef, Ty};

/// A member that leaves more instances of a type than this rules none out.
const MAX_INSTANCES: usize = 256;

/// How a type falls short of a trait.
struct Shortfall<'m> {
    missing: Vec<(Member<'m>, Lack<'m>)>,
    mismatches: Vec<Draft>,
    gap: Option<Reason>,
}

/// Why a required member counts as missing, with the type's own where it has one.
#[derive(Clone, Copy)]
enum Lack<'m> {
    Absent,
    LessVisible(Member<'m>),
    /// No instance of the type has both it and the members before it.
    OtherInstance(Member<'m>),
}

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
    let lineage = owed(adt, trait_, &written);
    let Shortfall { missing, mismatches, gap } = Shortfall::of(adt, trait_, &lineage);
    missing.is_empty() && mismatches.is_empty() && gap.is_none()
}

fn check_marker<'m>(
    cx: &mut Context<'m>,
    adt: Item<'m>,
    marker: &'m Marker,
    trait_: Trait<'m>,
    written: &TypePath,
) {
    let Shortfall { missing, mismatches, gap } =
        Shortfall::of(adt, trait_, &owed(adt, trait_, written));
    let (name, trait_name) = (adt.name(), trait_.name());
    if missing.is_empty() && (gap.is_some() || mismatches.is_empty()) {
        let claim = format!("`{name}` provides `{trait_name}`");
        let unverified = gap.map(|it| Draft::unverified(adt, claim, it).at(&marker.location));
        cx.settle(Rule::NotProvided, adt, unverified);
    }
    mismatches.into_iter().for_each(|draft| cx.report(draft.promised(marker)));
    let word = move |missing: Vec<(Member<'m>, Lack<'m>)>| {
        let names = listed(missing.iter().map(|(wanted, _)| wanted.name()), "and");
        let message = format!("`{name}` lacks {names} of `{trait_name}`");
        let help = match missing[0].1 {
            Lack::Absent => format!("add {names} to an `impl {name}`"),
            Lack::LessVisible(_) => format!("make {names} as visible as `{name}`"),
            Lack::OtherInstance(_) => format!("give one instance of `{name}` all the members"),
        };
        let draft = Draft::new(Rule::NotProvided, adt, message).at(&marker.location).help(help);
        missing.iter().fold(draft, |draft, &(wanted, lack)| match lack {
            Lack::Absent => draft.label(wanted.location(), "required here"),
            Lack::LessVisible(own) => draft.label(own.location(), "less visible than the type"),
            Lack::OtherInstance(own) => {
                draft.label(own.location(), "not for the same arguments as the other members")
            }
        })
    };
    cx.report_list(missing, |(wanted, _)| wanted.name(), word);
}

impl<'m> Shortfall<'m> {
    fn of(adt: Item<'m>, trait_: Trait<'m>, lineage: &Lineage<'m>) -> Shortfall<'m> {
        let (mut missing, mut mismatches, mut gap) = (Vec::new(), Vec::new(), lineage.any_gap());
        let mut comparer = Comparer::new(adt.model).with_futures(Futures::Interchangeable);
        // The instances of the type that have all the members so far.
        let mut instances = vec![Ty::unknown("_", Reason::not_inferred())];
        for (wanted, env) in lineage.members().filter(|&(member, _)| is_required(member)) {
            let (mut fitting, mut mismatch) = (Vec::new(), None);
            for (own, own_env) in candidates(adt, wanted) {
                match signature_mismatch::compare(&mut comparer, (own, &own_env), (wanted, env)) {
                    Some(draft) => _ = mismatch.get_or_insert(draft),
                    None => fitting.push(own),
                }
            }
            let mut visible = fitting.clone();
            visible.retain(|own| adt.model.crates.resolver().is_as_visible(own.id, adt.id));
            let narrowed = narrowed(adt, &instances, &visible);
            let lack = match (visible.first(), fitting.first(), mismatch) {
                _ if !narrowed.is_empty() => {
                    instances = narrowed;
                    continue;
                }
                (Some(&own), ..) => Lack::OtherInstance(own),
                (_, Some(&own), _) => Lack::LessVisible(own),
                (.., Some(draft)) => {
                    mismatches.push(draft);
                    continue;
                }
                _ => Lack::Absent,
            };
            match hidden(adt, trait_, wanted) {
                Some(reason) => gap = Some(reason),
                None => missing.push((wanted, lack)),
            }
        }
        Shortfall { missing, mismatches, gap }
    }
}

/// What is left of the instances where they must also have one of these members. An argument that
/// is still open is unknown, which equals any type.
fn narrowed<'m>(adt: Item<'m>, instances: &[Ty], members: &[Member<'m>]) -> Vec<Ty> {
    let (solver, mut narrowed) = (adt.solver(), Vec::new());
    for impl_ in members.iter().filter_map(|member| member.owner.as_impl()) {
        for instance in instances {
            let shared = solver.probe(|| {
                let values = solver.fresh_values(&impl_.generics().parameters);
                let open = instance.map(&mut |it| match it.head {
                    Head::Unknown(..) => solver.fresh(),
                    _ => it,
                });
                let own = solver.normalized(&impl_.self_ty().erased().substitute(&values));
                solver.unify(&own, &open).then(|| solver.settled(&own))
            });
            narrowed.extend(shared.filter(|it| !narrowed.contains(it)));
        }
        if narrowed.len() > MAX_INSTANCES {
            return instances.to_vec();
        }
    }
    narrowed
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
