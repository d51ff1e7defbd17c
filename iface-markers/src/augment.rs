//! Moves the default body of a `must_augment` method into `super_NAME`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::TraitItem;

use crate::{attributes, declaration, forward::Forwarder};

/// The method and its `super_NAME`, or `None` when `item` has no default body to move.
pub(crate) fn expand(item: TokenStream) -> Option<TokenStream> {
    let body = item.clone().into_iter().last().filter(declaration::is_block)?;
    let Ok(TraitItem::Fn(method)) = syn::parse2(declaration::of_members(item)) else {
        return None;
    };

    let name = &method.sig.ident;
    let mut base = method.sig.clone();
    base.ident = format_ident!("super_{}", name, span = name.span().resolved_at(Span::call_site()));

    let Forwarder { signature, body: call } =
        Forwarder::new(&method.sig, quote!(Self), &base.ident);
    if body.to_string() == call.to_string() {
        // The marker is repeated, and its first use has done the work.
        return None;
    }

    let attrs = attributes::all(&method.attrs);
    let base_attrs = attributes::for_moved_body(&method.attrs);
    Some(quote! {
        #attrs
        #signature #call

        #[doc(hidden)]
        #base_attrs
        #base #body
    })
}
