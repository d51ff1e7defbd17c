//! The functions that `via` and `new` name.

use super::targets::{has_member, no_member};
use super::{Flaw, Marker};
use crate::bodies::base::Via;
use crate::bodies::flow::Resolved;
use crate::items::{Impl, Item};
use crate::resolve::Resolution;
use crate::syntax::Name;
use crate::syntax::ast::Path;
use crate::syntax::marker::MarkerKind as K;
use crate::types::{Head, Ty};

impl<'m> Item<'m> {
    pub(super) fn named_function(self, path: &Path, kind: K) -> Result<Via, Flaw> {
        let name = path.last().unwrap_or(Name::new("_"));
        let owner = self.as_member().map_or(self, |member| member.owner);
        let may_be_method = kind != K::Register && path.as_name().is_some();
        let via = |target: Resolved| Ok(Via { name, target, may_be_method });
        match self.resolve_callee(path) {
            Resolved::OfType(ty)
                if ty.head != Head::SelfType && !self.may_have_method(&ty, name) =>
            {
                Err(Flaw::absent(format!("`{}` has no function `{name}`", self.model.show(&ty))))
            }
            Resolved::OfTrait(id, _)
                if let Some(trait_) = self.model.item(id).as_trait()
                    && !has_member(trait_, name) =>
            {
                Err(no_member(trait_, name))
            }
            target @ (Resolved::Function(_) | Resolved::OfType(_) | Resolved::OfTrait(..)) => {
                via(target)
            }
            target if may_be_method && self.self_may_have(owner, name) => via(target),
            target @ Resolved::Unknown(_) => via(target),
            Resolved::Absent if !self.names_something_else(path) => {
                Err(self.unresolved(path, Resolution::Absent))
            }
            _ => Err(Flaw::invalid(format!("`{path}` is not a function"))),
        }
    }

    /// Whether `Self` may have a method of this name, in this trait or impl.
    fn self_may_have(self, owner: Item<'m>, name: Name) -> bool {
        let is_called =
            || self.flow().is_ok_and(|flow| flow.calls.iter().any(|call| call.name == name));
        let trait_ = owner.as_trait().or_else(|| owner.as_impl()?.known_trait());
        trait_.is_some_and(|trait_| has_member(trait_, name))
            || is_called()
            || owner.as_impl().is_some_and(|impl_| self.may_have_method(impl_.self_ty(), name))
    }

    fn may_have_method(self, ty: &Ty, name: Name) -> bool {
        let Head::Adt(id) = ty.head else { return true };
        let adt = self.model.item(id);
        let is_from_trait = |impl_: Impl<'m>| {
            impl_.adt().is_none_or(|other| other == adt)
                && impl_.trait_().is_some_and(|trait_| {
                    trait_.is_err() || trait_.is_ok_and(|trait_| has_member(trait_, name))
                })
        };
        adt.is_std()
            || adt.inherent_members(name).next().is_some()
            || adt.inherent_gap(name).is_some()
            || (adt.derives().next().is_some() && (name == "default" || name == "clone"))
            || [adt.krate(), self.krate()]
                .into_iter()
                .flat_map(|krate| self.model.impls(krate))
                .any(is_from_trait)
    }

    /// Under `must_augment`, only the trait decides what counts as the base.
    pub(super) fn check_grant(self, marker: &Marker, impl_: Impl<'m>) -> Result<(), Flaw> {
        let declared =
            self.as_member().and_then(|member| member.namesake_in(*impl_.known_trait()?));
        let Some(promise) = declared.and_then(|declared| impl_.demand(declared, K::MustAugment))
        else {
            return Ok(());
        };
        let granted = promise.marker.map(|granted| &granted.arguments);
        let is_same_via = |path: &Path| {
            promise.marker.and_then(|granted| granted.via.as_ref()).is_some_and(|via| {
                Some(via.name) == path.last() && via.target == self.resolve_callee(path)
            })
        };
        let added = match &marker.arguments.function {
            Some(path) if !is_same_via(path) => "via",
            _ if marker.arguments.except_errors
                && !granted.is_some_and(|granted| granted.except_errors) =>
            {
                "except_errors"
            }
            _ => return Ok(()),
        };
        let flaw =
            Flaw::invalid(format!("only the trait may grant `{added}`, as it says `must_augment`"));
        Err(Flaw {
            other: Some(promise.location),
            ..flaw.help(format!("remove `{added}` here, or add it to `must_augment`"))
        })
    }
}

pub(super) fn may_construct(new: Item<'_>, impl_: Impl<'_>) -> bool {
    let Ok(signature) = new.signature() else { return true };
    let made = new.lower(&signature.output, &new.inner_env());
    let is_in_doubt = [&made, impl_.self_ty()]
        .iter()
        .any(|ty| matches!(ty.head, Head::Unknown(..) | Head::Projection(_)));
    new.is_std()
        || (signature.inputs.is_empty()
            && !signature.is_async
            && !signature.is_unsafe
            && (is_in_doubt || made.head == impl_.self_ty().head))
}
