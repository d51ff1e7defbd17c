//! Says what a wrapper loses, and shows the default and the override.

use super::loss::{Harm, Loss};
use super::way_out;
use crate::diagnostics::Rule;
use crate::items::Member;
use crate::rules::context::listed;
use crate::rules::{Draft, FixRequest};
use crate::wrappers::{Override, Stance, Wrapper};

/// The headline names this many methods, and labels show as many; a note has the rest.
const MAX_NAMED: usize = 5;
/// The characters that the headline spends on those names, on the type and on the trait.
const WIDTHS: (usize, usize, usize) = (110, 60, 40);

pub(super) fn draft<'m>(
    rule: Rule,
    wrapper: Wrapper<'m>,
    stance: &Stance,
    mut losses: Vec<Loss<'m>>,
    is_alone: bool,
) -> Draft {
    losses.sort_by_key(|loss| (loss.lost.method().is_none(), loss.harm));
    let methods: Vec<Member<'m>> = losses.iter().map(|loss| loss.declared).collect();
    let is_uniform = losses.iter().all(|loss| loss.harm == losses[0].harm);
    let effect = match (rule, is_uniform) {
        (_, true) => losses[0].harm.effect(),
        (Rule::SlowDefault, false) => Harm::Slower.effect(),
        (_, false) => "calls never reach the wrapped value's own",
    };
    let shown = stance.types.iter().take(3);
    let inner = listed(shown.map(|ty| wrapper.impl_.model.show_briefly(ty)), "or");
    let mut draft = headline(rule, wrapper, &methods, &format!(", so {effect}"))
        .saying(format!("passes other calls on to {inner}"))
        .strength(losses.iter().map(strength).max().unwrap_or_default());
    for loss in losses.iter().take(MAX_NAMED) {
        draft = with_evidence(draft, loss);
    }

    if stance.adapter.is_some() {
        let marker = wrapper.impl_.exemption_for(rule, "the default will do");
        return draft
            .help(format!("lead the calls to the other trait, or mark the impl `{marker}`"));
    }
    let mut help = way_out(rule, wrapper, methods.len(), is_alone);
    if let Some((method, obstacle)) =
        methods.iter().find_map(|&it| Some((it, wrapper.obstacle(it)?)))
    {
        help += &format!("; a plain forwarder of `{}` may not do, as {obstacle}", method.name());
    }
    draft.fix(FixRequest::maybe_forward(&methods)).help(help)
}

/// A finding that names the methods, and ends its headline with `ending`.
pub(crate) fn headline(
    rule: Rule,
    wrapper: Wrapper<'_>,
    methods: &[Member<'_>],
    ending: &str,
) -> Draft {
    let (names_width, type_width, trait_width) = WIDTHS;
    let names: Vec<&str> = methods.iter().map(|method| method.name().as_str()).collect();
    let widths = names.iter().take(MAX_NAMED).scan(0, |width, name| {
        *width += name.chars().count() + "``, ".len();
        Some(*width)
    });
    let (named, rest) = names.split_at(widths.take_while(|&it| it <= names_width).count());
    let list = match (named.len(), rest.len()) {
        (_, 0) => listed(named, "and"),
        (0, 1) => "a method".to_owned(),
        (0, all) => format!("{all} methods"),
        (_, more) => format!("`{}` and {more} more", named.join("`, `")),
    };
    let message = format!(
        "`{}` does not forward {list} of `{}`{ending}",
        shortened(&wrapper.impl_.type_as_written(), type_width),
        shortened(&wrapper.trait_.name(), trait_width),
    );
    let draft = Draft::new(rule, *wrapper.impl_, message);
    match rest {
        [] => draft,
        _ => draft.note(format!("nor does it forward {}", listed(rest, "or"))),
    }
}

/// The table of std has no source to show, so what lies there is told in a note.
fn with_evidence(draft: Draft, loss: &Loss<'_>) -> Draft {
    let tell = |draft: Draft, about: Member<'_>, text: String| match about.is_std() {
        true => draft.note(text),
        false => draft.label(about.location(), text),
    };
    let name = loss.declared.name();
    let draft = tell(draft, loss.declared, format!("the default of `{name}` {}", loss.harm.flaw()));
    if let Override::Twin(twin) = loss.lost {
        let text = format!("`{}::{}` is never called", twin.owner.name(), twin.name());
        return tell(draft, twin, text);
    }
    let overrider = loss.lost.method().and_then(|it| Some((it, it.owner.as_impl()?)));
    let Some((method, impl_)) = overrider else {
        let trait_ = loss.declared.owner.name();
        return draft
            .note(format!("`{trait_}` is public, so an impl elsewhere may override `{name}`"));
    };
    let ty = match impl_.is_std() {
        true => impl_.model.show_briefly(impl_.self_ty()),
        false => impl_.type_as_written(),
    };
    let name = method.name();
    let text = match loss.lost {
        Override::Certain(_) => format!("`{ty}` has its own `{name}`, which is passed over"),
        _ => format!("a wrapped `{ty}` would lose its own `{name}`"),
    };
    tell(draft, method, text)
}

fn strength(loss: &Loss<'_>) -> u32 {
    let evidence = match loss.lost {
        Override::Certain(_) | Override::Twin(_) => 3,
        Override::Possible(_) => 2,
        Override::OutOfView => 1,
    };
    if loss.harm.rule() == Rule::SuspectWrapper { 100 * evidence + 100 } else { 10 * evidence }
}

fn shortened(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{}..", &text[..end]),
        None => text.to_owned(),
    }
}

impl Harm {
    /// Completes "so".
    fn effect(self) -> &'static str {
        match self {
            Harm::Fails => "calls fail",
            Harm::DoesNothing => "calls never reach the wrapped value",
            Harm::FixedAnswer => "callers get the default's answer",
            Harm::DropsArgument => "calls lose an argument",
            Harm::DoesLess => "calls skip a part of the wrapped value's work",
            Harm::Slower => "calls take the slow way",
            Harm::NoHint => "callers get no hint",
        }
    }

    /// Completes "the default".
    fn flaw(self) -> &'static str {
        match self {
            Harm::Fails => "always fails",
            Harm::DoesNothing => "does nothing to `self`",
            Harm::FixedAnswer | Harm::NoHint => "answers without a look at `self`",
            Harm::DropsArgument => "drops an argument",
            Harm::DoesLess => "only calls other methods",
            Harm::Slower => "goes through other methods",
        }
    }
}
