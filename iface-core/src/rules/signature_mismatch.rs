//! `signature_mismatch`: two members that stand for one another have equal signatures.

use super::Draft;
use crate::diagnostics::{Location, Rule};
use crate::items::Member;
use crate::types::{Comparer, Difference, Env, Mismatch, Part};

/// The finding on `own`, unless its signature equals the one that is wanted.
pub(super) fn compare<'m>(
    comparer: &mut Comparer<'m>,
    own: (Member<'m>, &Env),
    wanted: (Member<'m>, &Env),
) -> Option<Draft> {
    let mismatch = comparer.members(own, wanted).err()?;
    let (own, wanted) = (own.0, wanted.0);
    let theirs = format!("{}::{}", wanted.owner.name(), wanted.name());
    let differences = match mismatch {
        Mismatch::Differs(differences) => differences,
        Mismatch::Unknown(reason) => {
            return Some(Draft::unverified(
                *own,
                format!("`{}` has the signature of `{theirs}`", own.name()),
                reason,
            ));
        }
    };
    let draft = Draft::new(
        Rule::SignatureMismatch,
        *own,
        format!("the signature of `{}` differs from `{theirs}`", own.name()),
    );
    let draft =
        differences.iter().fold(draft, |draft, difference| explain(draft, difference, own, wanted));
    Some(draft.help(format!("take the signature from `{}`", wanted.owner.name())))
}

fn explain(draft: Draft, difference: &Difference, own: Member<'_>, wanted: Member<'_>) -> Draft {
    let (here, there) = (locate(own, difference.part), locate(wanted, difference.part));
    let written = |location: &Option<Location>, absent: &str| match location
        .as_ref()
        .filter(|location| location.in_macro.is_none())
    {
        Some(location) => {
            format!("`{}`", location.text().split_whitespace().collect::<Vec<_>>().join(" "))
        }
        None if location.is_some() => "another".to_owned(),
        None => absent.to_owned(),
    };
    let text = match difference.part {
        Part::Keyword(keyword) => format!("only one of the two is `{keyword}`"),
        Part::ArgumentCount => {
            let count = wanted.signature().map_or(0, |signature| signature.arguments().len());
            format!("expected {count} argument{}", if count == 1 { "" } else { "s" })
        }
        Part::Receiver => format!("expected {}", written(&there, "no receiver")),
        Part::Argument(_) | Part::Output if wanted.is_method() => {
            format!("expected {}", written(&there, "no result"))
        }
        Part::Generics => "the generic parameters differ".to_owned(),
        _ if wanted.member_kind() == crate::items::MemberKind::Const => {
            "the types differ".to_owned()
        }
        _ => "the bounds differ".to_owned(),
    };
    let draft = match here {
        Some(here) => draft.label(here, text),
        None if draft.finding.primary.text.is_empty() => draft.saying(text),
        None => draft.note(text),
    };
    let draft = draft.label(
        there.unwrap_or_else(|| wanted.location()),
        format!("as declared in `{}`", wanted.owner.name()),
    );
    match &difference.namesakes {
        Some((own, wanted)) if own == wanted => {
            draft.note(format!("`{own}` comes from two different versions of its crate"))
        }
        Some((own, wanted)) => draft.note(format!("`{own}` and `{wanted}` only share a name")),
        None => draft,
    }
}

/// Where a method writes the part, if it does.
fn locate(member: Member<'_>, part: Part) -> Option<Location> {
    let signature = member.signature().ok()?;
    let span = match part {
        Part::Keyword(_) => signature.spans.keywords,
        Part::Generics | Part::Bounds => signature.spans.generics?,
        Part::Receiver => signature.inputs.first().filter(|_| signature.has_receiver)?.span,
        Part::ArgumentCount => signature.spans.inputs,
        Part::Argument(index) => signature.arguments().get(index)?.span,
        Part::Output => signature.spans.output?,
    };
    Some(member.locate(span))
}
