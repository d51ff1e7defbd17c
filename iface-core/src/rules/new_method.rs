//! `suspect_wrapper` under `--since`: a trait has gained a provided method, and a wrapper inherits
//! it. Nobody chose that default for the wrapper, so there is nothing to guess.

use super::context::listed;
use super::since::{self, Past};
use super::{Context, Draft, Mend, forwards};
use crate::diagnostics::{Level, Rule};
use crate::items::{Impl, Member, Trait};
use crate::syntax::marker::MarkerKind;

/// The headline names this many methods; labels and a note have the rest.
const MAX_NAMED: usize = 5;

/// Above that of any guess.
const STRENGTH: u32 = 1000;

/// Runs after the suspicion about the same impl, which it takes in.
pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let Some(history) = cx.history else { return };
    let has_said_so =
        impl_.marker(MarkerKind::Forwards).is_some() || impl_.has_fault(&[MarkerKind::Forwards]);
    if has_said_so || trait_.is_std() || impl_.inherited_methods().next().is_none() {
        return;
    }
    let Some(past) = history.past_of(impl_, trait_) else { return };
    let new = passed_by(impl_, &past);
    if new.is_empty() {
        return;
    }

    let suspicion = cx.withdraw(Rule::SuspectWrapper, *impl_);
    let reported = history.reported(Rule::SuspectWrapper, *impl_);
    let suspicion = suspicion.filter(|draft| !draft.members.iter().all(|name| reported(name)));
    let suspected = suspicion.as_ref().map_or(&[][..], |draft| &draft.members);
    let is_named = |method: &Member<'m>| {
        new.contains(method) || suspected.contains(&method.name().to_string())
    };
    let methods: Vec<Member<'m>> = impl_.inherited_methods().filter(is_named).collect();

    let mut draft = finding(impl_, trait_, &methods);
    let origin = origin(trait_, &past, history.revision);
    for method in &new {
        draft = draft.label(method.location(), format!("`{}` is new {origin}", method.name()));
    }
    if let Some(suspicion) = suspicion {
        draft.finding.labels.extend(suspicion.finding.labels);
    }
    cx.report(draft);
}

/// The new methods that the impl could pass on, and that no promise already asks it to.
fn passed_by<'m>(impl_: Impl<'m>, past: &Past<'_>) -> Vec<Member<'m>> {
    let mut new: Vec<Member<'m>> = (impl_.inherited_methods())
        .filter(|&method| past.lacks(method) && impl_.gap_for(method.name()).is_none())
        .filter(|&method| forwards::obligation(impl_, method).is_none())
        .collect();
    new.retain(|&method| impl_.as_wrapper().is_some_and(|wrapper| wrapper.can_forward(method)));
    new
}

fn finding<'m>(impl_: Impl<'m>, trait_: Trait<'m>, methods: &[Member<'m>]) -> Draft {
    let names: Vec<String> = methods.iter().map(|method| method.name().to_string()).collect();
    let (named, rest) = names.split_at(names.len().min(MAX_NAMED));
    let headline = match rest.len() {
        0 => listed(named, "and"),
        more => format!("`{}` and {more} more", named.join("`, `")),
    };
    let message =
        format!("`{}` does not forward {headline} of `{}`", impl_.type_as_written(), trait_.name());
    let defaults = if names.len() == 1 { "default" } else { "defaults" };
    let mut draft = Draft::new(Rule::SuspectWrapper, *impl_, message)
        .saying(format!("it runs the {defaults} in place of the wrapped value's"))
        .help("forward what is missing, or keep a default with `#[iface::forwards(except(..))]`")
        .mend(Mend::maybe_forward(methods))
        .strength(STRENGTH);
    if !rest.is_empty() {
        draft = draft.note(format!("nor does it forward {}", listed(rest, "or")));
    }
    draft.finding.level = Level::Warn;
    Draft { members: names, ..draft }
}

/// Completes "is new".
fn origin(trait_: Trait<'_>, past: &Past<'_>, revision: &str) -> String {
    let dependency = trait_.package().filter(|package| !package.is_member);
    let today = dependency.map(|package| (&*package.name, since::version(package)));
    match today.zip(past.release()).filter(|(today, then)| today != then) {
        Some(((name, version), (old_name, old_version))) => {
            format!("in {name} {version}; `{revision}` had {old_name} {old_version}")
        }
        None => format!("since `{revision}`"),
    }
}
