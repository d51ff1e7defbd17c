//! The way back: a path by which some place can name an item, for code that is generated there.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::globs::Viewer;
use super::lookup::Lookup;
use super::map::{BindingTarget, ResolvedVisibility};
use super::{Def, ItemId, Namespace, ParentScope, Resolver, ScopeId};
use crate::syntax::ast::{Path, PathRoot, Visibility};
use crate::syntax::{Name, Span, escape_keyword};
use crate::workspace::{CrateId, Edition};

/// A module, and a path that leads to it.
#[derive(Clone)]
struct ModulePath {
    module: ScopeId,
    spelled: String,
}

impl Resolver<'_> {
    /// The shortest spelling that is right at `place`: a name in scope, or else a whole path.
    pub(crate) fn name_at(
        &mut self,
        parent_scope: ParentScope,
        item: ItemId,
        namespace: Namespace,
    ) -> Option<String> {
        let own = self.item(item).ast.name.name;
        let mut names: Vec<Name> = self
            .map(parent_scope.scope.krate)
            .scope(parent_scope.scope)
            .names
            .keys()
            .copied()
            .collect();
        names.sort();
        let is_item = |this: &mut Self, name: Name| {
            this.bare_name(parent_scope, name, namespace) == Some(Def::Item(item))
        };
        if is_item(self, own) {
            return Some(escape_keyword(&own).into_owned());
        }
        // Trying every import for a module would open crates for nothing.
        let homes = self.homes(item);
        let (modules, others): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|name| homes.contains(name));
        for name in modules {
            if let Some(Def::Module(module)) = self.bare_name(parent_scope, name, Namespace::Types)
                && self.seen_by(module, Some(parent_scope.scope), own, namespace)
                    == Lookup::Found(Def::Item(item))
            {
                return Some(format!("{}::{}", escape_keyword(&name), escape_keyword(&own)));
            }
        }
        // An import may rename it, as in `Error as StdError`.
        let mut aliases = others.into_iter().filter(|name| name.contains(own.as_str()));
        if let Some(alias) = aliases.find(|&alias| is_item(self, alias)) {
            return Some(alias.to_string());
        }
        let path = self.whole_path(parent_scope.scope, item, namespace)?;
        let root = Name::new(path.trim_start_matches("::").split("::").next()?);
        let is_hidden = !matches!(
            self.bare_name(parent_scope, root, Namespace::Types),
            Some(Def::Module(ScopeId { index: 0, .. }))
        );
        Some(if is_hidden { path } else { path.trim_start_matches("::").to_owned() })
    }

    /// A path from `crate` or `::dependency` that `viewer` may use.
    pub(crate) fn whole_path(
        &mut self,
        viewer: ScopeId,
        item: ItemId,
        namespace: Namespace,
    ) -> Option<String> {
        let mut roots: Vec<(Name, CrateId)> = self
            .map(viewer.krate)
            .extern_prelude
            .iter()
            .filter_map(|(&name, &krate)| Some((name, krate?)))
            .collect();
        let is_no_std = self.map(viewer.krate).is_no_std;
        roots.retain(|&(name, krate)| {
            !(is_no_std && name == "std") && self.crates.depends_on(krate, item.krate)
        });
        // The item's own crate is the natural way, but for std's, which `std` gathers.
        let prefers_core = is_no_std
            || (self.map(viewer.krate).may_be_no_std
                && self.crates.edition(viewer.krate) != Edition::E2015);
        let wanted = if self.crates.is_std(item.krate) && !prefers_core {
            self.crates.std_crate("std")?
        } else {
            item.krate
        };
        roots.sort_by_key(|&(name, krate)| (krate != wanted, name));
        let roots = roots.into_iter().map(|(name, krate)| ModulePath {
            module: ScopeId::root(krate),
            spelled: format!("::{}", escape_keyword(&name)),
        });
        let own = ModulePath { module: ScopeId::root(viewer.krate), spelled: "crate".to_owned() };
        let mut routes: Vec<ModulePath> = roots.collect();
        routes.insert(if item.krate == viewer.krate { 0 } else { routes.len().min(1) }, own);
        let homes = self.homes(item);
        let attempts = [Some(&homes[..]), None]
            .into_iter()
            .flat_map(|homes| routes.iter().map(move |route| (route, homes)));
        attempts.into_iter().find_map(|(route, homes)| {
            self.search_crate(route.clone(), Some(viewer), item, namespace, homes)
        })
    }

    /// The names of the modules around an item, and of its crate.
    fn homes(&self, item: ItemId) -> Vec<Name> {
        let map = self.map(item.krate);
        let scopes = map.ancestors(self.item(item).parent_scope.scope);
        scopes.map(|scope| self.item(map.scope(scope).owner).ast.name.name).collect()
    }

    /// Whether the item's own visibility lets `viewer` use it.
    pub(crate) fn is_visible(&self, item: ItemId, viewer: ScopeId) -> bool {
        self.can_see(Some(viewer), self.item(item).reach)
    }

    /// Whether a member may be used wherever its type may. A `pub` type that its crate does not
    /// export counts as `pub(crate)`.
    pub(crate) fn is_as_visible(&mut self, member: ItemId, ty: ItemId) -> bool {
        let root = ScopeId::root(ty.krate);
        match self.item(ty).reach {
            _ if self.can_see(None, self.item(member).reach) => true,
            ResolvedVisibility::Within(scope) => self.is_visible(member, scope),
            ResolvedVisibility::Everyone => {
                let route = ModulePath { module: root, spelled: String::new() };
                self.is_visible(member, root)
                    && self.search_crate(route, None, ty, Namespace::Types, None).is_none()
            }
        }
    }

    /// Whether `viewer` may use a field of this visibility in the struct `owner`.
    pub(crate) fn is_field_visible(
        &self,
        owner: ItemId,
        field: &Visibility,
        viewer: ScopeId,
    ) -> bool {
        self.can_see(
            Some(viewer),
            self.map(owner.krate).reach(field, self.item(owner).parent_scope.scope),
        )
    }

    /// The path that a `use` which is not `pub` binds to this name, and the whole `use`.
    pub(crate) fn private_import(&self, scope: ScopeId, name: Name) -> Option<(Path, Span)> {
        let map = self.map(scope.krate);
        let BindingTarget::Import(index) = map.bindings(scope, name).next()?.target else {
            return None;
        };
        let import = &map.imports[index as usize];
        let is_private = matches!(import.item.visibility, Visibility::Private);
        is_private.then_some((import.ast()?.path.clone(), import.item.span))
    }

    fn bare_name(
        &mut self,
        parent_scope: ParentScope,
        name: Name,
        namespace: Namespace,
    ) -> Option<Def> {
        let path =
            Path { root: PathRoot::Relative, segments: [name].into(), span: Span::default() };
        self.resolve(parent_scope, &path, namespace).found()
    }

    /// Searches a crate's modules, nearest first, for the item under its own name or else any.
    /// With `homes` it tries only those names and the item's, which nearly always do and open
    /// little.
    fn search_crate(
        &mut self,
        root: ModulePath,
        viewer: Viewer,
        item: ItemId,
        namespace: Namespace,
        homes: Option<&[Name]>,
    ) -> Option<String> {
        let own = self.item(item).ast.name.name;
        let mut seen = FxHashSet::from_iter([root.module]);
        let (mut queue, mut renamed) = (VecDeque::from([root]), None);
        let mut last_resort = VecDeque::new();
        while let Some(ModulePath { module, spelled }) =
            queue.pop_front().or_else(|| last_resort.pop_front())
        {
            let join = |name: Name| format!("{spelled}::{}", escape_keyword(&name));
            let mut children = Vec::new();
            let names =
                homes.map_or_else(|| self.names_in(module), |homes| [homes, &[own]].concat());
            for name in names {
                if self.seen_by(module, viewer, name, namespace) == Lookup::Found(Def::Item(item)) {
                    if name == own {
                        return Some(join(name));
                    }
                    renamed.get_or_insert_with(|| join(name));
                }
                if let Lookup::Found(Def::Module(child)) =
                    self.seen_by(module, viewer, name, Namespace::Types)
                    && seen.insert(child)
                {
                    children.push(ModulePath { module: child, spelled: join(name) });
                }
            }
            // A prelude is for globs and `__private` for macros, so any other path reads better.
            children.sort_by_key(|child| child.spelled.ends_with("::prelude"));
            let (hidden, open): (Vec<_>, Vec<_>) =
                children.into_iter().partition(|child| child.spelled.contains("::__"));
            queue.extend(open);
            last_resort.extend(hidden);
        }
        renamed
    }

    /// Every name that a module may have, through globs too, sorted.
    pub(crate) fn names_in(&mut self, module: ScopeId) -> Vec<Name> {
        let (mut names, mut stack, mut seen) =
            (Vec::new(), vec![module], FxHashSet::from_iter([module]));
        while let Some(module) = stack.pop() {
            let scope = self.map(module.krate).scope(module);
            names.extend(scope.names.keys());
            for &glob in &scope.globs {
                if let Lookup::Found(Def::Module(source)) =
                    self.import(module.krate, glob, Namespace::Types)
                    && seen.insert(source)
                {
                    stack.push(source);
                }
            }
        }
        names.sort();
        names.dedup();
        names
    }
}
