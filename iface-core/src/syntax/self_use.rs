//! What a body's tokens may call, and what they do with `self`, as far as neighbours tell.
//!
//! Each answer errs on the side of "may", so it can only rule things out.

use super::Name;
use super::token::{Delimiter, Kind, Token};

/// How a word may name a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum WordUse {
    /// By itself, as only a free function can be named.
    Bare,
    /// As in `self.field.word()`.
    OnField,
    /// As in any other `value.word()`.
    Method,
    /// At the end of a path, or among a macro's arguments.
    Any,
}

/// Every word that may name a function.
pub(crate) fn word_uses(tokens: &[Token]) -> impl Iterator<Item = (Name, WordUse)> {
    let (mut macro_end, mut on_field) = (0, None);
    with_group_ends(tokens).filter_map(move |(at, end)| {
        let (token, after) = (&tokens[at], &tokens[at + 1..end]);
        if token.is_punct(b'!')
            && let Some(group) = after.first().filter(|it| it.delimiter().is_some())
        {
            macro_end = macro_end.max(at + 1 + group.width());
        } else if token.is_word("self") && starts_with_field(after) {
            on_field = after.get(2).filter(|it| it.is_punct(b'.')).map(|_| at + 4);
        }
        let name = token.name()?;
        let usage = match &tokens[..at] {
            _ if at < macro_end => WordUse::Any,
            [.., a, b] if a.is_punct(b':') && b.is_punct(b':') => WordUse::Any,
            [.., group] if matches!(group.delimiter(), Some(Delimiter::Invisible(_))) => {
                WordUse::Any
            }
            [.., dot] if dot.is_punct(b'.') && !starts_with_arguments(after) => return None,
            [.., a, b] if b.is_punct(b'.') && a.is_punct(b'.') => WordUse::Any,
            [.., dot] if dot.is_punct(b'.') && on_field == Some(at) => WordUse::OnField,
            [.., dot] if dot.is_punct(b'.') => WordUse::Method,
            _ => WordUse::Bare,
        };
        Some((name, usage))
    })
}

/// Whether `self` stands among the tokens otherwise than before one of its fields.
pub(crate) fn hands_self_on(tokens: &[Token]) -> bool {
    with_group_ends(tokens)
        .any(|(at, end)| tokens[at].is_word("self") && !starts_with_field(&tokens[at + 1..end]))
}

/// Whether some string may capture `self`, as `"{self}"` does.
pub(crate) fn formats_self(tokens: &[Token]) -> bool {
    tokens.iter().any(|it| matches!(it.kind, Kind::Literal(text) if text.contains("{self")))
}

fn starts_with_field(tokens: &[Token]) -> bool {
    let [dot, field, rest @ ..] = tokens else { return false };
    dot.is_punct(b'.')
        && matches!(field.kind, Kind::Word(_) | Kind::Escaped(_) | Kind::Literal(_))
        && !field.is_word("await")
        && !starts_with_arguments(rest)
}

/// A macro's `$arguments` may hold the brackets.
fn starts_with_arguments(tokens: &[Token]) -> bool {
    tokens.first().is_some_and(|it| {
        it.is_punct(b':')
            || matches!(it.delimiter(), Some(Delimiter::Paren | Delimiter::Invisible(_)))
    })
}

/// Each token's place, and where the group around it ends.
fn with_group_ends(tokens: &[Token]) -> impl Iterator<Item = (usize, usize)> {
    let mut open: Vec<usize> = Vec::new();
    tokens.iter().enumerate().map(move |(at, token)| {
        while open.pop_if(|end| *end <= at).is_some() {}
        let end = open.last().copied().unwrap_or(tokens.len());
        // What a macro's `$name` matched has no brackets that could stand between neighbours.
        if !matches!(token.delimiter(), None | Some(Delimiter::Invisible(_))) {
            open.push(at + token.width());
        }
        (at, end)
    })
}
