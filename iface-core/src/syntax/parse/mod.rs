//! Parses fragments with syn, and lowers its trees to owned ones on the same thread.

mod bridge;
mod depth;
mod expr;
mod header;
mod legacy;
mod nightly;
mod operator;
mod pattern;
mod ty;

use syn::parse::{Parse, ParseStream};

use self::bridge::{GroupDetail, Lower};
use super::body::{Block, Expr};
use super::outline::{item_width, skip_inner_attributes};
use super::token::{Specifier, span_of};
use super::types::Type;
use super::{Cfg, Fragment, Position, SyntaxError, Text, Token};
use crate::diagnostics::limits;
use crate::syntax::Edition;

/// Parses the fragments of one file.
#[derive(Clone, Copy)]
pub(crate) struct Parser<'a> {
    pub(crate) text: Text<'a>,
    /// Decides the `cfg`s on fields, parameters, statements and arms.
    pub(crate) holds: &'a dyn Fn(&Cfg) -> bool,
}

#[derive(PartialEq)]
enum Validity {
    Valid,
    /// Not to syn, but it may be to a nightly compiler.
    Nightly,
}

type Parsed<T> = Result<T, SyntaxError>;

impl Parser<'_> {
    pub(crate) fn ty(self, tokens: &[Token]) -> Parsed<Type> {
        self.parse(tokens, syn::Type::parse, |lower, ty| lower.ty(&ty))
    }

    /// A function's block with its braces, or the statements that a macro expands to.
    pub(crate) fn statements(self, tokens: &[Token]) -> Parsed<Block> {
        let lower = |lower: &Lower<'_>, statements: Vec<syn::Stmt>| {
            lower.statements(&statements, tokens, span_of(tokens))
        };
        self.parse(tokens, syn::Block::parse_within, lower)
    }

    /// The arguments of a macro like `println!` or `vec!`.
    pub(crate) fn expressions(self, tokens: &[Token]) -> Parsed<Vec<Expr>> {
        let list = |input: ParseStream<'_>| {
            let mut list = Vec::new();
            while !input.is_empty() {
                list.push(input.parse::<syn::Expr>()?);
                if !input.is_empty() && input.parse::<Option<syn::Token![;]>>()?.is_none() {
                    input.parse::<syn::Token![,]>()?;
                }
            }
            Ok(list)
        };
        self.parse(tokens, list, |lower, list| list.iter().map(|expr| lower.expr(expr)).collect())
    }

    /// The first argument of a macro like `matches!`, whose others are no expressions.
    pub(crate) fn first_expression(self, tokens: &[Token]) -> Parsed<Expr> {
        let first = |input: ParseStream<'_>| {
            let expr = input.parse::<syn::Expr>()?;
            input.parse::<proc_macro2::TokenStream>().map(|_| expr)
        };
        self.parse(tokens, first, |lower, expr| lower.expr(&expr))
    }

    /// Fails if the tokens are past the limits of what can be parsed.
    pub(super) fn check_depth(tokens: &[Token]) -> Parsed<()> {
        depth::check(tokens, GroupDetail::Whole)
    }

    /// Checks skimmed items, whose braces count as empty.
    pub(super) fn validate_items(self, tokens: &[Token], position: Position) -> Parsed<()> {
        let items = |input: ParseStream<'_>| {
            input.call(syn::Attribute::parse_inner)?;
            while !input.is_empty() {
                match position {
                    Position::Trait => drop(input.parse::<syn::TraitItem>()?),
                    Position::Impl => drop(input.parse::<syn::ImplItem>()?),
                    Position::Foreign => drop(input.parse::<syn::ForeignItem>()?),
                    Position::Module | Position::Block => drop(input.parse::<syn::Item>()?),
                }
            }
            Ok(())
        };
        if self.validate(tokens, items)? == Validity::Valid {
            return Ok(());
        }
        // syn stopped at the first item in nightly's syntax, and a mistake may follow it.
        let mut rest = skip_inner_attributes(tokens);
        while !rest.is_empty() {
            let (item, after) = rest.split_at(item_width(rest).unwrap_or(rest.len()));
            self.validate(item, items)?;
            rest = after;
        }
        Ok(())
    }

    pub(super) fn validate_item(self, item: &Fragment) -> Parsed<()> {
        self.validate(&item.tokens(self.text)?, syn::Item::parse).map(drop)
    }

    pub(super) fn validate_body(self, body: &Fragment) -> Parsed<()> {
        self.validate(&body.tokens(self.text)?, syn::Expr::parse).map(drop)
    }

    /// What is too large to parse, such as a generated table, is left to rustc.
    fn validate<S>(
        self,
        tokens: &[Token],
        parse: impl Fn(ParseStream<'_>) -> syn::Result<S>,
    ) -> Parsed<Validity> {
        if tokens.len() > limits::PARSED_TOKENS {
            return Parser::check_depth(tokens).map(|()| Validity::Valid);
        }
        match self.parse(tokens, parse, |_, _| Validity::Valid) {
            Err(error) if nightly::explains(&error, tokens, self.text) => {
                Parser::check_depth(tokens).map(|()| Validity::Nightly)
            }
            result => result,
        }
    }

    fn parse<S, T>(
        self,
        tokens: &[Token],
        parse: impl Fn(ParseStream<'_>) -> syn::Result<S>,
        lower: impl FnOnce(&Lower<'_>, S) -> T,
    ) -> Parsed<T> {
        let tree = bridge::parse(tokens, self.text.edition, GroupDetail::Whole, parse)?;
        Ok(lower(&Lower { tokens, holds: self.holds }, tree))
    }
}

/// The number of tokens that syn takes for a macro's fragment.
pub(super) fn fragment_width(specifier: Specifier, tokens: &[Token]) -> Option<usize> {
    let width = |input: ParseStream<'_>| {
        input.call(syn::Attribute::parse_outer)?;
        match specifier {
            Specifier::Pat => drop(syn::Pat::parse_multi_with_leading_vert(input)?),
            Specifier::PatParam => drop(syn::Pat::parse_single(input)?),
            Specifier::Path | Specifier::Ty => {
                input.parse::<syn::Type>()?;
                // syn has stopped in the middle of a bare `Fn(..)`, which an error gets mended.
                if input.peek(syn::token::Paren) {
                    return Err(input.error("a type can't be followed by parentheses"));
                }
            }
            Specifier::Stmt if input.peek(syn::Token![let]) => let_statement(input)?,
            Specifier::Stmt => drop(syn::Expr::parse_with_earlier_boundary_rule(input)?),
            _ => drop(input.parse::<syn::Expr>()?),
        }
        let next = input.parse::<Option<proc_macro2::TokenTree>>()?;
        input.parse::<proc_macro2::TokenStream>()?;
        Ok(next.and_then(|tree| bridge::index(tree.span())).unwrap_or(tokens.len()))
    };
    bridge::parse(tokens, Edition::E2018, GroupDetail::Hollow, width).ok()
}

/// Whether it is their depth that keeps syn from finding a fragment in these tokens.
pub(super) fn is_too_deep_for_a_fragment(tokens: &[Token]) -> bool {
    depth::check(tokens, GroupDetail::Hollow).is_err()
}

/// A `let` without its semicolon, which syn has no type for.
fn let_statement(input: ParseStream<'_>) -> syn::Result<()> {
    input.parse::<syn::Token![let]>()?;
    syn::Pat::parse_single(input)?;
    if input.parse::<Option<syn::Token![:]>>()?.is_some() {
        input.parse::<syn::Type>()?;
    }
    if input.parse::<Option<syn::Token![=]>>()?.is_some() {
        input.parse::<syn::Expr>()?;
    }
    if input.parse::<Option<syn::Token![else]>>()?.is_some() {
        input.parse::<proc_macro2::Group>()?;
    }
    Ok(())
}
