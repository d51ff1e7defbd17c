//! Syntax that has not been parsed yet. Most never is, so it is kept small.

use std::sync::Arc;

use super::lexer::Detail;
use super::token::Kind;
use super::{Mark, Span, SyntaxError, Text, Token, scratch};
use crate::stdx::encoded;

#[derive(Debug, Clone)]
pub(crate) enum Fragment {
    /// Bytes of the item's file.
    Text(u32, u32),
    /// Part of a macro's output, which is never cached.
    Tokens(Arc<[Packed]>),
}

encoded! {
    enum Fragment { Text(start, end), Tokens(tokens as never) }
}

/// Half the size of a token, whose span is given only where it differs from the one before. All
/// that one macro copies out of its definition have the same.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Packed(PackedPart);

#[derive(Debug, Clone, Copy)]
enum PackedPart {
    Range(u32, u32),
    Mark(Mark),
    Token(Kind),
}

impl Fragment {
    pub(crate) fn of(tokens: &[Token]) -> Fragment {
        let (mut packed, mut span) = (scratch(tokens.len() * 2), Span::default());
        for token in tokens {
            let Span { start, end, mark } = std::mem::replace(&mut span, token.span);
            if (start, end) != (span.start, span.end) {
                packed.push(Packed(PackedPart::Range(span.start, span.end)));
            }
            if mark != span.mark {
                packed.push(Packed(PackedPart::Mark(span.mark)));
            }
            packed.push(Packed(PackedPart::Token(token.kind)));
        }
        Fragment::Tokens(packed.into())
    }

    /// The offset of its first token in the file.
    pub(super) fn start(&self) -> Option<u32> {
        match self {
            Fragment::Text(start, _) => Some(*start),
            Fragment::Tokens(packed) => match packed.first()? {
                Packed(PackedPart::Range(start, _)) => Some(*start),
                _ => None,
            },
        }
    }

    pub(crate) fn tokens(&self, text: Text<'_>) -> Result<Vec<Token>, SyntaxError> {
        match self {
            Fragment::Text(start, end) => text.lex(*start as usize..*end as usize),
            Fragment::Tokens(packed) => Ok(unpacked(packed)),
        }
    }

    /// Enough tokens of a list of items to find its imports, and its impls at any depth.
    pub(crate) fn tokens_of_impls(&self, text: Text<'_>) -> Result<Vec<Token>, SyntaxError> {
        match *self {
            Fragment::Text(start, end) => text.tokens(start as usize..end as usize, Detail::Impls),
            Fragment::Tokens(_) => self.tokens(text),
        }
    }
}

fn unpacked(packed: &[Packed]) -> Vec<Token> {
    let (mut tokens, mut span) = (scratch(packed.len()), Span::default());
    for &Packed(part) in packed {
        match part {
            PackedPart::Range(start, end) => span = Span { start, end, ..span },
            PackedPart::Mark(mark) => span.mark = mark,
            PackedPart::Token(kind) => tokens.push(Token { kind, span }),
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Edition;

    #[test]
    fn tokens_come_back_as_they_were() {
        let text = Text { text: "r#fn 'a \"é\" (a::<b>[1.5]) {}", edition: Edition::E2024 };
        let mut tokens = text.lex(text.code()).unwrap();
        tokens.extend([tokens[1]; 2]);
        tokens[3].span.mark = Mark(7);
        assert_eq!(Fragment::of(&tokens).tokens(text).unwrap(), tokens);
    }
}
