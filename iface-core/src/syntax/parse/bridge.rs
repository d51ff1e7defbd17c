//! Hands tokens to syn so that each span in its tree leads back to a token.
//!
//! A span's column is the token's index. The columns come from one long literal a thread, so the
//! thread's span table does not grow with the work. Since names and values are read back from the
//! tokens, syn gets stand-ins for all that its grammar doesn't depend on.

use std::cell::RefCell;

use proc_macro2::{Group, Literal, Punct, Spacing, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser as _};

use super::legacy::{Patch, Patches};
use super::{Parsed, depth};
use crate::diagnostics::limits;
use crate::syntax::ast::Ident;
use crate::syntax::token::{
    Delimiter, Kind, Specifier, contents, is_path_word, span_of, tree_starts, unwrapped,
};
use crate::syntax::{Attr, Cfg, Edition, Fragment, Name, Span, SyntaxError, Token};

/// How much of each group syn gets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum GroupDetail {
    Whole,
    /// Just enough to parse: only the extent of the outermost syntax is wanted.
    Hollow,
}

/// Lowers a tree that syn parsed from these tokens.
pub(super) struct Lower<'a> {
    pub(super) tokens: &'a [Token],
    pub(super) holds: &'a dyn Fn(&Cfg) -> bool,
}

pub(super) fn parse<S>(
    tokens: &[Token],
    edition: Edition,
    groups: GroupDetail,
    parse: impl Fn(ParseStream<'_>) -> syn::Result<S>,
) -> Parsed<S> {
    depth::check(tokens, groups)?;
    if groups == GroupDetail::Whole && tokens.len() > limits::PARSED_TOKENS {
        let message = format!("this goes past the limit of {} tokens", limits::PARSED_TOKENS);
        return Err(SyntaxError::new(message, tokens[0].span));
    }
    let mut patches = Patches::foreseen(tokens, edition);
    let mut mended = None;
    loop {
        let stream = with_ruler(tokens.len(), |ruler| {
            Converter { tokens, ruler, groups, patches: &patches }.stream(0, tokens.len())
        });
        let error = match (&parse).parse2(stream) {
            Ok(tree) => return Ok(tree),
            Err(error) => error,
        };
        let at = index(error.span()).filter(|&at| at < tokens.len());
        let span = at.map_or_else(|| span_of(tokens), |at| tokens[at].span);
        let error = SyntaxError::new(error.to_string(), span);
        match (at, mended) {
            // The last patch got no further, so the error that led to it stands.
            (Some(at), Some((earlier, error))) if at <= earlier => return Err(error),
            (Some(at), _) if patches.mend(tokens, at, edition) => mended = Some((at, error)),
            _ => return Err(error),
        }
    }
}

/// The index of the token that a span starts at.
pub(super) fn index(span: proc_macro2::Span) -> Option<usize> {
    span.start().column.checked_sub(1)
}

/// Whether a group holds the arguments or rules of a macro, given the three trees before it.
pub(super) fn is_macro_arguments(before: [Option<&Token>; 3]) -> bool {
    let is_path = |token: &Token| match token.kind {
        Kind::Word(word) => is_path_word(&word),
        kind => {
            matches!(kind, Kind::Escaped(_) | Kind::Group(Delimiter::Invisible(Specifier::Path), _))
        }
    };
    match before {
        [_, Some(name), Some(bang)] if bang.is_punct(b'!') => is_path(name),
        [Some(keyword), Some(bang), _] => bang.is_punct(b'!') && keyword.is_word("macro_rules"),
        _ => false,
    }
}

fn with_ruler<T>(len: usize, measure: impl FnOnce(&Literal) -> T) -> T {
    thread_local! {
        static RULER: RefCell<(usize, Literal)> = RefCell::new((0, Literal::string("")));
    }
    RULER.with_borrow_mut(|(capacity, ruler)| {
        if *capacity < len {
            *capacity = len.next_power_of_two().max(4096);
            if let Ok(longer) = format!("\"{}\"", "x".repeat(*capacity)).parse() {
                *ruler = longer;
            }
        }
        measure(ruler)
    })
}

struct Converter<'a> {
    tokens: &'a [Token],
    ruler: &'a Literal,
    groups: GroupDetail,
    patches: &'a Patches,
}

