//! Works out what a blanket impl must ask of its type, besides the parent trait.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{
    FnArg, ItemTrait, Path, Receiver, ReceiverKind, ReturnType, Signature, TraitItem, Type,
    TypeParamBound, WherePredicate,
};

use crate::attributes;

/// `Sized` and the traits of std's prelude that imply it.
const SIZED: &[&str] = &["Sized", "Clone", "Copy", "Default", "From", "Into", "TryFrom", "TryInto"];

/// The supertraits of `sub`, `?Sized` where its methods allow it, and the auto traits that the
/// futures of a pending `#[async_trait]` need.
pub(crate) fn of_implementor(sub: &ItemTrait) -> Vec<TokenStream> {
    let signatures = || {
        sub.items.iter().filter_map(|item| match item {
            TraitItem::Fn(method) => Some(&method.sig),
            _ => None,
        })
    };
    let mut bounds: Vec<_> = sub.supertraits.iter().map(ToTokens::to_token_stream).collect();
    if !signatures().any(|signature| moves_self(signature) && !requires_sized(signature)) {
        bounds.push(quote!(?::core::marker::Sized));
    }
    if !attributes::sendable_async_trait(&sub.attrs).is_empty() {
        let held =
            || signatures().filter(|it| it.asyncness.is_some()).filter_map(|it| it.receiver());
        if held().any(|receiver| is_shared_reference(receiver) || is_arc(receiver)) {
            bounds.push(quote!(::core::marker::Sync));
        }
        if held().any(|receiver| !is_shared_reference(receiver)) {
            bounds.push(quote!(::core::marker::Send));
        }
    }
    bounds
}

/// Whether the method takes or returns `Self` by value.
fn moves_self(signature: &Signature) -> bool {
    let takes = signature.inputs.iter().any(|input| match input {
        FnArg::Receiver(receiver) => match &receiver.kind {
            ReceiverKind::Value => true,
            ReceiverKind::Typed(_, ty) => is_self_by_value(ty),
            _ => false,
        },
        FnArg::Typed(parameter) => is_self_by_value(&parameter.ty),
    });
    takes || matches!(&signature.output, ReturnType::Type(_, ty) if is_self_by_value(ty))
}

fn is_self_by_value(ty: &Type) -> bool {
    match ty {
        Type::Path(ty) => ty.qself.is_none() && ty.path.is_ident("Self"),
        Type::Group(ty) => is_self_by_value(&ty.elem),
        Type::Paren(ty) => is_self_by_value(&ty.elem),
        Type::Tuple(ty) => ty.elems.last().is_some_and(is_self_by_value),
        _ => false,
    }
}

fn requires_sized(signature: &Signature) -> bool {
    let implies_sized = |bound: &TypeParamBound| match bound {
        TypeParamBound::Trait(bound) => ends_in(&bound.path, SIZED),
        _ => false,
    };
    let mut predicates = signature.generics.where_clause.iter().flat_map(|it| &it.predicates);
    predicates.any(|predicate| {
        let WherePredicate::Type(predicate) = predicate else { return false };
        is_self_by_value(&predicate.bounded_ty) && predicate.bounds.iter().any(implies_sized)
    })
}

fn is_shared_reference(receiver: &Receiver) -> bool {
    match &receiver.kind {
        ReceiverKind::Reference(_, _, mutability) => mutability.is_none(),
        ReceiverKind::Typed(_, ty) => {
            matches!(&**ty, Type::Reference(ty) if ty.mutability.is_none())
        }
        _ => false,
    }
}

fn is_arc(receiver: &Receiver) -> bool {
    matches!(&receiver.kind, ReceiverKind::Typed(_, ty)
        if matches!(&**ty, Type::Path(ty) if ends_in(&ty.path, &["Arc"])))
}

fn ends_in(path: &Path, names: &[&str]) -> bool {
    path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}
