//! Adds a marker to a member, or swaps one for another.

use super::layout::{indentation, line_before};
use super::{edit, find_word, replace};
use crate::bodies::Verdict;
use crate::diagnostics::{Applicability, Edit, Location, Suggestion};
use crate::items::{Item, Marker, Member};
use crate::syntax::marker::MarkerKind;
use crate::syntax::{Name, Span};

/// Gives a member of a trait impl this role.
pub(super) fn mark(member: Member<'_>, kind: MarkerKind) -> Option<Suggestion> {
    let suggestion = match member.role() {
        Some(role) => swap_marker(member, role, kind)?,
        None => add_marker(member, kind)?,
    };
    // Marking a method that skips its base would only trade one error for another.
    let base = || member.owner.as_impl()?.base(member);
    let is_kept = kind != MarkerKind::Augments
        || base().is_some_and(|base| matches!(base.verdict(), Verdict::Kept));
    Some(suggestion.sure_if(is_kept))
}

/// Wraps a marker in `cfg_attr(any(), ..)`. That takes away what the compiled form generates.
pub(super) fn hide(marker: &Location, kind: MarkerKind) -> Option<Suggestion> {
    let (path, arguments) =
        marker.text().split_at(marker.text().find('(').unwrap_or(marker.text().len()));
    let is_marker = marker.in_macro.is_none() || path.trim_end().ends_with(kind.name());
    let replacement = format!("cfg_attr(any(), iface::{}{arguments})", kind.name());
    let suggestion = Suggestion {
        message: "hide it from the compiler".to_owned(),
        edits: vec![Edit { location: marker.clone(), replacement }],
        applicability: Applicability::MachineApplicable,
    };
    is_marker.then(|| suggestion.sure_if(kind != MarkerKind::MustAugment))
}

fn add_marker(member: Member<'_>, kind: MarkerKind) -> Option<Suggestion> {
    add_attribute(*member, &member.attribute_for(kind, ""), message(kind))
}

pub(super) fn add_attribute(
    item: Item<'_>,
    attribute: &str,
    message: String,
) -> Option<Suggestion> {
    let span = item.data.ast.span;
    let indent = indentation(item, span);
    let gap =
        if line_before(item, span) == indent { format!("\n{indent}") } else { " ".to_owned() };
    replace(item, Span { end: span.start, ..span }, &format!("{attribute}{gap}"), message)
}

fn swap_marker(member: Member<'_>, marker: &Marker, kind: MarkerKind) -> Option<Suggestion> {
    let swap = |path: &str| replace(*member, marker.path.span, path, message(kind));
    let mut sibling = marker.path.clone();
    *sibling.segments.last_mut()? = Name::new(kind.name());
    if member.names_marker(&sibling, kind) {
        return swap(&sibling.to_string());
    }
    if let Some(import) = sole_import(member, marker, kind) {
        let mut suggestion = swap(kind.name())?;
        suggestion.edits.insert(0, edit(*member, import, kind.name())?);
        return Some(suggestion);
    }
    let unseen = || (!marker.is_compiled).then(|| format!("iface::{}", kind.name()));
    swap(&member.path_to_marker(kind).or_else(unseen)?)
}

fn message(kind: MarkerKind) -> String {
    format!("mark it `{}`", kind.name())
}

/// The name in a `use` that only this marker needs, and that is free to become the new one's.
fn sole_import(member: Member<'_>, marker: &Marker, kind: MarkerKind) -> Option<Span> {
    let old = marker.path.as_name().filter(|&name| name == marker.kind.name())?;
    let (text, scope) = (&member.data.file.source.text, member.data.parent_scope.scope);
    let [import, _] = find_word(text, &old).collect::<Vec<_>>()[..] else { return None };
    let (mut path, whole) = member.model.crates.resolver().private_import(scope, old)?;
    *path.segments.last_mut()? = Name::new(kind.name());
    // Another fix may be about to add a marker under the old name.
    let may_gain_use = marker.kind == MarkerKind::Overrides
        && member
            .model
            .impls(member.krate())
            .any(|impl_| impl_.data.parent_scope.scope == scope && impl_.explicit().is_some());
    let is_free =
        whole.range().contains(&import) && member.names_marker(&path, kind) && !may_gain_use;
    is_free.then(|| Span::new(import..import + old.len()))
}
