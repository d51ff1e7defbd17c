//! `duplicate_id`: an id is registered once for a trait.

use rustc_hash::FxHashMap;

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker};
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::Type;

pub(super) fn check<'m>(cx: &mut Context<'m>) {
    let model = cx.model;
    let mut first = FxHashMap::default();
    for impl_ in model.impls_in_view(|impl_| impl_.marker(MarkerKind::Register).is_some()) {
        let Some(trait_) = impl_.known_trait() else { continue };
        for marker in impl_.markers_of(MarkerKind::Register) {
            let id = registered_id(impl_, marker);
            let earlier: Impl<'m> = *first.entry((trait_.id, id.clone())).or_insert(impl_);
            if model.crates.is_checked(impl_.krate()) {
                let broken =
                    (!earlier.is_same_source(impl_)).then(|| duplicate_id(impl_, marker, earlier));
                cx.settle(Rule::DuplicateId, *impl_, broken);
            }
        }
    }
}

/// The id that is given, or else the type's name.
pub(crate) fn registered_id(impl_: Impl<'_>, marker: &Marker) -> String {
    let name = || match impl_.header().ok()?.ty.as_ref()? {
        Type::Path(written) => {
            impl_.adt().map(|adt| adt.name()).or(written.path.last()).map(|name| name.to_string())
        }
        _ => None,
    };
    marker.arguments.text.clone().or_else(name).unwrap_or_else(|| impl_.type_as_written())
}

pub(crate) fn duplicate_id(impl_: Impl<'_>, marker: &Marker, earlier: Impl<'_>) -> Draft {
    let (id, trait_) = (registered_id(impl_, marker), impl_.trait_as_written().unwrap_or_default());
    Draft::new(
        Rule::DuplicateId,
        *impl_,
        format!("the id {id:?} is already registered for `{trait_}`"),
    )
    .label(marker.location.clone(), "registered again here")
    .against(*earlier, "first registered for this impl")
    .help("give one of them another id, with `register(id = \"..\")`")
}
