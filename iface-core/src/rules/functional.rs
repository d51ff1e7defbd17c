//! `not_functional`: a trait has exactly one required method, supertraits included.

use super::context::listed;
use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Member, Trait};
use crate::syntax::marker::MarkerKind;

pub(super) fn check<'m>(cx: &mut Context<'m>, trait_: Trait<'m>) {
    let Some(marker) = trait_.marker(MarkerKind::Functional) else { return };
    let (name, lineage) = (trait_.name(), trait_.itself().lineage());
    let required = lineage
        .members()
        .map(|(member, _)| member)
        .filter(|member| member.is_method() && !member.is_provided());
    let required: Vec<Member<'m>> = required.collect();
    let broken = match (required.len(), lineage.any_gap()) {
        (0 | 1, Some(reason)) => {
            Some(Draft::unverified(*trait_, format!("`{name}` has one required method"), reason))
        }
        (1, None) => None,
        (0, None) => Some(
            Draft::new(Rule::NotFunctional, *trait_, format!("`{name}` has no required method"))
                .help("give it exactly one method without a default"),
        ),
        (count, _) => {
            let message = format!(
                "`{name}` has {count} required methods: {}",
                listed(required.iter().map(|method| method.name()), "and")
            );
            let draft = Draft::new(Rule::NotFunctional, *trait_, message)
                .help("give all but one a default, or split the trait");
            Some(
                required
                    .iter()
                    .fold(draft, |draft, method| draft.label(method.location(), "required")),
            )
        }
    };
    cx.settle(Rule::NotFunctional, *trait_, broken.map(|draft| draft.at(&marker.location)));
}
