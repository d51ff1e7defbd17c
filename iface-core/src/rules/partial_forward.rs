//! `partial_forward`: a promised forward is only partly kept.

use super::context::listed;
use super::{Context, Draft, forwards, skipped_base};
use crate::bodies::{CallSite, Verdict};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Member, MemberKind, Promise, Trait};
use crate::resolve::reads;
use crate::syntax::marker::MarkerKind as K;
use crate::syntax::{Flag, Name};
use crate::types::Head;
use crate::wrappers::{Forwarding, WrappedValue, Wrapper};

/// One way in which a method falls short.
struct Cause<'m> {
    /// Follows the method's name in the headline.
    text: String,
    /// The variants that the text lists, each of which is a fault of its own.
    variants: Vec<Name>,
    call: Option<(&'m CallSite, &'static str)>,
    help: String,
}

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let marker = impl_.marker(K::Forwards);
    if impl_.has_fault(&[K::Forwards]) || (marker.is_none() && !impl_.may_be_bound()) {
        return;
    }
    check_inherited(cx, impl_, trait_, marker);
    for method in impl_.members().filter(|&method| method.is_method() && !is_lifted(method, marker))
    {
        let Some(declared) = method.namesake_in(*trait_) else { continue };
        let promise = marker.map(Promise::from).or_else(|| forwards::obligation(impl_, declared));
        let is_promised = (marker.is_some() || declared.is_provided())
            && impl_.demand(declared, K::NoOverride).is_none();
        if let Some(promise) = promise.filter(|_| is_promised)
            // To learn that an impl is no wrapper takes every helper of every method, and all their
            // features. Only a promise about this very method is worth trying those.
            && let Some(wrapper) = reads::unrecorded_if(impl_.demand(declared, K::MustForward).is_none(), || impl_.as_wrapper())
            && let Some(draft) = check_method(wrapper, method, declared)
        {
            cx.report(forwards::with_promise(draft, promise));
        }
    }
}

/// Whether the method has its own behaviour on purpose.
fn is_lifted(method: Member<'_>, marker: Option<&Marker>) -> bool {
    method.has_own_behaviour()
        || method.has_fault(&K::ROLES)
        || marker.is_some_and(|marker| marker.lists(method.name()))
}

/// The members that `missing_forward` excuses, though the wrapped value may have its own.
fn check_inherited<'m>(
    cx: &mut Context<'m>,
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    marker: Option<&'m Marker>,
) {
    let promise = move || marker.map(Promise::from).or_else(|| impl_.must_forward_all());
    if promise().is_none() {
        return;
    }
    let is_inherited = |&declared: &Member<'m>| {
        declared.is_provided()
            && !impl_.defines(declared)
            && impl_.gap_for(declared.name()).is_none()
            && impl_.demand(declared, K::MustForward).is_none()
            && !marker.is_some_and(|marker| forwards::keeps_default(marker, declared))
    };
    let is_lost = |&declared: &Member<'m>| match declared.member_kind() {
        MemberKind::Type => false,
        MemberKind::Method if declared.has_receiver() || declared.signature().is_err() => {
            is_hidden_hook(trait_, declared)
                && impl_.as_wrapper().is_some_and(|it| it.is_passable(declared))
        }
        _ => {
            marker.is_some()
                && (declared.is_offered() || is_hidden_hook(trait_, declared))
                && impl_.as_wrapper().is_some_and(|it| has_one_type(it) && it.can_define(declared))
        }
    };
    let word = move |inherited: Vec<Member<'m>>| {
        let names = Vec::from_iter(inherited.iter().map(|declared| declared.name().as_str()));
        let wrapped = match impl_.as_wrapper().map(Wrapper::wrapped) {
            Some([only]) => format!("`{}`", impl_.model.show_briefly(only)),
            _ => "the wrapped value".to_owned(),
        };
        let (own, listed) = (impl_.type_as_written(), listed(&names, "and"));
        let except = format!("except({})", names.join(", "));
        let except = if marker.is_some() { except } else { format!("forwards({except})") };
        let message = format!("`{own}` inherits {listed} of `{}`", trait_.name());
        let draft = Draft::new(Rule::PartialForward, *impl_, message)
            .saying(format!("{wrapped} may have its own"))
            .help(format!("pass on that of {wrapped}, or keep the default with `{except}`"));
        let draft = promise().into_iter().fold(draft, forwards::with_promise);
        inherited.iter().fold(draft, |draft, it| draft.label(it.location(), "the default"))
    };
    let inherited = trait_.members().filter(is_inherited).filter(is_lost).collect();
    cx.report_list(inherited, |declared| declared.name(), word);
}

