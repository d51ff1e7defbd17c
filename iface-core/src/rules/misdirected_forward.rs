//! `misdirected_forward`: a method was copied from its sibling, and not finished.
//!
//! ```ignore
//! fn set_read_timeout(&self, limit: Duration) { self.0.set_read_timeout(limit) }
//! fn set_write_timeout(&self, limit: Duration) { self.0.set_read_timeout(limit) }
//! ```
//!
//! Or it passes two arguments on in the other order than its siblings do.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::suspect_wrapper::has_promised;
use super::{Context, Draft, exemption};
use crate::bodies::{CallSite, Origin, PossibleCalls};
use crate::diagnostics::{Rule, limits};
use crate::items::{Impl, Item, Member};
use crate::syntax::ast::Visibility;
use crate::syntax::{Flag, Name};
use crate::types::{Answer, Head, Ty};
use crate::wrappers::Reached;
use crate::wrappers::purpose::{self, Purpose};

const RULE: Rule = Rule::MisdirectedForward;

/// The methods that an impl's are held against, by name.
struct Siblings<'m>(FxHashMap<Name, Member<'m>>);

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>) {
    // What a marker promises, its own rules prove.
    if !(cx.is_on)(RULE, *impl_) || has_promised(impl_) {
        return;
    }
    let siblings = Siblings::of(impl_);
    for method in impl_
        .methods()
        .filter(|it| siblings.0.len() > 1 && it.body_words().mentions_self && it.role().is_none())
    {
        // An old name is kept to lead to the new one.
        if method.has_flag(Flag::Deprecated) {
            continue;
        }
        let draft = wrong_method(method, &siblings).or_else(|| wrong_order(method, &siblings));
        if let Some(draft) = draft {
            cx.report(draft.strength(500));
        }
    }
}

fn wrong_method<'m>(method: Member<'m>, siblings: &Siblings<'m>) -> Option<Draft> {
    let possible = handed_calls(method);
    // On a struct or an enum, that is the sibling itself, and its call is no forward.
    let is_of_adt = method.owner.as_impl().and_then(Impl::adt).is_some_and(|it| !it.is_std());
    let lookalike = |name: Name| {
        siblings.0.get(&name).copied().filter(|&sibling| {
            // A copy that was not finished lacks an ending, and has none too many.
            let ending = name.strip_prefix(&*method.name());
            let is_own = is_of_adt && possible.has_on_self(name);
            ending.is_none_or(|it| !it.is_empty() && !it.starts_with('_'))
                && !is_own
                && may_forward(sibling)
                && is_interchangeable(declaration(method), declaration(sibling))
        })
    };
    possible
        .any_among(siblings.0.keys().copied(), |name| lookalike(name).is_some())
        .then_some(())?;
    let is_forwarded =
        |sibling: Member<'m>| sibling.hands_call_to(|call| call.name == sibling.name());
    method.hands_call_to(|call| lookalike(call.name).is_some_and(is_forwarded)).then_some(())?;
    let (call, sibling) = on_parts(method).find_map(|call| {
        let sibling = lookalike(call.name).filter(|&it| is_copy(method, call, it))?;
        (is_slip(method, call, sibling) && !is_general(sibling, method, siblings))
            .then_some((call, sibling))
    })?;
    let (name, other) = (method.name(), sibling.name());
    let exempt = exemption::advice(method, RULE, "the two do the same here");
    let message = format!("`{name}` passes its call on to `{other}`, and never to `{name}`");
    let draft = Draft::new(RULE, *method, message)
        .saying(format!("the wrapped value has its own `{name}`"))
        .label(method.locate(call.span), format!("this calls `{other}`"))
        .label(sibling.location(), format!("`{other}` is passed on here as well"));
    Some(draft.help(format!("call `{name}` on the wrapped value, or {exempt}")))
}

