//! Lists the traits whose methods a scope can call.

use rustc_hash::FxHashSet;

use super::lookup::{Lookup, Resolver};
use super::map::{BindingTarget, ResolvedVisibility};
use super::{Def, ItemId, Namespace, ScopeId};
use crate::syntax::ast::ItemKind;

impl<'a> Resolver<'a> {
    /// Those that the scope and the blocks around it declare or import, and the prelude's.
    pub(crate) fn traits_in_scope(&mut self, scope: ScopeId) -> Vec<ItemId> {
        let map = self.map(scope.krate);
        let module = map.scope(scope).module;
        let blocks = map.ancestors(scope).take_while(|&outer| outer != module);
        let prelude = self.std_prelude_module(module);
        self.traits_from(blocks.chain([module]).chain(prelude).collect(), scope)
    }

    /// The traits that `viewer` gets from these scopes, through their globs too.
    fn traits_from(&mut self, mut scopes: Vec<ScopeId>, viewer: ScopeId) -> Vec<ItemId> {
        let (mut traits, mut seen) = (Vec::new(), FxHashSet::from_iter(scopes.iter().copied()));
        while let Some(scope) = scopes.pop() {
            if self.indexes(scope) && self.can_see(Some(viewer), ResolvedVisibility::Within(scope))
            {
                traits.extend(self.all_traits(scope));
                continue;
            }
            let own = self.own_traits(scope, scope.krate == viewer.krate).iter();
            let visible = own.filter(|&&(_, reach)| self.can_see(Some(viewer), reach));
            traits.extend(visible.map(|&(trait_, _)| trait_));
            let map = self.map(scope.krate);
            for &glob in &map.scope(scope).globs {
                if self.can_see(Some(viewer), map.imports[glob as usize].reach)
                    && let Lookup::Found(Def::Module(source)) =
                        self.import(scope.krate, glob, Namespace::Types)
                    && seen.insert(source)
                {
                    scopes.push(source);
                }
            }
        }
        traits.sort();
        traits.dedup();
        traits
    }

    /// What a scope with many globs has, and so passes on to each `use super::*` under it.
    fn all_traits(&self, id: ScopeId) -> &'a [ItemId] {
        let slot = &self.map(id.krate).scope(id).all_traits;
        // Listing them may wait for other crates, so no lock is held meanwhile.
        slot.get().unwrap_or_else(|| {
            let mut resolver = Resolver::new(self.crates, self.growing);
            resolver.uses_glob_index = false;
            let traits = resolver.traits_from(vec![id], id);
            slot.get_or_init(|| traits.into())
        })
    }

    fn as_trait(&self, lookup: Lookup) -> Option<ItemId> {
        let Lookup::Found(Def::Item(id)) = lookup else { return None };
        matches!(self.item(id).ast.kind, ItemKind::Trait { .. }).then_some(id)
    }

    /// Resolving an import may open a crate, so the private ones of another crate are left alone.
    fn own_traits(
        &mut self,
        id: ScopeId,
        with_private: bool,
    ) -> &'a [(ItemId, ResolvedVisibility)] {
        let map = self.map(id.krate);
        let (scope, mut traits) = (map.scope(id), Vec::new());
        let slot = &scope.traits[usize::from(with_private)];
        if let Some(known) = slot.get() {
            return known;
        }
        let named = scope.names.keys().flat_map(|&name| map.bindings(id, name));
        let named = named.map(|binding| (binding.target, binding.reach));
        let unnamed = scope
            .unnamed
            .iter()
            .map(|&at| (BindingTarget::Import(at), map.imports[at as usize].reach));
        for (target, reach) in named.chain(unnamed) {
            let lookup = match target {
                BindingTarget::Def(def, Namespace::Types) => Lookup::Found(def),
                BindingTarget::Import(at)
                    if with_private || reach == ResolvedVisibility::Everyone =>
                {
                    self.import(id.krate, at, Namespace::Types)
                }
                _ => continue,
            };
            traits.extend(self.as_trait(lookup).map(|trait_| (trait_, reach)));
        }
        slot.get_or_init(|| traits.into())
    }
}
