//! Scopes for code that the collector passed over: the blocks of most bodies, and what `cfg` turns
//! off. They are added when someone looks inside, and resolve like any other scope.
//!
//! ```text
//! fn flush(&self) {
//!     use std::io::Write;    // an import, like those of a module
//!     struct Guard;          // a `Def::Local`: it hides outer names, and is no item of the crate
//! }
//! ```

use std::sync::Arc;

use super::map::{BindingTarget, ResolvedVisibility, Scope};
use super::{Crates, Def, Namespace, ParentScope, ScopeId};
use crate::syntax::ast::{AdtKind, Item, ItemKind};

/// An item that such a scope declares.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LocalItem {
    scope: ScopeId,
    index: u32,
}

impl Crates<'_> {
    /// The inside of a block with these items. Its `macro_rules!` are left to whoever reads it in
    /// order.
    pub(crate) fn block_scope(&self, outer: ParentScope, items: &[Arc<Item>]) -> ParentScope {
        let module = self.map(outer.scope.krate).scope(outer.scope).module;
        self.add_scope(outer, Some(module), items)
    }

    /// The inside of a module with these items, which no path from outside leads to.
    pub(super) fn module_scope(&self, outer: ParentScope, items: &[Arc<Item>]) -> ParentScope {
        self.add_scope(outer, None, items)
    }

    pub(crate) fn local_item(&self, LocalItem { scope, index }: LocalItem) -> &Arc<Item> {
        &self.map(scope.krate).scope(scope).local_items[index as usize]
    }

    /// A module's scope, or with `module` set that of a block in it.
    fn add_scope(
        &self,
        outer: ParentScope,
        module: Option<ScopeId>,
        items: &[Arc<Item>],
    ) -> ParentScope {
        let (krate, map) = (outer.scope.krate, self.map(outer.scope.krate));
        let parent = map.scope(outer.scope);
        let inside = |index| ParentScope { scope: ScopeId { krate, index: index as u32 }, ..outer };
        inside(map.scopes.push_with(|index| {
            let parent_scope = inside(index);
            let module = module.unwrap_or(parent_scope.scope);
            let mut scope = Scope::new(Some((outer.scope, parent)), module, parent.owner);
            for (index, item) in (0..).zip(items) {
                // Nothing outside can name the scope, so its visibilities hardly matter.
                let reach = ResolvedVisibility::Within(ScopeId::root(krate));
                scope.add_imports(&map.imports, item, parent_scope, reach);
                let def = Def::Local(LocalItem { scope: parent_scope.scope, index });
                for &namespace in namespaces(&item.kind) {
                    scope.bind(item.name.name, BindingTarget::Def(def, namespace), reach);
                }
            }
            scope.local_items = items.into();
            scope
        }))
    }
}

fn namespaces(kind: &ItemKind) -> &'static [Namespace] {
    match kind {
        ItemKind::Fn { .. } | ItemKind::Const { .. } => &[Namespace::Values],
        ItemKind::Adt { kind: AdtKind::Struct, .. } => &[Namespace::Types, Namespace::Values],
        ItemKind::Adt { .. }
        | ItemKind::Alias { .. }
        | ItemKind::ExternCrate { .. }
        | ItemKind::Module(_)
        | ItemKind::Trait { .. }
        | ItemKind::Unsupported => &[Namespace::Types],
        _ => &[],
    }
}
