//! The marker that ends a finding about a wrapper, and starts no other.

use crate::bodies::Paths;
use crate::diagnostics::Rule;
use crate::items::{Member, MemberKind};
use crate::syntax::marker::MarkerKind;
use crate::wrappers::Wrapper;

/// A longer `except(..)` is more to read than it is worth.
const MAX_EXCEPTED: usize = 6;

/// The help for a finding about `count` methods. `forwards` would end every suspicion about the
/// impl, and leave another's exemption unused, so it is offered only where this one `is_alone`.
pub(crate) fn way_out(rule: Rule, wrapper: Wrapper<'_>, count: usize, is_alone: bool) -> String {
    let (them, defaults) = if count == 1 { ("it", "default") } else { ("them", "defaults") };
    let impl_ = wrapper.impl_;
    let kept = (is_alone && could_promise(wrapper)).then(|| kept_defaults(wrapper)).flatten();
    let marker = match kept {
        Some(names) => impl_.attribute_for(MarkerKind::Forwards, &format!("except({names})")),
        None => impl_.exemption_for(rule, &format!("the {defaults} will do")),
    };
    format!("forward {them}, or keep the {defaults} with `{marker}`")
}

/// Whether the impl is sure to keep all that `forwards` promises of the methods that it has.
fn could_promise(wrapper: Wrapper<'_>) -> bool {
    let Wrapper { impl_, trait_ } = wrapper;
    let is_plain = |method: Member<'_>| {
        let forwarding = method.forwarding();
        forwarding.to_any().keeps_arguments()
            && forwarding.calls().all(|call| call.may_run)
            && forwarding.to_any().paths() >= Some(Paths::AllButErrors)
    };
    let is_settled = |declared: Member<'_>| match declared.member_kind() {
        _ if impl_.has_inactive_member(declared.name()) => false,
        MemberKind::Type => true,
        _ => declared.has_receiver() || !declared.is_provided(),
    };
    let mut around = std::iter::once(*impl_).chain(impl_.ancestors());
    impl_.data.made_by.is_none()
        && impl_.gap().or(trait_.gap()).is_none()
        && !impl_.may_be_bound()
        && !around.any(|item| item.marker(MarkerKind::Exempt).is_some())
        && trait_.members().all(is_settled)
        && impl_.members().filter(|it| it.is_method() && it.has_receiver()).all(is_plain)
}

/// The list for `except`.
fn kept_defaults(wrapper: Wrapper<'_>) -> Option<String> {
    let kept = wrapper.impl_.inherited_methods().filter(|&it| wrapper.can_forward(it));
    let names =
        kept.take(MAX_EXCEPTED + 1).map(|it| crate::syntax::escape_keyword(&it.name()).to_string());
    let names: Vec<String> = names.collect();
    (1..=MAX_EXCEPTED).contains(&names.len()).then(|| names.join(", "))
}
