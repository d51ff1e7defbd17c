//! Impls, of traits and inherent.

use std::ops::Deref;

use super::{Item, Member, Trait};
use crate::fix::Speller;
use crate::resolve::{Def, Namespace, Reason, Resolution};
use crate::syntax::ast;
use crate::types::{Env, Head, Ty};

#[derive(Clone, Copy)]
pub(crate) struct Impl<'m> {
    pub(crate) item: Item<'m>,
    pub(crate) ast: &'m ast::Impl,
}

impl<'m> Deref for Impl<'m> {
    type Target = Item<'m>;

    fn deref(&self) -> &Item<'m> {
        &self.item
    }
}

impl<'m> Impl<'m> {
    /// `None` for an inherent impl.
    pub(crate) fn trait_(self) -> Option<Result<Trait<'m>, Reason>> {
        let path = self.ast.trait_path.as_ref()?;
        let id = self.facts().trait_.get_or_init(|| {
            self.resolve_trait(path).and_then(|trait_| Resolution::Found(trait_.id))
        });
        Some(id.or_reason(path).map(|id| Trait(self.model.item(id))))
    }

    /// The trait, if this is a positive impl of one that is known.
    pub(crate) fn known_trait(self) -> Option<Trait<'m>> {
        self.trait_()?.ok().filter(|_| !self.ast.is_negative)
    }

    pub(crate) fn self_ty(self) -> &'m Ty {
        self.facts().self_ty.get_or_init(|| match self.header().map(|header| &header.ty) {
            Ok(Some(ty)) => self.lowerer(&self.own_env()).ty(ty),
            Ok(None) => Ty::unknown("_", Reason::new("the impl has no type")),
            Err(reason) => Ty::unknown("_", reason),
        })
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
        match self
            .ast
            .type_path
            .as_ref()
            .and_then(|path| self.resolve(path, Namespace::Types).found())
        {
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

    pub(crate) fn defines(self, declared: Member<'m>) -> bool {
        declared.namesake_in(self.item).is_some()
    }

    /// The trait's provided methods that it does not define.
    pub(crate) fn inherited_methods(self) -> impl Iterator<Item = Member<'m>> {
        self.known_trait()
            .into_iter()
            .flat_map(Trait::provided_methods)
            .filter(move |&method| !self.defines(method))
    }

    pub(crate) fn type_as_written(self) -> String {
        let ty = self.header().ok().and_then(|header| header.ty.as_ref());
        ty.map_or_else(|| "_".to_owned(), |ty| Speller::as_written().ty(ty))
    }

    pub(crate) fn trait_as_written(self) -> Option<String> {
        let path = self.ast.trait_path.as_ref()?;
        let written = self.header().ok().and_then(|header| header.trait_.as_ref());
        Some(
            written.map_or_else(
                || path.to_string(),
                |written| Speller::as_written().type_path(written),
            ),
        )
    }

    /// Orders impls by file, then by place in it.
    pub(crate) fn order(self) -> (&'m std::ffi::OsStr, u32) {
        (self.data.file.source.path.as_os_str(), self.data.ast.name.span.start)
    }

    /// Whether the two are one impl in the source, seen in two builds or two modules.
    pub(crate) fn is_same_source(self, other: Impl<'m>) -> bool {
        self.order() == other.order() && self.describe() == other.describe()
    }

    pub(crate) fn associated_types(self, env: &Env) -> Vec<(crate::syntax::Name, Ty)> {
        let value = |member: Member<'m>| {
            let header =
                member.header().ok().filter(|header| header.generics.parameters.is_empty())?;
            Some((member.name(), member.lowerer(env).ty(header.ty.as_ref()?)))
        };
        self.members()
            .filter(|member| member.member_kind() == super::MemberKind::Type)
            .filter_map(value)
            .collect()
    }
}
