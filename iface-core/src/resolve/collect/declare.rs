//! Binds the names that items declare.

use super::{Collector, Macros};
use crate::resolve::map::{BindingTarget, MacroLink, MacroLinkId, ResolvedVisibility};
use crate::resolve::{Def, ItemId, Namespace, ParentScope, Reason, ScopeId};
use crate::syntax::ast::{Item, Visibility};
use crate::syntax::{AttrKind, Flag, Name};
use std::sync::Arc;

impl Collector<'_> {
    pub(super) fn declare(&mut self, id: ItemId, namespace: Namespace) {
        let item = self.data(id);
        self.bind(
            item.parent_scope.scope,
            item.ast.name.name,
            BindingTarget::Def(Def::Item(id), namespace),
            item.reach,
        );
    }

    pub(super) fn bind(
        &mut self,
        scope: ScopeId,
        name: Name,
        target: BindingTarget,
        reach: ResolvedVisibility,
    ) {
        self.map.scope_mut(scope).bind(name, target, reach);
    }

    pub(super) fn function(&mut self, id: ItemId, item: &Item) {
        let (crates, scope) = (self.crates, self.data(id).parent_scope.scope);
        let as_macro = crates.active(self.krate, &item.attrs).find_map(|attr| match attr {
            AttrKind::DeriveMacro(name) => Some(*name),
            AttrKind::Flag(Flag::ProcMacro) => Some(item.name.name),
            _ => None,
        });
        match as_macro {
            Some(name) => self.bind(
                scope,
                name,
                BindingTarget::Def(Def::Item(id), Namespace::Macros),
                ResolvedVisibility::Everyone,
            ),
            None => self.declare(id, Namespace::Values),
        }
    }

    pub(super) fn macro_rules(&mut self, id: ItemId, item: &Item, macros: &mut Macros) {
        let name = item.name.name;
        self.map.macro_names.insert(name);
        *macros = self.push_link(MacroLink::Rules { name, item: id, earlier: *macros });
        if self.crates.has_flag(self.krate, &item.attrs, Flag::MacroExport) {
            self.bind(
                ScopeId::root(self.krate),
                name,
                BindingTarget::Def(Def::Item(id), Namespace::Macros),
                ResolvedVisibility::Everyone,
            );
        }
    }

    pub(super) fn push_link(&mut self, link: MacroLink) -> Macros {
        self.map.macro_links.push(link);
        Some(MacroLinkId(self.map.macro_links.len() as u32 - 1))
    }

    pub(super) fn extern_crate(&mut self, id: ItemId, item: &Item, name: Name) {
        let dependencies =
            self.crates.cargo_crate(self.krate).map_or(&[][..], |krate| &krate.dependencies);
        let krate = match dependencies.iter().find(|dependency| dependency.name == *name) {
            Some(dependency) => dependency.krate,
            None if name == "self" => Some(self.krate),
            None => self.crates.std_crate(&name),
        };
        let target = match krate {
            Some(krate) => BindingTarget::Def(Def::Module(ScopeId::root(krate)), Namespace::Types),
            None => BindingTarget::Unknown(Reason::missing_crate(name)),
        };
        let (scope, reach) = (self.data(id).parent_scope.scope, self.data(id).reach);
        self.bind(scope, item.name.name, target, reach);
        if scope.index == 0 {
            self.map.extern_prelude.insert(item.name.name, krate);
        }
        for attr in self.crates.active(self.krate, &item.attrs) {
            if let (AttrKind::MacroUse(names), Some(krate)) = (attr, krate) {
                self.map.macro_prelude.push((krate, names.clone()));
            }
        }
    }

    pub(super) fn imports(&mut self, item: &Arc<Item>, parent_scope: ParentScope) {
        let reach = self.reach(&item.visibility, parent_scope.scope);
        if let Some(scope) = self.map.scopes.get_mut(parent_scope.scope.index as usize) {
            scope.add_imports(&self.map.imports, item, parent_scope, reach);
        }
    }

    pub(super) fn reach(&self, visibility: &Visibility, scope: ScopeId) -> ResolvedVisibility {
        self.map.reach(visibility, scope)
    }
}
