//! From text to tokens, in full or skimming past braces and macro arguments.

use std::ops::Range;

use super::scanner::{self, Lexeme, Scanner};
use super::token::{Delimiter, Kind, is_keyword, is_path_word};
use super::{Span, SyntaxError, Token, scratch};
use crate::diagnostics::limits;
use crate::syntax::{Edition, Name};

/// A file's text, and the edition that it is read in.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(crate) text: &'a str,
    pub(crate) edition: Edition,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Full,
    /// The same, but for the outermost blocks that lack the word `impl`.
    Impls,
    /// No doc comments, and braces and macro arguments are left unread.
    Skim,
    /// Nor are parameters, fields and tables read, as no item's name or extent depends on them.
    Shape,
}

impl Text<'_> {
    /// Every token. A doc comment becomes `#[doc = ""]`, as macros may match on that.
    pub(crate) fn lex(self, range: Range<usize>) -> Result<Vec<Token>, SyntaxError> {
        self.tokens(range, Detail::Full)
    }

    /// The file past its byte-order mark and shebang.
    pub(crate) fn code(self) -> Range<usize> {
        let end = self.text.len();
        let text = self.text.strip_prefix('\u{feff}').unwrap_or(self.text);
        let start = end - text.len();
        let next = || Scanner::new(self.text, start + 2..end).next();
        if text.starts_with("#!")
            && !matches!(next(), Ok(Some((Lexeme::Open(Delimiter::Bracket), _))))
        {
            return start + text.find('\n').unwrap_or(text.len())..end;
        }
        start..end
    }

    /// Where the comments and white space end that start here.
    pub(crate) fn next_token(self, start: usize) -> usize {
        let mut scanner = Scanner::new(self.text, start..self.text.len());
        loop {
            match scanner.next() {
                Ok(Some((Lexeme::OuterDoc | Lexeme::InnerDoc, _))) => {}
                Ok(Some((_, range))) => return range.start,
                Ok(None) => return self.text.len(),
                Err(_) => return start,
            }
        }
    }

    pub(super) fn tokens(
        self,
        range: Range<usize>,
        detail: Detail,
    ) -> Result<Vec<Token>, SyntaxError> {
        let mut tokens: Vec<Token> = scratch((range.len() / 4).min(256));
        let mut scanner = Scanner::new(self.text, range);
        let mut open = Vec::new();
        let mut operator_end = 0;
        while let Some((lexeme, mut range)) = scanner.next()? {
            if tokens.len() > limits::TOKENS {
                let message = format!("this goes past the limit of {} tokens", limits::TOKENS);
                return Err(SyntaxError::new(message, Span::new(range)));
            }
            let text = &self.text[range.clone()];
            let kind = match lexeme {
                Lexeme::Word if self.is_unreserved(text, &scanner, &tokens) => {
                    Kind::Escaped(Name::new(text))
                }
                Lexeme::Word => Kind::Word(Name::new(text)),
                Lexeme::RawWord if is_keyword(&text[2..]) => Kind::Escaped(Name::new(&text[2..])),
                Lexeme::RawWord => Kind::Word(Name::new(&text[2..])),
                Lexeme::Lifetime => Kind::Lifetime(Name::new(&text[1..])),
                Lexeme::Literal => Kind::Literal(Name::new(text)),
                Lexeme::Punct(punct) => {
                    if range.start >= operator_end {
                        operator_end = range.start + operator_len(punct, scanner.rest().as_bytes());
                    }
                    Kind::Punct(punct, range.end < operator_end)
                }
                Lexeme::Open(delimiter) if detail.skips(delimiter, &tokens, open.is_empty()) => {
                    // Whoever reads what is in other braces matches the rest.
                    range.end = match delimiter {
                        Delimiter::Brace if !awaits_macro_arguments(&tokens) => {
                            scanner.skip_braces(range.start)?
                        }
                        _ => scanner.skip_group(range.start)?,
                    };
                    Kind::Skipped(delimiter)
                }
                Lexeme::Open(Delimiter::Brace)
                    if detail == Detail::Impls
                        && open.is_empty()
                        && !tokens
                            .last()
                            .is_some_and(|it| it.is_punct(b':') || it.is_word("use"))
                        && let Some(end) = scanner.skip_braces_without("impl", range.start) =>
                {
                    range.end = end;
                    Kind::Skipped(Delimiter::Brace)
                }
                Lexeme::Open(_) if open.len() >= limits::NESTING => {
                    return Err(scanner::too_deep(range.start));
                }
                Lexeme::Open(delimiter) => {
                    open.push(tokens.len());
                    Kind::Group(delimiter, 0)
                }
                Lexeme::Close(delimiter) => {
                    let at = open.pop().filter(|&at| tokens[at].delimiter() == Some(delimiter));
                    let at = at.ok_or_else(|| scanner::unexpected_close(range.start))?;
                    tokens[at].kind = Kind::Group(delimiter, (tokens.len() - at - 1) as u32);
                    tokens[at].span.end = range.end as u32;
                    continue;
                }
                Lexeme::OuterDoc | Lexeme::InnerDoc => {
                    if detail == Detail::Full {
                        push_doc(&mut tokens, lexeme == Lexeme::InnerDoc, Span::new(range));
                    }
                    continue;
                }
            };
            tokens.push(Token { kind, span: Span::new(range) });
        }
        match open.last() {
            Some(&at) => Err(scanner::unclosed(tokens[at].span.start as usize)),
            None => Ok(tokens),
        }
    }

    /// Whether syn would take for a keyword what this edition takes for a name.
    fn is_unreserved(self, word: &str, scanner: &Scanner<'_>, before: &[Token]) -> bool {
        if self.edition != Edition::E2015 {
            return false;
        }
        match word {
            "async" | "await" | "try" => true,
            "dyn" => {
                let is_member = before
                    .last()
                    .is_some_and(|t| t.is_word("fn") || t.is_word("struct") || t.is_punct(b'.'));
                let starts_bound = match scanner.clone().next() {
                    Ok(Some((Lexeme::Word, next))) => {
                        matches!(&self.text[next], word if word == "for" || is_path_word(word))
                    }
                    Ok(Some((next, _))) => matches!(
                        next,
                        Lexeme::RawWord
                            | Lexeme::Lifetime
                            | Lexeme::Punct(b'$')
                            | Lexeme::Open(Delimiter::Paren)
                    ),
                    _ => false,
                };
                is_member || !starts_bound
            }
            _ => false,
        }
    }
}

