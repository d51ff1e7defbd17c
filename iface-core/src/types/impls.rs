//! The type that an impl is for, and what its names stand for.

use super::{Env, Head, Ty};
use crate::items::{Impl, Item, Member, MemberKind};
use crate::resolve::{Def, Reason};
use crate::syntax::Name;

impl<'m> Impl<'m> {
    pub(crate) fn self_ty(self) -> &'m Ty {
        struct SelfTy(Ty);
        &self
            .memo(|| {
                SelfTy(match self.header().map(|header| &header.ty) {
                    Ok(Some(ty)) => self.lowerer(&self.own_env()).ty(ty),
                    Ok(None) => Ty::unknown("_", Reason::new("the impl has no type")),
                    Err(reason) => Ty::unknown("_", reason),
                })
            })
            .0
    }

    /// The struct, enum or union that it is for.
    pub(crate) fn adt(self) -> Option<Item<'m>> {
        match self.head() {
            Head::Adt(id) => Some(self.model.item(id)),
            _ => None,
        }
    }

    /// The head of its type, which seldom takes parsing the header.
    pub(crate) fn head(self) -> Head {
        let resolve =
            |path| self.model.crates.resolver().resolve_type(self.data.parent_scope, path);
        let plain = self.ast.type_path.as_ref().filter(|_| self.model.crates.takes_shortcuts());
        match plain.and_then(|path| resolve(path).found()) {
            Some(Def::Primitive(name)) => Head::Primitive(name),
            Some(Def::Item(id)) if self.model.item(id).adt_kind().is_some() => Head::Adt(id),
            _ => self.self_ty().head,
        }
    }

    /// What names mean inside the impl.
    pub(crate) fn env(self) -> Env {
        self.own_env().with_self(self.self_ty().clone())
    }

    /// The first generic argument of its trait, such as the `A` of `From<A>`.
    pub(crate) fn trait_argument(self) -> Option<Ty> {
        let written = self.header().ok()?.trait_.as_ref()?;
        self.apply(self.known_trait()?, written, &self.env()).env.arguments().into_iter().next()
    }

    pub(crate) fn associated_types(self, env: &Env) -> Vec<(Name, Ty)> {
        let value = |member: Member<'m>| {
            let header =
                member.header().ok().filter(|header| header.generics.parameters.is_empty())?;
            Some((member.name(), member.lowerer(env).ty(header.ty.as_ref()?)))
        };
        self.members()
            .filter(|member| member.member_kind() == MemberKind::Type)
            .filter_map(value)
            .collect()
    }
}

impl Item<'_> {
    /// What generic names mean in this item or, for a member, in its trait or impl.
    pub(crate) fn inner_env(self) -> Env {
        let owner = self.as_member().map_or(self, |member| member.owner);
        owner.as_impl().map_or_else(|| owner.own_env(), |impl_| impl_.env())
    }
}
