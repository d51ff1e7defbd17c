//! Which struct, enum or union a written type names, as far as names alone tell.

use super::{Impl, Item};
use crate::resolve::Def;
use crate::syntax::ast::{ItemKind, Path};
use crate::syntax::types::Type;

/// Aliases of aliases are followed this far, as they may form a cycle.
const MAX_ALIASES: usize = 16;

impl<'m> Item<'m> {
    /// For a path that is written in this item. `None` says nothing.
    pub(super) fn nominal(self, path: &Path) -> Option<Item<'m>> {
        let (mut item, mut path) = (self, path);
        for _ in 0..MAX_ALIASES {
            let owner = item.as_member().map_or(item, |member| member.owner);
            let mut generics = item.parameters().iter().chain(owner.parameters());
            if generics.any(|parameter| path.segments.first() == Some(&parameter.name)) {
                return None;
            }
            item = match item
                .model
                .crates
                .resolver()
                .resolve_type(item.data.parent_scope, path)
                .found()
            {
                Some(Def::Item(id)) => item.model.item(id),
                _ if path.as_name()? == "Self" => owner,
                _ => return None,
            };
            if let ItemKind::Adt { .. } = item.kind() {
                return Some(item);
            }
            let Type::Path(value) = item.header().ok()?.ty.as_ref()? else { return None };
            path = &value.path;
        }
        None
    }
}

impl<'m> Impl<'m> {
    pub(super) fn nominal_type(self) -> Option<Item<'m>> {
        let Type::Path(written) = self.header().ok()?.ty.as_ref()? else { return None };
        self.nominal(&written.path)
    }
}
