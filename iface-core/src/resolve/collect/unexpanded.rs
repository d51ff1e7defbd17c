//! Deals with the calls whose output can't be known.

use super::{Collector, Macros, Site};
use crate::resolve::{Def, Gap, ParentScope, ProblemKind, Reason, Resolution, UnexpandedCall};
use crate::syntax::ast::{ItemKind, MacroCall};
use crate::syntax::{Position, Token, listed_members};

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
        self.add_gap(site, Gap { name: None, reason });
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