impl Detail {
    fn skips(self, group: Delimiter, before: &[Token], is_outermost: bool) -> bool {
        let is_visibility = || before.last().is_some_and(|token| token.is_word("pub"));
        let is_attribute =
            || before.last().is_some_and(|it| it.is_punct(b'#') || it.is_punct(b'!'));
        match (self, group) {
            (Detail::Full | Detail::Impls, _) => false,
            (_, Delimiter::Brace) => true,
            (Detail::Shape, Delimiter::Paren) if is_outermost => !is_visibility(),
            (Detail::Shape, Delimiter::Bracket) if is_outermost && !is_attribute() => true,
            _ => awaits_macro_arguments(before),
        }
    }
}

fn awaits_macro_arguments(tokens: &[Token]) -> bool {
    match tokens {
        [.., name, bang] if bang.is_punct(b'!') => name.name().is_some(),
        [.., keyword, bang, _] => bang.is_punct(b'!') && keyword.is_word("macro_rules"),
        _ => false,
    }
}

pub(super) fn operator_len(first: u8, rest: &[u8]) -> usize {
    match (first, rest) {
        (b'<', [b'<', b'=', ..]) | (b'>', [b'>', b'=', ..]) | (b'.', [b'.', b'.' | b'=', ..]) => 3,
        (b'<' | b'>' | b'.' | b':' | b'&' | b'|', [second, ..]) if first == *second => 2,
        (b'-' | b'=', [b'>', ..]) | (b'<', [b'-', ..]) => 2,
        (_, [b'=', ..]) if b"=!<>+-*/%^&|".contains(&first) => 2,
        _ => 1,
    }
}

fn push_doc(tokens: &mut Vec<Token>, is_inner: bool, span: Span) {
    let hash = [Kind::Punct(b'#', false), Kind::Punct(b'!', false)];
    let attribute = [
        Kind::Group(Delimiter::Bracket, 3),
        Kind::Word(Name::new("doc")),
        Kind::Punct(b'=', false),
        Kind::Literal(Name::new("\"\"")),
    ];
    let kinds = hash.into_iter().take(1 + usize::from(is_inner)).chain(attribute);
    tokens.extend(kinds.map(|kind| Token { kind, span }));
}
