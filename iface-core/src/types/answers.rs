//! The questions about a crate's impls that one impl helps to answer, for tracing.

use super::Head;
use crate::items::Impl;
use crate::resolve::ItemId;
use crate::resolve::trace::{self, ImplQuery, Input};

impl Impl<'_> {
    pub(crate) fn answers(self) -> Vec<Input> {
        let input = |ty, query| Input::Impls(self.krate(), ty, query);
        match self.trait_() {
            Some(Ok(trait_)) => vec![
                input(None, ImplQuery::AllOf(trait_.name())),
                input(self.head().adt(), ImplQuery::Of(trait_.name())),
            ],
            None if let Some(owner) = self.inherent_owner() => {
                let names = trace::untraced(|| self.members()).map(|member| Some(member.name()));
                names.chain([None]).map(|it| input(Some(owner), ImplQuery::Inherent(it))).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Head {
    pub(crate) fn adt(self) -> Option<ItemId> {
        let Head::Adt(id) = self else { return None };
        Some(id)
    }
}
