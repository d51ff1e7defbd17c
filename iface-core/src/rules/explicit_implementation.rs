//! `unbound_implementation`: an inherent method marked `implements(Trait::member)` is what that
//! member calls.

use super::{Context, Draft, signature_mismatch};
use crate::diagnostics::Rule;
use crate::fix::{self, Claim};
use crate::items::{Impl, Member};
use crate::syntax::marker::MarkerKind;
use crate::types::Comparer;

pub(super) fn check<'m>(cx: &mut Context<'m>, inherent: Impl<'m>) {
    for claim in claims(inherent) {
        let broken = mismatch(&claim)
            .into_iter()
            .chain(unbound(&claim))
            .map(|draft| draft.promised(claim.marker));
        let before = cx.drafts.len();
        cx.drafts.extend(broken);
        if cx.drafts.len() == before {
            cx.settle(Rule::UnboundImplementation, *claim.method, None);
        }
    }
}

fn claims(inherent: Impl<'_>) -> impl Iterator<Item = Claim<'_>> {
    let marked = inherent.members().flat_map(|method| {
        method.markers_of(MarkerKind::Implements).map(move |marker| (method, marker))
    });
    marked.filter_map(move |(method, marker)| {
        let written = marker.arguments.target.as_ref()?;
        let lineage =
            inherent.apply(marker.trait_(method.model)?, written, &inherent.env()).lineage();
        let name = written.path.last()?;
        let above = lineage
            .traits
            .into_iter()
            .find(|above| above.trait_.members_named(name).any(Member::is_method))?;
        let declared = above.trait_.members_named(name).find(|member| member.is_method())?;
        Some(Claim { method, marker, inherent, declared, trait_: above })
    })
}

/// The type's impls of the trait, each with its associated types in the inherent impl's terms.
fn trait_impls<'m>(
    claim: &Claim<'m>,
) -> Vec<(Impl<'m>, Vec<(crate::syntax::Name, crate::types::Ty)>)> {
    let impls = claim.inherent.solver().impls_for(claim.inherent.self_ty(), claim.trait_.trait_);
    let wanted = claim
        .trait_
        .env
        .arguments()
        .into_iter()
        .next()
        .filter(|ty| !matches!(ty.head, crate::types::Head::Variable(..)));
    let has_arguments = |impl_: Impl<'m>| {
        wanted
            .as_ref()
            .zip(impl_.trait_argument())
            .is_none_or(|(wanted, own)| own.matches(impl_.id, wanted, &mut Vec::new()))
    };
    let fitting = impls.into_iter().filter(|&(impl_, _)| has_arguments(impl_));
    fitting
        .map(|(impl_, values)| (impl_, impl_.associated_types(&impl_.env().substitute(&values))))
        .collect()
}

fn mismatch(claim: &Claim<'_>) -> Option<Draft> {
    let mut env = claim.trait_.clone().with_open_types().env;
    if let [(_, associated)] = &trait_impls(claim)[..] {
        env.associated.extend(associated.iter().cloned());
    }
    let comparer = &mut Comparer::new(claim.method.model);
    signature_mismatch::compare(
        comparer,
        (claim.method, &claim.inherent.env()),
        (claim.declared, &env),
    )
}

fn unbound<'m>(claim: &Claim<'m>) -> Option<Draft> {
    let (name, member, trait_) = (claim.method.name(), claim.declared.name(), claim.trait_.trait_);
    let theirs = format!("{}::{member}", trait_.name());
    let impls: Vec<Impl<'m>> = trait_impls(claim).into_iter().map(|(impl_, _)| impl_).collect();
    let callers: Vec<Member<'m>> =
        impls.iter().filter_map(|impl_| claim.declared.namesake_in(**impl_)).collect();
    let all: Vec<Claim<'m>> = claim
        .inherent
        .adt()
        .into_iter()
        .flat_map(|adt| adt.inherent_impls())
        .flat_map(claims)
        .collect();
    let draft = |text: String| {
        Draft::new(
            Rule::UnboundImplementation,
            *claim.method,
            format!("`{name}` implements `{theirs}`, but {text}"),
        )
    };
    if let Some(&caller) = callers.iter().find(|&&caller| calls(caller, claim.method)) {
        let rivals = all
            .iter()
            .filter(|rival| rival.declared == claim.declared && calls(caller, rival.method));
        let first = rivals
            .map(|rival| rival.method)
            .min_by_key(|rival| (&rival.data.file.source.path, rival.data.ast.span.start))?;
        return (first != claim.method).then(|| {
            draft(format!("so does `{}`", first.name()))
                .label(first.location(), "the first claimant")
                .help("keep the marker on one of the two")
        });
    }
    let hidden =
        callers.iter().find_map(|caller| Some(caller.calls_of(*claim.method).doubt?.reason));
    let hidden = hidden.or_else(|| match (&impls[..], &callers[..]) {
        ([], _) => claim.inherent.solver().hidden_impls(claim.inherent.self_ty(), trait_),
        (_, []) => impls.iter().find_map(|impl_| impl_.gap_for(member)),
        _ => None,
    });
    if let Some(reason) = hidden {
        return Some(Draft::unverified(
            *claim.method,
            format!("`{theirs}` calls `{name}`"),
            reason,
        ));
    }
    let fitting: Vec<&Claim<'m>> = all
        .iter()
        .filter(|other| other.trait_.trait_ == trait_ && mismatch(other).is_none())
        .collect();
    Some(match (impls.first(), callers.first()) {
        (_, Some(caller)) => draft("that does not call it".to_owned())
            .label(caller.location(), format!("never calls `{name}`"))
            .help(format!("call `{name}` from `{member}`")),
        (Some(&impl_), None) => draft("the impl does not define that".to_owned())
            .label(impl_.location(), format!("has no `{member}`"))
            .help(format!("define `{member}` to call `{name}`"))
            .suggest(fix::bind_member(impl_, claim, &fitting)),
        (None, _) => {
            draft(format!("`{}` has no impl of the trait", claim.inherent.type_as_written()))
                .help(format!("implement `{}`, with `{member}` calling `{name}`", trait_.name()))
                .suggest(fix::write_impl(claim, &fitting))
        }
    })
}

/// Whether the body of `caller` calls the inherent method on its own value or type.
fn calls(caller: Member<'_>, method: Member<'_>) -> bool {
    caller.calls_of(*method).has_any()
}