impl Converter<'_> {
    fn stream(&self, start: usize, end: usize) -> TokenStream {
        let mut trees = Vec::new();
        self.trees(start, end, &mut trees);
        trees.into_iter().collect()
    }

    fn trees(&self, start: usize, end: usize, trees: &mut Vec<TokenTree>) {
        let mut before = [None; 3];
        for at in tree_starts(&self.tokens[start..end]).map(|offset| start + offset) {
            let token = &self.tokens[at];
            if self.groups == GroupDetail::Whole
                && is_of_doc_comment(&self.tokens[start..end], at - start)
            {
                continue;
            }
            let span =
                self.ruler.subspan(at + 1..at + 2).unwrap_or_else(proc_macro2::Span::call_site);
            let word = |word: &str| TokenTree::from(proc_macro2::Ident::new(word, span));
            let spanned = |mut tree: TokenTree| {
                tree.set_span(span);
                tree
            };
            let punct = |punct: u8, is_joint: bool| {
                let spacing = if is_joint { Spacing::Joint } else { Spacing::Alone };
                spanned(Punct::new(char::from(punct), spacing).into())
            };
            if self.patches.has(at, Patch::Unnamed) {
                trees.extend([word("_"), punct(b':', false)]);
            }
            if self.patches.has(at, Patch::Dyn) {
                trees.push(word("dyn"));
            }
            match token.kind {
                _ if self.patches.has(at, Patch::Name) => trees.push(word("x")),
                Kind::Word(name) if name.is_ascii() => trees.push(word(&name)),
                Kind::Word(_) | Kind::Escaped(_) => trees.push(word("x")),
                Kind::Crate(_) => trees.push(word("crate")),
                Kind::Lifetime(_) => trees.extend([punct(b'\'', true), word("a")]),
                Kind::Literal(text) if text.starts_with(|first: char| first.is_ascii_digit()) => {
                    trees.push(spanned(Literal::u8_unsuffixed(0).into()));
                }
                Kind::Literal(_) => trees.push(spanned(Literal::string("").into())),
                Kind::Punct(character, is_joint) => trees.push(punct(character, is_joint)),
                Kind::Group(Delimiter::Invisible(specifier), _)
                    if self.groups == GroupDetail::Whole
                        && !matches!(specifier, Specifier::Expr | Specifier::Ty) =>
                {
                    self.trees(at + 1, at + token.width(), trees);
                    // A statement that a macro passes on needs no semicolon after it.
                    if specifier == Specifier::Stmt
                        && (at + token.width() < end
                            || contents(self.tokens, at).first().is_some_and(|t| t.is_word("let")))
                    {
                        trees.push(punct(b';', false));
                    }
                }
                Kind::Group(Delimiter::Invisible(Specifier::Block), _) => {
                    trees.push(spanned(
                        Group::new(proc_macro2::Delimiter::Brace, TokenStream::new()).into(),
                    ));
                }
                Kind::Group(Delimiter::Invisible(Specifier::Literal), _) => {
                    trees.push(spanned(Literal::string("").into()));
                }
                Kind::Group(Delimiter::Invisible(_), _) if self.groups == GroupDetail::Hollow => {
                    trees.push(word("x"))
                }
                Kind::Group(delimiter, _) | Kind::Skipped(delimiter) => {
                    let inside = match (self.groups, delimiter) {
                        _ if is_macro_arguments(before) => TokenStream::new(),
                        (GroupDetail::Whole, _) => self.stream(at + 1, at + token.width()),
                        (GroupDetail::Hollow, Delimiter::Brace) => TokenStream::new(),
                        (GroupDetail::Hollow, _) => word("x").into(),
                    };
                    trees.push(spanned(Group::new(convert_delimiter(delimiter), inside).into()));
                }
            }
            if ends_statement(before[2], &self.tokens[at..end]) {
                trees.push(punct(b';', false));
            }
            before = [before[1], before[2], Some(token)];
        }
    }
}