/// Whether it is `#[doc(hidden)]` in one of the workspace's traits, and some impl overrides it.
fn is_hidden_hook<'m>(trait_: Trait<'m>, declared: Member<'m>) -> bool {
    declared.is_method()
        && declared.has_flag(Flag::Hidden)
        && trait_.package().is_some_and(|package| package.is_member)
        && trait_.model.overriders(trait_, declared).next().is_some()
}

/// Around several types, or an object, there is no one const or function to pass on.
fn has_one_type(wrapper: Wrapper<'_>) -> bool {
    matches!(wrapper.wrapped(), [only] if wrapper.impl_.model.pointee(only).head != Head::Dyn)
}

fn check_method<'m>(
    wrapper: Wrapper<'m>,
    method: Member<'m>,
    declared: Member<'m>,
) -> Option<Draft> {
    let (impl_, forwarding) = (wrapper.impl_, method.forwarding());
    if !forwarding.passes_on() {
        return not_passed_on(wrapper, forwarding, declared);
    }
    let marker = impl_.marker(K::Forwards);
    let mut lost = Vec::from_iter(missed_values(wrapper, forwarding));
    lost.extend(dormant(forwarding).filter(|_| method.role().is_none()));
    lost.extend(skipped_variants(wrapper, forwarding));
    let guard = marker.and_then(|_| impl_.demand(declared, K::MustAugment));
    let mut guard = guard.filter(|_| method.role().is_none());
    // What `skipped_base` reports is not said again.
    let is_held = method.role().is_some()
        || marker.is_some_and(|it| it.arguments.every_path && method.has_receiver());
    let is_kept = || impl_.base(method).is_none_or(|it| matches!(it.verdict(), Verdict::Kept));
    if is_held && (!lost.is_empty() || guard.is_some()) && !is_kept() {
        (lost, guard) = (Vec::new(), None);
    }
    let mut causes = Vec::from_iter(swapped(forwarding).into_iter().chain(lost));
    let verdict = guard.as_ref().and_then(|guard| {
        let excuses_errors = guard.marker.is_some_and(|it| it.arguments.except_errors);
        Some(impl_.base(method)?.proof().verdict(excuses_errors).clone())
    });
    match verdict {
        Some(Verdict::Skipped(exit)) => {
            causes.push(Cause::new(
                "can return without calling its base",
                "call it on that path too",
            ));
            let draft = skipped_base::with_path(finding(method, &causes)?, method.model, &exit);
            Some(guard.into_iter().fold(draft, Draft::demanded))
        }
        Some(Verdict::Unknown(doubt)) if causes.is_empty() => {
            let claim = format!("`{}` calls its base on every path", method.name());
            Some(Draft::in_doubt(*method, claim, doubt))
        }
        _ => finding(method, &causes),
    }
}

/// For a provided method under `must_forward` that `broken_forward` does not judge.
fn not_passed_on<'m>(
    wrapper: Wrapper<'m>,
    forwarding: Forwarding<'m>,
    declared: Member<'m>,
) -> Option<Draft> {
    let (impl_, method) = (wrapper.impl_, forwarding.method);
    impl_.demand(declared, K::MustForward).or_else(|| impl_.must_forward_all())?;
    let is_judged =
        method.role().is_some() || (impl_.marker(K::Forwards).is_some() && method.has_receiver());
    if is_judged || !declared.is_provided() || !wrapper.can_define(declared) {
        return None;
    }
    if let Some(doubt) = forwarding.doubt() {
        return Some(Draft::in_doubt(*method, format!("`{}` is passed on", method.name()), doubt));
    }
    let help = format!("call `{}` on the wrapped value", method.name());
    finding(method, &[Cause::new("is not passed on", help)])
}

