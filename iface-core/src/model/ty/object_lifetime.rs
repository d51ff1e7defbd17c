//! The lifetime of a `dyn` that writes none.

use rustc_hash::FxHashSet;

use super::lower::Lowerer;
use super::{Head, Ty};
use crate::model::{Item, Trait};
use crate::name::Name;
use crate::syntax::types::{Argument, Bound, Parameter, ParameterKind};

impl Lowerer<'_> {
    /// `outer` is what the type around it implies. A `'static` bound on its trait goes first.
    pub(super) fn with_object_lifetime(&self, mut ty: Ty, outer: Head) -> Ty {
        if ty.head == Head::Dyn && !ty.args.iter().any(Ty::is_lifetime) {
            let traits = ty.args.iter().filter_map(|bound| match bound.head {
                Head::Trait(id) => self.item.model.item(id).as_trait(),
                _ => None,
            });
            let is_static = outer == Head::Static || is_any_static(traits.collect());
            ty.args.push(Ty::leaf(if is_static { Head::Static } else { outer }));
        }
        ty
    }
}

/// The lifetime that a type's parameter has to outlive, as the `T` of `Ref<'b, T: 'b>`.
pub(super) fn outlived_by(item: Item<'_>, parameter: &Parameter) -> Option<Name> {
    // The table of std drops these bounds. Each of its types that can hold a `dyn` has one.
    if item.is_std() && item.adt_kind().is_some() {
        let first = item.parameters().first()?;
        return matches!(first.kind, ParameterKind::Lifetime).then_some(first.name);
    }
    lifetime_bounds(item, parameter.name, &parameter.bounds).next()
}

/// Whether one of the traits, or of their supertraits, is bound by `'static`.
fn is_any_static(mut traits: Vec<Trait<'_>>) -> bool {
    let mut seen = FxHashSet::default();
    while let Some(trait_) = traits.pop() {
        let Some(header) = trait_.header().ok().filter(|_| seen.insert(trait_.id)) else {
            continue;
        };
        if lifetime_bounds(*trait_, Name::new("Self"), &header.bounds).any(|name| name == "static")
        {
            return true;
        }
        traits.extend(trait_.supertraits().filter_map(|(_, found)| found.found()));
    }
    false
}

/// The lifetimes among `inline`, and among the item's `where` bounds on `subject`.
fn lifetime_bounds<'a>(
    item: Item<'a>,
    subject: Name,
    inline: &'a [Bound],
) -> impl Iterator<Item = Name> {
    let predicates = item.header().into_iter().flat_map(|header| &header.generics.predicates);
    let on_subject = predicates.filter(move |predicate| match &predicate.subject {
        Argument::Type(ty) => ty.as_name() == Some(subject),
        _ => false,
    });
    let bounds = inline.iter().chain(on_subject.flat_map(|predicate| &predicate.bounds));
    bounds.filter_map(|bound| match bound {
        Bound::Lifetime(name) => Some(*name),
        _ => None,
    })
}
