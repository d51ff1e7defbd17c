//! Collects the items inside bodies, opening only those bodies that may hold any.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Collector, Macros, Site, guards};
use crate::resolve::trace::Memo;
use crate::resolve::{Def, ItemId, Namespace, ParentScope, Resolution, ScopeId};
use crate::syntax::ast::{ItemKind, MacroCall, Path, PathRoot};
use crate::syntax::{Name, Outline, Position, Prescan, Token, outline_tokens};

/// What is known of the macros that bodies call.
#[derive(Default)]
pub(super) struct MacroTraits {
    may_bind: Option<bool>,
    resolved: FxHashMap<Question, Memo<Option<ItemId>>>,
    yields: FxHashMap<(ItemId, Range), Memo<Yield>>,
}

/// A macro's path, in a scope.
#[derive(PartialEq, Eq, Hash)]
struct Question(ScopeId, PathRoot, Box<[Name]>, Range);

/// Whose macros are looked at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Range {
    Workspace,
    Everyone,
}

/// The most that a macro's own words, and those of the macros it calls, can declare.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Yield {
    Nothing,
    Names,
    Items,
}

impl Yield {
    fn of(prescan: &Prescan<'_>) -> Yield {
        match (prescan.may_hold_items, prescan.may_declare_names) {
            (true, _) => Yield::Items,
            (false, true) => Yield::Names,
            (false, false) => Yield::Nothing,
        }
    }
}

impl Collector<'_> {
    pub(super) fn collect_bodies(&mut self) {
        for (id, mut site) in std::mem::take(&mut self.bodies) {
            let (item, parent_scope) = (Arc::clone(&self.data(id).ast), self.data(id).parent_scope);
            let Some(words) = item.scanned_words() else { continue };
            // An unnamed const is there for little else than items.
            let range = if item.name.name == "_" { Range::Everyone } else { self.range() };
            // The body may import a macro itself, which only its own scope can tell.
            if !words.may_hold_items
                && !words.may_declare_names
                && !words.macros.iter().any(guards::is_compile_error)
                && self.decide(&mut site, |this, _| {
                    this.yield_of_all(&words.macros, parent_scope, range)
                }) < Yield::Items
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
                site.is_among_items = range == Range::Everyone || has_declarations(&outline);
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
        let prescan = Prescan::at_tokens(arguments, "");
        let called = prescan.macros.iter().chain([&call.path]);
        let range = if site.made_by.is_some() || site.is_among_items {
            Range::Everyone
        } else {
            self.range()
        };
        let parent_scope = ParentScope { scope: site.scope, macros };
        Yield::of(&prescan).max(self.yield_of_all(called, parent_scope, range)) > Yield::Nothing
    }

    /// Reading a dependency for each `info!` is worth it only where impls may be bound.
    fn range(&mut self) -> Range {
        let may_bind = || self.crates.may_bind(self.krate);
        if *self.macro_traits.may_bind.get_or_insert_with(may_bind) {
            Range::Everyone
        } else {
            Range::Workspace
        }
    }

    fn yield_of_all<'p>(
        &mut self,
        paths: impl IntoIterator<Item = &'p Path>,
        parent_scope: ParentScope,
        range: Range,
    ) -> Yield {
        paths
            .into_iter()
            .map(|path| self.yield_of(path, parent_scope, range))
            .max()
            .unwrap_or(Yield::Nothing)
    }

    fn yield_of(&mut self, path: &Path, parent_scope: ParentScope, range: Range) -> Yield {
        let Some(first) = self.find_macro(path, parent_scope, range) else { return Yield::Nothing };
        if let Some(&known) = self.macro_traits.yields.get(&(first, range)).and_then(Memo::get) {
            return known;
        }
        let memo = Memo::new();
        let most = *memo.get_or_init(|| self.yield_of_rules(first, parent_scope, range));
        self.macro_traits.yields.insert((first, range), memo);
        most
    }

    fn yield_of_rules(&mut self, first: ItemId, parent_scope: ParentScope, range: Range) -> Yield {
        let (mut most, mut stack, mut seen) =
            (Yield::Nothing, vec![first], FxHashSet::from_iter([first]));
        while let Some(id) = stack.pop() {
            let Some(Ok(rules)) = self.crates.macro_rules(self.resolver().item(id)) else {
                continue;
            };
            let prescan = rules.prescan();
            most = most.max(Yield::of(&prescan));
            let called =
                prescan.macros.iter().filter_map(|path| self.find_macro(path, parent_scope, range));
            stack.extend(called.filter(|&id| seen.insert(id)));
        }
        most
    }

    fn find_macro(
        &mut self,
        path: &Path,
        parent_scope: ParentScope,
        range: Range,
    ) -> Option<ItemId> {
        if let Some(name) = path.as_name() {
            self.resolver().consult(ScopeId::root(self.krate), name);
        }
        if let Some(textual) =
            path.as_name().and_then(|name| self.map.textual_macro(parent_scope.macros, name))
        {
            return Some(textual);
        }
        let question = Question(parent_scope.scope, path.root, path.segments.clone(), range);
        if let Some(&known) = self.macro_traits.resolved.get(&question).and_then(Memo::get) {
            return known;
        }
        let mut resolver = match range {
            Range::Workspace => self.resolver().staying_local(),
            Range::Everyone => self.resolver(),
        };
        let memo = Memo::new();
        let found = *memo.get_or_init(|| {
            match resolver.resolve(
                ParentScope { macros: None, ..parent_scope },
                path,
                Namespace::Macros,
            ) {
                Resolution::Found(Def::Item(id)) => Some(id),
                _ => None,
            }
        });
        self.macro_traits.resolved.insert(question, memo);
        found
    }
}

/// Whether a block has more than macro calls, at any depth that the lexer lets pass.
fn has_declarations(block: &Outline) -> bool {
    block.items.iter().any(|item| match &item.kind {
        ItemKind::MacroCall(_) => false,
        ItemKind::Block(inside) => has_declarations(inside),
        _ => true,
    })
}
