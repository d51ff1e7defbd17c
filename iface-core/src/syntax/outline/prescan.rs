//! What the words of a body show without parsing it, so that most bodies never are.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::diagnostics::limits;
use crate::syntax::ast::{BodyWords, Path, PathRoot};
use crate::syntax::scanner::{self, Lexeme, Scanner};
use crate::syntax::token::{Delimiter, Kind, is_path_word};
use crate::syntax::{Attr, Name, Span, SyntaxError, Token};

pub(crate) struct Prescan<'a> {
    /// There is an `impl`, a `trait`, a module's file, or an attribute that may be a marker.
    pub(crate) may_hold_items: bool,
    /// There is a word that declares a type or brings one into scope.
    pub(crate) may_declare_names: bool,

    mentions_self: bool,
    /// The macros that are called, once each.
    pub(crate) macros: Vec<Path>,
    seen: FxHashSet<(PathRoot, Box<[Name]>)>,
    /// The path that the latest tokens form.
    root: PathRoot,
    segments: Vec<&'a str>,
    /// The latest word follows `mod`.
    names_module: bool,
    last: Last,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    Segment,
    Colon,
    Separator,
    Bang,
    /// The `#` or `#!` of an attribute, and its `[`.
    Hash,
    Attribute,
    Other,
}

impl<'a> Prescan<'a> {
    /// Also matches the brackets, which skimming did not.
    pub(super) fn at_text(text: &'a str, range: Range<usize>) -> Result<Prescan<'a>, SyntaxError> {
        let mut prescan = Prescan::new();
        let mut scanner = Scanner::new(text, range);
        let mut open = Vec::new();
        while let Some((lexeme, range)) = scanner.next()? {
            match lexeme {
                Lexeme::Word => prescan.word(&text[range]),
                Lexeme::RawWord => prescan.word(&text[range][2..]),
                Lexeme::Punct(punct) => prescan.punct(punct),
                Lexeme::Open(_) if open.len() >= limits::NESTING => {
                    return Err(scanner::too_deep(range.start));
                }
                Lexeme::Open(delimiter) => {
                    open.push(delimiter);
                    prescan.open();
                }
                Lexeme::Close(delimiter) if open.pop() != Some(delimiter) => {
                    return Err(scanner::unexpected_close(range.start));
                }
                _ => prescan.last = Last::Other,
            }
        }
        Ok(prescan)
    }

    pub(crate) fn at_tokens(tokens: &[Token]) -> Prescan<'a> {
        let mut prescan = Prescan::new();
        for token in tokens {
            match token.kind {
                Kind::Word(word) | Kind::Escaped(word) => prescan.word(word.as_str()),
                Kind::Punct(punct, _) => prescan.punct(punct),
                Kind::Crate(krate) => prescan.start_path(PathRoot::Crate(krate), Last::Segment),
                Kind::Group(Delimiter::Invisible(_), _) => {}
                Kind::Group(..) => prescan.open(),
                _ => prescan.last = Last::Other,
            }
        }
        prescan
    }

    /// Every word, at any depth.
    pub(crate) fn words(tokens: &[Token]) -> impl Iterator<Item = Name> {
        tokens.iter().filter_map(Token::name)
    }

    pub(crate) fn finish(self) -> BodyWords {
        let Prescan { may_hold_items, may_declare_names, mentions_self, macros, .. } = self;
        BodyWords { may_hold_items, may_declare_names, mentions_self, macros: macros.into() }
    }

    fn new() -> Prescan<'a> {
        Prescan {
            may_hold_items: false,
            may_declare_names: false,

            mentions_self: false,
            macros: Vec::new(),
            seen: FxHashSet::default(),
            root: PathRoot::Relative,
            segments: Vec::new(),
            names_module: false,
            last: Last::Other,
        }
    }

    fn word(&mut self, word: &'a str) {
        self.may_hold_items |= self.last == Last::Attribute && !Attr::is_plain(word);
        match word {
            "impl" | "trait" => self.may_hold_items = true,
            "struct" | "enum" | "type" | "mod" | "use" | "extern" | "macro_rules" => {
                self.may_declare_names = true
            }
            "self" | "Self" => self.mentions_self = true,
            _ => {}
        }
        self.names_module = self.last == Last::Segment && self.segments.last() == Some(&"mod");

        if self.last != Last::Separator {
            self.start_path(PathRoot::Relative, Last::Segment);
        }
        self.segments.push(word);
        self.last = Last::Segment;
    }

    fn punct(&mut self, punct: u8) {
        self.may_hold_items |= punct == b';' && self.last == Last::Segment && self.names_module;
        self.may_hold_items |= self.last == Last::Attribute;
        let follows_keyword = || self.segments.last().is_some_and(|word| !is_path_word(word));
        self.last = match (punct, self.last) {
            (b'#', _) | (b'!', Last::Hash) => Last::Hash,
            (b':', Last::Colon) => Last::Separator,
            (b':', Last::Segment) if !follows_keyword() => Last::Colon,
            (b':', _) => return self.start_path(PathRoot::Global, Last::Colon),
            (b'!', Last::Segment) if !follows_keyword() => Last::Bang,
            _ => Last::Other,
        };
    }

    fn open(&mut self) {
        let opened = if self.last == Last::Hash { Last::Attribute } else { Last::Other };
        if std::mem::replace(&mut self.last, opened) != Last::Bang {
            return;
        }
        let segments: Box<[Name]> = self.segments.iter().map(|word| Name::new(word)).collect();
        if self.seen.insert((self.root, segments.clone())) {
            self.macros.push(Path { root: self.root, segments, span: Span::default() });
        }
    }

    fn start_path(&mut self, root: PathRoot, last: Last) {
        self.may_hold_items |= self.last == Last::Attribute && root != PathRoot::Relative;
        self.segments.clear();
        (self.root, self.last) = (root, last);
    }
}
