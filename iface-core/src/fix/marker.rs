//! Adds a marker to a member, or swaps one for another.

use super::layout::{indentation, line_before};
use super::{edit, find_word, replace};
use crate::diagnostics::Suggestion;
use crate::items::{Item, Marker, Member};
use crate::resolve::{Def, Namespace, Resolution};
use crate::syntax::ast::{Path, PathRoot};
use crate::syntax::marker::MarkerKind;
use crate::syntax::{AttrKind, Cfg, Name, Span};

pub(crate) fn add_marker(member: Member<'_>, kind: MarkerKind) -> Option<Suggestion> {
    let plain = format!("iface::{}", kind.name());
    let attribute = match (usual_condition(member), spelling(member, kind)) {
        (None, Some(path)) => format!("#[{path}]"),
        (Some(cfg), Some(path)) if !cfg.is_never() => format!("#[cfg_attr({cfg}, {path})]"),
        _ => format!("#[cfg_attr(any(), {plain})]"),
    };
    let span = member.data.ast.span;
    let indent = indentation(*member, span);
    let gap =
        if line_before(*member, span) == indent { format!("\n{indent}") } else { " ".to_owned() };
    replace(*member, Span { end: span.start, ..span }, &(attribute + &gap), message(kind))
}

pub(crate) fn swap_marker(
    member: Member<'_>,
    marker: &Marker,
    kind: MarkerKind,
) -> Option<Suggestion> {
    let swap = |path: &str| replace(*member, marker.path.span, path, message(kind));
    let mut sibling = marker.path.clone();
    *sibling.segments.last_mut()? = Name::new(kind.name());
    if is_marker(member, &sibling, kind) {
        return swap(&sibling.to_string());
    }
    if let Some(import) = sole_import(member, marker, kind) {
        let mut suggestion = swap(kind.name())?;
        suggestion.edits.insert(0, edit(*member, import, kind.name())?);
        return Some(suggestion);
    }
    let unseen = || (!marker.is_compiled).then(|| format!("iface::{}", kind.name()));
    swap(&spelling(member, kind).or_else(unseen)?)
}

fn message(kind: MarkerKind) -> String {
    format!("mark it `{}`", kind.name())
}

/// The `cfg_attr` predicate of the nearest marker in the crate, such as a feature that turns on an
/// optional dependency.
fn usual_condition(member: Member<'_>) -> Option<Cfg> {
    let trait_ = member.owner.as_impl()?.known_trait().filter(|it| it.krate() == member.krate());
    let owners = [Some(member.owner), trait_.map(|trait_| *trait_)].into_iter().flatten();
    let mut near = owners.flat_map(|owner| owner.members().map(|member| *member).chain([owner]));
    match near.find_map(conditions) {
        Some([]) => None,
        Some([only]) => Some(only.clone()),
        Some(all) => Some(Cfg::All(all.into())),
        None => member
            .data
            .file
            .source
            .text
            .contains("cfg_attr(any(), iface::")
            .then(|| Cfg::Any([].into())),
    }
}

/// The predicates around the item's first marker.
fn conditions(item: Item<'_>) -> Option<&[Cfg]> {
    let marker = item.markers().valid.first()?;
    let is_marker =
        |kind: &AttrKind| matches!(kind, AttrKind::Other { path, .. } if *path == marker.path);
    item.data.ast.attrs.iter().find(|attr| is_marker(&attr.kind)).map(|attr| &*attr.conditions)
}

/// The name in a `use` that only this marker needs, and that is free to become the new one's.
fn sole_import(member: Member<'_>, marker: &Marker, kind: MarkerKind) -> Option<Span> {
    let old = marker.path.as_name().filter(|&name| name == marker.kind.name())?;
    let (text, scope) = (&member.data.file.source.text, member.data.place.scope);
    let [import, _] = find_word(text, &old).collect::<Vec<_>>()[..] else { return None };
    let (mut path, whole) = member.model.crates.resolver().private_import(scope, old)?;
    *path.segments.last_mut()? = Name::new(kind.name());
    // Another fix may be about to add a marker under the old name.
    let may_gain_use = marker.kind == MarkerKind::Overrides
        && member
            .model
            .impls(member.krate())
            .any(|impl_| impl_.data.place.scope == scope && impl_.explicit().is_some());
    let is_free =
        whole.range().contains(&import) && is_marker(member, &path, kind) && !may_gain_use;
    is_free.then(|| Span::new(import..import + old.len()))
}

/// A path that the compiler resolves to the marker, where the member stands.
fn spelling(member: Member<'_>, kind: MarkerKind) -> Option<String> {
    let (name, crates) = (Name::new(kind.name()), &member.model.crates);
    let dependencies = crates.cargo_crate(member.krate())?.dependencies.iter();
    let markers =
        dependencies.filter(|used| used.krate.is_some_and(|krate| crates.is_marker_crate(krate)));
    let whole = markers.flat_map(|used| {
        [PathRoot::Relative, PathRoot::Global].map(|root| (root, vec![Name::new(&used.name), name]))
    });
    let mut paths = std::iter::once((PathRoot::Relative, vec![name]))
        .chain(whole)
        .map(|(root, segments)| Path { root, segments: segments.into(), span: Span::default() });
    paths.find(|path| is_marker(member, path, kind)).map(|path| path.to_string())
}

fn is_marker(member: Member<'_>, path: &Path, kind: MarkerKind) -> bool {
    member.resolve(path, Namespace::Macros)
        == Resolution::Found(Def::Marker(Name::new(kind.name())))
}
