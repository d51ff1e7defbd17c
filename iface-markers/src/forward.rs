//! Writes a method that passes its arguments on to another of the same signature.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{FnArg, GenericParam, Generics, Pat, Safety, Signature};

use crate::attributes;

/// A method whose whole body is one call.
pub(crate) struct Forwarder {
    /// The given signature, with a plain name for each parameter.
    pub(crate) signature: Signature,
    /// The call, in braces.
    pub(crate) body: TokenStream,
}

impl Forwarder {
    /// Forwards to `owner::callee`. Every argument is moved there, so the callee alone decides
    /// when each is dropped.
    pub(crate) fn new(signature: &Signature, owner: TokenStream, callee: &Ident) -> Forwarder {
        let mut signature = signature.clone();
        let arguments = name_parameters(&mut signature);
        let turbofish = turbofish(&signature.generics);

        let mut call = quote!(#owner::#callee #turbofish (#(#arguments),*));
        if signature.asyncness.is_some() {
            call = quote!(#call.await);
        }
        if matches!(signature.safety, Safety::Unsafe(_)) {
            call = quote!(unsafe { #call });
        }
        Forwarder { signature, body: quote!({ #call }) }
    }
}

/// Replaces each pattern by a name, and returns the arguments that pass those names on.
fn name_parameters(signature: &mut Signature) -> Vec<TokenStream> {
    let mut taken: Vec<String> = (signature.inputs.iter())
        .filter_map(|input| match input {
            FnArg::Typed(parameter) => written_name(&parameter.pat).map(Ident::to_string),
            FnArg::Receiver(_) => None,
        })
        .collect();

    let name_one = |input: &mut FnArg| match input {
        FnArg::Receiver(receiver) => {
            receiver.mutability = None;
            let self_token = receiver.self_token;
            quote!(#self_token)
        }
        FnArg::Typed(parameter) => {
            let name = parameter_name(&parameter.pat, &mut taken);
            let attrs = attributes::for_implementation(&parameter.attrs);
            let conditions = attributes::conditions(&parameter.attrs);
            parameter.attrs.clear();
            *parameter.pat = Pat::Verbatim(quote!(#attrs #name));
            quote!(#conditions #name)
        }
    };
    signature.inputs.iter_mut().map(name_one).collect()
}

/// A written name stays, because rustdoc shows it.
fn parameter_name(pattern: &Pat, taken: &mut Vec<String>) -> Ident {
    let Some(written) = written_name(pattern) else {
        let name = crate::unused_name("arg", taken);
        taken.push(name.clone());
        return Ident::new(&name, Span::mixed_site());
    };
    let text = written.to_string();
    // Clippy objects to a use of `_name` unless a macro bound it. Names that only their hygiene
    // tells apart must keep it.
    if text.starts_with('_') && taken.iter().filter(|name| **name == text).count() == 1 {
        return Ident::new(&text, Span::mixed_site());
    }
    written.clone()
}

fn written_name(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Ident(binding) => Some(&binding.ident),
        _ => None,
    }
}

/// Names the type and const parameters, which arguments may not determine. Lifetimes are left to
/// inference, since late-bound ones may not be given.
fn turbofish(generics: &Generics) -> Option<TokenStream> {
    let mut names = Vec::new();
    for parameter in &generics.params {
        let (attrs, name) = match parameter {
            GenericParam::Type(parameter) => (&parameter.attrs, &parameter.ident),
            GenericParam::Const(parameter) => (&parameter.attrs, &parameter.ident),
            GenericParam::Lifetime(_) => continue,
        };
        if !attributes::conditions(attrs).is_empty() {
            // A generic argument takes no `cfg`.
            return None;
        }
        names.push(name);
    }
    (!names.is_empty()).then(|| quote!(::<#(#names),*>))
}
