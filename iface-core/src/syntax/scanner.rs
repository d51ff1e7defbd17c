//! Finds the lexemes of Rust text, and the end of a group without looking at its words.

use std::ops::Range;

use super::token::Delimiter;
use super::{Span, SyntaxError};
use crate::diagnostics::limits;

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    /// Ends where scanning ends, so that offsets are the file's.
    text: &'a str,
    at: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Lexeme {
    Word,
    /// The range includes `r#`.
    RawWord,
    Lifetime,
    Literal,
    Punct(u8),
    Open(Delimiter),
    Close(Delimiter),
    OuterDoc,
    InnerDoc,
}

type Scan<T> = Result<T, SyntaxError>;

/// A set of bytes, for the loops that see every byte of every file.
struct ByteSet([bool; 256]);

static SPACE: ByteSet = ByteSet::of(b" \t\n\x0b\x0c\r");
static WORD: ByteSet =
    ByteSet::of(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
/// What neither opens nor closes a group, a literal or a comment.
static PLAIN: ByteSet = ByteSet::of(b"()[]{}\"'/").complement();
/// The same, where braces are the only groups.
static UNBRACED: ByteSet = ByteSet::of(b"{}\"'/").complement();

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, range: Range<usize>) -> Scanner<'a> {
        Scanner { text: text.get(..range.end).unwrap_or_default(), at: range.start }
    }

    /// The text that has not been scanned.
    pub(super) fn rest(&self) -> &'a str {
        self.text.get(self.at..).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Scan<Option<(Lexeme, Range<usize>)>> {
        loop {
            self.skip(&SPACE);
            let start = self.at;
            let Some(&byte) = self.text.as_bytes().get(start) else { return Ok(None) };
            self.at += 1;
            let lexeme = match byte {
                b'/' if matches!(self.peek(0), b'/' | b'*') => match self.comment(start)? {
                    Some(doc) => doc,
                    None => continue,
                },
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word_or_literal(start)?,
                b'0'..=b'9' => self.number(start),
                b'"' => self.string(start).map(|()| self.suffix())?,
                b'\'' => self.character_or_lifetime(start)?,
                b'(' | b'[' | b'{' => Lexeme::Open(delimiter(byte)),
                b')' | b']' | b'}' => Lexeme::Close(delimiter(byte)),
                _ if byte.is_ascii_punctuation() && !matches!(byte, b'\\' | b'`') => {
                    Lexeme::Punct(byte)
                }
                _ => match self.other_character(start)? {
                    Some(word) => word,
                    None => continue,
                },
            };
            return Ok(Some((lexeme, start..self.at)));
        }
    }

    /// Moves past the group that opened at `start`, and returns where it ends.
    pub(super) fn skip_group(&mut self, start: usize) -> Scan<usize> {
        self.skip_to_close(start, &PLAIN)
    }

    /// The same for braces, in half the time: other brackets inside them are not matched.
    pub(super) fn skip_braces(&mut self, start: usize) -> Scan<usize> {
        self.skip_to_close(start, &UNBRACED)
    }

    /// The same if the text of the group lacks the word. Otherwise it stays where it is.
    pub(super) fn skip_braces_without(&mut self, word: &str, start: usize) -> Option<usize> {
        let end = self.clone().skip_braces(start).ok()?;
        self.at = Some(end).filter(|&end| !self.text[start..end].contains(word))?;
        Some(end)
    }

    fn skip_to_close(&mut self, start: usize, plain: &ByteSet) -> Scan<usize> {
        let bytes = self.text.as_bytes();
        let mut open = vec![start];
        while let Some(&innermost) = open.last() {
            self.skip_long(plain);
            let at = self.at;
            let Some(&byte) = bytes.get(at) else { return Err(unclosed(innermost)) };
            self.at = at + 1;
            match byte {
                b'(' | b'[' | b'{' if open.len() >= limits::NESTING => return Err(too_deep(at)),
                b'(' | b'[' | b'{' => open.push(at),
                b')' | b']' | b'}' if delimiter(byte) == delimiter(bytes[innermost]) => {
                    open.pop();
                }
                b')' | b']' | b'}' => return Err(unexpected_close(at)),
                b'"' => match raw_string_hashes(&bytes[..at]) {
                    Some(hashes) => self.raw_string(at, hashes)?,
                    None => self.string(at)?,
                },
                b'\'' => drop(self.character_or_lifetime(at)?),
                _ if matches!(self.peek(0), b'/' | b'*') => drop(self.comment(at)?),
                _ => {}
            }
        }
        Ok(self.at)
    }

    #[inline(always)]
    fn skip(&mut self, set: &ByteSet) {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        while at < bytes.len() && set.0[bytes[at] as usize] {
            at += 1;
        }
        self.at = at;
    }

    /// The same where runs are long, with one branch for several bytes.
    #[inline(always)]
    fn skip_long(&mut self, set: &ByteSet) {
        let mut rest = self.text.as_bytes().get(self.at..).unwrap_or_default();
        while let [a, b, c, d, e, f, g, h, after @ ..] = rest
            && set.0[*a as usize]
                & set.0[*b as usize]
                & set.0[*c as usize]
                & set.0[*d as usize]
                & set.0[*e as usize]
                & set.0[*f as usize]
                & set.0[*g as usize]
                & set.0[*h as usize]
        {
            (self.at, rest) = (self.at + 8, after);
        }
        self.skip(set);
    }

    fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn comment(&mut self, start: usize) -> Scan<Option<Lexeme>> {
        let bytes = self.text.as_bytes();
        let doc = match [self.peek(0), self.peek(1), self.peek(2)] {
            [_, b'!', _] => Some(Lexeme::InnerDoc),
            [b'/', b'/', b'/'] | [b'*', b'*', b'*' | b'/'] => None,
            [b'/', b'/', _] | [b'*', b'*', _] => Some(Lexeme::OuterDoc),
            _ => None,
        };
        if self.peek(0) == b'/' {
            self.at = memchr::memchr(b'\n', &bytes[start..]).map_or(bytes.len(), |end| start + end);
            // In a file whose lines end in CR alone, this comment would hide all that follows.
            let before_last = &bytes[start..self.at - 1];
            return match doc.and_then(|_| memchr::memchr(b'\r', before_last)) {
                Some(at) => Err(error("a doc comment has a CR without an LF", start + at)),
                None => Ok(doc),
            };
        }
        self.at += 1;
        let mut depth = 1_usize;
        while depth > 0 {
            match bytes.get(self.at..self.at + 2) {
                Some(b"/*") => (depth, self.at) = (depth + 1, self.at + 2),
                Some(b"*/") => (depth, self.at) = (depth - 1, self.at + 2),
                Some(_) => self.at += 1,
                None => return Err(error("this comment is never closed", start)),
            }
        }
        Ok(doc)
    }

    fn word_or_literal(&mut self, start: usize) -> Scan<Lexeme> {
        self.word_tail();
        if !matches!(self.peek(0), b'"' | b'\'' | b'#') {
            return Ok(Lexeme::Word);
        }
        let hashes = self.rest().bytes().take_while(|&byte| byte == b'#').take(256).count();
        match (&self.text[start..self.at], hashes, self.peek(hashes)) {
            ("r" | "br" | "cr", _, b'"') => {
                self.at += hashes + 1;
                self.raw_string(start, hashes).map(|()| self.suffix())
            }
            ("b" | "c", 0, b'"') => {
                self.at += 1;
                self.string(start).map(|()| self.suffix())
            }
            ("b", 0, b'\'') => {
                self.at += 1;
                self.character_or_lifetime(start).map(|_| Lexeme::Literal)
            }
            ("r", 1, _) if self.rest()[1..].starts_with(starts_word) => {
                self.at += 1;
                self.word_tail();
                Ok(Lexeme::RawWord)
            }
            _ => Ok(Lexeme::Word),
        }
    }

    fn word_tail(&mut self) {
        self.skip(&WORD);
        if !self.peek(0).is_ascii() {
            let rest = self.rest();
            self.at += rest.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(rest.len());
        }
    }

    fn suffix(&mut self) -> Lexeme {
        if self.rest().starts_with(starts_word) {
            self.word_tail();
        }
        Lexeme::Literal
    }

    fn number(&mut self, start: usize) -> Lexeme {
        self.word_tail();
        let before = &self.text[..start];
        // `pair.0.1` is two fields, not a float.
        let is_field = before.ends_with('.') && !before.ends_with("..");
        if is_field || self.text[start..].starts_with("0x") {
            return Lexeme::Literal;
        }
        let is_integer = self.text[start..self.at].bytes().all(|b| b.is_ascii_digit() || b == b'_');
        if is_integer
            && let Some(fraction) = self.rest().strip_prefix('.')
            && !fraction.starts_with(|next| next == '.' || starts_word(next))
        {
            self.at += 1;
            if self.peek(0).is_ascii_digit() {
                self.word_tail();
            }
        }
        let mantissa = self.text[start..self.at].strip_suffix(['e', 'E']);
        if mantissa.is_some_and(|digits| !digits.contains(char::is_alphabetic))
            && matches!(self.peek(0), b'+' | b'-')
            && self.peek(1).is_ascii_digit()
        {
            self.at += 1;
            self.word_tail();
        }
        Lexeme::Literal
    }

    fn string(&mut self, start: usize) -> Scan<()> {
        let bytes = self.text.as_bytes();
        while let Some(found) = bytes.get(self.at..).and_then(|b| memchr::memchr2(b'"', b'\\', b)) {
            self.at += found + 1;
            if bytes[self.at - 1] == b'"' {
                return Ok(());
            }
            self.at += 1;
        }
        Err(error("this string is never closed", start))
    }

    fn raw_string(&mut self, start: usize, hashes: usize) -> Scan<()> {
        while let Some(found) = memchr::memchr(b'"', self.rest().as_bytes()) {
            self.at += found + 1;
            if (0..hashes).all(|ahead| self.peek(ahead) == b'#') {
                self.at += hashes;
                return Ok(());
            }
        }
        Err(error("this string is never closed", start))
    }

    fn character_or_lifetime(&mut self, start: usize) -> Scan<Lexeme> {
        let rest = self.rest();
        let mut characters = rest.char_indices();
        let quote = match (characters.next(), characters.next()) {
            (Some((_, '\\')), Some(_)) => characters
                .take_while(|&(_, c)| c != '\n')
                .find(|&(_, c)| c == '\'')
                .map(|(at, _)| at),
            (Some(_), Some((at, '\''))) => Some(at),
            (Some((_, first)), _) if starts_word(first) => {
                self.at += if rest.starts_with("r#") { 2 } else { 0 };
                self.word_tail();
                return Ok(Lexeme::Lifetime);
            }
            _ => None,
        };
        self.at += 1 + quote.ok_or_else(|| error("this character is never closed", start))?;
        Ok(self.suffix())
    }

    /// A word or white space that starts outside ASCII.
    fn other_character(&mut self, start: usize) -> Scan<Option<Lexeme>> {
        self.at = start;
        let character = self.rest().chars().next().unwrap_or('\0');
        self.at += character.len_utf8();
        match character {
            '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}' => Ok(None),
            _ if starts_word(character) => {
                self.word_tail();
                Ok(Some(Lexeme::Word))
            }
            _ => {
                let message = format!("no token starts with `{}`", character.escape_debug());
                Err(SyntaxError::new(message, Span::new(start..self.at)))
            }
        }
    }
}

