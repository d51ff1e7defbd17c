//! Reduces trait members to declarations that syn parses, whatever their edition.
//!
//! Bodies are dropped, since nothing here reads them. Edition 2015's unnamed parameters become
//! `_`, a bare `Fn(..)` object gains its `dyn`, and names that are keywords in later editions
//! become raw identifiers.

use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use quote::quote;

const CLOSURE_TRAITS: &[&str] = &["Fn", "FnMut", "FnOnce"];
const LATER_KEYWORDS: &[&str] = &["async", "await", "dyn", "gen", "try"];

/// A trait with each method reduced to its declaration.
pub(crate) fn of_trait(item: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = item.into_iter().collect();
    if let Some(TokenTree::Group(members)) = tokens.last_mut() {
        *members = with_stream(members, of_members(members.stream()));
    }
    tokens.into_iter().collect()
}

/// A list of members with each method reduced to its declaration.
pub(crate) fn of_members(members: TokenStream) -> TokenStream {
    let tokens: Vec<_> = members.into_iter().collect();
    let mut rest = tokens.as_slice();
    let mut output = TokenStream::new();
    while let [first, tail @ ..] = rest {
        let (reduced, tail) = match first {
            // A whole member may arrive as one `$member:item`.
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                (TokenTree::from(with_stream(group, of_members(group.stream()))).into(), tail)
            }
            _ => method(rest).unwrap_or_else(|| (first.clone().into(), tail)),
        };
        output.extend(reduced);
        rest = tail;
    }
    output
}

/// Whether this is `{ .. }`, written out or as a `$body:block`.
pub(crate) fn is_block(token: &TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    match group.delimiter() {
        Delimiter::None => group.stream().into_iter().next().is_some_and(|first| is_block(&first)),
        delimiter => delimiter == Delimiter::Brace,
    }
}

/// The declaration of the method whose `fn` starts `tokens`, and what follows the method.
fn method(tokens: &[TokenTree]) -> Option<(TokenStream, &[TokenTree])> {
    let [TokenTree::Ident(keyword), name @ TokenTree::Ident(_), rest @ ..] = tokens else {
        return None;
    };
    if keyword != "fn" {
        return None;
    }
    let start = outside_angles(rest).find(|&i| matches!(rest[i], TokenTree::Group(_)))?;
    let (generics, [TokenTree::Group(inputs), rest @ ..]) = rest.split_at(start) else {
        return None;
    };
    let is_macro_input =
        |i: usize| matches!(&rest[..i], [.., TokenTree::Ident(_), bang] if is_punct(bang, '!'));
    let end = outside_angles(rest)
        .find(|&i| is_punct(&rest[i], ';') || (is_block(&rest[i]) && !is_macro_input(i)))?;

    let (name, output) = (raw_if_keyword(name), &rest[..end]);
    let inputs = with_stream(inputs, parameters(inputs.stream()));
    let signature = with_dyn(quote!(#(#generics)* #inputs #(#output)*), false);
    Some((quote!(#keyword #name #signature;), &rest[end + 1..]))
}

fn parameters(inputs: TokenStream) -> TokenStream {
    let tokens: Vec<_> = inputs.into_iter().collect();
    let commas = outside_angles(&tokens).filter(|&i| is_punct(&tokens[i], ','));
    let mut output = TokenStream::new();
    let mut start = 0;
    for end in commas.chain([tokens.len()]) {
        output.extend(parameter(&tokens[start..end]));
        output.extend(tokens.get(end).cloned());
        start = end + 1;
    }
    output
}

fn parameter(tokens: &[TokenTree]) -> TokenStream {
    let attr_count = tokens.chunks(2).take_while(|attr| is_punct(&attr[0], '#')).count();
    let (attrs, rest) = tokens.split_at((2 * attr_count).min(tokens.len()));
    let is_colon = |i: usize| {
        let is_path = |i: usize| {
            matches!(&rest[i..], [TokenTree::Punct(first), second, ..]
                if first.as_char() == ':' && first.spacing() == Spacing::Joint
                    && is_punct(second, ':'))
        };
        is_punct(&rest[i], ':') && !is_path(i) && !(i > 0 && is_path(i - 1))
    };
    if let Some(colon) = outside_angles(rest).find(|&i| is_colon(i)) {
        let (pattern, ty) = (rest[..colon].iter().map(raw_if_keyword), &rest[colon..]);
        return quote!(#(#attrs)* #(#pattern)* #(#ty)*);
    }
    match rest.last() {
        Some(last) if last.to_string() != "self" => quote!(#(#attrs)* _: #(#rest)*),
        _ => quote!(#(#tokens)*),
    }
}

/// Puts `dyn` before each `Fn(..)` that stands where only a type can: behind a pointer or a `<`.
fn with_dyn(tokens: TokenStream, starts_with_type: bool) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut output = TokenStream::new();
    for (i, token) in tokens.iter().enumerate() {
        let is_type = match &tokens[..i] {
            [] => starts_with_type,
            [.., quote, _] if is_punct(quote, '\'') => true,
            [.., TokenTree::Ident(word)] => word == "mut" || word == "const",
            [.., last] => is_punct(last, '&') || is_punct(last, '<'),
        };
        output.extend(match (token, tokens.get(i + 1)) {
            // rustc forgets the grouping of a `$ty` that a macro hands back, as in `&dyn A + B`.
            (TokenTree::Group(group), _) if is_type && is_ungrouped_sum(group) => {
                let ty = with_dyn(group.stream(), true);
                quote!((#ty))
            }
            (TokenTree::Group(group), _) => {
                TokenTree::from(with_stream(group, with_dyn(group.stream(), is_type))).into()
            }
            (TokenTree::Ident(name), Some(TokenTree::Group(_)))
                if is_type && CLOSURE_TRAITS.iter().any(|closure| name == closure) =>
            {
                quote!(dyn #name)
            }
            _ => TokenStream::from(token.clone()),
        });
    }
    output
}

fn is_ungrouped_sum(group: &Group) -> bool {
    let tokens: Vec<_> = group.stream().into_iter().collect();
    group.delimiter() == Delimiter::None
        && outside_angles(&tokens).any(|i| is_punct(&tokens[i], '+'))
}

/// The positions of the tokens that no `<..>` encloses.
fn outside_angles(tokens: &[TokenTree]) -> impl Iterator<Item = usize> + '_ {
    let mut depth = 0_usize;
    (0..tokens.len()).filter(move |&i| {
        if is_punct(&tokens[i], '<') {
            depth += 1;
        } else if is_punct(&tokens[i], '>') && !(i > 0 && is_punct(&tokens[i - 1], '-')) {
            depth = depth.saturating_sub(1);
        }
        depth == 0
    })
}

fn raw_if_keyword(token: &TokenTree) -> TokenTree {
    match token {
        TokenTree::Ident(ident) if LATER_KEYWORDS.iter().any(|keyword| ident == keyword) => {
            Ident::new_raw(&ident.to_string(), ident.span()).into()
        }
        _ => token.clone(),
    }
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

/// `group` with other contents.
pub(crate) fn with_stream(group: &Group, stream: TokenStream) -> Group {
    let mut replaced = Group::new(group.delimiter(), stream);
    replaced.set_span(group.span());
    replaced
}
