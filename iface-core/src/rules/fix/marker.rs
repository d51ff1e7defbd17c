//! Adds a marker to a member, or swaps one for another.

use super::layout::{indentation, line_before};
use super::replace;
use crate::finding::Suggestion;
use crate::model::{Marker, Member};
use crate::name::Name;
use crate::resolve::{Def, Namespace, Resolution};
use crate::syntax::Span;
use crate::syntax::ast::{Path, PathRoot};
use crate::syntax::marker::MarkerKind;

pub(in crate::rules) fn add_marker(member: Member<'_>, kind: MarkerKind) -> Option<Suggestion> {
    let span = member.data.ast.span;
    let needs_no_dependency = member.data.file.source.text.contains("cfg_attr(any(), iface::");
    let attribute = match spelling(member, kind).filter(|_| !needs_no_dependency) {
        Some(path) => format!("#[{path}]"),
        None => format!("#[cfg_attr(any(), iface::{})]", kind.name()),
    };
    let indent = indentation(*member, span);
    let gap =
        if line_before(*member, span) == indent { format!("\n{indent}") } else { " ".to_owned() };
    replace(
        *member,
        Span { end: span.start, ..span },
        &(attribute + &gap),
        format!("mark it `{}`", kind.name()),
    )
}

pub(in crate::rules) fn swap_marker(
    member: Member<'_>,
    marker: &Marker,
    kind: MarkerKind,
) -> Option<Suggestion> {
    let mut sibling = marker.path.clone();
    *sibling.segments.last_mut()? = Name::new(kind.name());
    let path = match is_marker(member, &sibling, kind) {
        true => sibling.to_string(),
        false => spelling(member, kind)
            .or_else(|| (!marker.is_compiled).then(|| format!("iface::{}", kind.name())))?,
    };
    replace(*member, marker.path.span, &path, format!("mark it `{}`", kind.name()))
}

/// A path that the compiler resolves to the marker, where the member stands.
fn spelling(member: Member<'_>, kind: MarkerKind) -> Option<String> {
    let name = Name::new(kind.name());
    let dependencies = &member.model.crates.cargo_crate(member.krate())?.dependencies;
    let markers = dependencies
        .iter()
        .find(|used| used.krate.is_some_and(|krate| member.model.crates.is_marker_crate(krate)))?;
    let whole = [Name::new(&markers.name), name];
    let candidates = [
        (PathRoot::Relative, &whole[1..]),
        (PathRoot::Relative, &whole),
        (PathRoot::Global, &whole),
    ];
    let mut paths = candidates.into_iter().map(|(root, segments)| Path {
        root,
        segments: segments.into(),
        span: Span::default(),
    });
    paths.find(|path| is_marker(member, path, kind)).map(|path| path.to_string())
}

fn is_marker(member: Member<'_>, path: &Path, kind: MarkerKind) -> bool {
    member.resolve(path, Namespace::Macros)
        == Resolution::Found(Def::Marker(Name::new(kind.name())))
}
