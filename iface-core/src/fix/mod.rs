//! The edits that mend findings. One is marked for `--fix` only when the result is sure to compile,
//! and to do what the program did.
//!
//! `forward`, `implementation`, `marker` and `signature` each answer one kind of request. They
//! share `spell`, which moves types between scopes, and `method`, `body`, `call`, `chain` and `layout`, which
//! print as rustfmt does.

pub(crate) mod attribute;
mod body;
mod call;
mod callers;
mod chain;
mod forward;
mod implementation;
mod layout;
mod marker;
mod method;
mod signature;
mod spell;

use self::spell::{SpelledSignature, Speller};
use crate::diagnostics::{Applicability, Edit, Finding, Suggestion};
use crate::items::Item;
use crate::rules::FixRequest;
use crate::syntax::Span;
use crate::syntax::ast::ItemKind;

/// Adds the edits that a rule asked for to its finding about `owner`.
pub(crate) fn suggest(finding: &mut Finding, owner: Item<'_>, fix: &FixRequest) {
    let member = |id| owner.model.item(id).as_member();
    let only = match *fix {
        FixRequest::Forward { ref methods, is_guess } => {
            let methods: Vec<_> = methods.iter().copied().filter_map(member).collect();
            let impl_ = owner.as_impl().into_iter();
            return impl_.for_each(|impl_| forward::suggest(finding, impl_, &methods, is_guess));
        }
        FixRequest::Mark(kind) => owner.as_member().and_then(|own| marker::mark(own, kind)),
        FixRequest::Hide(kind) => marker::hide(&finding.primary.location, kind),
        FixRequest::CopySignature { declared, marker } => owner.as_member().and_then(|own| {
            signature::copy_signature(own, member(declared)?, marker.on(own.owner)?)
        }),
        FixRequest::Implement(marker) => {
            owner.as_member().and_then(|own| implementation::implement(own, marker.on(owner)?))
        }
    };
    finding.suggestions.extend(only);
}

/// New code, with `\n` for line ends.
struct Code {
    text: String,
    /// It is sure to compile.
    is_sure: bool,
}

/// Replaces text of an item. Nothing, if a macro's definition holds it.
fn replace(item: Item<'_>, span: Span, text: &str, message: String) -> Option<Suggestion> {
    let edits = vec![edit(item, span, text)?];
    let suggestion = Suggestion { message, edits, applicability: Applicability::MachineApplicable };
    Some(suggestion.sure_if(is_written_whole(item)))
}

/// The new text gets the line ends of the line that it lands in.
fn edit(item: Item<'_>, span: Span, text: &str) -> Option<Edit> {
    let source = &item.data.file.source.text;
    let start = span.is_written().then_some(span.start as usize)?;
    let line_end = source.get(start..)?.find('\n').map(|at| start + at).or(source.rfind('\n'));
    let is_crlf = line_end.is_some_and(|at| source[..at].ends_with('\r'));
    let text = text.replace("\r\n", "\n");
    let replacement = if is_crlf { text.replace('\n', "\r\n") } else { text };
    Some(Edit { location: item.data.file.locate(span), replacement })
}

/// A macro that was handed the whole trait or impl passes on whatever is in it. One that was
/// handed pieces may not accept others, or may use them more than once.
fn is_written_whole(item: Item<'_>) -> bool {
    let outer = item.as_member().map_or(item, |member| member.owner);
    let is_whole = outer.data.ast.span.is_written()
        && outer.data.ast.name.span.is_written()
        && !matches!(outer.kind(), ItemKind::Impl(impl_) if !impl_.braces.is_written());
    let is_direct = item == outer || item.data.parent == Some(outer.id);
    item.data.made_by.is_none() || (is_whole && is_direct)
}

/// The source of a span of an item, unless a macro's definition holds it.
fn written(item: Item<'_>, span: Span) -> Option<&str> {
    item.data.file.source.text.get(span.range()).filter(|_| span.is_written())
}

/// Where the text has this identifier other than as a field or method.
fn find_word<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = usize> {
    let continues = |character: char| character.is_alphanumeric() || character == '_';
    text.match_indices(word).map(|(at, _)| at).filter(move |&at| {
        !text[..at].ends_with(|before| continues(before) || before == '.')
            && !text[at + word.len()..].starts_with(continues)
    })
}

fn has_word(text: &str, word: &str) -> bool {
    find_word(text, word).next().is_some()
}
