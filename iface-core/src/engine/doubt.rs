//! Takes back what the rules made of code that the compiler may not see as it is written.
//!
//! ```text
//! #[iface::augments]
//! #[memo::once]
//! fn flush(&mut self) { self.0.flush() }    one `unverified`, be the promise kept or broken here
//! ```
//!
//! The rules judge each item as it is written, and know nothing of this step.

use super::exemptions::is_exempt;
use super::generated;
use crate::diagnostics::Rule;
use crate::items::{Impl, Item, Member};
use crate::resolve::Reason;
use crate::rules::{Context, Draft};
use crate::syntax::marker::MarkerKind as K;
use crate::types::{Head, Ty};

/// How far the lists of a context had grown.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    drafts: usize,
    proved: usize,
}

/// An item that gets one `unverified` in place of its findings and proofs.
struct InDoubt<'m> {
    item: Item<'m>,
    reason: Reason,
    /// What the rules found.
    as_written: Vec<String>,
}

impl Checkpoint {
    pub(super) fn of(cx: &Context<'_>) -> Checkpoint {
        Checkpoint { drafts: cx.drafts.len(), proved: cx.proved.len() }
    }
}

/// Goes over what the rules have said since the checkpoint: of `checked`, or else of no one item.
pub(super) fn apply<'m>(cx: &mut Context<'m>, since: Checkpoint, checked: Option<Item<'m>>) {
    let model = cx.model;
    let mut doubts: Vec<InDoubt<'m>> = Vec::new();
    let mut add = |item: Item<'m>, reason: Reason, as_written: Option<String>| {
        let item = answerable(item);
        match doubts.iter_mut().find(|doubt| doubt.item == item) {
            Some(doubt) => doubt.as_written.extend(as_written),
            None => doubts.push(InDoubt { item, reason, as_written: Vec::from_iter(as_written) }),
        }
    };
    for draft in cx.drafts.split_off(since.drafts) {
        let (rule, owner) = (draft.finding.rule, model.item(draft.owner));
        if generated::is_excused(rule, owner) {
            continue;
        }
        let of_rival = || model.item(draft.rival?).rewriting_attribute();
        let is_heard = || (cx.is_on)(rule, owner) && !is_exempt(rule, owner);
        let reason = is_about_meaning(rule).then(|| against_finding(owner, rule).or_else(of_rival));
        match reason.flatten().filter(|_| is_heard()) {
            // A guess promises nothing, and the code as written is what it has to go by.
            Some(_) if rule.is_suspicion() => cx.drafts.push(draft),
            Some(reason) if rule == Rule::Unverified => add(owner, reason, None),
            Some(reason) => add(owner, reason, Some(draft.finding.message)),
            None => cx.drafts.push(draft),
        }
    }
    for (rule, id) in cx.proved.split_off(since.proved) {
        let item = model.item(id);
        let of_member = || undecided_member(item.as_impl()?, rule);
        match against_proof(item).or_else(of_member) {
            Some(reason) => add(item, reason, None),
            None => cx.proved.push((rule, id)),
        }
    }
    for (item, reason) in checked.and_then(Item::as_impl).into_iter().flat_map(bound_parts) {
        add(item, reason, None);
    }
    let is_said = !doubts.is_empty() || cx.drafts[since.drafts..].iter().any(is_unverified);
    cx.drafts.extend(doubts.into_iter().map(InDoubt::into_draft));
    let impl_ = checked
        .and_then(Item::as_impl)
        .filter(|&it| !is_said && !is_exempt(Rule::MissingForward, *it));
    cx.drafts.extend(impl_.and_then(possible_wrapper));
}

impl InDoubt<'_> {
    fn into_draft(self) -> Draft {
        let claim = match self.item.as_impl() {
            Some(_) => "this impl keeps its promises".to_owned(),
            None => format!("`{}` keeps its promises", self.item.name()),
        };
        let notes = self.as_written.iter().map(|message| format!("as it is written, {message}"));
        let draft = notes.fold(Draft::unverified(self.item, claim, self.reason), Draft::note);
        match self.item.rewriting_attribute() == Some(self.reason) {
            true => {
                draft.help("if the macro leaves its item as it is, add it to `inert_attributes`")
            }
            false => draft,
        }
    }
}

fn is_unverified(draft: &Draft) -> bool {
    draft.finding.rule == Rule::Unverified
}

/// For an impl that is no wrapper as far as can be seen, and would owe a method if it were one.
fn possible_wrapper(impl_: Impl<'_>) -> Option<Draft> {
    let trait_ = impl_.known_trait().filter(|_| impl_.may_be_bound())?;
    let mut inherited = impl_.inherited_methods().filter(|declared| declared.has_receiver());
    let promise = inherited.find_map(|declared| {
        impl_.demand(declared, K::MustForward).or_else(|| impl_.must_forward_all())
    })?;
    if impl_.as_wrapper().is_some() {
        return None;
    }
    let claim = format!("this impl wraps no `{}`, or else forwards what it must", trait_.name());
    let draft = impl_.methods().find_map(|method| match method.rewriting_attribute() {
        Some(reason) => Some(Draft::unverified(*impl_, &claim, reason)),
        None => Some(Draft::in_doubt(*impl_, &claim, method.forwarding().doubtful_call()?)),
    })?;
    Some(draft.demanded(promise))
}

