//! The compiler's side of a procedural macro's call: what the macro is given, and how its output
//! becomes tokens again.

mod input;
mod markers;
mod tree;

pub(crate) use self::input::{attribute_input, derive_input, whole_item};
pub(crate) use self::markers::restore_markers;
pub(crate) use self::tree::{Bracket, Hygiene, SpanId, SpanTable, TokenTree, TreeKind};
