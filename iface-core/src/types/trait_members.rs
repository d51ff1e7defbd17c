//! An index of the members that the traits in a scope have under one name.

use std::sync::Arc;

use super::Head;
use crate::items::{Member, MemberKind, Model};
use crate::resolve::reads::{Index, Memo, Read, SharedTable};
use crate::resolve::{ItemId, ScopeId};
use crate::syntax::{Flag, Name};

/// Methods, functions and consts, in the order of their traits.
pub(super) struct TraitMembers {
    pub(super) all: Vec<ItemId>,
    /// The methods among them whose receiver is no reference.
    pub(super) by_value: Vec<ItemId>,
}

#[derive(Default)]
struct Tables {
    traits: SharedTable<ScopeId, Index<Vec<ItemId>>>,
    members: SharedTable<(ScopeId, Name), Memo<Arc<TraitMembers>>>,
}

impl Model<'_> {
    pub(super) fn trait_members(&self, scope: ScopeId, name: Name) -> Arc<TraitMembers> {
        let tables: &Tables = self.memo(Tables::default);
        let find = || {
            self.crates.log(Read::TraitsWith(scope, name));
            let traits = tables.traits.cell(scope);
            let traits = traits.get_or_init(|| self.crates.resolver().traits_in_scope(scope));
            let members = traits.iter().flat_map(|&id| self.item(id).members_named(name));
            let all = Vec::from_iter(members.filter(|&member| is_callable(member)));
            let takes_value = |member: &&Member<'_>| {
                let receiver = member.generics().inputs.first().filter(|_| member.has_receiver());
                receiver.is_some_and(|ty| !matches!(ty.head, Head::Reference { .. }))
            };
            Arc::new(TraitMembers {
                by_value: all.iter().filter(takes_value).map(|member| member.id).collect(),
                all: all.iter().map(|member| member.id).collect(),
            })
        };
        Arc::clone(tables.members.cell((scope, name)).get_or_init(find))
    }
}

pub(super) fn is_callable(member: Member<'_>) -> bool {
    member.member_kind() != MemberKind::Type && !member.has_flag(Flag::Unstable)
}
