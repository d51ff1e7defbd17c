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
    /// As in `self.word()`.
    OnSelf,
    /// As in any other `value.word()`.
    Method,
    /// At the end of a path, or among a macro's arguments.
    Any,
}

/// Every word that may name a function.
pub(crate) fn word_uses(tokens: &[Token]) -> impl Iterator<Item = (Name, WordUse)> {
    let (mut macro_end, mut on_field, mut on_self) = (0, None, None);
    let self_ = Kind::Word(Name::new("self"));
    with_group_ends(tokens).filter_map(move |(at, end)| {
        let (token, after) = (&tokens[at], &tokens[at + 1..end]);
        if token.is_punct(b'!')
            && let Some(group) = after.first().filter(|it| it.delimiter().is_some())
        {
            macro_end = macro_end.max(at + 1 + group.width());
        } else if token.kind == self_ && starts_with_field(after) {
            on_field = after.get(2).filter(|it| it.is_punct(b'.')).map(|_| at + 4);
        } else if token.kind == self_ && starts_with_call(after) {
            on_self = Some(at + 2);
        }
        let name = token.name()?;
        let usage = match &tokens[..at] {
            _ if on_self == Some(at) => WordUse::OnSelf,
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

/// Whether `self` may get anywhere as a whole but to the methods that are called right on it.
pub(crate) fn may_leak_self(tokens: &[Token]) -> bool {
    let has_binding = tokens.iter().any(|it| it.is_punct(b'@'));
    // The place of the `self` in `Self { .. } = self`.
    let mut destructured = None;
    let self_ = Kind::Word(Name::new("self"));
    with_group_ends(tokens).any(|(at, end)| {
        let (token, after) = (&tokens[at], &tokens[at + 1..end]);
        if token.delimiter() == Some(Delimiter::Brace)
            && let [equals, value, semicolon, ..] = &tokens[at + token.width()..end]
            && equals.is_punct(b'=')
            && value.is_word("self")
            && semicolon.is_punct(b';')
        {
            destructured = Some(at + token.width() + 1);
        }
        let is_taken_apart =
            || !has_binding && (destructured == Some(at) || is_matched(&tokens[..at], after));
        match token.kind {
            Kind::Literal(text) => text.contains("{self"),
            _ => {
                token.kind == self_
                    && !starts_with_field(after)
                    && !starts_with_call(after)
                    && !is_taken_apart()
            }
        }
    })
}

/// Whether what stands between the two is the value of a `match`, and no arm binds all of it.
fn is_matched(before: &[Token], after: &[Token]) -> bool {
    let keyword = before.iter().rfind(|it| !it.is_punct(b'*') && !it.is_punct(b'&'));
    let Some(arms) = after.first().filter(|it| it.delimiter() == Some(Delimiter::Brace)) else {
        return false;
    };
    let places = std::iter::successors(Some(1), |&at| Some(at + after.get(at)?.width()));
    let trees = Vec::from_iter(places.take_while(|&at| at < arms.width()).map(|at| &after[at]));
    // Any pattern but a binding or a macro's ends in `::Name`, `Name(..)`, `Name { .. }` or `_`.
    let is_closed = |pattern: &[&Token]| match pattern {
        [.., last] if last.is_word("_") => true,
        [.., a, b] if b.name().is_some() => a.is_punct(b':'),
        [.., a, b] => {
            a.name().is_some() && matches!(b.delimiter(), Some(Delimiter::Paren | Delimiter::Brace))
        }
        _ => false,
    };
    let ends_pattern = |at: usize| {
        trees[at].is_word("if")
            && at > 0
            && !trees[at - 1].is_punct(b'>')
            && !trees[at - 1].is_word("else")
            || trees[at].is_punct(b'=') && trees.get(at + 1).is_some_and(|it| it.is_punct(b'>'))
    };
    keyword.is_some_and(|it| it.is_word("match"))
        && (0..trees.len()).filter(|&at| ends_pattern(at)).all(|at| is_closed(&trees[..at]))
}

fn starts_with_call(tokens: &[Token]) -> bool {
    matches!(tokens, [dot, name, group, ..]
        if dot.is_punct(b'.') && name.name().is_some() && group.delimiter() == Some(Delimiter::Paren))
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
