//! `missing_override`, `forbidden_override`, `unmarked_augment` and `unmarked_override`: what a
//! trait asks of the members that each impl defines.

use super::context::listed;
use super::{Context, Draft, FixRequest};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Promise, Trait};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind as K;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    if !impl_.may_be_bound() && impl_.explicit().is_none() {
        return;
    }
    check_missing(cx, impl_, trait_);
    for member in impl_.members() {
        if let Some(marker) = impl_.generated_super(member) {
            cx.report(forbidden(member, trait_, marker.into()));
        } else if let Some(declared) =
            member.namesake_in(*trait_).filter(|declared| declared.is_provided())
        {
            check_defined(cx, impl_, trait_, member, declared);
        }
    }
    for declared in
        trait_.members().filter(|&declared| declared.is_provided() && !impl_.defines(declared))
    {
        check_inherited(cx, impl_, declared);
    }
}

fn check_missing<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let each = trait_.members().filter_map(|declared| {
        Some((vec![declared.name()], impl_.demand(declared, K::MustOverride)?))
    });
    let one_of = trait_.markers_of(K::MustOverrideOneOf).map(|marker| {
        (marker.arguments.names.iter().map(|listed| listed.name).collect(), marker.into())
    });
    let demands: Vec<(Vec<Name>, Promise<'_>)> = each.chain(one_of).collect();
    let (is_bound, mut missing) = (!demands.is_empty(), Vec::new());
    let mut is_sure = true;
    for (mut names, promise) in demands {
        // A member that this configuration or this toolchain lacks can't be defined.
        names.retain(|&name| {
            trait_.members_named(name).any(|it| !it.is_too_new_for(*impl_))
                || trait_.gap_for(name).is_some()
        });
        if names.is_empty() || names.iter().any(|&name| impl_.members_named(name).next().is_some())
        {
            continue;
        }
        match names.iter().find_map(|&name| impl_.gap_for(name)) {
            Some(reason) => {
                is_sure = false;
                cx.report(
                    Draft::unverified(
                        *impl_,
                        format!("this impl defines {}", listed(names, "or")),
                        reason,
                    )
                    .demanded(promise),
                );
            }
            None => missing.push((listed(names, "or"), promise)),
        }
    }
    if missing.is_empty() {
        return if is_bound && is_sure {
            cx.settle(Rule::MissingOverride, *impl_, None)
        };
    }
    cx.report_list(
        missing,
        |(names, _)| names.clone(),
        move |missing| {
            // A choice among names needs a comma to keep it apart from the rest.
            let separator =
                if missing.iter().any(|(names, _)| names.contains(" or ")) || missing.len() > 2 {
                    ", and "
                } else {
                    " and "
                };
            let names =
                missing.iter().map(|(names, _)| names.as_str()).collect::<Vec<_>>().join(separator);
            let message = format!(
                "`{}` must override {names} of `{}`",
                impl_.type_as_written(),
                trait_.name()
            );
            let draft = Draft::new(Rule::MissingOverride, *impl_, message)
                .saying(if missing.len() == 1 {
                    "it inherits the default"
                } else {
                    "it inherits the defaults"
                })
                .help(format!("define {names} in this impl"));
            missing.into_iter().fold(draft, |draft, (_, promise)| draft.demanded(promise))
        },
    );
}

fn check_defined<'m>(
    cx: &mut Context<'m>,
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    member: Member<'m>,
    declared: Member<'m>,
) {
    if let Some(promise) = impl_.demand(declared, K::NoOverride) {
        return cx.report(forbidden(member, trait_, promise));
    }
    let role = member.role();
    let is_forwarded =
        role.is_none() && (impl_.marker(K::Forwards).is_some() || impl_.has_fault(&[K::Forwards]));
    let names_other_trait =
        role.and_then(|role| role.trait_(cx.model)).is_some_and(|named| named != trait_);
    if is_forwarded || names_other_trait || member.has_fault(&K::ROLES) {
        return;
    }
    let name = member.name();
    if let Some(promise) = impl_.demand(declared, K::MustAugment) {
        if role.is_none_or(|role| role.kind != K::Augments) {
            let draft = Draft::new(
                Rule::UnmarkedAugment,
                *member,
                format!("`{name}` must call its base, and be marked `augments`"),
            );
            let draft =
                draft.demanded(promise).help("mark it `augments`, so that every path is checked");
            cx.report(draft.fix(FixRequest::Mark(K::Augments)));
        }
    } else if let (None, Some(promise)) = (role, impl_.explicit()) {
        let message =
            format!("`{name}` overrides a default of `{}` without saying so", trait_.name());
        let draft = Draft::new(Rule::UnmarkedOverride, *member, message)
            .demanded(promise)
            .label(declared.location(), "the default");
        cx.report(
            draft.help("mark it `overrides` or `augments`").fix(FixRequest::Mark(K::Overrides)),
        );
    }
}

/// A macro that can't be expanded may define what seems to be inherited.
fn check_inherited<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, declared: Member<'m>) {
    let forbids = impl_.demand(declared, K::NoOverride);
    match impl_.gap_for(declared.name()) {
        Some(reason) => {
            if let Some(promise) = forbids
                .or_else(|| impl_.demand(declared, K::MustAugment))
                .or_else(|| impl_.explicit())
            {
                cx.report(
                    Draft::unverified(*impl_, "this impl overrides only what it may", reason)
                        .demanded(promise),
                );
            }
        }
        None if forbids.is_some() => cx.settle(Rule::ForbiddenOverride, *impl_, None),
        None => {}
    }
}

fn forbidden(member: Member<'_>, trait_: Trait<'_>, promise: Promise<'_>) -> Draft {
    Draft::new(
        Rule::ForbiddenOverride,
        *member,
        format!("`{}` of `{}` may not be overridden", member.name(), trait_.name()),
    )
    .label(promise.location, "forbidden here")
    .help("remove it, so that the trait's own is used")
}
