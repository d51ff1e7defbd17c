//! The edits that rules suggest. One is marked for `--fix` only when the result is sure to compile.

mod forward;
mod implementation;
mod layout;
mod marker;
mod method;
mod signature;
mod template;

pub(super) use self::forward::forward_methods;
pub(super) use self::implementation::{Claim, bind_member, write_impl};
pub(super) use self::marker::{add_marker, swap_marker};
pub(super) use self::signature::copy_signature;
use crate::finding::{Applicability, Edit, Suggestion};
use crate::model::Item;
use crate::syntax::Span;
use crate::syntax::ast::ItemKind;

/// Replaces text of an item, which has `\n` for line ends. Nothing, if a macro's definition holds it.
fn replace(
    item: Item<'_>,
    span: Span,
    text: &str,
    message: impl Into<String>,
) -> Option<Suggestion> {
    let source = &item.data.file.source.text;
    let line_end = source[span.start as usize..]
        .find('\n')
        .map(|at| span.start as usize + at)
        .or_else(|| source.rfind('\n'));
    let is_crlf = line_end.is_some_and(|at| source[..at].ends_with('\r'));
    let replacement = if is_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
    let edits = vec![Edit { location: item.data.file.locate(span), replacement }];
    let suggestion = Suggestion {
        message: message.into(),
        edits,
        applicability: Applicability::MachineApplicable,
    };
    span.is_written().then(|| suggestion.sure_if(is_written_whole(item)))
}

/// A macro that was handed the whole trait or impl passes on whatever is in it. One that was
/// handed pieces may not accept others, or may use them more than once.
fn is_written_whole(item: Item<'_>) -> bool {
    let outer = item.as_member().map_or(item, |member| member.owner);
    let is_whole = matches!(outer.kind(), ItemKind::Impl(impl_) if impl_.braces.is_written() && outer.data.ast.name.span.is_written());
    item.data.made_by.is_none() || (is_whole && item.data.made_by == outer.data.made_by)
}
