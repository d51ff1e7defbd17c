//! Chooses which of the user's attributes go on generated code.
//!
//! `expect` always becomes `allow`: one item has become two, and the lint may fire in only one.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Meta, Token, parse::ParseStream, punctuated::Punctuated};

const LINT_LEVELS: &[&str] = &["allow", "expect", "warn", "deny", "forbid"];
const OF_A_BODY: &[&str] = &["cold", "inline", "must_use", "target_feature", "track_caller"];

/// Every attribute, for the method that keeps the user's name.
pub(crate) fn all(attrs: &[Attribute]) -> TokenStream {
    select(attrs, &|meta| Some(relaxed(meta)))
}

/// `cfg` alone.
pub(crate) fn conditions(attrs: &[Attribute]) -> TokenStream {
    select(attrs, &|meta| is_one_of(meta, &["cfg"]).then(|| meta.to_token_stream()))
}

/// What an implementation shares with its declaration: `cfg` and lint levels.
pub(crate) fn for_implementation(attrs: &[Attribute]) -> TokenStream {
    select(attrs, &|meta| is_shared(meta).then(|| relaxed(meta)))
}

/// What a body needs to mean the same in another method.
pub(crate) fn for_moved_body(attrs: &[Attribute]) -> TokenStream {
    select(attrs, &|meta| {
        if is_one_of(meta, &["deprecated"]) {
            // A deprecated method may call itself without a warning.
            return Some(quote!(allow(deprecated)));
        }
        (is_shared(meta) || is_one_of(meta, OF_A_BODY)).then(|| relaxed(meta))
    })
}

/// `#[async_trait]`, by any path.
pub(crate) fn async_trait(attrs: &[Attribute]) -> TokenStream {
    select(attrs, &|meta| is_async_trait(meta).then(|| meta.to_token_stream()))
}

/// `#[async_trait]` without `?Send`.
pub(crate) fn sendable_async_trait(attrs: &[Attribute]) -> TokenStream {
    select(attrs, &|meta| {
        let is_local = matches!(meta, Meta::List(list) if !list.tokens.is_empty());
        (is_async_trait(meta) && !is_local).then(|| meta.to_token_stream())
    })
}

/// Rewrites an attribute's contents, or drops the attribute.
type Choice<'a> = &'a dyn Fn(&Meta) -> Option<TokenStream>;

fn select(attrs: &[Attribute], choose: Choice<'_>) -> TokenStream {
    let chosen = attrs.iter().filter_map(|attr| {
        let chosen = select_one(&attr.meta, choose)?;
        // Keeping the user's `#[..]` where possible keeps diagnostics pointing at it.
        let is_unchanged = chosen.to_string() == attr.meta.to_token_stream().to_string();
        let is_outer = matches!(attr.style, syn::AttrStyle::Outer);
        Some(if is_unchanged && is_outer { attr.to_token_stream() } else { quote!(#[#chosen]) })
    });
    chosen.collect()
}

fn select_one(meta: &Meta, choose: Choice<'_>) -> Option<TokenStream> {
    let arguments = match meta {
        Meta::List(list) if list.path.is_ident("cfg_attr") => {
            list.parse_args_with(cfg_attr_arguments).ok()
        }
        _ => None,
    };
    let Some((predicate, nested)) = arguments else { return choose(meta) };
    let nested: Vec<_> = nested.iter().filter_map(|meta| select_one(meta, choose)).collect();
    (!nested.is_empty()).then(|| quote!(cfg_attr(#predicate, #(#nested),*)))
}

fn cfg_attr_arguments(
    input: ParseStream<'_>,
) -> syn::Result<(TokenStream, Punctuated<Meta, Token![,]>)> {
    let mut predicate = TokenStream::new();
    while !input.peek(Token![,]) {
        predicate.extend([input.parse::<TokenTree>()?]);
    }
    input.parse::<Token![,]>()?;
    Ok((predicate, Punctuated::parse_terminated(input)?))
}

fn relaxed(meta: &Meta) -> TokenStream {
    match meta {
        Meta::List(list) if list.path.is_ident("expect") => {
            let lints = &list.tokens;
            quote!(allow(#lints))
        }
        _ => meta.to_token_stream(),
    }
}

fn is_shared(meta: &Meta) -> bool {
    is_one_of(meta, &["cfg"]) || is_one_of(meta, LINT_LEVELS)
}

fn is_async_trait(meta: &Meta) -> bool {
    meta.path().segments.last().is_some_and(|segment| segment.ident == "async_trait")
}

fn is_one_of(meta: &Meta, names: &[&str]) -> bool {
    meta.path().get_ident().is_some_and(|ident| names.iter().any(|name| ident == name))
}