/// Whether the method uses the call as the sibling uses its own namesake on the same value.
fn is_copy<'m>(method: Member<'m>, call: &CallSite, sibling: Member<'m>) -> bool {
    let is_other_use = |own: &CallSite| own.name == call.name && !method.hands_arguments_to(own);
    let is_shared = |own: &CallSite| {
        own.subject != call.subject
            || !is_same_value(own, call)
            || on_parts(sibling).any(|it| it.name == own.name)
    };
    let is_alike = |other: &CallSite| {
        other.name == call.name
            && is_same_value(other, call)
            && (other.is_returned, other.is_in_loop) == (call.is_returned, call.is_in_loop)
            && sibling.hands_arguments_to(other)
    };
    call.may_run
        && leaves_job_to(method, call, sibling)
        && !on_parts(method).any(is_other_use)
        && !method.calls_sibling(call.name)
        && !sibling.calls_sibling(method.name())
        && on_parts(sibling).any(is_alike)
        && on_parts(method).all(is_shared)
}

/// Whether the value has a namesake that could have been called there, and is not called anywhere.
fn is_slip<'m>(method: Member<'m>, call: &CallSite, sibling: Member<'m>) -> bool {
    let model = method.model;
    let has_namesake = callee(method, call).is_some_and(|callee| {
        namesake(method, call, callee)
            .is_some_and(|it| is_interchangeable(it, callee) && !are_one(method, call, it, callee))
    });
    let declared = declaration(method);
    let is_as_default =
        || declared != method && declared.own_calls().methods.contains(&declaration(sibling).id);
    // The record sees a call that is left to another type's code.
    let may_reach = || {
        method.forwarding().to_each().any(|(value, forward)| {
            value.may_get(call, model)
                && matches!(forward.reached(), Reached::Namesake | Reached::Unknown(_))
        })
    };

    // A node of a tree asks its children for whatever it needs.
    let own = method.owner.as_impl().map(|it| it.self_ty().erased());
    has_namesake
        && call.subject != own.filter(|it| !it.is_abstract())
        && forwards(method).all(|forward| is_odd_one_out(method, call, forward))
        && !is_as_default()
        && !may_reach()
}

/// Whether the call should be like that of the namesake beside it: the two are on different variants, or
/// on the halves of a generic pair, and the method calls nothing else.
fn is_odd_one_out(method: Member<'_>, call: &CallSite, forward: &CallSite) -> bool {
    let paths =
        |it: &CallSite| it.origins.first().map(|it| it.paths().to_vec()).unwrap_or_default();
    let is_generic = |it: &CallSite| it.subject.as_ref().is_some_and(Ty::is_abstract);
    let are_variants = paths(call).iter().all(|a| paths(forward).iter().all(|b| a.excludes(b)));
    !is_same_value(call, forward)
        && (are_variants || (is_generic(call) && is_generic(forward)))
        && on_parts(method).all(|it| it.name == method.name() || it.site == call.site)
}

fn callee<'m>(caller: Member<'m>, call: &CallSite) -> Option<Member<'m>> {
    caller.model.item(call.instance.as_ref()?.function).as_member()
}

/// A result that is worked on may be negated, or be one term of a sum, unless the sibling does the same.
fn leaves_job_to<'m>(method: Member<'m>, call: &CallSite, sibling: Member<'m>) -> bool {
    call.is_answer || purpose::of(method) == Purpose::Command || method.restates(*sibling)
}

/// Whether a third method passes over its own namesake for the sibling too, as many do for serde's
/// `deserialize_any`.
fn is_general<'m>(sibling: Member<'m>, method: Member<'m>, siblings: &Siblings<'m>) -> bool {
    let mut others = siblings.0.values().copied().filter(|&it| it != sibling && it != method);
    others.any(|other| {
        let is_left_to_it = |call: &CallSite| {
            call.name == sibling.name()
                && leaves_job_to(other, call, sibling)
                && callee(other, call).and_then(|it| namesake(other, call, it)).is_some()
        };
        is_interchangeable(declaration(other), declaration(sibling))
            && (other.calls_sibling(sibling.name()) || on_parts(other).any(is_left_to_it))
            && !on_parts(other).any(|call| call.name == other.name())
    })
}

