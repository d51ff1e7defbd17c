//! The lifetime of a `dyn` that writes none.

use super::lower::Lowerer;
use super::{Head, Ty};
use crate::items::{Item, Trait};
use crate::syntax::Name;
use crate::syntax::types::{Bound, Parameter};

impl Lowerer<'_> {
    /// `outer` is what the type around it implies. A `'static` bound on its trait goes first.
    pub(super) fn with_object_lifetime(&self, ty: Ty, outer: Head) -> Ty {
        if ty.head == Head::Dyn && !ty.args.iter().any(Ty::is_lifetime) {
            let mut traits = ty.args.iter().filter_map(|bound| match bound.head {
                Head::Trait(id) => self.item.model.item(id).as_trait(),
                _ => None,
            });
            let lifetime =
                if outer == Head::Static || traits.any(is_static) { Head::Static } else { outer };
            return Ty::new(ty.head, [&ty.args[..], &[Ty::leaf(lifetime)]].concat());
        }
        ty
    }
}

/// The lifetime that a type's parameter has to outlive, as the `T` of `Ref<'b, T: 'b>`.
pub(super) fn outlived_by(item: Item<'_>, parameter: &Parameter) -> Option<Name> {
    parameter.bounds.iter().chain(item.where_bounds(parameter.name.as_str())).find_map(as_lifetime)
}

/// Whether the trait, or a supertrait that is known, is bound by `'static`.
fn is_static(trait_: Trait<'_>) -> bool {
    let says_so =
        |one: Trait<'_>| one.bounds().filter_map(as_lifetime).any(|name| name == "static");
    trait_.is_or_extends(says_so).unwrap_or(false)
}

fn as_lifetime(bound: &Bound) -> Option<Name> {
    match bound {
        Bound::Lifetime(name) => Some(*name),
        _ => None,
    }
}
