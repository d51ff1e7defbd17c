//! Tokens as `proc_macro` has them, to and from those of this crate.
//!
//! A macro knows a span only by a number, and hands it back on each token that it keeps or makes
//! after that one. So a token of the output can point at the user's.

use rustc_hash::FxHashMap;

use crate::diagnostics::limits;
use crate::syntax::lexer::operator_len;
use crate::syntax::token::{Delimiter, Kind, contents, is_keyword, tree_starts};
use crate::syntax::{ExpandError, Mark, Name, Span, Text, Token};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TokenTree {
    pub(crate) kind: TreeKind,
    pub(crate) span: SpanId,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum TreeKind {
    Group(Bracket, Vec<TokenTree>),
    Ident {
        text: String,
        is_raw: bool,
    },
    Punct {
        char: char,
        is_joint: bool,
    },
    /// As it is written.
    Literal(String),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Bracket {
    None,
    Round,
    Curly,
    Square,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SpanId(pub(crate) u32);

/// The tokens that one call's macro was given, by their ids.
pub(crate) struct SpanTable<'a> {
    text: Text<'a>,
    given: Vec<Token>,
}

/// Where the tokens of an output stand, and which locals they see.
#[derive(Clone, Copy)]
pub(crate) struct Hygiene {
    pub(crate) call: Span,
    /// Takes the place of the mark of tokens that are written in the file. Among items it is a new
    /// one, so that no fix takes the output for the user's text.
    pub(crate) written: Mark,
    /// For the tokens that the macro keeps apart from the caller's locals.
    pub(crate) private: Mark,
}

struct Reader<'a> {
    table: &'a SpanTable<'a>,
    hygiene: Hygiene,
    tokens: Vec<Token>,
    /// The id of each attribute's first token, and the attribute's place in `tokens`.
    attributes: Vec<(SpanId, usize)>,
}

impl SpanId {
    pub(crate) const DEF_SITE: SpanId = SpanId(0);
    pub(crate) const CALL_SITE: SpanId = SpanId(1);
    pub(crate) const MIXED_SITE: SpanId = SpanId(2);
    const FIRST_GIVEN: u32 = 3;
}

impl<'a> SpanTable<'a> {
    /// `text` is that of the file in which the call stands.
    pub(crate) fn new(text: Text<'a>) -> SpanTable<'a> {
        SpanTable { text, given: Vec::new() }
    }

    /// It recurses once for each bracket, which the lexer and the expander limit.
    pub(crate) fn trees(&mut self, tokens: &[Token]) -> Vec<TokenTree> {
        let mut trees = Vec::new();
        for at in tree_starts(tokens) {
            let span = SpanId(SpanId::FIRST_GIVEN + self.given.len() as u32);
            self.given.push(tokens[at]);
            let ident = |text: &str, is_raw| TreeKind::Ident { text: text.to_owned(), is_raw };
            let kind = match tokens[at].kind {
                Kind::Word(name) => ident(&name, false),
                Kind::Escaped(name) => ident(&name, true),
                Kind::Crate(_) => ident("$crate", false),
                Kind::Lifetime(name) => {
                    let quote = TreeKind::Punct { char: '\'', is_joint: true };
                    trees.push(TokenTree { kind: quote, span });
                    ident(&name, false)
                }
                Kind::Literal(text) => TreeKind::Literal(
                    self.doc_string(tokens[at]).unwrap_or_else(|| text.to_string()),
                ),
                Kind::Punct(punct, is_joint) => TreeKind::Punct { char: punct.into(), is_joint },
                Kind::Group(delimiter, _) | Kind::Skipped(delimiter) => {
                    let bracket = match delimiter {
                        Delimiter::Paren => Bracket::Round,
                        Delimiter::Brace => Bracket::Curly,
                        Delimiter::Bracket => Bracket::Square,
                        Delimiter::Invisible(_) => Bracket::None,
                    };
                    TreeKind::Group(bracket, self.trees(contents(tokens, at)))
                }
            };
            trees.push(TokenTree { kind, span });
        }
        trees
    }

    /// The tokens of the macro's output. An attribute that it has repeated, or made anew from text,
    /// has the mark [`Mark::COPY`].
    pub(crate) fn tokens(
        &self,
        output: &[TokenTree],
        hygiene: Hygiene,
    ) -> Result<Vec<Token>, ExpandError> {
        let (tokens, attributes) = Default::default();
        let mut reader = Reader { table: self, hygiene, tokens, attributes };
        reader.read(output)?;
        let mut counts = FxHashMap::<SpanId, u32>::default();
        reader.attributes.iter().for_each(|&(id, _)| *counts.entry(id).or_default() += 1);
        for &(id, at) in &reader.attributes {
            if counts[&id] > 1 || self.given(id).is_none() {
                let end = at + reader.tokens[at].width();
                reader.tokens[at..end].iter_mut().for_each(|token| token.span.mark = Mark::COPY);
            }
        }
        Ok(reader.tokens)
    }

    fn given(&self, SpanId(id): SpanId) -> Option<Token> {
        self.given.get(id.checked_sub(SpanId::FIRST_GIVEN)? as usize).copied()
    }

    /// The lexer leaves the string of a doc comment empty, and some macros read it.
    fn doc_string(&self, literal: Token) -> Option<String> {
        let comment = self.text.text.get(literal.span.range())?;
        let inside = match comment.get(..2).filter(|_| literal.span.is_written())? {
            "//" => comment.get(3..)?.trim_end_matches('\r'),
            "/*" => comment.get(3..comment.len() - 2)?,
            _ => return None,
        };
        Some(format!("{inside:?}"))
    }
}

impl Reader<'_> {
    /// It recurses once for each bracket, which whoever made the trees has limited.
    fn read(&mut self, trees: &[TokenTree]) -> Result<(), ExpandError> {
        let (mut operator_end, mut trees) = (0, trees.iter().enumerate().peekable());
        let mut follows_hash = false;
        while let Some((index, tree)) = trees.next() {
            let given = self.table.given(tree.span).map(|token| token.kind);
            let is_after_hash = std::mem::take(&mut follows_hash);
            let kind = match (&tree.kind, given) {
                (TreeKind::Ident { text, .. }, Some(home @ Kind::Crate(_))) if text == "$crate" => {
                    home
                }
                (TreeKind::Ident { text, is_raw }, _) if *is_raw && is_keyword(text) => {
                    Kind::Escaped(Name::new(text))
                }
                (TreeKind::Ident { text, .. }, _) => Kind::Word(Name::new(text)),
                (TreeKind::Punct { char: '\'', .. }, _) => match trees.next() {
                    Some((_, TokenTree { kind: TreeKind::Ident { text, .. }, .. })) => {
                        Kind::Lifetime(Name::new(text))
                    }
                    _ => return Err(ExpandError::Malformed),
                },
                (&TreeKind::Punct { char, is_joint }, _) => {
                    let punct = u8::try_from(char).map_err(|_| ExpandError::Malformed)?;
                    if index >= operator_end {
                        let rest = joined(is_joint, trees.clone().map(|(_, tree)| tree));
                        operator_end = index + operator_len(punct, &rest);
                    }
                    follows_hash = punct == b'#';
                    Kind::Punct(punct, index + 1 < operator_end)
                }
                (TreeKind::Literal(text), _) => {
                    let magnitude = text.strip_prefix('-');
                    magnitude.inspect(|_| self.push(Kind::Punct(b'-', false), tree.span));
                    Kind::Literal(Name::new(magnitude.unwrap_or(text)))
                }
                (TreeKind::Group(bracket, inside), _) => {
                    if let (Bracket::Square, true, [first, ..]) =
                        (bracket, is_after_hash, &**inside)
                    {
                        self.attributes.push((first.span, self.tokens.len()));
                    }
                    self.group(*bracket, inside, tree.span)?;
                    continue;
                }
            };
            self.push(kind, tree.span);
        }
        if self.tokens.len() > limits::CALL_TOKENS { Err(ExpandError::TooLarge) } else { Ok(()) }
    }

    fn group(
        &mut self,
        bracket: Bracket,
        inside: &[TokenTree],
        id: SpanId,
    ) -> Result<(), ExpandError> {
        let delimiter = match (bracket, self.table.given(id).and_then(|token| token.delimiter())) {
            (Bracket::Round, _) => Delimiter::Paren,
            (Bracket::Curly, _) => Delimiter::Brace,
            (Bracket::Square, _) => Delimiter::Bracket,
            (Bracket::None, Some(fragment @ Delimiter::Invisible(_))) => fragment,
            // rustc ignores an invisible group that a procedural macro has made.
            (Bracket::None, _) => return self.read(inside),
        };
        let at = self.tokens.len();
        self.push(Kind::Skipped(delimiter), id);
        self.read(inside)?;
        self.tokens[at].kind = Kind::Group(delimiter, (self.tokens.len() - at - 1) as u32);
        Ok(())
    }

    fn push(&mut self, kind: Kind, id: SpanId) {
        let Hygiene { call, written, private } = self.hygiene;
        let span = self.table.given(id).map_or(call, |token| token.span);
        let mark = match id {
            SpanId::DEF_SITE | SpanId::MIXED_SITE => private,
            _ if span.is_written() => written,
            _ => span.mark,
        };
        self.tokens.push(Token { kind, span: Span { mark, ..span } });
    }
}

/// The punctuation that follows with no space between, as far as an operator can reach.
fn joined<'t>(mut is_open: bool, rest: impl Iterator<Item = &'t TokenTree>) -> Vec<u8> {
    let next = |tree: &TokenTree| match tree.kind {
        TreeKind::Punct { char, is_joint } if is_open => {
            is_open = is_joint;
            u8::try_from(char).ok()
        }
        _ => None,
    };
    rest.take(2).map_while(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Edition;

    fn text(text: &str) -> Text<'_> {
        Text { text, edition: Edition::E2024 }
    }

    fn in_place() -> Hygiene {
        Hygiene { call: Span::default(), written: Mark::default(), private: Mark(1) }
    }

    #[test]
    fn tokens_that_a_macro_keeps_come_back_as_they_were() {
        let text =
            text("#[a] fn r#fn<'a>(x: &'a Vec<Vec<u8>>) -> u8 { x <<= b'1'..=2.5f32; r#\"é\"# }");
        let (tokens, mut table) = (text.lex(text.code()).unwrap(), SpanTable::new(text));
        let trees = table.trees(&tokens);
        assert_eq!(table.tokens(&trees, in_place()).unwrap(), tokens);
    }

    #[test]
    fn a_doc_comment_is_given_with_its_text() {
        let text = text("/// says \"hi\"\r\n");
        let trees = SpanTable::new(text).trees(&text.lex(text.code()).unwrap());
        let TreeKind::Group(_, inside) = &trees[1].kind else { panic!() };
        assert_eq!(inside[2].kind, TreeKind::Literal(r#"" says \"hi\"""#.to_owned()));
    }

    #[test]
    fn a_repeated_attribute_is_a_copy() {
        let text = text("#[twice] #[once]");
        let mut table = SpanTable::new(text);
        let trees = table.trees(&text.lex(text.code()).unwrap());
        let tokens = table.tokens(&[&trees[..], &trees[..2]].concat(), in_place()).unwrap();
        let words = tokens.iter().filter(|token| token.name().is_some());
        let copies = Vec::from_iter(words.map(|token| token.span.mark == Mark::COPY));
        assert_eq!(copies, [true, false, true]);
    }
}
