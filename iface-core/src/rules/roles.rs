//! `implements_nothing`, `overrides_nothing` and `wrong_trait`: a member is what its marker says.

use super::{Context, Draft, FixRequest, skipped_base};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Member, Trait};
use crate::resolve::Resolution;
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    for member in impl_.members() {
        let Some(marker) = member.role() else { continue };
        match marker.trait_(cx.model).filter(|&named| named != trait_) {
            Some(named) => cx.report(wrong_trait(member, marker, named, impl_, trait_)),
            None if marker.kind == MarkerKind::Augments => {
                skipped_base::check(cx, impl_, member, marker)
            }
            None if impl_.generated_super(member).is_some() => {}
            None => {
                let rule = if marker.kind == MarkerKind::Overrides {
                    Rule::OverridesNothing
                } else {
                    Rule::ImplementsNothing
                };
                cx.settle(rule, *member, wrong_role(rule, member, marker, trait_));
            }
        }
    }
}

pub(super) fn check_inherent(cx: &mut Context<'_>, impl_: Impl<'_>) {
    for member in impl_.marked_members() {
        if let Some(marker) = member.marker(MarkerKind::Overrides) {
            let message =
                format!("`{}` is marked `overrides`, but this impl is of no trait", member.name());
            let draft = Draft::new(Rule::OverridesNothing, *member, message)
                .saying("an inherent member")
                .promised(marker);
            cx.report(draft.help("move it into the impl of the trait, or remove the marker"));
        }
    }
}

fn wrong_role(rule: Rule, member: Member<'_>, marker: &Marker, trait_: Trait<'_>) -> Option<Draft> {
    let (name, said, trait_name) = (member.name(), marker.kind.name(), trait_.name());
    let declared = match trait_.declaration_of(member) {
        Resolution::Found(declared) => declared,
        Resolution::Unknown(reason) => {
            return Some(
                Draft::unverified(
                    *member,
                    format!("`{name}` {said} a member of `{trait_name}`"),
                    reason,
                )
                .promised(marker),
            );
        }
        _ => {
            let message = format!(
                "`{name}` is marked `{said}`, but `{trait_name}` has no such {}",
                member.member_kind()
            );
            return Some(
                Draft::new(rule, *member, message)
                    .promised(marker)
                    .help("rename it, or move it out of this impl"),
            );
        }
    };
    let (right, fact, label) = match declared.is_provided() {
        true => (MarkerKind::Overrides, "provides it", "it has a default here"),
        false => (MarkerKind::Implements, "requires it", "it has no default here"),
    };
    (right != marker.kind).then(|| {
        Draft::new(rule, *member, format!("`{name}` is marked `{said}`, but `{trait_name}` {fact}"))
            .promised(marker)
            .label(declared.location(), label)
            .help(format!("mark it `{}`", right.name()))
            .fix(FixRequest::Mark(right))
    })
}

fn wrong_trait(
    member: Member<'_>,
    marker: &Marker,
    named: Trait<'_>,
    impl_: Impl<'_>,
    trait_: Trait<'_>,
) -> Draft {
    let message = format!(
        "the marker on `{}` names `{}`, but this is an impl of `{}`",
        member.name(),
        named.path(),
        trait_.path()
    );
    Draft::new(Rule::WrongTrait, *member, message)
        .promised(marker)
        .label(impl_.location(), format!("implements `{}`", trait_.path()))
        .help("name the trait that is implemented, or check what the impl's path refers to")
}
