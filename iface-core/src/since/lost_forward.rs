//! `lost_forward`: a method of a trait impl does less than it did at the earlier revision.

use super::History;
use super::calls::Callee;
use super::extent::{Extent, walk_of};
use super::loss::{self, Loss};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Trait};
use crate::rules::context::listed;
use crate::rules::skipped_base::with_path;
use crate::rules::{Context, Draft, FixRequest};
use crate::syntax::marker::MarkerKind;

const RULE: Rule = Rule::LostForward;

/// The old code of this many inherited methods is shown.
const MAX_SHOWN: usize = 3;

/// `drafts` are the other findings about the impl. A promise's own takes the place of this one,
/// which in turn takes that of a guess.
pub(super) fn check<'m>(
    cx: &mut Context<'m>,
    history: &History<'m>,
    impl_: Impl<'m>,
    drafts: &mut Vec<Draft>,
) {
    let is_compared = |_: &Trait<'m>| history.may_reach(*impl_) && (cx.is_on)(RULE, *impl_);
    let Some(trait_) = impl_.known_trait().filter(is_compared) else { return };
    let past = history.past_of(impl_, trait_);
    // Where several impls look alike, it may be any of them.
    let candidates = history.calls_of(impl_).into_iter();
    let losses = candidates.map(|old| loss::between(old, impl_, trait_, past.as_ref()));
    let mut losses = losses.min_by_key(Vec::len).unwrap_or_default();
    losses.retain(|loss| !drafts.iter().any(|draft| is_promise_about(cx, history, draft, loss)));

    let (revision, mut inherited) = (history.revision, Vec::new());
    for loss in losses {
        match (loss.method, &loss.calls[0].2) {
            (_, &(Extent::Unseen(doubt) | Extent::Undecided(doubt))) => {
                let item = loss.method.map_or(*impl_, |method| *method);
                let claim = format!("`{}` still {}", loss.declared.name(), deed(impl_, &loss));
                cx.report(with_old_code(Draft::in_doubt(item, claim, doubt), revision, &loss));
            }
            (Some(method), _) => cx.report(weakened(impl_, method, revision, &loss)),
            (None, _) => inherited.push(loss),
        }
    }

    let mut around = std::iter::once(*impl_).chain(impl_.ancestors());
    // A guess that an exemption answers has to stay, or that would look unused.
    if !inherited.is_empty() && !around.any(|item| item.marker(MarkerKind::Exempt).is_some()) {
        let is_other = |name: &str| inherited.iter().all(|loss| loss.declared.name() != name);
        let narrowed = |draft: Draft| match draft.finding.rule.is_suspicion() {
            true => cx.narrowed(draft, is_other),
            false => Some(draft),
        };
        *drafts = std::mem::take(drafts).into_iter().filter_map(narrowed).collect();
    }
    let word = move |losses: Vec<Loss<'m>>| now_inherited(impl_, trait_, revision, &losses);
    cx.report_list(inherited, |loss| loss.declared.name(), word);
}

/// Whether it is a marker's finding that will be reported, and tells of the same loss.
fn is_promise_about(
    cx: &Context<'_>,
    history: &History<'_>,
    draft: &Draft,
    loss: &Loss<'_>,
) -> bool {
    let (rule, owner) = (draft.finding.rule, cx.model.item(draft.owner));
    let name = loss.declared.name();
    let is_about_it = match (loss.method, rule) {
        (Some(method), Rule::SkippedBase | Rule::BrokenForward | Rule::PartialForward) => {
            owner == *method
        }
        (Some(method), Rule::Unverified) => {
            owner == *method && matches!(loss.calls[0].2, Extent::Unseen(_) | Extent::Undecided(_))
        }
        (None, Rule::MissingForward | Rule::PartialForward | Rule::MissingOverride) => {
            draft.members.iter().any(|it| it.trim_matches('`') == name.as_str())
        }
        _ => false,
    };
    is_about_it && (cx.is_on)(rule, owner) && !history.was_told(draft, owner)
}

fn weakened<'m>(impl_: Impl<'m>, method: Member<'m>, revision: &str, loss: &Loss<'m>) -> Draft {
    let (name, deed) = (method.name(), deed(impl_, loss));
    let skip = loss.calls.iter().find_map(|(.., extent)| match extent {
        Extent::Sometimes(exit) => Some(exit),
        _ => None,
    });
    let paths = if skip.is_some() { "always " } else { "" };
    let message = format!("`{name}` of `{}` no longer {paths}{deed}", impl_.type_as_written());
    let mut draft = Draft::new(RULE, *method, message);
    if let Some(exit) = skip {
        draft = with_path(draft, method.model, exit);
    }
    let mut direct = method.forwarding().inner_calls().filter(|call| call.site.0 == method.id);
    if let (Some(call), None) = (direct.next(), direct.next())
        && call.name != name
        && (skip.is_none() && loss.calls[0].0 == Callee::Wrapped)
    {
        draft = draft.label(method.locate(call.span), format!("this calls `{}`", call.name));
    }
    let role =
        if loss.declared.is_provided() { MarkerKind::Overrides } else { MarkerKind::Implements };
    let marker = method.attribute_for(role, "");
    with_old_code(draft, revision, loss)
        .help(format!("bring the call back, or mark the method `{marker}` if this is on purpose"))
}

fn now_inherited<'m>(
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    revision: &str,
    losses: &[Loss<'m>],
) -> Draft {
    let names = listed(losses.iter().map(|loss| loss.declared.name()), "and");
    let forwarded = losses.iter().filter(|loss| loss.calls[0].0 == Callee::Wrapped);
    let forwarded: Vec<Member<'m>> = forwarded.map(|loss| loss.declared).collect();
    let verb = if forwarded.len() == losses.len() { "forwards" } else { "defines" };
    let message =
        format!("`{}` no longer {verb} {names} of `{}`", impl_.type_as_written(), trait_.name());
    let (them, defaults) = if losses.len() == 1 { ("it", "default") } else { ("them", "defaults") };
    let way_out = match impl_.marker(MarkerKind::Forwards) {
        Some(_) => "forwards(except(..))".to_owned(),
        None => impl_.exemption_for(RULE, &format!("the {defaults} will do")),
    };
    let mut draft = Draft::new(RULE, *impl_, message)
        .saying(format!("it now inherits the {defaults}"))
        .help(format!("bring {them} back, or keep the {defaults} with `{way_out}`"));
    if !forwarded.is_empty() {
        draft = draft.fix(FixRequest::maybe_forward(&forwarded));
    }
    losses.iter().take(MAX_SHOWN).fold(draft, |draft, loss| with_old_code(draft, revision, loss))
}

/// What the method did, to follow "still" or "no longer".
fn deed<'m>(impl_: Impl<'m>, loss: &Loss<'m>) -> String {
    match loss.calls[0].0 {
        Callee::Wrapped => "passes its call on".to_owned(),
        Callee::Value(_) => {
            let places = loss.calls.iter().filter_map(|(_, place, _)| place.as_ref());
            format!("passes its call on to {}", listed(places, "and"))
        }
        Callee::Base | Callee::Walk => match loss.method.and_then(|it| walk_of(impl_, it)) {
            Some(walk) => format!("calls `{walk}`"),
            None => "calls its base".to_owned(),
        },
    }
}

fn with_old_code(draft: Draft, revision: &str, loss: &Loss<'_>) -> Draft {
    draft.note(format!("at `{revision}`, {} had:\n{}", loss.old.place, loss.old.code))
}
