//! Which items each marker may stand on, and beside which other markers.

use super::{Flaw, Marker};
use crate::items::Item;
use crate::syntax::ast::AdtKind;
use crate::syntax::marker::MarkerKind as K;

impl Item<'_> {
    pub(super) fn check_placement(self, kind: K) -> Result<(), Flaw> {
        let member = self.as_member();
        let in_impl = member.and_then(|member| member.owner.as_impl());
        let is_method = member.is_some_and(|member| member.is_method());
        let is_provided = member.is_some_and(|member| in_impl.is_none() && member.is_provided());
        let is_trait = self.as_trait().is_some();
        let is_trait_impl =
            |item: Item<'_>| item.as_impl().is_some_and(|impl_| impl_.ast.trait_path.is_some());
        let is_in_trait_impl = in_impl.is_some_and(|impl_| is_trait_impl(*impl_));
        let (fits, wanted) = match kind {
            K::Exempt => return Ok(()),
            K::Overrides => (in_impl.is_some(), "a member of a trait impl"),
            K::Implements => (
                is_in_trait_impl || (in_impl.is_some() && is_method),
                "a member of a trait impl, or an inherent method",
            ),
            K::Augments => (is_in_trait_impl && is_method, "a method of a trait impl"),
            K::MustOverride | K::NoOverride => (is_provided, "a provided member of a trait"),
            K::MustAugment => (is_provided && is_method, "a provided method of a trait"),
            K::MustForward => {
                (is_trait || (is_provided && is_method), "a trait or one of its provided methods")
            }
            K::Explicit
            | K::Functional
            | K::Interface
            | K::Mirrors
            | K::MustOverrideOneOf
            | K::Sealed
            | K::SubInterfaceOf => (is_trait, "a trait"),
            K::Adapts | K::Concrete | K::Forwards | K::Register => {
                (is_trait_impl(self), "a trait impl")
            }
            K::Provides => (
                matches!(self.adt_kind(), Some(AdtKind::Struct | AdtKind::Enum)),
                "a struct or enum",
            ),
        };
        if fits {
            return Ok(());
        }
        Err(Flaw::invalid(format!("`{}` belongs on {wanted}", kind.name()))
            .help("move the marker there, or remove it"))
    }

    pub(super) fn check_other_markers(
        self,
        marker: &Marker,
        earlier: &[Marker],
    ) -> Result<(), Flaw> {
        let is_inherent = self
            .as_member()
            .and_then(|member| member.owner.as_impl())
            .is_some_and(|impl_| impl_.ast.trait_path.is_none());
        let contradicts = |other: &&Marker| match (other.kind, marker.kind) {
            (K::Implements, K::Implements) if is_inherent => false,
            (a, b) if K::ROLES.contains(&a) => K::ROLES.contains(&b),
            (K::NoOverride, other) | (other, K::NoOverride) => {
                matches!(other, K::MustOverride | K::MustAugment | K::MustForward)
            }
            (a, b) => {
                a == b && matches!(a, K::Forwards | K::Interface | K::MustAugment | K::Sealed)
            }
        };
        let Some(other) = earlier.iter().find(contradicts) else { return Ok(()) };
        let message = match other.kind == marker.kind {
            true => format!("`{}` is given twice", marker.kind.name()),
            false => format!("`{}` contradicts `{}`", marker.kind.name(), other.kind.name()),
        };
        Err(Flaw {
            other: Some(other.location.clone()),
            ..Flaw::invalid(message).help("keep one of the two")
        })
    }
}
