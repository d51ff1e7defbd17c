//! `suspect_wrapper` under `--since`: a trait has gained a provided method, and a wrapper inherits
//! it. Nobody chose that default for the wrapper, so there is nothing to guess.

use super::{History, Past};
use crate::diagnostics::{Level, Rule};
use crate::items::{Impl, Member, Trait};
use crate::rules::suspect_wrapper::{has_promised, headline, is_unclaimed, way_out};
use crate::rules::{Context, Draft, FixRequest};
use crate::wrappers::{Fallback, Forwarding, Reached, WrappedValue, Wrapper};

/// Above that of any guess.
const STRENGTH: u32 = 1000;

/// Takes in the suspicions about the same impl, which are among `drafts`.
pub(super) fn check<'m>(
    cx: &Context<'m>,
    history: &History<'m>,
    impl_: Impl<'m>,
    drafts: &mut Vec<Draft>,
) {
    const RULE: Rule = Rule::SuspectWrapper;
    let may_lose = |trait_: &Trait<'m>| {
        !has_promised(impl_) && !trait_.is_std() && impl_.inherited_methods().next().is_some()
    };
    let Some(trait_) = impl_.known_trait().filter(may_lose) else { return };
    let Some(past) = history.past_of(impl_, trait_) else { return };
    let new = passed_by(impl_, &past);
    let Some(wrapper) = new.first().and_then(|_| impl_.as_wrapper()) else { return };

    let mut take = |rule: Rule| {
        let is_it = |draft: &Draft| draft.owner == impl_.id && draft.finding.rule == rule;
        Some(drafts.remove(drafts.iter().position(is_it)?))
    };
    let (suspicion, slow) = (take(RULE), take(Rule::SlowDefault));
    let is_told_here =
        |name: &str| (cx.is_on)(RULE, *impl_) && new.iter().any(|it| it.name() == name);
    drafts.extend(slow.and_then(|slow| cx.narrowed(slow, |name| !is_told_here(name))));
    let reported = history.reported(RULE, *impl_);
    let suspicion = suspicion.filter(|draft| !draft.members.iter().all(|name| reported(name)));
    let suspected = suspicion.as_ref().map_or(&[][..], |draft| &draft.members);
    let is_named = |method: &Member<'m>| {
        new.contains(method) || suspected.contains(&method.name().to_string())
    };
    let methods: Vec<Member<'m>> = impl_.inherited_methods().filter(is_named).collect();

    let defaults = if methods.len() == 1 { "default" } else { "defaults" };
    let is_alone = drafts.last().is_none_or(|draft| draft.owner != impl_.id);
    let mut draft = headline(RULE, wrapper, &methods, "")
        .saying(format!("it runs the {defaults} in place of the wrapped value's"))
        .help(way_out(RULE, wrapper, methods.len(), is_alone))
        .fix(FixRequest::maybe_forward(&methods))
        .strength(STRENGTH);
    draft.finding.level = Level::Warn;
    let origin = origin(trait_, &past, history.revision);
    for method in &new {
        draft = draft.label(method.location(), format!("`{}` is new {origin}", method.name()));
    }
    if let Some(suspicion) = suspicion {
        draft.finding.labels.extend(suspicion.finding.labels);
    }
    let members = methods.iter().map(|method| method.name().to_string()).collect();
    drafts.push(Draft { members, ..draft });
}

/// The new methods that the impl could pass on, and that no promise already asks it to.
fn passed_by<'m>(impl_: Impl<'m>, past: &Past<'_>) -> Vec<Member<'m>> {
    let is_asked = |&method: &Member<'m>| {
        let wrapper = impl_.as_wrapper();
        wrapper.is_some_and(|it| it.can_forward(method) && !needs_default(it, method))
    };
    (impl_.inherited_methods())
        .filter(|&method| past.lacks(method) && is_unclaimed(impl_, method))
        .filter(is_asked)
        .collect()
}

/// Whether the default is built on methods in which the wrapper has a say, so that a forwarder would
/// go past it. Not so if the wrapper passes on another default that is built on those.
fn needs_default<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> bool {
    let steps = |declared: Member<'m>| match wrapper.fallback(declared) {
        Fallback::Through(steps) => steps,
        Fallback::Fails | Fallback::Ignores => Vec::new(),
    };
    let changes_data = |step: &Forwarding<'m>| {
        step.doubt().is_none() && !(step.to_any().keeps_arguments() && step.to_any().keeps_result())
    };
    let is_passed_by = |step: &Forwarding<'m>| {
        let others = wrapper.forwarded().filter(|it| it.method != step.method && !changes_data(it));
        let defaults = others.filter_map(|it| it.method.namesake_in(*wrapper.trait_));
        let mut bypassed = defaults.filter(|it| it.is_provided()).flat_map(steps);
        bypassed.any(|it| it.method == step.method)
    };
    let own = steps(declared);
    (!own.is_empty() && wrapper.impl_.methods().any(combines_values))
        || own.iter().any(|step| changes_data(step) && !is_passed_by(step))
}

/// Whether it calls several values at once, as the `next` of a union of two sets does.
fn combines_values(method: Member<'_>) -> bool {
    let each = method.forwarding().to_each();
    let called = each.filter(|(_, it)| matches!(it.reached(), Reached::Namesake | Reached::Other));
    let values: Vec<&WrappedValue> = called.map(|(value, _)| value).collect();
    let has_another = |(at, value): (usize, &&WrappedValue)| {
        value.is_many || values[..at].iter().any(|other| !other.excludes(value))
    };
    values.iter().enumerate().any(has_another)
}

/// Completes "is new".
fn origin(trait_: Trait<'_>, past: &Past<'_>, revision: &str) -> String {
    let dependency = trait_.package().filter(|package| !package.is_member);
    let today = dependency.map(|package| (&*package.name, package.version()));
    match today.zip(past.release()).filter(|(today, then)| today != then) {
        Some(((name, version), (old_name, old_version))) => {
            format!("in {name} {version}; `{revision}` had {old_name} {old_version}")
        }
        None => format!("since `{revision}`"),
    }
}