/// The others are about how a marker or a file is written, which no macro can mend.
fn is_about_meaning(rule: Rule) -> bool {
    !matches!(rule, Rule::InvalidMarker | Rule::UnreadableSource | Rule::UnusedExemption)
}

/// A member with no marker and no macro of its own has only the promises of its trait or impl.
fn answerable(item: Item<'_>) -> Item<'_> {
    let is_plain = |member: &Member<'_>| {
        member.markers().valid.iter().all(|marker| marker.kind == K::Exempt)
            && member.own_rewriting_attribute().is_none()
            && member.owner.rewriting_attribute().is_some()
    };
    item.as_member().filter(is_plain).map_or(item, |member| member.owner)
}

/// Why a promise of the item that holds as written may not hold.
fn against_proof(item: Item<'_>) -> Option<Reason> {
    let owner = item.as_member().map_or(item, |member| member.owner);
    let markers = item.markers().valid.iter().chain(&owner.markers().valid);
    let mut named = markers.filter_map(|marker| marker.trait_(item.model));
    let of_named = || named.find_map(|trait_| trait_.rewriting_attribute());
    item.rewriting_attribute().or_else(of_named)
}

/// Why one that is broken as written may hold, or not be compiled at all.
fn against_finding(item: Item<'_>, rule: Rule) -> Option<Reason> {
    let of_declaration = || {
        let compares = matches!(rule, Rule::ImplementsNothing | Rule::OverridesNothing);
        let member = item.as_member().filter(|_| compares)?;
        let trait_ = member.owner.as_impl()?.known_trait()?;
        member.namesake_in(*trait_).map_or(*trait_, |declared| *declared).rewriting_attribute()
    };
    let of_wrapped = || generated_wrapped(item.as_impl().filter(|_| rule == Rule::MissingForward)?);
    against_proof(item).or_else(of_declaration).or_else(of_wrapped).or_else(|| item.undecided_cfg())
}

/// Why an unmarked impl may wrap no implementor: only a macro could make one of what it calls.
fn generated_wrapped(impl_: Impl<'_>) -> Option<Reason> {
    let wrapper = impl_.as_wrapper().filter(|_| impl_.marker(K::Forwards).is_none())?;
    let unseen = |ty: &Ty| {
        let ty = impl_.model.pointee(ty);
        let Head::Adt(id) = ty.head else { return None };
        let is_unseen = impl_.solver().impls_for(ty, wrapper.trait_).is_empty();
        impl_.model.item(id).may_have_generated(Some(wrapper.trait_.name())).filter(|_| is_unseen)
    };
    wrapper.wrapped().iter().map(unseen).collect::<Option<Vec<_>>>()?.first().copied()
}

/// Why a build may lack a member that the impl owes, and has only if a build script lets it.
fn undecided_member(impl_: Impl<'_>, rule: Rule) -> Option<Reason> {
    let trait_ = impl_.known_trait()?;
    let is_owed = |declared: Member<'_>| match rule {
        Rule::MissingOverride => impl_.demand(declared, K::MustOverride).is_some(),
        _ => rule == Rule::MissingForward && declared.is_provided(),
    };
    impl_.model.crates.cargo_crate(impl_.krate())?.script.obstacle()?;
    let only = impl_.members().filter(|member| !impl_.has_inactive_member(member.name()));
    let mut owed = only.filter(|member| member.namesake_in(*trait_).is_some_and(is_owed));
    owed.find_map(|member| member.undecided_cfg()).filter(|_| impl_.undecided_cfg().is_none())
}

/// The impl, or those of its members, that its trait asks something of and that a macro may change.
/// No rule need have spoken of them: as written, the impl may be no wrapper.
fn bound_parts(impl_: Impl<'_>) -> Vec<(Item<'_>, Reason)> {
    let is_rewritten = |member: &Member<'_>| member.own_rewriting_attribute().is_some();
    let whole = impl_.rewriting_attribute();
    let members = Vec::from_iter(impl_.marked_members().filter(is_rewritten));
    let trait_ = (whole.is_some() || !members.is_empty()).then(|| impl_.known_trait()).flatten();
    let Some(trait_) = trait_.filter(|&trait_| impl_.is_bound_by(trait_)) else {
        return Vec::new();
    };
    if let Some(reason) = whole {
        return vec![(*impl_, reason)];
    }
    let is_demanded = |member: &Member<'_>| {
        member.namesake_in(*trait_).is_some_and(|declared| {
            [K::MustOverride, K::MustForward]
                .into_iter()
                .any(|it| impl_.demand(declared, it).is_some())
        })
    };
    let demanded = members.into_iter().filter(is_demanded);
    demanded.filter_map(|member| Some((*member, member.own_rewriting_attribute()?))).collect()
}
