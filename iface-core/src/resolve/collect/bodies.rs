//! Collects the items inside bodies, opening only those bodies that may hold any.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Collector, Macros, Site, guards};
use crate::resolve::reads::Memo;
use crate::resolve::{Def, ItemId, Namespace, ParentScope, Resolution, ScopeId};
use crate::syntax::ast::{MacroCall, Path, PathRoot};
use crate::syntax::{Name, Outline, Position, Prescan, Token, outline_tokens};

/// What is known of the macros that bodies call.
#[derive(Default)]
pub(super) struct BodyMacros {
    resolved: FxHashMap<MacroPath, Memo<Option<ItemId>>>,
    /// Of one macro's own rules, with the macros that they call.
    prescans: FxHashMap<ItemId, (MayDeclare, Vec<Path>)>,
    /// Those calls are resolved where the outermost one stands.
    declared: FxHashMap<(ItemId, ParentScope), Memo<MayDeclare>>,
}

/// A macro's path, in a scope.
#[derive(PartialEq, Eq, Hash)]
struct MacroPath(ScopeId, PathRoot, Box<[Name]>);

/// The most that a macro's own words, and those of the macros it calls, can declare.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum MayDeclare {
    Nothing,
    Names,
    Items,
}

impl MayDeclare {
    fn of(prescan: &Prescan<'_>) -> MayDeclare {
        match (prescan.may_hold_items, prescan.may_declare_names) {
            (true, _) => MayDeclare::Items,
            (false, true) => MayDeclare::Names,
            (false, false) => MayDeclare::Nothing,
        }
    }
}

impl Collector<'_> {
    pub(super) fn collect_bodies(&mut self) {
        for (id, mut site) in std::mem::take(&mut self.bodies) {
            let (item, parent_scope) = (Arc::clone(&self.data(id).ast), self.data(id).parent_scope);
            let Some(words) = item.scanned_words() else { continue };
            // The body may import a macro itself, which only its own scope can tell.
            if self.crates.takes_shortcuts()
                && !words.may_hold_items
                && !words.may_declare_names
                && !words.macros.iter().any(guards::is_compile_error)
                && self
                    .decide(&mut site, |this, _| this.declared_by_all(&words.macros, parent_scope))
                    < MayDeclare::Items
            {
                continue;
            }
            let Some(code) = item.open(&*self.data(id).file) else { continue };
            let source = self.source_of_body(&item);
            let outline = self.recall(source.as_ref()).map(|known| known.outline).or_else(|| {
                let tokens = code.tokens(self.data(id).file.text()).ok()?;
                Some(self.keep(source, outline_tokens(&tokens, Position::Block).ok()?, 0))
            });
            if let Some(outline) = outline {
                self.block(&outline, site, parent_scope.macros);
            }
        }
    }

    pub(super) fn block(&mut self, inside: &Outline, site: Site, mut macros: Macros) {
        let outer = self.map.scope(site.scope);
        let scope = self.push_scope(
            Some(site.scope),
            Some(outer.module),
            site.parent.unwrap_or(outer.owner),
        );
        // A block's imports hide outer macros, so they are all declared before any call resolves.
        let resolves_paths = std::mem::replace(&mut self.resolves_paths, false);
        self.items(&inside.items, &Site { scope, depth: site.depth + 1, ..site }, &mut macros);
        self.resolves_paths = resolves_paths;
    }

    /// Whether a call among statements is worth expanding.
    pub(super) fn may_declare(
        &mut self,
        call: &MacroCall,
        arguments: &[Token],
        site: &Site,
        macros: Macros,
    ) -> bool {
        let prescan = Prescan::at_tokens(arguments);
        let called = prescan.macros.iter().chain([&call.path]);
        let at = ParentScope { scope: site.scope, macros };
        let is_expandable = |this: &mut Self| {
            let called = this.find_macro(&call.path, at);
            called.is_some_and(|id| this.crates.macro_rules(this.resolver().item(id)).is_some())
        };
        MayDeclare::of(&prescan).max(self.declared_by_all(called, at)) > MayDeclare::Nothing
            || (!self.crates.takes_shortcuts() && is_expandable(self))
    }

    fn declared_by_all<'p>(
        &mut self,
        paths: impl IntoIterator<Item = &'p Path>,
        at: ParentScope,
    ) -> MayDeclare {
        paths
            .into_iter()
            .map(|path| self.declared_by(path, at))
            .max()
            .unwrap_or(MayDeclare::Nothing)
    }

    fn declared_by(&mut self, path: &Path, at: ParentScope) -> MayDeclare {
        let Some(first) = self.find_macro(path, at) else { return MayDeclare::Nothing };
        if let Some(&known) = self.body_macros.declared.get(&(first, at)).and_then(Memo::get) {
            return known;
        }
        let memo = Memo::new();
        let most = *memo.get_or_init(|| self.declared_by_rules(first, at));
        self.body_macros.declared.insert((first, at), memo);
        most
    }

    fn declared_by_rules(&mut self, first: ItemId, at: ParentScope) -> MayDeclare {
        let (mut most, mut stack, mut seen) =
            (MayDeclare::Nothing, vec![first], FxHashSet::from_iter([first]));
        while let Some(id) = stack.pop() {
            let (own, called) = self.body_macros.prescans.remove(&id).unwrap_or_else(|| match self
                .crates
                .macro_rules(self.resolver().item(id))
            {
                Some(Ok(rules)) => {
                    let prescan = rules.prescan();
                    (MayDeclare::of(&prescan), prescan.macros)
                }
                _ => (MayDeclare::Nothing, Vec::new()),
            });
            most = most.max(own);
            let found = called.iter().filter_map(|path| self.find_macro(path, at));
            stack.extend(found.filter(|&id| seen.insert(id)));
            self.body_macros.prescans.insert(id, (own, called));
        }
        most
    }

    fn find_macro(&mut self, path: &Path, at: ParentScope) -> Option<ItemId> {
        if let Some(name) = path.as_name() {
            self.resolver().consult(ScopeId::root(self.krate), name);
            if let Some(textual) = self.map.textual_macro(at.macros, name) {
                return Some(textual);
            }
        }
        let key = MacroPath(at.scope, path.root, path.segments.clone());
        if let Some(&known) = self.body_macros.resolved.get(&key).and_then(Memo::get) {
            return known;
        }
        let (memo, at) = (Memo::new(), ParentScope { macros: None, ..at });
        let found =
            *memo.get_or_init(|| match self.resolver().resolve(at, path, Namespace::Macros) {
                Resolution::Found(Def::Item(id)) => Some(id),
                _ => None,
            });
        self.body_macros.resolved.insert(key, memo);
        found
    }
}
