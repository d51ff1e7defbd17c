//! The functions that `via` and `new` name.

use super::targets::{has_member, no_member};
use super::{Flaw, Marker};
use crate::items::{Impl, Item};
use crate::resolve::reads::{ImplQuery, Read};
use crate::resolve::{Def, ItemId, Namespace, Reason, Resolution};
use crate::syntax::ast::{ItemKind, Path};
use crate::syntax::marker::MarkerKind as K;
use crate::syntax::types::Type;
use crate::syntax::{Name, Prescan};

/// The function or method that `via` or `new` names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct NamedFunction {
    pub(crate) name: Name,
    pub(crate) owner: FunctionOwner,
    /// It is a bare name, which also matches a method of `Self`.
    pub(crate) may_be_method: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FunctionOwner {
    /// It is this free function.
    Module(ItemId),
    /// A struct, enum, union or trait.
    Item(ItemId),
    SelfType,
    /// A generic parameter, or a type with no declaration.
    OtherType,
    Unknown(Reason),
}

impl NamedFunction {
    /// The free or inherent function, where names alone show it.
    pub(crate) fn item<'m>(&self, beside: Item<'m>) -> Option<Item<'m>> {
        let model = beside.model;
        let adt = match self.owner {
            FunctionOwner::Module(id) => return Some(model.item(id)),
            FunctionOwner::Item(id) => model.item(id),
            FunctionOwner::SelfType => beside.as_impl()?.nominal_type()?,
            _ => return None,
        };
        let inherent = model.impls(adt.krate()).filter(|impl_| impl_.ast.trait_path.is_none());
        let mut members =
            inherent.filter_map(|impl_| Some((impl_, impl_.members_named(self.name).next()?)));
        let find = || members.find(|(impl_, _)| impl_.nominal_type() == Some(adt));
        model.crates.search(inherent_member(adt, self.name), find).map(|(_, member)| *member)
    }
}

impl<'m> Item<'m> {
    pub(super) fn named_function(self, path: &Path, kind: K) -> Result<NamedFunction, Flaw> {
        let name = path.last().unwrap_or(Name::new("_"));
        let may_be_method = kind != K::Register && path.as_name().is_some();
        let named = |owner| Ok(NamedFunction { name, owner, may_be_method });
        let resolution = self.resolve(path, Namespace::Values);
        if !matches!(resolution, Resolution::Found(Def::Variant(..)))
            && let Some((owner, _)) = path.split_last()
            && let Some(found) = self.associated_owner(&owner, name)
        {
            return named(found?);
        }
        match resolution {
            Resolution::Found(Def::Item(id))
                if matches!(self.model.item(id).kind(), ItemKind::Fn { .. }) =>
            {
                named(FunctionOwner::Module(id))
            }
            _ if may_be_method && self.self_may_have(name) => named(FunctionOwner::SelfType),
            Resolution::Absent if !self.names_something_else(path) => {
                Err(self.unresolved(path, resolution))
            }
            _ => match resolution.or_reason(path) {
                Err(reason) if resolution != Resolution::Absent => {
                    named(FunctionOwner::Unknown(reason))
                }
                _ => Err(Flaw::invalid(format!("`{path}` is not a function"))),
            },
        }
    }

    /// `None` unless the path is a type or a trait.
    fn associated_owner(self, path: &Path, name: Name) -> Option<Result<FunctionOwner, Flaw>> {
        let is_self = path.as_name().is_some_and(|first| first == "Self");
        if let Some(adt) = self.nominal(path) {
            return Some(match self.may_have_method(adt, name) {
                true if is_self => Ok(FunctionOwner::SelfType),
                true => Ok(FunctionOwner::Item(adt.id)),
                false => Err(Flaw::absent(format!("`{}` has no function `{name}`", adt.name()))),
            });
        }
        let owner = self.as_member().map_or(self, |member| member.owner);
        let first = *path.segments.first()?;
        let is_generic = first == "Self" || owner.parameters().iter().any(|it| it.name == first);
        Some(
            match self.model.crates.resolver().resolve_type(self.data.parent_scope, path).found() {
                _ if is_self => Ok(FunctionOwner::SelfType),
                _ if is_generic => Ok(FunctionOwner::OtherType),
                Some(Def::Item(id)) => match self.model.item(id).as_trait() {
                    Some(trait_) if !has_member(trait_, name) => Err(no_member(trait_, name)),
                    Some(_) => Ok(FunctionOwner::Item(id)),
                    None => Ok(FunctionOwner::OtherType),
                },
                Some(Def::Primitive(_)) => Ok(FunctionOwner::OtherType),
                _ => return None,
            },
        )
    }

    /// Whether `Self` may have a method of this name, in this trait or impl.
    fn self_may_have(self, name: Name) -> bool {
        let owner = self.as_member().map_or(self, |member| member.owner);
        let is_mentioned = || {
            let code = self.open();
            let tokens = code.and_then(|code| code.tokens(self.data.file.text()).ok());
            tokens.is_some_and(|tokens| Prescan::words(&tokens).any(|word| word == name))
        };
        let may_have = |impl_: Impl<'m>| {
            impl_.trait_().is_some_and(|trait_| trait_.is_err())
                || impl_.nominal_type().is_none_or(|adt| self.may_have_method(adt, name))
        };
        let trait_ = owner.as_trait().or_else(|| owner.as_impl()?.known_trait());
        trait_.is_some_and(|trait_| has_member(trait_, name))
            || is_mentioned()
            || owner.as_impl().is_some_and(may_have)
    }

    fn may_have_method(self, adt: Item<'m>, name: Name) -> bool {
        let may_give = |impl_: Impl<'m>| {
            let has_it = match impl_.trait_() {
                Some(trait_) => trait_.is_err() || trait_.is_ok_and(|it| has_member(it, name)),
                None => impl_.members_named(name).next().is_some() || impl_.gap_for(name).is_some(),
            };
            has_it && impl_.nominal_type().is_none_or(|other| other == adt)
        };
        let mut impls =
            [adt.krate(), self.krate()].into_iter().flat_map(|krate| self.model.impls(krate));
        adt.is_std()
            || adt.may_have_generated(None).is_some()
            || (adt.derives().next().is_some() && (name == "default" || name == "clone"))
            || self.model.crates.search(inherent_member(adt, name), || impls.any(may_give))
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
            let own = self.named_function(path, marker.kind).ok();
            let granted = promise.marker.and_then(|granted| granted.via);
            own.zip(granted).is_some_and(|(own, granted)| {
                (own.name, own.owner) == (granted.name, granted.owner)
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
    let may_be_own = match &signature.output {
        Type::Path(made) => {
            let is_primitive = matches!(
                new.resolve(&made.path, Namespace::Types),
                Resolution::Found(Def::Primitive(_))
            );
            impl_.nominal_type().is_none_or(|own| {
                !is_primitive && new.nominal(&made.path).is_none_or(|made| made == own)
            })
        }
        Type::Macro(_) | Type::Projection { .. } | Type::Unsupported => true,
        _ => impl_.nominal_type().is_none(),
    };
    new.is_std()
        || (signature.inputs.is_empty()
            && !signature.is_async
            && !signature.is_unsafe
            && may_be_own)
}

fn inherent_member(adt: Item<'_>, name: Name) -> Read {
    Read::Impls(adt.krate(), Some(adt.id), ImplQuery::Inherent(Some(name)))
}
