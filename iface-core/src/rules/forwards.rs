//! `missing_forward` and `broken_forward`: a wrapper passes the whole trait on. Under `every_path`,
//! each method that does is then held to `skipped_base`.

use super::context::listed;
use super::{Context, Draft, FixRequest, skipped_base};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Member, Promise, Trait};
use crate::resolve::reads;
use crate::syntax::marker::MarkerKind as K;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let marker = impl_.marker(K::Forwards);
    if impl_.has_fault(&[K::Forwards]) || (marker.is_none() && !impl_.may_be_bound()) {
        return;
    }
    check_missing(cx, impl_, trait_, marker);
    let Some(marker) = marker else { return };
    for method in impl_.methods().filter(|&method| answers_to_forwards(impl_, trait_, method)) {
        let broken = broken(impl_, method);
        if broken.is_none() && marker.arguments.every_path {
            skipped_base::check(cx, impl_, method, marker);
        }
        cx.settle(Rule::BrokenForward, *method, broken.map(|draft| draft.promised(marker)));
    }
}

/// Why the impl has to forward a method, if it is a wrapper.
pub(super) fn obligation<'m>(impl_: Impl<'m>, declared: Member<'m>) -> Option<Promise<'m>> {
    let marker = impl_.marker(K::Forwards);
    let of_whole_trait = || marker.map(Promise::from).or_else(|| impl_.must_forward_all());
    let is_owed = |_: &Promise<'m>| !marker.is_some_and(|marker| keeps_default(marker, declared));
    impl_.demand(declared, K::MustForward).or_else(|| of_whole_trait().filter(is_owed))
}

/// Whether a `forwards` marker lets the impl inherit the member.
pub(super) fn keeps_default(marker: &Marker, declared: Member<'_>) -> bool {
    marker.lists(declared.name()) || (marker.arguments.keep_derived && declared.is_derived())
}

fn check_missing<'m>(
    cx: &mut Context<'m>,
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    marker: Option<&Marker>,
) {
    let is_bound = marker.is_some()
        || trait_.provided_methods().any(|declared| obligation(impl_, declared).is_some());
    // Being a wrapper costs an impl nothing unless it inherits something.
    let is_whole = || impl_.inherited_methods().next().is_none() && trait_.gap().is_none();
    let wrapper = is_bound.then(|| reads::unrecorded_if(is_whole(), || impl_.as_wrapper()));
    let Some(wrapper) = wrapper.flatten() else { return };
    let owed = impl_
        .inherited_methods()
        .filter_map(|declared| Some((declared, obligation(impl_, declared)?)));
    let gap_for = |declared: Member<'m>| {
        impl_.gap_for(declared.name()).or_else(|| impl_.twin()?.lacks(declared).err())
    };
    let (unsure, missing): (Vec<_>, Vec<_>) = owed
        .filter(|&(declared, _)| wrapper.can_forward(declared))
        .partition(|&(declared, _)| gap_for(declared).is_some());
    let claim = format!("this impl forwards all of `{}`", trait_.name());
    if missing.is_empty() {
        let hidden_in_trait =
            trait_.gap().filter(|_| marker.is_some() || impl_.must_forward_all().is_some());
        let reason =
            unsure.first().and_then(|&(declared, _)| gap_for(declared)).or(hidden_in_trait);
        return cx.settle(
            Rule::MissingForward,
            *impl_,
            reason.map(|reason| Draft::unverified(*impl_, claim, reason)),
        );
    }
    cx.report_list(
        missing,
        |(declared, _)| declared.name(),
        move |missing| {
            let methods: Vec<Member<'m>> = missing.iter().map(|&(declared, _)| declared).collect();
            let names = listed(methods.iter().map(|declared| declared.name()), "and");
            let message = format!(
                "`{}` does not forward {names} of `{}`",
                impl_.type_as_written(),
                trait_.name()
            );
            let can_except =
                methods.iter().all(|&declared| impl_.demand(declared, K::MustForward).is_none());
            let defaults = if methods.len() == 1 { "default" } else { "defaults" };
            let draft = Draft::new(Rule::MissingForward, *impl_, message)
                .saying(format!("it runs the {defaults} in place of the wrapped value's"))
                .help(match can_except {
                    true => {
                        "forward what is missing, or keep a default with `forwards(except(..))`"
                            .to_owned()
                    }
                    false => format!("forward {names}"),
                })
                .fix(FixRequest::forward(&methods));
            missing.into_iter().map(|(_, promise)| promise).fold(draft, with_promise)
        },
    );
}

/// Labels the impl's `forwards`, or the trait's `must_forward`.
pub(super) fn with_promise(draft: Draft, promise: Promise<'_>) -> Draft {
    match promise.marker {
        Some(marker) if marker.kind == K::Forwards => draft.promised(marker),
        _ => draft.demanded(promise),
    }
}

/// A method with a marker of its own, or that it may not define at all, answers to another rule.
fn answers_to_forwards<'m>(impl_: Impl<'m>, trait_: Trait<'m>, method: Member<'m>) -> bool {
    let is_forbidden = method
        .namesake_in(*trait_)
        .is_some_and(|declared| impl_.demand(declared, K::NoOverride).is_some());
    method.role().is_none()
        && !method.has_fault(&K::ROLES)
        && !is_forbidden
        && impl_.generated_super(method).is_none()
        && impl_.twin().is_none_or(|twin| twin.lacks(method) != Ok(true))
        && (method.has_receiver() || method.signature().is_err())
}

fn broken<'m>(impl_: Impl<'m>, method: Member<'m>) -> Option<Draft> {
    let (name, forwarding) = (method.name(), method.forwarding());
    if forwarding.passes_on() {
        return None;
    }
    let unseen = || Some(impl_.twin()?.lacks(method).err()?.into());
    if let Some(doubt) = forwarding.doubt().or_else(unseen) {
        return Some(Draft::in_doubt(*method, format!("`{name}` is passed on"), doubt));
    }
    let typed = method.typed_body().ok()?;
    let namesake = impl_.twin().and_then(|twin| twin.namesakes(method).next());
    let namesake = namesake.map_or(name, |it| it.name());
    let draft = Draft::new(
        Rule::BrokenForward,
        *method,
        format!("`{name}` never calls `{namesake}` on the wrapped value"),
    );
    let near_miss = typed.calls(*method).find(|call| call.name == namesake).map(|call| {
        let text = if forwarding.recursions().contains(&call.id) {
            "this calls itself"
        } else {
            "this is not on a wrapped implementor"
        };
        (method.locate(typed.body.span(call.id)), text)
    });
    let draft =
        near_miss.into_iter().fold(draft, |draft, (location, text)| draft.label(location, text));
    Some(draft.help(
        "forward it, or mark it `implements` or `overrides` if it has its own behaviour on purpose",
    ))
}
