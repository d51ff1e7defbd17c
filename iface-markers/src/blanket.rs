//! Writes `impl<T: Parent + ?Sized> Sub for T` for a `blanket` sub-interface.
//!
//! Members are reached as `T::member`. On a type parameter, rustc looks in its bounds and their
//! supertraits before any trait that is merely in scope, so this finds the parent's member, also
//! an inherited one, and never the sub-interface's own.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{ItemTrait, Path, ReturnType, Token, TraitItem, parse_quote};

use crate::{attributes, bounds, declaration, forward::Forwarder};

syn::custom_keyword!(blanket);

/// The impl, or `None` unless `arguments` ask for one and `item` is a trait.
pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> Option<TokenStream> {
    let parent = blanket_parent.parse2(arguments).ok()?;
    let is_keyword = |token| matches!(token, TokenTree::Ident(ident) if ident == "trait");
    if !item.clone().into_iter().any(is_keyword) {
        return None;
    }
    let sub = syn::parse2(declaration::of_trait(item));
    let implementation = sub.and_then(|sub| implementation(&sub, &parent));
    Some(implementation.unwrap_or_else(syn::Error::into_compile_error))
}

fn implementation(sub: &ItemTrait, parent: &Path) -> syn::Result<TokenStream> {
    let mut taken = Vec::new();
    collect_names(quote!(#parent #sub), &mut taken);
    let implementor = Ident::new(&crate::unused_name("Implementor", &taken), Span::call_site());

    let members = sub.items.iter().map(|item| member(item, &implementor));
    let members = members.collect::<syn::Result<TokenStream>>()?;
    let attrs = attributes::for_implementation(&sub.attrs);
    let async_trait = attributes::async_trait(&sub.attrs);
    let header = header(sub, parent, &implementor);
    let decoy = decoy(sub, &taken);
    Ok(quote! {
        const _: () = {
            #decoy

            #async_trait
            #attrs
            #[allow(deprecated)]
            #header { #members }
        };
    })
}

/// A second trait in scope with the sub-interface's names. Without it, `T::member` would fall back
/// to the sub-interface when the parent lacks the member, and recurse at run time. With it, that
/// is an ambiguity at compile time.
fn decoy(sub: &ItemTrait, taken: &[String]) -> TokenStream {
    let names = sub.items.iter().filter_map(|item| match item {
        TraitItem::Fn(method) => Some(method.sig.ident.unraw().to_string()),
        TraitItem::Const(constant) => {
            Some(constant.ident.unraw().to_string()).filter(|name| name != "_")
        }
        _ => None,
    });
    // Members under opposite `cfg`s share a name.
    let names: BTreeSet<_> = names.collect();
    let names = names.iter().map(|name| Ident::new_raw(name, Span::call_site()));
    let decoy = Ident::new(&crate::unused_name("NotInParent", taken), Span::call_site());
    quote! {
        trait #decoy { #(fn #names() {})* }
        impl<T: ?::core::marker::Sized> #decoy for T {}
    }
}

fn blanket_parent(input: ParseStream<'_>) -> syn::Result<Path> {
    let parent = input.parse()?;
    input.parse::<Token![,]>()?;
    input.parse::<blanket>()?;
    input.parse::<Option<Token![,]>>()?;
    Ok(parent)
}

fn header(sub: &ItemTrait, parent: &Path, implementor: &Ident) -> TokenStream {
    let ItemTrait { unsafety, ident, .. } = sub;
    let bounds = bounds::of_implementor(sub);
    let mut generics = sub.generics.clone();
    generics.params.push(parse_quote!(#implementor: #parent #(+ #bounds)*));

    let (parameters, _, where_clause) = generics.split_for_impl();
    let (_, arguments, _) = sub.generics.split_for_impl();
    let unsafety = unsafety.map(|_| quote!(unsafe));
    let header = quote!(#unsafety impl #parameters #ident #arguments for Self #where_clause);
    // Here `Self::Item` would be the sub-interface's, which the impl can't require of itself.
    replace_self(header, implementor, SelfPaths::Replace)
}

fn member(item: &TraitItem, implementor: &Ident) -> syn::Result<TokenStream> {
    match item {
        TraitItem::Fn(method) => {
            let attrs = attributes::for_implementation(&method.attrs);
            let Forwarder { mut signature, body } =
                Forwarder::new(&method.sig, quote!(#implementor), &method.sig.ident);
            if let ReturnType::Type(_, output) = &mut signature.output {
                // An impl may not say `use<Self>`.
                let tokens = replace_self(output.to_token_stream(), implementor, SelfPaths::Keep);
                **output = syn::Type::Verbatim(tokens);
            }
            Ok(quote!(#attrs #signature #body))
        }
        TraitItem::Const(constant) => {
            let attrs = attributes::for_implementation(&constant.attrs);
            let (name, ty) = (&constant.ident, &constant.ty);
            Ok(quote!(#attrs const #name: #ty = #implementor::#name;))
        }
        TraitItem::Type(ty) => {
            let attrs = attributes::for_implementation(&ty.attrs);
            let name = &ty.ident;
            let (parameters, arguments, where_clause) = ty.generics.split_for_impl();
            let value = quote!(#implementor::#name #arguments);
            Ok(quote!(#attrs type #name #parameters = #value #where_clause;))
        }
        // Leaving it out could silently run a default in place of the parent's method.
        _ => Err(syn::Error::new_spanned(
            item,
            "`blanket` can only forward methods, consts and types that are written out in the \
             trait",
        )),
    }
}

/// What becomes of the `Self` in `Self::Item`.
#[derive(Clone, Copy, PartialEq)]
enum SelfPaths {
    Keep,
    Replace,
}

fn replace_self(tokens: TokenStream, implementor: &Ident, paths: SelfPaths) -> TokenStream {
    let mut tokens = tokens.into_iter().peekable();
    let mut output = TokenStream::new();
    while let Some(token) = tokens.next() {
        let starts_path =
            matches!(tokens.peek(), Some(TokenTree::Punct(punct)) if punct.as_char() == ':');
        let is_kept = starts_path && paths == SelfPaths::Keep;
        output.extend([match token {
            TokenTree::Ident(ident) if ident == "Self" && !is_kept => implementor.clone().into(),
            TokenTree::Group(group) => {
                let stream = replace_self(group.stream(), implementor, paths);
                declaration::with_stream(&group, stream).into()
            }
            token => token,
        }]);
    }
    output
}

fn collect_names(tokens: TokenStream, names: &mut Vec<String>) {
    for token in tokens {
        match token {
            TokenTree::Ident(ident) => names.push(ident.unraw().to_string()),
            TokenTree::Group(group) => collect_names(group.stream(), names),
            TokenTree::Punct(_) | TokenTree::Literal(_) => {}
        }
    }
}
