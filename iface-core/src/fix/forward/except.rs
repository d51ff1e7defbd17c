//! Keeps defaults on purpose, with `forwards(except(..))`.

use crate::diagnostics::Suggestion;
use crate::fix::marker::add_attribute;
use crate::fix::{replace, written};
use crate::items::{Impl, Member};
use crate::rules::context::listed;
use crate::syntax::marker::MarkerKind;
use crate::syntax::{Span, escape_keyword};

/// It is never applied: only people can say that a default is meant.
pub(super) fn except<'m>(impl_: Impl<'m>, methods: &[Member<'m>]) -> Option<Suggestion> {
    let is_free = |method: &&Member<'m>| impl_.demand(**method, MarkerKind::MustForward).is_none();
    let names: Vec<_> = methods.iter().filter(is_free).map(|method| method.name()).collect();
    let defaults = if names.len() == 1 { "default" } else { "defaults" };
    let message =
        format!("keep the {defaults} of {}", listed(names.first().map(|_| &names)?, "and"));
    let list = names.iter().map(|name| escape_keyword(name)).collect::<Vec<_>>().join(", ");
    let Some(marker) = impl_.marker(MarkerKind::Forwards) else {
        let attribute = impl_.attribute_for(MarkerKind::Forwards, &format!("except({list})"));
        return Some(add_attribute(*impl_, &attribute, message)?.sure_if(false));
    };
    let insert = |after: Span, skip: usize, text: String| {
        let at = after.end + skip as u32;
        Some(replace(*impl_, Span { start: at, end: at, ..after }, &text, message)?.sure_if(false))
    };
    if let Some(last) = marker.arguments.names.last() {
        return insert(last.span, 0, format!(", {list}"));
    }
    let path = marker.path.span;
    let after =
        written(*impl_, Span { start: path.end, end: marker.location.range.end as u32, ..path })?;
    match after.trim_start().strip_prefix('(') {
        None => insert(path, 0, format!("(except({list}))")),
        Some(_) if let Some(at) = after.find("except(") => insert(path, at + "except(".len(), list),
        Some(arguments) => {
            let comma = if arguments.trim_start().starts_with(')') { "" } else { ", " };
            insert(path, after.len() - arguments.len(), format!("except({list}){comma}"))
        }
    }
}
