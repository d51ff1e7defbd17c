//! What well-known procedural macros generate. No other code names them.

use crate::items::Item;
use crate::resolve::{Def, Namespace};
use crate::syntax::ast::Path;
use crate::syntax::{AttrKind, Span};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum KnownMacro {
    /// Turns each `async fn` of a trait or impl into one that returns its future in a box. Either
    /// way the body runs when the result is awaited.
    BoxesFutures,
    /// Gives a type these methods, on `Pin<&mut Self>` and on `Pin<&Self>`. In their result each
    /// field is borrowed, and pinned if it has this attribute.
    ProjectsPins { mutable: &'static str, shared: &'static str, field: &'static str },
    /// Awaits each of its arguments.
    Joins,
}

/// The methods that project a pin, which `pin_project_lite` names as `pin_project` does.
pub(crate) const PIN_PROJECTIONS: (&str, &str) = ("project", "project_ref");

const PIN_PROJECT: KnownMacro = KnownMacro::ProjectsPins {
    mutable: PIN_PROJECTIONS.0,
    shared: PIN_PROJECTIONS.1,
    field: "pin",
};

/// The start of the defining crate's name, the macro's name, and what it does.
const TABLE: [(&str, &str, KnownMacro); 6] = [
    ("async_trait", "async_trait", KnownMacro::BoxesFutures),
    ("pin_project", "pin_project", PIN_PROJECT),
    ("futures", "join", KnownMacro::Joins),
    ("futures", "try_join", KnownMacro::Joins),
    ("tokio", "join", KnownMacro::Joins),
    ("tokio", "try_join", KnownMacro::Joins),
];

/// What the macro that this item defines does, if the table has it.
pub(crate) fn known_macro(definition: Item<'_>) -> Option<KnownMacro> {
    let krate = definition.model.crates.name(definition.krate());
    let entry =
        TABLE.iter().find(|(home, name, _)| definition.name() == *name && krate.starts_with(home));
    entry.map(|&(_, _, known)| known)
}

/// The first of the item's attributes that the table has and that passes the test, with its path
/// and whole span. One whose crate is not at hand goes by its name.
pub(crate) fn known_attribute<'m>(
    item: Item<'m>,
    test: impl Fn(KnownMacro) -> bool,
) -> Option<(KnownMacro, &'m Path, Span)> {
    item.model.crates.active(item.krate(), &item.data.ast.attrs).find_map(|attr| {
        let AttrKind::Other { path, span, .. } = attr else { return None };
        let name = match item.resolve(path, Namespace::Macros).found() {
            Some(Def::Item(id)) => item.model.item(id).name(),
            _ => path.last()?,
        };
        let &(_, _, known) =
            TABLE.iter().find(|(_, listed, known)| name == *listed && test(*known))?;
        Some((known, path, *span))
    })
}
