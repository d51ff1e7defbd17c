//! Syntax that has not been parsed yet. Most never is, so it is kept small.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::token::Kind;
use super::{Span, SyntaxError, Text, Token};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) enum Fragment {
    /// Bytes of the item's file.
    Text(u32, u32),
    /// Part of a macro's output, which is never cached. It is a run of [`Packed`] tokens.
    #[serde(skip)]
    Tokens(Arc<[u8]>),
}

/// A token, with its span only where that differs from the one before. All that one macro copies
/// out of its definition have the same.
type Packed = (Kind, Option<Span>);

impl Fragment {
    pub(crate) fn of(tokens: &[Token]) -> Fragment {
        let (mut bytes, mut span) = (Vec::with_capacity(tokens.len() * 8), Span::default());
        for token in tokens {
            let is_new = std::mem::replace(&mut span, token.span) != token.span;
            let packed: Packed = (token.kind, is_new.then_some(token.span));
            bytes = postcard::to_extend(&packed, bytes).unwrap_or_default();
        }
        Fragment::Tokens(bytes.into())
    }

    pub(crate) fn tokens(&self, text: Text<'_>) -> Result<Vec<Token>, SyntaxError> {
        match self {
            Fragment::Text(start, end) => text.lex(*start as usize..*end as usize),
            Fragment::Tokens(bytes) => Ok(unpacked(bytes)),
        }
    }
}

fn unpacked(mut bytes: &[u8]) -> Vec<Token> {
    let (mut tokens, mut span) = (Vec::with_capacity(bytes.len() / 4), Span::default());
    while let Ok(((kind, new), rest)) = postcard::take_from_bytes::<Packed>(bytes) {
        (span, bytes) = (new.unwrap_or(span), rest);
        tokens.push(Token { kind, span });
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::Edition;

    #[test]
    fn tokens_come_back_as_they_were() {
        let text = Text { text: "r#fn 'a \"é\" (a::<b>[1.5]) {}", edition: Edition::E2024 };
        let mut tokens = text.lex(text.code()).unwrap();
        tokens.extend([tokens[1]; 2]);
        assert_eq!(Fragment::of(&tokens).tokens(text).unwrap(), tokens);
    }
}
