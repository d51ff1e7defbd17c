//! `partial_forward`: a promised forward is only partly kept.

use super::context::listed;
use super::{Context, Draft, forwards, skipped_base};
use crate::bodies::{CallSite, Verdict};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Member, MemberKind, Promise, Trait};
use crate::resolve::trace;
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind as K;
use crate::types::Head;
use crate::wrappers::{Forwarding, Wrapper};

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
    if let Some((marker, wrapper)) = marker.and_then(|it| Some((it, impl_.as_wrapper()?))) {
        check_inherited(cx, wrapper, marker);
    }
    for method in impl_.members().filter(|&method| method.is_method() && !is_lifted(method, marker))
    {
        let Some(declared) = method.namesake_in(*trait_) else { continue };
        let promise = marker.map(Promise::from).or_else(|| forwards::obligation(impl_, declared));
        let is_promised = (marker.is_some() || declared.is_provided())
            && impl_.demand(declared, K::NoOverride).is_none();
        if let Some(promise) = promise.filter(|_| is_promised)
            // To learn that an impl is no wrapper takes every helper of every method, and all their
            // features. Only a promise about this very method is worth trying those.
            && let Some(wrapper) = trace::untraced_if(impl_.demand(declared, K::MustForward).is_none(), || impl_.as_wrapper())
            && let Some(draft) = check_method(wrapper, method, declared)
        {
            cx.report(forwards::with_promise(draft, promise));
        }
    }
}

/// Whether the method has its own behaviour on purpose.
fn is_lifted(method: Member<'_>, marker: Option<&Marker>) -> bool {
    method.role().is_some_and(|role| role.kind != K::Augments)
        || method.has_fault(&K::ROLES)
        || marker.is_some_and(|marker| marker.lists(method.name()))
}

/// Around several types, or an object, there is no one const or function to pass on.
fn check_inherited<'m>(cx: &mut Context<'m>, wrapper: Wrapper<'m>, marker: &'m Marker) {
    let Wrapper { impl_, trait_ } = wrapper;
    let is_inherited = |&declared: &Member<'m>| {
        declared.is_provided()
            && !impl_.defines(declared)
            && impl_.gap_for(declared.name()).is_none()
            && match declared.member_kind() {
                MemberKind::Method => declared.signature().is_ok_and(|it| !it.has_receiver),
                kind => kind == MemberKind::Const,
            }
    };
    let is_owed = |&declared: &Member<'m>| {
        declared.is_offered()
            && impl_.demand(declared, K::MustForward).is_none()
            && !forwards::keeps_default(marker, declared)
            && wrapper.can_define(declared)
    };
    let inherited: Vec<_> = trait_.members().filter(is_inherited).filter(is_owed).collect();
    let [wrapped] = (if inherited.is_empty() { &[] } else { wrapper.wrapped() }) else { return };
    if impl_.model.pointee(wrapped).head == Head::Dyn {
        return;
    }
    cx.report_list(
        inherited,
        |declared| declared.name(),
        move |inherited| {
            let names = || inherited.iter().map(|declared| declared.name().as_str());
            let wrapped = impl_.model.show_briefly(wrapped);
            let message = format!(
                "`{}` inherits {} of `{}`",
                impl_.type_as_written(),
                listed(names(), "and"),
                trait_.name()
            );
            let draft = Draft::new(Rule::PartialForward, *impl_, message)
                .saying(format!("`{wrapped}` may have its own"))
                .promised(marker)
                .help(format!(
                    "pass on that of `{wrapped}`, or keep the default with `except({})`",
                    names().collect::<Vec<_>>().join(", ")
                ));
            inherited.iter().fold(draft, |draft, it| draft.label(it.location(), "the default"))
        },
    );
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
    let mut causes: Vec<Cause<'m>> =
        swapped(forwarding).into_iter().chain(astray(wrapper, forwarding)).collect();
    let mut verdict = Verdict::Kept;
    // With `augments`, a call that is lost on some path answers to `skipped_base`.
    if method.role().is_none() {
        causes.extend(dormant(forwarding).into_iter().chain(skipped_variants(wrapper, forwarding)));
        if impl_.marker(K::Forwards).is_some() && impl_.demand(declared, K::MustAugment).is_some() {
            verdict = impl_.base(method).map_or(verdict, |base| base.verdict());
        }
    }
    match verdict {
        Verdict::Skipped(exit) => {
            let text = "can return without calling its base".to_owned();
            causes.push(Cause {
                text,
                variants: Vec::new(),
                call: None,
                help: "call it on that path too".to_owned(),
            });
            let draft = skipped_base::with_path(finding(method, &causes)?, method.model, &exit);
            Some(impl_.demand(declared, K::MustAugment).into_iter().fold(draft, Draft::demanded))
        }
        Verdict::Unknown(doubt) if causes.is_empty() => {
            let claim = format!("`{}` calls its base on every path", method.name());
            Some(Draft::in_doubt(*method, claim, doubt))
        }
        _ => finding(method, &causes),
    }
}

/// Only for a method that is itself `must_forward`, and that `broken_forward` does not judge.
fn not_passed_on<'m>(
    wrapper: Wrapper<'m>,
    forwarding: Forwarding<'m>,
    declared: Member<'m>,
) -> Option<Draft> {
    let (impl_, method) = (wrapper.impl_, forwarding.method);
    impl_.demand(declared, K::MustForward)?;
    let is_judged =
        method.role().is_some() || (impl_.marker(K::Forwards).is_some() && method.has_receiver());
    if is_judged || !wrapper.can_forward(declared) {
        return None;
    }
    if let Some(doubt) = forwarding.doubt() {
        return Some(Draft::in_doubt(*method, format!("`{}` is passed on", method.name()), doubt));
    }
    let help = format!("call `{}` on the wrapped value", method.name());
    finding(
        method,
        &[Cause { text: "is not passed on".to_owned(), variants: Vec::new(), call: None, help }],
    )
}

fn swapped(forwarding: Forwarding<'_>) -> Option<Cause<'_>> {
    let swap = forwarding.swap()?;
    let inputs = &forwarding.method.signature().ok()?.inputs;
    let names = swap.places.map(|at| inputs.get(at).and_then(|input| input.pattern.as_ident()));
    let names = listed(names.map(|ident| ident.map_or("_", |it| it.name.as_str())), "and");
    Some(Cause {
        text: format!("swaps {names}"),
        variants: Vec::new(),
        call: Some((swap.call, "they change places here")),
        help: "keep each argument in its place".to_owned(),
    })
}

fn astray<'m>(wrapper: Wrapper<'m>, forwarding: Forwarding<'m>) -> Option<Cause<'m>> {
    let arguments = &wrapper.impl_.marker(K::Forwards)?.arguments;
    let call = wrapper.stray_call(forwarding, &arguments.fields)?;
    let to = std::iter::once("self").chain(arguments.fields.iter().map(|field| field.as_str()));
    let to = to.collect::<Vec<_>>().join(".");
    Some(Cause {
        text: format!("is not passed on to `{to}`"),
        variants: Vec::new(),
        call: Some((call, "this is on another field")),
        help: format!("call it on `{to}`"),
    })
}

fn dormant(forwarding: Forwarding<'_>) -> Option<Cause<'_>> {
    Some(Cause {
        text: "has a forwarding call that can't run".to_owned(),
        variants: Vec::new(),
        call: Some((forwarding.dormant_call()?, "this never runs")),
        help: "call the closure or await the future".to_owned(),
    })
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
