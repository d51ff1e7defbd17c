//! Tokens that, unlike `proc_macro2`'s, cross threads and remember which macro wrote them.
//!
//! A `&[Token]` is a flat sequence of whole trees: a group is followed by its contents.

use std::borrow::Cow;
use std::ops::Range;

use crate::stdx::encoded;
use crate::syntax::{Home, Name};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Token {
    pub(super) kind: Kind,
    /// For a group, from its opening to its closing bracket.
    pub(super) span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// An identifier or a keyword.
    Word(Name),
    /// A keyword used as an identifier: raw, or not reserved in the file's edition.
    Escaped(Name),
    /// Without its quote.
    Lifetime(Name),
    /// As written.
    Literal(Name),
    /// One character, and whether it forms an operator with the next.
    Punct(u8, bool),
    /// `$crate`, once its macro has been expanded.
    Crate(Home),
    /// A group, and the number of tokens inside it.
    Group(Delimiter, u32),
    /// A group whose contents were skimmed over.
    Skipped(Delimiter),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Delimiter {
    Paren,
    Bracket,
    Brace,
    /// What a macro's `$name:specifier` matched.
    Invisible(Specifier),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Specifier {
    Block,
    Expr,
    Ident,
    Item,
    Lifetime,
    Literal,
    Meta,
    Pat,
    PatParam,
    Path,
    Stmt,
    Tt,
    Ty,
    Vis,
}

/// A range of bytes in a file. A token from a macro's definition has the range of the outermost
/// invocation, so that all of an item's spans are in one file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) mark: Mark,
}

/// The expansion that copied a token out of a macro's definition; 0 for a token written in place.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mark(pub(crate) u32);

encoded! {
    struct Span { start, end, mark }
    struct Mark(index)
}

impl Mark {
    /// That of an attribute which a procedural macro has repeated, or made anew from text.
    pub(crate) const COPY: Mark = Mark(u32::MAX);
}

impl Span {
    pub(crate) fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32, mark: Mark::default() }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether the span's text is the token, rather than a macro call that led to it.
    pub(crate) fn is_written(self) -> bool {
        self.mark == Mark::default()
    }

    /// From this span to the end of `last`, where the two are written in that order.
    pub(crate) fn to(self, last: Span) -> Span {
        let is_in_order = self.is_written() && last.is_written() && self.end <= last.end;
        if is_in_order { Span { end: last.end, ..self } } else { self }
    }
}

impl Token {
    /// The number of tokens in the tree that starts here.
    pub(super) fn width(&self) -> usize {
        match self.kind {
            Kind::Group(_, inside) => inside as usize + 1,
            _ => 1,
        }
    }

    pub(super) fn is_punct(&self, punct: u8) -> bool {
        matches!(self.kind, Kind::Punct(found, _) if found == punct)
    }

    pub(super) fn is_word(&self, word: &str) -> bool {
        matches!(self.kind, Kind::Word(found) if found == word)
    }

    /// The name of an identifier or keyword.
    pub(super) fn name(&self) -> Option<Name> {
        match self.kind {
            Kind::Word(name) | Kind::Escaped(name) => Some(name),
            _ => None,
        }
    }

    pub(super) fn delimiter(&self) -> Option<Delimiter> {
        match self.kind {
            Kind::Group(delimiter, _) | Kind::Skipped(delimiter) => Some(delimiter),
            _ => None,
        }
    }
}

/// The index of each tree's first token.
pub(super) fn tree_starts(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let first = (!tokens.is_empty()).then_some(0);
    std::iter::successors(first, |&at| Some(at + tokens[at].width()).filter(|&n| n < tokens.len()))
}

/// The contents of the group at `at`; nothing for any other token.
pub(super) fn contents(tokens: &[Token], at: usize) -> &[Token] {
    tokens.get(at).and_then(|token| tokens.get(at + 1..at + token.width())).unwrap_or_default()
}

/// The tokens without the invisible groups around all of them.
pub(super) fn unwrapped(mut tokens: &[Token]) -> &[Token] {
    while let [first, rest @ ..] = tokens
        && matches!(first.kind, Kind::Group(Delimiter::Invisible(_), n) if n as usize == rest.len())
    {
        tokens = rest;
    }
    tokens
}

/// From the first tree to the last.
pub(super) fn span_of(tokens: &[Token]) -> Span {
    tree_starts(tokens).last().map_or(Span::default(), |last| tokens[0].span.to(tokens[last].span))
}

/// The number of tokens in the operator that starts `tokens`, or else in its first tree.
pub(super) fn glued_width(tokens: &[Token]) -> usize {
    match tokens.iter().take_while(|token| matches!(token.kind, Kind::Punct(_, true))).count() {
        0 => tokens.first().map_or(0, Token::width),
        joint => {
            joint
                + usize::from(matches!(
                    tokens.get(joint),
                    Some(Token { kind: Kind::Punct(..), .. })
                ))
        }
    }
}

