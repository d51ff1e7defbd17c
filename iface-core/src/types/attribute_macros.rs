//! What well-known procedural macros generate.

use crate::items::Item;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum KnownMacro {
    /// Awaits each of its arguments.
    Joins,
}

/// The methods that project a pin, on `Pin<&mut Self>` and on `Pin<&Self>`. In their result each
/// field is borrowed, and pinned if it has the attribute `pin`.
pub(crate) const PIN_PROJECTIONS: (&str, &str) = ("project", "project_ref");

/// The start of the defining crate's name, the macro's name, and what it does.
const TABLE: [(&str, &str, KnownMacro); 4] = [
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
