//! What an impl lays claim to, under the rules that hold impls against one another.

use super::{adapts, registered_id};
use crate::items::Impl;
use crate::syntax::marker::MarkerKind as K;
use crate::types::Ty;

/// Two impls can clash only if they share one of these.
pub(crate) fn claims(impl_: Impl<'_>) -> Vec<String> {
    let Some(trait_) = impl_.known_trait() else { return Vec::new() };
    let name_of = |ty: &Ty| ty.head.adt().map(|id| impl_.model.item(id).name());
    let ids = impl_.markers_of(K::Register).map(|marker| registered_id(impl_, marker));
    let sources = adapts::sources(impl_).map(|(_, source)| name_of(&source));
    let names = ids.chain(sources.map(|source| format!("{source:?}")));
    let mut claims: Vec<String> = names.map(|name| format!("{} {name}", trait_.name())).collect();
    if trait_.marker(K::Interface).is_some() {
        for method in impl_.inherited_methods() {
            // An inherent method settles the clash.
            impl_.adt().into_iter().for_each(|adt| _ = adt.inherent_members(method.name()).count());
            claims.push(format!("{:?}.{}", name_of(impl_.self_ty()), method.name()));
        }
    }
    claims
}