/// Whether `tokens` starts with exactly this operator.
pub(super) fn starts_with_operator(tokens: &[Token], operator: &str) -> bool {
    operator.bytes().enumerate().all(|(at, punct)| {
        tokens
            .get(at)
            .is_some_and(|token| token.kind == Kind::Punct(punct, at + 1 < operator.len()))
    })
}

/// The first tree outside `<` and `>` whose index passes the test.
pub(super) fn find_outside_angles(tokens: &[Token], test: impl Fn(usize) -> bool) -> Option<usize> {
    let mut depth = 0_usize;
    tree_starts(tokens).find(|&at| {
        let is_found = depth == 0 && test(at);
        let is_arrow = || at > 0 && matches!(tokens[at - 1].kind, Kind::Punct(b'-' | b'=', true));
        match tokens[at].kind {
            Kind::Punct(b'<', _) => depth += 1,
            Kind::Punct(b'>', _) if !is_arrow() => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_found
    })
}

/// The pieces of a list of types or attributes, which may end in a comma.
pub(crate) fn split_at_commas(mut tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    std::iter::from_fn(move || {
        let rest = Some(tokens).filter(|rest| !rest.is_empty())?;
        let end = find_outside_angles(rest, |at| rest[at].is_punct(b',')).unwrap_or(rest.len());
        tokens = rest.get(end + 1..).unwrap_or_default();
        Some(&rest[..end])
    })
}

/// The value of `tokens`, if they are one string literal.
pub(crate) fn only_string(tokens: &[Token]) -> Option<String> {
    let [Token { kind: Kind::Literal(literal), .. }] = unwrapped(tokens) else { return None };
    match literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(plain) if !plain.contains('\\') => Some(plain.to_owned()),
        _ => syn::parse_str::<syn::LitStr>(literal).ok().map(|string| string.value()),
    }
}

/// The tokens as source text, spaced well enough for a message or a short expression.
pub(crate) fn print(tokens: &[Token]) -> String {
    let mut text = String::new();
    let mut is_glued = true;
    for at in tree_starts(tokens) {
        let kind = tokens[at].kind;
        let clings = match kind {
            Kind::Group(Delimiter::Paren | Delimiter::Bracket, _) => {
                text.ends_with([')', ']']) || (at > 0 && tokens[at - 1].name().is_some())
            }
            _ => matches!(kind, Kind::Punct(b'.' | b',' | b';' | b':' | b'?', _)),
        };
        if !is_glued && !clings {
            text.push(' ');
        }
        is_glued = matches!(kind, Kind::Punct(_, true) | Kind::Punct(b'.' | b'&' | b'#', _));
        match kind {
            Kind::Word(name) | Kind::Literal(name) => text.push_str(&name),
            Kind::Escaped(name) => text.push_str(&escape_keyword(&name)),
            Kind::Lifetime(name) => text.extend(["'", &name]),
            Kind::Punct(punct, _) => text.push(char::from(punct)),
            Kind::Crate(_) => text.push_str("$crate"),
            Kind::Group(delimiter, _) | Kind::Skipped(delimiter) => {
                let (open, close) = match delimiter {
                    Delimiter::Paren => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{ ", " }"),
                    Delimiter::Invisible(_) => ("", ""),
                };
                text.extend([open, &print(contents(tokens, at)), close]);
            }
        }
        is_glued |= text.ends_with("::") || (text.len() == 1 && text == "*");
    }
    text
}

/// Whether the word is reserved in the editions that syn reads.
#[rustfmt::skip]
pub(super) fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "_" | "Self" | "abstract" | "as" | "async" | "await" | "become" | "box" | "break" | "const"
            | "continue" | "crate" | "do" | "dyn" | "else" | "enum" | "extern" | "false" | "final"
            | "fn" | "for" | "if" | "impl" | "in" | "let" | "loop" | "macro" | "match" | "mod"
            | "move" | "mut" | "override" | "priv" | "pub" | "ref" | "return" | "self" | "static"
            | "struct" | "super" | "trait" | "true" | "try" | "type" | "typeof" | "unsafe"
            | "unsized" | "use" | "virtual" | "where" | "while" | "yield"
    )
}

/// Whether the word can be a segment of a path.
pub(super) fn is_path_word(word: &str) -> bool {
    matches!(word, "Self" | "crate" | "self" | "super") || !is_keyword(word)
}

/// A name as source code of any edition has to spell it.
pub(crate) fn escape_keyword(name: &str) -> Cow<'_, str> {
    let is_reserved = name == "gen" || (!is_path_word(name) && name != "_");
    if is_reserved { format!("r#{name}").into() } else { name.into() }
}