/// Whether the type that is called has the one of two methods only as another name for the other.
fn are_one<'m>(caller: Member<'m>, call: &CallSite, a: Member<'m>, b: Member<'m>) -> bool {
    let selected = |declared: Member<'m>| {
        let Some(trait_) = declared.owner.as_trait() else { return Some(declared) };
        let impls = caller.solver().impls_for(call.subject.as_ref()?, trait_);
        let (impl_, _) =
            impls.into_iter().find(|(it, _)| !it.is_std() && !it.self_ty().is_abstract())?;
        Some(declared.namesake_in(*impl_).unwrap_or(declared))
    };
    let is_alias = |from: Member<'m>, to: Member<'m>| {
        let only_call = |it: Member<'m>| it.default_call().filter(|call| call.position == 0);
        let first = selected(from).filter(|it| !it.is_std()).and_then(only_call);
        let calls = successors(first, |call| only_call(call.function.ok()?.as_member()?));
        calls.take(limits::DEFAULT_CHAIN).any(|call| call.name == to.name())
    };
    is_alias(a, b) || is_alias(b, a)
}

/// What the method's name would select on the value that `callee` is called on.
fn namesake<'m>(method: Member<'m>, call: &CallSite, callee: Member<'m>) -> Option<Member<'m>> {
    let subject = call.subject.as_ref()?;
    let Some(trait_) = callee.owner.as_trait() else {
        let is_visible = |it: &Member<'m>| {
            it.krate() == method.krate() || matches!(it.data.ast.visibility, Visibility::Public)
        };
        return callee.owner.as_impl()?.adt()?.inherent_members(method.name()).find(is_visible);
    };
    let own = method.owner.as_impl().and_then(Impl::known_trait);
    let own = own.filter(|&it| method.solver().implements(subject, it) == Answer::Yes);
    own.into_iter().chain(trait_.with_supertraits().0).find_map(|it| method.namesake_in(*it))
}

fn wrong_order<'m>(method: Member<'m>, siblings: &Siblings<'m>) -> Option<Draft> {
    let model = method.model;
    let inputs = |it: Member<'m>| it.generics().inputs.iter().map(Ty::erased).collect::<Vec<_>>();

    let declared = may_forward(method).then(|| declaration(method))?;
    let types = inputs(declared);
    (2..types.len()).any(|at| types[1..at].contains(&types[at])).then_some(())?;
    // To compare the other way round is the point of many a wrapper.
    let is_order = |ty: &Ty| model.std_type_name(ty) == Some("Ordering");
    declared.generics().output.as_ref().is_none_or(|ty| !ty.any(&is_order)).then_some(())?;

    method
        .hands_call_to(|call| call.name == method.name() && swapped(call).is_some())
        .then_some(())?;
    let call = forwards(method).next()?;
    let (first, second) = swapped(call).filter(|&(a, b)| types.get(a) == types.get(b))?;
    forwards(method).all(|it| swapped(it).is_some()).then_some(())?;
    let takes_two = |it: &Member<'m>| {
        inputs(declaration(*it)).iter().skip(1).filter(|&ty| Some(ty) == types.get(first)).count()
            > 1
    };
    let others = siblings.0.values().copied().filter(|&it| it != method && may_forward(it));
    let others = Vec::from_iter(
        others.filter(takes_two).filter(|it| it.hands_call_to(|call| call.name == it.name())),
    );
    let is_mirror = others.iter().any(|&it| forwards(it).any(|call| swapped(call).is_some()));
    let in_order =
        others.into_iter().filter(|&it| forwards(it).any(|call| it.hands_arguments_to(call)));
    let sibling = in_order.min_by_key(|it| it.id).filter(|_| !is_mirror)?;

    let name = method.name();
    let exempt = exemption::advice(method, RULE, "the order is meant");
    let message = format!("`{name}` passes two of its arguments on in the other order");
    let draft = Draft::new(RULE, *method, message)
        .label(
            method.locate(call.span),
            format!("arguments {first} and {second} change places here"),
        )
        .label(sibling.location(), format!("`{}` keeps them in order", sibling.name()));
    Some(draft.help(format!("pass them on as they are given, or {exempt}")))
}

