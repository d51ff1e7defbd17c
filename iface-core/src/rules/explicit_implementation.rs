//! `unbound_implementation`: an inherent method marked `implements(Trait::member)` is what that
//! member calls.

use super::{Context, Draft, FixRequest, MarkerId, signature_mismatch};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Member};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Comparer, Futures, Head, Substitution, TraitRef, Ty};

/// An inherent method, and the trait's method that it says it implements.
pub(crate) struct Claim<'m> {
    pub(crate) method: Member<'m>,
    pub(crate) marker: &'m Marker,
    pub(crate) inherent: Impl<'m>,
    pub(crate) declared: Member<'m>,
    pub(crate) trait_: TraitRef<'m>,
}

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

impl<'m> Claim<'m> {
    pub(crate) fn of(method: Member<'m>, marker: &'m Marker) -> Option<Claim<'m>> {
        let (inherent, written) = (method.owner.as_impl()?, marker.arguments.target.as_ref()?);
        let lineage =
            inherent.apply(marker.trait_(method.model)?, written, &inherent.env()).lineage();
        let name = written.path.last()?;
        let above = lineage
            .traits
            .into_iter()
            .find(|above| above.trait_.members_named(name).any(Member::is_method))?;
        let declared = above.trait_.members_named(name).find(|member| member.is_method())?;
        Some(Claim { method, marker, inherent, declared, trait_: above })
    }

    /// The type's impls of the trait.
    pub(crate) fn impls(&self) -> Vec<Impl<'m>> {
        trait_impls(self).into_iter().map(|(impl_, _)| impl_).collect()
    }

    /// All the claims of the type's methods, this one among them.
    pub(crate) fn on_same_type(&self) -> Vec<Claim<'m>> {
        let impls = self.inherent.adt().into_iter().flat_map(|adt| adt.inherent_impls());
        impls.flat_map(claims).collect()
    }

    /// Whether the two signatures are equal.
    pub(crate) fn fits(&self) -> bool {
        mismatch(self).is_none()
    }
}

fn claims(inherent: Impl<'_>) -> impl Iterator<Item = Claim<'_>> {
    inherent.marked_members().flat_map(|method| {
        let markers = method.markers_of(MarkerKind::Implements);
        markers.filter_map(move |marker| Claim::of(method, marker))
    })
}

/// The type's impls of the trait, each with its associated types in the inherent impl's terms.
fn trait_impls<'m>(claim: &Claim<'m>) -> Vec<(Impl<'m>, Vec<(Name, Ty)>)> {
    let impls = claim.inherent.solver().impls_for(claim.inherent.self_ty(), claim.trait_.trait_);
    let wanted = claim
        .trait_
        .env
        .arguments()
        .into_iter()
        .next()
        .filter(|ty| !matches!(ty.head, Head::Variable(..)));
    let has_arguments = |impl_: Impl<'m>, values: &Substitution| {
        wanted
            .as_ref()
            .zip(impl_.trait_argument())
            .is_none_or(|(wanted, own)| own.matches(impl_.id, wanted, &mut values.clone()))
    };
    let may_apply = |impl_: Impl<'m>| {
        !matches!(impl_.head(), Head::Parameter(..))
            || claim.inherent.solver().implements(claim.inherent.self_ty(), claim.trait_.trait_)
                != Answer::No
    };
    let fitting =
        impls.into_iter().filter(|(it, values)| has_arguments(*it, values) && may_apply(*it));
    fitting
        .map(|(impl_, values)| (impl_, impl_.associated_types(&impl_.env().substitute(&values))))
        .collect()
}

fn mismatch(claim: &Claim<'_>) -> Option<Draft> {
    let mut env = claim.trait_.clone().with_open_types().env;
    if let [(_, associated)] = &trait_impls(claim)[..] {
        env.associated.extend(associated.iter().cloned());
    }
    let comparer = &mut Comparer::new(claim.method.model).with_futures(Futures::Interchangeable);
    signature_mismatch::compare(
        comparer,
        (claim.method, &claim.inherent.env()),
        (claim.declared, &env),
    )
}

fn unbound<'m>(claim: &Claim<'m>) -> Option<Draft> {
    let (name, member, trait_) = (claim.method.name(), claim.declared.name(), claim.trait_.trait_);
    let theirs = format!("{}::{member}", trait_.name());
    let impls = claim.impls();
    let callers: Vec<Member<'m>> =
        impls.iter().filter_map(|impl_| claim.declared.namesake_in(**impl_)).collect();
    let draft = |text: String| {
        Draft::new(
            Rule::UnboundImplementation,
            *claim.method,
            format!("`{name}` implements `{theirs}`, but {text}"),
        )
    };
    if let Some(&caller) = callers.iter().find(|&&caller| calls(caller, claim.method)) {
        let all = claim.on_same_type();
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
    let fix = FixRequest::Implement(MarkerId::of(claim.marker, *claim.method));
    Some(match (impls.first(), callers.first()) {
        (_, Some(caller)) => draft("that does not call it".to_owned())
            .label(caller.location(), format!("never calls `{name}`"))
            .help(format!("call `{name}` from `{member}`")),
        (Some(&impl_), None) => draft("the impl does not define that".to_owned())
            .label(impl_.location(), format!("has no `{member}`"))
            .help(format!("define `{member}` to call `{name}`"))
            .fix(fix),
        (None, _) => {
            draft(format!("`{}` has no impl of the trait", claim.inherent.type_as_written()))
                .help(format!("implement `{}`, with `{member}` calling `{name}`", trait_.name()))
                .fix(fix)
        }
    })
}

/// Whether the body of `caller` calls the inherent method on its own value or type.
fn calls(caller: Member<'_>, method: Member<'_>) -> bool {
    caller.calls_of(*method).has_any()
}