/// The tokens that stand for a doc comment all have its span, as no others that a file has do.
fn is_of_doc_comment(tokens: &[Token], at: usize) -> bool {
    let is_doc = |hash: usize| match tokens.get(hash..hash + 3) {
        Some([hash, group, word]) => {
            hash.is_punct(b'#')
                && hash.span == group.span
                && hash.span.is_written()
                && word.is_word("doc")
        }
        _ => false,
    };
    is_doc(at) || at.checked_sub(1).is_some_and(is_doc)
}

/// Whether `tokens` start with an `$expr` that is a statement without a semicolon, as a block or an
/// `if` may be. syn asks for one after any invisible group.
fn ends_statement(before: Option<&Token>, tokens: &[Token]) -> bool {
    let is_braces = |token: &Token| token.delimiter() == Some(Delimiter::Brace);
    let starts_statement = |next: &Token| match next.kind {
        Kind::Word(word) => word != "as",
        kind => matches!(kind, Kind::Group(Delimiter::Invisible(_), _)),
    };
    let ends_in_braces = || {
        let inside = unwrapped(&tokens[..tokens[0].width()]);
        tree_starts(inside).last().is_some_and(|last| is_braces(&inside[last]))
    };
    tokens[0].delimiter() == Some(Delimiter::Invisible(Specifier::Expr))
        && before.is_none_or(|before| before.is_punct(b';') || is_braces(before))
        && tokens.get(tokens[0].width()).is_some_and(starts_statement)
        && ends_in_braces()
}

fn convert_delimiter(delimiter: Delimiter) -> proc_macro2::Delimiter {
    match delimiter {
        Delimiter::Paren => proc_macro2::Delimiter::Parenthesis,
        Delimiter::Bracket => proc_macro2::Delimiter::Bracket,
        Delimiter::Brace => proc_macro2::Delimiter::Brace,
        Delimiter::Invisible(_) => proc_macro2::Delimiter::None,
    }
}

impl<'a> Lower<'a> {
    pub(super) fn index(&self, span: proc_macro2::Span) -> usize {
        index(span).unwrap_or(0).min(self.tokens.len().saturating_sub(1))
    }

    pub(super) fn span(&self, span: proc_macro2::Span) -> Span {
        self.tokens.get(self.index(span)).map_or(Span::default(), |token| token.span)
    }

    /// The name or literal that stands at a span.
    pub(super) fn ident(&self, span: proc_macro2::Span) -> Ident {
        match self.tokens.get(self.index(span)) {
            Some(&Token {
                kind:
                    Kind::Word(name) | Kind::Escaped(name) | Kind::Lifetime(name) | Kind::Literal(name),
                span,
            }) => Ident { name, span },
            _ => Ident { name: Name::new("_"), span: self.span(span) },
        }
    }

    pub(super) fn name(&self, ident: &syn::Ident) -> Name {
        self.ident(ident.span()).name
    }

    pub(super) fn lifetime(&self, lifetime: &syn::Lifetime) -> Name {
        self.ident(lifetime.apostrophe).name
    }

    /// The tokens inside the group at a span.
    pub(super) fn inside(&self, group: proc_macro2::extra::DelimSpan) -> &'a [Token] {
        contents(self.tokens, self.index(group.join()))
    }

    /// Whether no `cfg` among these attributes turns their owner off.
    pub(super) fn is_active(&self, attrs: &[syn::Attribute]) -> bool {
        self.attrs(attrs).iter().all(|attr| attr.failing_cfg(self.holds).is_none())
    }

    pub(super) fn cfgs(&self, attrs: &[syn::Attribute]) -> Vec<Cfg> {
        self.attrs(attrs).iter().filter_map(Attr::as_cfg).collect()
    }

    fn attrs(&self, attrs: &[syn::Attribute]) -> Vec<Attr> {
        let mut parsed = Vec::new();
        for attr in attrs {
            let tokens = self.inside(attr.bracket_token.span);
            Attr::parse(tokens, &[], &|_| Fragment::Text(0, 0), &mut parsed);
        }
        parsed
    }
}
