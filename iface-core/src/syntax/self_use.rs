//! What a body's tokens do with `self`, as far as the neighbours of the word tell.

use super::token::{Delimiter, Kind, Token};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SelfUse {
    /// `self.field` or `match self`.
    TakenApart,
    /// Before `==`, `<` or the like.
    Compared,
    /// `"{self}"`.
    Formatted,
    /// As a method's receiver, or in any other way as a whole.
    HandedOn,
}

pub(crate) fn uses_of_self(tokens: &[Token]) -> impl Iterator<Item = SelfUse> {
    tokens.iter().enumerate().filter_map(|(at, token)| match token.kind {
        Kind::Literal(text) if text.contains("{self") => Some(SelfUse::Formatted),
        _ => token.is_word("self").then(|| use_between(&tokens[..at], &tokens[at + 1..])),
    })
}

/// Whether `self` stands among the tokens as a whole or as a method's receiver.
pub(crate) fn hands_self_on(tokens: &[Token]) -> bool {
    uses_of_self(tokens).any(|it| matches!(it, SelfUse::Compared | SelfUse::HandedOn))
}

fn use_between(before: &[Token], after: &[Token]) -> SelfUse {
    let is_any = |token: &Token, puncts: &[u8]| puncts.iter().any(|&it| token.is_punct(it));
    let keyword = before.iter().rfind(|token| !is_any(token, b"*&"));
    match after {
        [dot, _, next, ..] if dot.is_punct(b'.') && next.delimiter() == Some(Delimiter::Paren) => {
            SelfUse::HandedOn
        }
        [dot, ..] if dot.is_punct(b'.') => SelfUse::TakenApart,
        [operator, ..] if is_any(operator, b"=!<>") => SelfUse::Compared,
        _ if keyword.is_some_and(|it| it.is_word("match")) => SelfUse::TakenApart,
        _ => SelfUse::HandedOn,
    }
}
