//! The iterators that most rules start from. They have types of their own, since a stack of std's
//! adapters would be compiled anew under each use.

use std::slice;

use super::{Impl, Item, Member, Model};
use crate::resolve::ItemId;
use crate::syntax::Name;

#[derive(Clone)]
pub(crate) struct Members<'m> {
    pub(super) owner: Item<'m>,
    pub(super) ids: slice::Iter<'m, ItemId>,
    /// With a name, only those that have it. Without, all but the hidden ones that a macro added.
    pub(super) name: Option<Name>,
}

pub(crate) struct Impls<'m> {
    model: &'m Model<'m>,
    ids: slice::Iter<'m, ItemId>,
}

impl<'m> Iterator for Members<'m> {
    type Item = Member<'m>;

    fn next(&mut self) -> Option<Member<'m>> {
        let Members { owner, name, .. } = *self;
        let mut items = self.ids.by_ref().map(|&id| owner.model.item(id));
        let item = items.find(|item| {
            name.map_or_else(|| !item.is_hidden_addition(), |name| item.name() == name)
        })?;
        Some(Member { item, owner })
    }
}

impl<'m> Impls<'m> {
    pub(crate) fn new(model: &'m Model<'m>, ids: &'m [ItemId]) -> Impls<'m> {
        Impls { model, ids: ids.iter() }
    }
}

impl<'m> Iterator for Impls<'m> {
    type Item = Impl<'m>;

    fn next(&mut self) -> Option<Impl<'m>> {
        self.ids.find_map(|&id| self.model.item(id).as_impl())
    }
}
