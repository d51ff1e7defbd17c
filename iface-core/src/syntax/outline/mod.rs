//! Skims tokens for their items: where each starts and ends, and what it is called.

mod block;
mod item;
mod listed;
mod path;
mod prescan;
mod shape;
mod token_scan;

use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use self::listed::listed_members;
pub(super) use self::path::{imports, leading_path, leading_visibility};
pub(crate) use self::prescan::Prescan;
pub(super) use self::shape::item_width;
pub(crate) use self::token_scan::{TokenScan, paths_in, paths_in_calls};
use super::ast::{Item, Outline};
use super::lexer::Detail;
use super::marker::mentions_marker;
use super::token::{Delimiter, Kind, Specifier, contents, span_of};
use super::{Attr, Fragment, Parser, SyntaxError, Text, Token};

/// Where a list of items stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Position {
    Module,
    Trait,
    Impl,
    Foreign,
    /// Among statements.
    Block,
}

/// How much of a file syn has to accept.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Scrutiny {
    /// None of it: brackets have to match and items to have their outward shape.
    Shape,
    /// Any item that may have run into the next, which would hide that one. The rest is left to
    /// rustc, or parsed when a promise depends on it.
    Extents,
    /// All but the test modules that mention no marker.
    Marked,
    Everything,
}

impl Scrutiny {
    fn detail(self) -> Detail {
        if self >= Scrutiny::Marked { Detail::Skim } else { Detail::Shape }
    }
}

pub(crate) fn outline_file(text: Text<'_>, scrutiny: Scrutiny) -> Result<Outline, SyntaxError> {
    let outliner = Outliner { text: Some(text), scrutiny };
    outliner.list(&text.tokens(text.code(), scrutiny.detail())?, Position::Module)
}

/// Outlines a macro's output, or a part of a file that was skimmed over.
pub(crate) fn outline_tokens(tokens: &[Token], position: Position) -> Result<Outline, SyntaxError> {
    Outliner { text: None, scrutiny: Scrutiny::Shape }.list(tokens, position)
}

struct Outliner<'a> {
    /// Set when the tokens were skimmed from this text.
    text: Option<Text<'a>>,
    scrutiny: Scrutiny,
}

impl Outliner<'_> {
    fn list(&self, tokens: &[Token], position: Position) -> Result<Outline, SyntaxError> {
        if let Some(parser) = self.validator() {
            parser.validate_items(tokens, position)?;
        }
        let mut attrs = Vec::new();
        let tokens = self.attributes(tokens, "#!", &mut attrs);
        let mut items = Vec::new();
        match position {
            Position::Block => self.statements(tokens, &mut items),
            _ => self.items(tokens, position, Vec::new(), &[], &mut items)?,
        }
        Ok(Outline { attrs: attrs.into(), items: items.into() })
    }

    /// `attrs` were written, as `outer`, before an invisible group that holds these tokens.
    fn items(
        &self,
        mut tokens: &[Token],
        position: Position,
        mut attrs: Vec<Attr>,
        mut outer: &[Token],
        items: &mut Vec<Arc<Item>>,
    ) -> Result<(), SyntaxError> {
        while let Some(start) = tokens.first() {
            let (outer, own) = (std::mem::take(&mut outer), tokens);
            tokens = self.attributes(tokens, "#", &mut attrs);
            let attrs = std::mem::take(&mut attrs);
            let own = &own[..own.len() - tokens.len()];
            let written =
                if outer.is_empty() { Cow::from(own) } else { [outer, own].concat().into() };
            let first =
                tokens.first().ok_or_else(|| SyntaxError::new("expected an item", start.span))?;
            let width = match first.kind {
                Kind::Punct(b';', _) => 1,
                Kind::Group(Delimiter::Invisible(Specifier::Item | Specifier::Stmt), _) => {
                    self.items(contents(tokens, 0), position, attrs, &written, items)?;
                    first.width()
                }
                _ => {
                    let (item, width) = self.item(tokens, position, attrs, &written)?;
                    items.push(Arc::new(item));
                    width
                }
            };
            tokens = &tokens[width..];
        }
        Ok(())
    }

    /// Reads the attributes that open with `opener`, and returns what follows them.
    fn attributes<'t>(
        &self,
        mut tokens: &'t [Token],
        opener: &str,
        attrs: &mut Vec<Attr>,
    ) -> &'t [Token] {
        while let Some(width) = attribute_width(tokens, opener) {
            Attr::parse(contents(tokens, opener.len()), &[], &|rest| self.fragment(rest), attrs);
            tokens = &tokens[width..];
        }
        tokens
    }

    /// Outlines the inside of the group at `at`.
    fn group(
        &self,
        tokens: &[Token],
        at: usize,
        position: Position,
    ) -> Result<Outline, SyntaxError> {
        match (self.text, tokens[at]) {
            (Some(text), Token { kind: Kind::Skipped(_), span }) => {
                let inside = span.start as usize + 1..span.end as usize - 1;
                self.list(&text.tokens(inside, self.scrutiny.detail())?, position)
            }
            _ => self.list(contents(tokens, at), position),
        }
    }

    fn fragment(&self, tokens: &[Token]) -> Fragment {
        match self.text {
            Some(_) => Fragment::Text(span_of(tokens).start, span_of(tokens).end),
            None => Fragment::of(tokens),
        }
    }

    /// The inside of the group at `at`.
    fn inside(&self, tokens: &[Token], at: usize) -> Fragment {
        match self.text {
            Some(_) => Fragment::Text(tokens[at].span.start + 1, tokens[at].span.end - 1),
            None => Fragment::of(contents(tokens, at)),
        }
    }

    /// Whether the test module with these braces has to be outlined along with its file.
    fn reads_tests(&self, braces: &Token) -> bool {
        let code = self.text.and_then(|text| text.text.get(braces.span.range()));
        self.scrutiny == Scrutiny::Everything
            || (self.scrutiny == Scrutiny::Marked && code.is_some_and(mentions_marker))
    }

    /// A parser, when all of this file has to parse.
    fn validator(&self) -> Option<Parser<'_>> {
        let text = self.text.filter(|_| self.scrutiny >= Scrutiny::Marked)?;
        Some(Parser { text, holds: &|_| true })
    }
}

fn attribute_width(tokens: &[Token], opener: &str) -> Option<usize> {
    let group = tokens.get(opener.len()).filter(|t| t.delimiter() == Some(Delimiter::Bracket))?;
    let is_opened = opener.bytes().zip(tokens).all(|(punct, token)| token.is_punct(punct));
    is_opened.then(|| opener.len() + group.width())
}

/// What follows the outer attributes.
pub(super) fn skip_attributes(tokens: &[Token]) -> &[Token] {
    skip_opened_by("#", tokens)
}

pub(super) fn skip_inner_attributes(tokens: &[Token]) -> &[Token] {
    skip_opened_by("#!", tokens)
}

fn skip_opened_by<'t>(opener: &str, mut tokens: &'t [Token]) -> &'t [Token] {
    while let Some(width) = attribute_width(tokens, opener) {
        tokens = &tokens[width..];
    }
    tokens
}
