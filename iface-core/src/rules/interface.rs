//! `impure_interface` and `renamed_parameter`: an interface is a pure contract.

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Marker, Member, Trait};
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(cx: &mut Context<'m>, trait_: Trait<'m>) {
    let Some(marker) = trait_.marker(MarkerKind::Interface) else { return };
    let (name, before) = (trait_.name(), cx.drafts.len());
    for member in
        trait_.members().filter(|member| member.is_provided() && !marker.arguments.defaults)
    {
        let draft = Draft::new(
            Rule::ImpureInterface,
            *member,
            format!("the interface `{name}` gives `{}` a default", member.name()),
        );
        cx.report(
            draft
                .promised(marker)
                .help("remove the default, or allow it with `interface(defaults)`"),
        );
    }
    let mut gap = trait_.header().err().or(trait_.gap().filter(|_| !marker.arguments.defaults));
    for (written, above) in trait_.supertraits() {
        match above.or_reason(&written.path) {
            Ok(above)
                if above.is_std()
                    || above.marker(MarkerKind::Interface).is_some()
                    || above.has_fault(&[MarkerKind::Interface]) => {}
            Ok(above) => cx.report(
                Draft::new(
                    Rule::ImpureInterface,
                    *trait_,
                    format!(
                        "the interface `{name}` extends `{}`, which is no interface",
                        above.name()
                    ),
                )
                .at(&marker.location)
                .label(trait_.locate(written.path.span), "not an interface")
                .help(format!("mark `{}` as an `interface`, or drop the bound", above.name())),
            ),
            Err(reason) => gap = Some(reason),
        }
    }
    if cx.drafts.len() == before {
        let unverified = gap.map(|reason| {
            Draft::unverified(*trait_, format!("`{name}` is a pure contract"), reason)
                .at(&marker.location)
        });
        cx.settle(Rule::ImpureInterface, *trait_, unverified);
    }
}

pub(super) fn check_names<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let Some(marker) = exact_names(*trait_) else { return };
    for (method, declared) in
        impl_.members().filter_map(|method| Some((method, method.namesake_in(*trait_)?)))
    {
        check_parameters(cx, method, declared, marker);
    }
}

pub(super) fn exact_names(trait_: Item<'_>) -> Option<&Marker> {
    trait_.marker(MarkerKind::Interface).filter(|marker| marker.arguments.exact_names)
}

/// A pattern has no name to differ.
pub(super) fn check_parameters(
    cx: &mut Context<'_>,
    method: Member<'_>,
    declared: Member<'_>,
    marker: &Marker,
) {
    let (Ok(own), Ok(wanted)) = (method.signature(), declared.signature()) else { return };
    let pairs = own.arguments().iter().zip(wanted.arguments());
    let names =
        pairs.filter_map(|(own, wanted)| own.pattern.as_ident().zip(wanted.pattern.as_ident()));
    let renamed: Vec<_> = names
        .filter(|(own, wanted)| {
            own.name.trim_start_matches('_') != wanted.name.trim_start_matches('_')
        })
        .collect();
    let broken = (!renamed.is_empty()).then(|| {
        let causes: Vec<_> = renamed
            .iter()
            .map(|(own, wanted)| format!("`{}` to `{}`", wanted.name, own.name))
            .collect();
        let draft = Draft::new(
            Rule::RenamedParameter,
            *method,
            format!("`{}` renames {}", method.name(), causes.join(" and ")),
        );
        let draft = renamed.iter().fold(draft, |draft, (own, wanted)| {
            draft.label(method.locate(own.span), format!("expected `{}`", wanted.name))
        });
        draft
            .demanded(marker)
            .help(format!("keep the names that `{}` gives", declared.owner.name()))
    });
    cx.settle(Rule::RenamedParameter, *method, broken);
}
