//! Deals with the calls whose output can't be known.

use super::{Collector, Macros, Site};
use crate::resolve::{Def, Gap, ParentScope, ProblemKind, Reason, Resolution, UnexpandedCall};
use crate::syntax::ast::{ItemKind, MacroCall};
use crate::syntax::{Position, Prescan, Token, listed_members};

impl Collector<'_> {
    /// Declares the members that a procedural macro's call in an impl lists, if it is such a call.
    pub(super) fn declare_listed(
        &mut self,
        called: Resolution,
        input: &[Token],
        site: &Site,
        macros: &mut Macros,
    ) -> bool {
        let is_procedural = matches!(called, Resolution::Found(Def::Item(id))
            if matches!(self.resolver().item(id).ast.kind, ItemKind::Fn { .. }));
        let may_list = is_procedural && site.position == Position::Impl;
        let Some(members) = may_list.then(|| listed_members(input)).flatten() else { return false };
        let first = self.map.items.len();
        self.items(&members, site, macros);
        self.map.items[first..].iter_mut().for_each(|member| member.is_listed = true);
        true
    }

    pub(super) fn unexpanded(
        &mut self,
        call: &MacroCall,
        input: &[Token],
        site: &Site,
        macros: Macros,
        reason: Reason,
    ) {
        // A call in a function hides no impl unless it is given one, whether or not that is opened.
        let mut around = std::iter::successors(site.parent, |&id| self.data(id).parent);
        let is_local = matches!(site.position, Position::Block | Position::Module)
            && around.any(|id| matches!(self.data(id).ast.kind, ItemKind::Fn { .. }))
            && !Prescan::at_tokens(input).may_hold_items;
        match is_local {
            true => _ = self.map.scope_mut(site.scope).gap.get_or_insert(reason),
            false => self.add_gap(site, Gap { name: None, reason }),
        }
        self.add_unexpanded(call, input, site, ParentScope { scope: site.scope, macros }, reason);
    }

    pub(super) fn add_unexpanded(
        &mut self,
        call: &MacroCall,
        input: &[Token],
        site: &Site,
        parent_scope: ParentScope,
        reason: Reason,
    ) {
        if self.is_checked {
            let (path, input) = (call.path.clone(), input.into());
            let kind =
                ProblemKind::Unexpanded(UnexpandedCall { parent_scope, reason, path, input });
            self.add_problem(site, site.file.file.locate(call.span), kind);
        }
    }
}