impl ByteSet {
    const fn of(mut bytes: &[u8]) -> ByteSet {
        let mut table = [false; 256];
        while let [byte, rest @ ..] = bytes {
            table[*byte as usize] = true;
            bytes = rest;
        }
        ByteSet(table)
    }

    const fn complement(mut self) -> ByteSet {
        let mut byte = 0;
        while byte < self.0.len() {
            self.0[byte] = !self.0[byte];
            byte += 1;
        }
        self
    }
}

/// The number of `#`s, when the quote that follows `before` opens a raw string.
fn raw_string_hashes(before: &[u8]) -> Option<usize> {
    let hashes = before.iter().rev().take_while(|&&byte| byte == b'#').count();
    let before = before[..before.len() - hashes].strip_suffix(b"r")?;
    let before = before.strip_suffix(b"b").or(before.strip_suffix(b"c")).unwrap_or(before);
    let is_in_word =
        matches!(before.last(), Some(&byte) if byte.is_ascii_alphanumeric() || byte == b'_');
    (!is_in_word).then_some(hashes)
}

fn starts_word(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

fn delimiter(bracket: u8) -> Delimiter {
    match bracket {
        b'(' | b')' => Delimiter::Paren,
        b'[' | b']' => Delimiter::Bracket,
        _ => Delimiter::Brace,
    }
}

pub(super) fn unclosed(at: usize) -> SyntaxError {
    error("this bracket is never closed", at)
}

pub(super) fn unexpected_close(at: usize) -> SyntaxError {
    error("this bracket closes nothing that is open", at)
}

pub(super) fn too_deep(at: usize) -> SyntaxError {
    error(format!("brackets nest deeper than the limit of {}", limits::NESTING), at)
}

fn error(message: impl Into<String>, at: usize) -> SyntaxError {
    SyntaxError::new(message, Span::new(at..at + 1))
}
