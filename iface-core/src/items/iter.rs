//! The iterators that most rules start from. They have types of their own, since a stack of std's
//! adapters would be compiled anew under each use.

use std::slice;

use super::{Impl, Item, Member, Model};
use crate::resolve::ItemId;
use crate::syntax::Name;

#[derive(Clone)]
pub(crate) struct Members<'m> {
    pub(super) owner: Item<'m>,
    pub(super) ids: slice::Iter<'m, (Name, ItemId)>,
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
        let named = self.ids.by_ref().filter(|it| name.is_none_or(|name| it.0 == name));
        let mut items = named.map(|&(_, id)| owner.model.item(id));
        let item = items.find(|item| name.is_some() || !item.is_hidden_addition())?;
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
