//! What a body's tokens do with `self`, as far as the neighbours of the word tell.

use super::Name;
use super::token::{Delimiter, Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum SelfUse {
    /// `self.field`, `match self` or `let Self { .. } = self`.
    TakenApart,
    /// `match (self, ..)`, `if let .. = self` or `matches!(self, ..)`.
    Tested,
    /// Before `==` or `!=`.
    Equated,
    /// Before `<` or the like.
    Compared,
    /// `"{self}"`.
    Formatted,
    /// As the receiver of that method.
    Called(Name),
    /// In any other way as a whole.
    HandedOn,
}

pub(crate) fn uses_of_self(tokens: &[Token]) -> impl Iterator<Item = SelfUse> {
    with_group_ends(tokens).filter_map(|(at, end)| match tokens[at].kind {
        Kind::Literal(text) if text.contains("{self") => Some(SelfUse::Formatted),
        _ => tokens[at].is_word("self").then(|| use_between(&tokens[..at], &tokens[at + 1..end])),
    })
}

/// Whether `self` stands among the tokens as a whole or as a method's receiver.
pub(crate) fn hands_self_on(tokens: &[Token]) -> bool {
    uses_of_self(tokens).any(|it| !matches!(it, SelfUse::TakenApart | SelfUse::Formatted))
}

/// Whether the name stands nowhere but after a field, as in `self.inner.name()`.
pub(crate) fn is_only_after_fields(tokens: &[Token], name: Name) -> bool {
    let ends: Vec<usize> = with_group_ends(tokens).map(|(_, end)| end).collect();
    let mut places = (0..tokens.len()).filter(|&at| tokens[at].name() == Some(name));
    places.all(|at| match tokens[..at] {
        [.., first, _, second] => {
            first.is_punct(b'.') && second.is_punct(b'.') && ends[at - 3..at] == [ends[at]; 3]
        }
        _ => false,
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

fn use_between(before: &[Token], after: &[Token]) -> SelfUse {
    let is_any = |token: &Token, puncts: &[u8]| puncts.iter().any(|&it| token.is_punct(it));
    let is_in = |token: &Token, delimiter| token.delimiter() == Some(delimiter);
    let before = &before[..before.iter().rposition(|it| !is_any(it, b"*&")).map_or(0, |at| at + 1)];
    match (before, after) {
        (_, [dot, name, next, ..]) if dot.is_punct(b'.') && is_in(next, Delimiter::Paren) => {
            name.name().map_or(SelfUse::HandedOn, SelfUse::Called)
        }
        (_, [dot, _, next, ..]) if dot.is_punct(b'.') && next.kind == Kind::Punct(b':', true) => {
            SelfUse::HandedOn
        }
        (_, [dot, ..]) if dot.is_punct(b'.') => SelfUse::TakenApart,
        (_, [operator, ..]) if is_any(operator, b"=!") => SelfUse::Equated,
        (_, [operator, ..]) if is_any(operator, b"<>") => SelfUse::Compared,
        ([.., keyword], _) if keyword.is_word("match") => SelfUse::TakenApart,
        ([pattern @ .., equals], [end, ..])
            if equals.is_punct(b'=') && end.is_punct(b';') && ends_in_braces(pattern) =>
        {
            SelfUse::TakenApart
        }
        ([.., keyword, group], _) | ([.., keyword, _, group], _)
            if is_in(group, Delimiter::Paren)
                && (keyword.is_word("match") || keyword.is_word("matches")) =>
        {
            SelfUse::Tested
        }
        (_, [next, ..]) if is_in(next, Delimiter::Brace) || next.is_word("else") => SelfUse::Tested,
        _ => SelfUse::HandedOn,
    }
}

/// Whether the last tree is in braces, which before a `=` only a struct's pattern is. One with more
/// tokens than `MAX_PATTERN` is not looked for.
fn ends_in_braces(tokens: &[Token]) -> bool {
    const MAX_PATTERN: usize = 128;
    let mut backwards = tokens.iter().rev().take(MAX_PATTERN).zip(1..);
    backwards.any(|(it, width)| it.delimiter() == Some(Delimiter::Brace) && it.width() == width)
}