fn swapped(forwarding: Forwarding<'_>) -> Option<Cause<'_>> {
    let swap = forwarding.swap()?;
    let inputs = &forwarding.method.signature().ok()?.inputs;
    let names = swap.places.map(|at| inputs.get(at).and_then(|input| input.pattern.as_ident()));
    let names = listed(names.map(|ident| ident.map_or("_", |it| it.name.as_str())), "and");
    let cause = Cause::new(format!("swaps {names}"), "keep each argument in its place");
    Some(Cause { call: Some((swap.call, "they change places here")), ..cause })
}

/// Those that `to` names, or that the other methods reach.
fn missed_values<'m>(wrapper: Wrapper<'m>, forwarding: Forwarding<'m>) -> Option<Cause<'m>> {
    let named = wrapper.missed_destinations(forwarding);
    let label = match named.is_empty() {
        true => "the other methods reach more than this value",
        false => "this is on another field",
    };
    let place = |value: &WrappedValue| match &value.path {
        Some(path) => path.to_string(),
        None => forwarding.method.model.show_briefly(&value.ty),
    };
    let usual = wrapper.neglected_values(forwarding).into_iter().map(place);
    let missed = Vec::from_iter(named.iter().map(ToString::to_string).chain(usual));
    let call = forwarding.calls().next().filter(|_| !missed.is_empty())?;
    let text = format!("is not passed on to {}", listed(&missed, "or"));
    let cause = Cause::new(text, format!("call it on {}", listed(&missed, "and")));
    forwarding.doubt().is_none().then_some(Cause { call: Some((call, label)), ..cause })
}

fn dormant(forwarding: Forwarding<'_>) -> Option<Cause<'_>> {
    let call = Some((forwarding.dormant_call()?, "this never runs"));
    let help = "call the closure or await the future";
    Some(Cause { call, ..Cause::new("has a forwarding call that can't run", help) })
}

fn skipped_variants<'m>(wrapper: Wrapper<'m>, forwarding: Forwarding<'m>) -> Option<Cause<'m>> {
    let skipped = wrapper.skipped_variants(forwarding);
    let first = skipped.first().filter(|_| forwarding.doubt().is_none())?;
    let held = forwarding.method.model.show_briefly(&first.held.ty);
    Some(Cause {
        text: format!("is not passed on for {}", listed(skipped.iter().map(|it| it.variant), "or")),
        variants: skipped.iter().map(|it| it.variant).collect(),
        call: forwarding.calls().next().map(|call| (call, "another variant gets the call")),
        help: format!("pass it on to the `{held}` in `{}`", first.variant),
    })
}

impl Cause<'_> {
    fn new(text: impl Into<String>, help: impl Into<String>) -> Self {
        Cause { text: text.into(), variants: Vec::new(), call: None, help: help.into() }
    }
}

fn finding(method: Member<'_>, causes: &[Cause<'_>]) -> Option<Draft> {
    let declared = method.namesake_in(*method.owner.as_impl()?.known_trait()?)?;
    let role = if declared.is_provided() { K::Overrides } else { K::Implements };
    let help =
        format!("{}, or mark it `{}` if this is on purpose", causes.first()?.help, role.name());
    let texts: Vec<&str> = causes.iter().map(|cause| cause.text.as_str()).collect();
    let message = format!("`{}` {}", method.name(), texts.join(", and "));
    let mut draft = Draft::new(Rule::PartialForward, *method, message).help(help);
    for Cause { text, variants, .. } in causes {
        draft.members.extend(variants.is_empty().then(|| text.clone()));
        draft.members.extend(variants.iter().map(Name::to_string));
    }
    let calls = causes.iter().filter_map(|cause| cause.call);
    Some(calls.fold(draft, |draft, (call, text)| draft.label(method.locate(call.span), text)))
}