/// What the words leave open of [`Member::hands_call_to`].
fn handed_calls(method: Member<'_>) -> PossibleCalls<'_> {
    let is_inherent = method.owner.as_impl().is_some_and(|it| it.ast.trait_path.is_none());
    if is_inherent { method.direct_calls() } else { method.possible_calls() }
}

fn may_forward(method: Member<'_>) -> bool {
    handed_calls(method).any(|name| name == method.name())
}

/// The two places at which a call has each other's parameters, if all else is in its place.
fn swapped(call: &CallSite) -> Option<(usize, usize)> {
    let parameters = call.origins.iter().map(Origin::as_parameter).enumerate().skip(1);
    match Vec::from_iter(parameters.filter(|&(at, given)| given != Some(at)))[..] {
        [(a, Some(to)), (b, Some(back))] if (to, back) == (b, a) => Some((a, b)),
        _ => None,
    }
}

fn forwards(method: Member<'_>) -> impl Iterator<Item = &CallSite> {
    on_parts(method).filter(move |call| call.name == method.name())
}

/// The calls that it makes on `self` or a part of it.
fn on_parts(method: Member<'_>) -> impl Iterator<Item = &CallSite> {
    method
        .delegations()
        .filter(move |call| call.receiver(method.model).is_some_and(Origin::is_reached))
}

fn is_same_value(a: &CallSite, b: &CallSite) -> bool {
    let (Some(a), Some(b)) = (a.origins.first(), b.origins.first()) else { return false };
    a.paths().iter().any(|path| b.paths().iter().any(|it| it.overlaps(path)))
}

/// That in its trait, if it has one.
fn declaration(method: Member<'_>) -> Member<'_> {
    let trait_ = method.owner.as_impl().and_then(Impl::known_trait);
    trait_.and_then(|it| method.namesake_in(*it)).unwrap_or(method)
}

/// Whether a call of the one would compile as a call of the other.
fn is_interchangeable(a: Member<'_>, b: Member<'_>) -> bool {
    let nameless = |ty: &Ty| {
        ty.erased().map(&mut |part| match part.head {
            Head::MethodParameter(at, _) => Ty::leaf(Head::MethodParameter(at, Name::new("_"))),
            _ => part,
        })
    };
    let types = |it: Item<'_>| {
        Vec::from_iter(it.generics().inputs.iter().chain(&it.call_output()).map(nameless))
    };
    let shape = |it: Member<'_>| it.signature().ok().map(|it| (it.has_receiver, it.is_unsafe));
    a.has_receiver() && shape(a) == shape(b) && types(*a) == types(*b)
}

impl<'m> Siblings<'m> {
    /// Those of the type's other inherent impls, or of its impls of the supertraits, count too.
    fn of(impl_: Impl<'m>) -> Siblings<'m> {
        let others: Vec<Impl<'m>> = match impl_.known_trait() {
            Some(trait_) => {
                // A supertrait such as `Debug` has one method, and nothing to confuse it with.
                let above = trait_.with_supertraits().0.into_iter().skip(1);
                let above = above.filter(|it| it.is_std() == trait_.is_std());
                let impls = above.flat_map(|it| impl_.solver().impls_for(impl_.self_ty(), it));
                impls.map(|(it, _)| it).filter(|it| !it.is_std()).collect()
            }
            None => impl_.adt().into_iter().flat_map(Item::inherent_impls).collect(),
        };
        let methods = others.into_iter().chain([impl_]).flat_map(Impl::methods);
        Siblings(methods.map(|method| (method.name(), method)).collect())
    }
}
