//! Impls, of traits and inherent.

use std::ops::Deref;

use super::{Item, Member, Trait};
use crate::resolve::{ItemId, Reason, Resolution};
use crate::syntax::spell::{AsWritten, Spell};
use crate::syntax::{Name, ast};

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
        struct Implemented(Resolution<ItemId>);
        let Implemented(id) = self.memo(|| {
            Implemented(self.resolve_trait(path).and_then(|trait_| Resolution::Found(trait_.id)))
        });
        Some(id.or_reason(path).map(|id| Trait(self.model.item(id))))
    }

    /// The trait, if this is a positive impl of one that is known.
    pub(crate) fn known_trait(self) -> Option<Trait<'m>> {
        self.trait_()?.ok().filter(|_| !self.ast.is_negative)
    }

    /// The name by which its trait is declared, if that is known.
    pub(crate) fn trait_name(self) -> Option<Name> {
        Some(self.trait_()?.ok()?.name())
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
        ty.map_or_else(|| "_".to_owned(), |ty| AsWritten.ty(ty))
    }

    pub(crate) fn trait_as_written(self) -> Option<String> {
        let path = self.ast.trait_path.as_ref()?;
        let written = self.header().ok().and_then(|header| header.trait_.as_ref());
        Some(written.map_or_else(|| path.to_string(), |written| AsWritten.type_path(written)))
    }

    /// Orders impls by file, then by place in it.
    pub(crate) fn order(self) -> (&'m std::ffi::OsStr, u32) {
        (self.data.file.source.path.as_os_str(), self.data.ast.name.span.start)
    }

    /// Whether the two are one impl in the source, seen in two builds or two modules.
    pub(crate) fn is_same_source(self, other: Impl<'m>) -> bool {
        self.order() == other.order() && self.describe() == other.describe()
    }
}
