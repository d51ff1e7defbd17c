//! From text to owned, `Send` syntax. Only this module knows syn.
//!
//! A file is first skimmed into an [`Outline`]: where its items are and what they are called, with
//! `cfg` unevaluated. Signatures, fields, bodies and macro arguments stay [`Fragment`]s, which a
//! [`Parser`] hands to syn when something asks for them. A macro's output is outlined the same way.

pub(crate) mod ast;
mod attr;
pub(crate) mod body;
mod builtin;
mod expand;
mod fragment;
mod lexer;
pub(crate) mod marker;
mod name;
#[cfg(any(test, feature = "fuzz"))]
pub(crate) mod oracle;
mod origin;
mod outline;
mod parse;
#[cfg(feature = "command")]
pub(crate) mod procedural;
mod scanner;
mod self_use;
pub(crate) mod spell;
mod token;
pub(crate) mod types;

pub(crate) use self::ast::Outline;
pub(crate) use self::attr::{Attr, AttrKind, Cfg, Flag};
pub(crate) use self::builtin::{included_path, select_arm};
pub(crate) use self::expand::{Budget, ExpandError, MacroRules};
pub(crate) use self::fragment::Fragment;
pub(crate) use self::lexer::Text;
pub(crate) use self::name::Name;
pub use self::origin::Edition;
pub(crate) use self::origin::Home;
pub(crate) use self::outline::{
    Position, Prescan, Scrutiny, TokenScan, listed_members, outline_file, outline_tokens, paths_in,
    paths_in_calls,
};
pub(crate) use self::parse::Parser;
pub(crate) use self::self_use::{WordUse, hands_self_on, may_leak_self, word_uses};
pub(crate) use self::token::{
    Mark, Span, Token, escape_keyword, only_string, print, split_at_commas,
};
use crate::stdx::encoded;

/// Why some text could not be read as Rust.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SyntaxError {
    pub(crate) message: String,
    pub(crate) span: Span,
}

encoded! {
    struct SyntaxError { message, span }
}

impl SyntaxError {
    pub(crate) fn new(message: impl Into<String>, span: Span) -> SyntaxError {
        SyntaxError { message: message.into(), span }
    }
}

/// Gives up a list's spare room. `shrink_to_fit` only asks for that, and mimalloc keeps a block
/// that is at least half full.
pub(crate) fn trim<T>(list: &mut Vec<T>) {
    let mut exact = Vec::with_capacity(list.len());
    exact.append(list);
    *list = exact;
}

/// An empty list that is soon to be dropped. An allocator keeps pages for each size that it has
/// served, so these come in few.
fn scratch<T>(capacity: usize) -> Vec<T> {
    Vec::with_capacity(capacity.next_power_of_two())
}
