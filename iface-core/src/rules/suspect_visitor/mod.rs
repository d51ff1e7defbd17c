//! `suspect_visitor`: an override can return without visiting children that matter to its visitor.

mod reach;

use self::reach::HandlerSearch;
use super::context::listed;
use super::{Context, Draft, exemption};
use crate::bodies::{Child, PendingVisit, VisitorRole};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Trait};
use crate::syntax::marker::MarkerKind;

/// The skipped children that a finding names.
const MAX_NAMED: usize = 3;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    if trait_.is_std() || !(cx.is_on)(Rule::SuspectVisitor, *impl_) {
        return;
    }
    let mut reach = HandlerSearch::new(impl_);
    for method in impl_.members().filter(|method| method.is_method()) {
        let declared = method.namesake_in(*trait_).filter(|declared| declared.is_provided());
        if let Some(draft) = declared.and_then(|it| suspicion(impl_, method, it, &mut reach)) {
            cx.report(draft);
        }
    }
}

fn suspicion<'m>(
    impl_: Impl<'m>,
    method: Member<'m>,
    declared: Member<'m>,
    reach: &mut HandlerSearch<'m>,
) -> Option<Draft> {
    let is_promised = method.marker(MarkerKind::Augments).is_some()
        || impl_.demand(declared, MarkerKind::MustAugment).is_some();
    if is_promised || declared.generics().inputs.len() < 2 {
        return None;
    }
    let children = Some(declared.children()).filter(|children| is_descent(children))?;
    let role = Some(impl_.role_of(method)).filter(|&role| role != VisitorRole::Prunes)?;
    let descent = impl_.descent(method, &children)?;
    let mut skipped = descent.skipped.iter();
    let losses: Vec<(&PendingVisit<'m>, Member<'m>)> = if descent.uses_node {
        let losses = skipped.filter_map(|it| Some((it, reach.handler_of(it)?)));
        losses.take(MAX_NAMED + 1).collect()
    } else {
        // It takes the node as a whole, which loses something only if more such can be inside.
        let nested = skipped
            .find(|it| role == VisitorRole::Acts && reach.leads(it.child.method, declared))?;
        vec![(nested, method)]
    };
    report(method, &losses, descent.visits_any)
}

/// A default that only feeds the elements of a batch to a required method is no walk of a tree.
fn is_descent(children: &[Child<'_>]) -> bool {
    children.iter().any(|child| child.is_walked() || child.method.is_provided())
}

fn report<'m>(
    method: Member<'m>,
    losses: &[(&PendingVisit<'m>, Member<'m>)],
    visits_any: bool,
) -> Option<Draft> {
    let (&(first, handler), name) = (losses.first()?, method.name());
    let mut places: Vec<String> =
        losses.iter().filter_map(|(visit, _)| visit.child.place.describe()).collect();
    places.sort();
    places.dedup();
    let what = match places.len() {
        0 if visits_any => "some of them".to_owned(),
        0 => "all of them".to_owned(),
        1..=MAX_NAMED => listed(places, "and"),
        _ => format!("`{}` and others", places[..MAX_NAMED].join("`, `")),
    };
    let message = match visits_any {
        true => format!("`{name}` can return without visiting all of the node's children"),
        false => format!("`{name}` never visits the node's children"),
    };
    let mut draft = Draft::new(Rule::SuspectVisitor, *method, message)
        .saying(format!("this skips {what}"))
        .note(format!("at run time, `{}` is not called for what is nested there", handler.name()));
    if let Some((function, span)) = first.exit.or(first.branch).filter(|_| visits_any) {
        draft = draft.label(function.locate(span), "on this path");
    }
    if let Some(location) = first.child.location() {
        draft = draft.label(location, "the default descends here");
    }
    let exempt = exemption::advice(method, Rule::SuspectVisitor, "it stops here on purpose");
    Some(draft.help(format!("descend as the default does, or {exempt}")).strength(150))
}
