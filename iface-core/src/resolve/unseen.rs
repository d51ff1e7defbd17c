//! Finds the impls and markers in code that is never collected, because a macro can't be expanded
//! or `cfg` turns it off.
//!
//! ```text
//! #[cfg(test)]
//! mod tests { use super::*; impl Store for Fake {} }    an impl, in a scope that finds `Store`
//! ```

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::module_tree::{ModuleNode, ModuleSource};
use super::{Crates, Def, ModuleDir, Namespace, ParentScope, Reason, Resolution};
use crate::diagnostics::{Location, limits};
use crate::files::File;
use crate::syntax::ast::{Item, ItemKind, Path};
use crate::syntax::marker::marker_span;
use crate::syntax::{
    Attr, AttrKind, Cfg, Outline, Position, Span, Token, TokenScan, listed_members, outline_tokens,
    paths_in, paths_in_calls,
};

/// What the compiler may see in some code, and the rules don't.
#[derive(Default)]
pub(crate) struct Unseen {
    pub(crate) impls: Vec<UnseenImpl>,
    pub(crate) markers: Vec<Location>,
    /// It may name files that were not read.
    pub(crate) has_files: bool,
}

pub(crate) struct UnseenImpl {
    pub(crate) location: Location,
    pub(crate) trait_path: Path,
    pub(crate) parent_scope: ParentScope,
}

/// A call that can't be expanded.
pub(crate) struct UnexpandedCall {
    pub(crate) reason: Reason,
    pub(super) parent_scope: ParentScope,
    pub(crate) path: Path,
    pub(super) input: Box<[Token]>,
}

/// An item that `cfg` turns off.
pub(crate) struct InactiveItem {
    pub(crate) cfg: Cfg,
    pub(super) ast: Arc<Item>,
    pub(super) file: Arc<File>,
    pub(super) dir: ModuleDir,
    pub(super) parent_scope: ParentScope,
}

struct UnseenSearch<'a> {
    crates: &'a Crates<'a>,
    /// Otherwise only the files that mention a marker are looked into.
    wants_impls: bool,
    seen: FxHashSet<PathBuf>,
    depth: u32,
    found: Unseen,
}

impl InactiveItem {
    pub(crate) fn source(&self) -> Option<&str> {
        self.file.source.text.get(self.ast.span.range())
    }
}

impl Crates<'_> {
    /// Goes by the call's input, and by the rules of every `macro_rules!` that it leads to.
    pub(crate) fn unseen_output(&self, call: &UnexpandedCall, location: &Location) -> Unseen {
        let UnexpandedCall { parent_scope, path, input, .. } = call;
        let mut scan = TokenScan::of(input, self.home(parent_scope.scope.krate));
        // Among items, a trait's name says what it is there for. In any other input it may be all
        // that the macro needs to write an impl.
        let called = self.resolver().resolve(*parent_scope, path, Namespace::Macros).found();
        scan.has_impl_of_argument |= outline_tokens(input, Position::Module).is_err()
            && called.is_some_and(|def| self.resolver().proc_macro(def).is_some())
            && listed_members(input).is_none();
        let mut search = UnseenSearch::new(self, true);
        search.add_markers(&Attr::find_all(input), *parent_scope, &|_| location.clone());
        search.output(path, input, scan, *parent_scope, location);
        search.found
    }

    /// What an inactive item holds, with the files of its modules.
    pub(crate) fn unseen_in(&self, item: &InactiveItem, wants_impls: bool) -> Unseen {
        let mut search = UnseenSearch::new(self, wants_impls);
        search.item(&item.ast, &item.file, &item.dir, item.parent_scope);
        search.found
    }
}

impl<'a> UnseenSearch<'a> {
    fn new(crates: &'a Crates<'a>, wants_impls: bool) -> UnseenSearch<'a> {
        let (seen, found) = Default::default();
        UnseenSearch { crates, wants_impls, seen, depth: 0, found }
    }

    fn item(&mut self, item: &Item, file: &File, dir: &ModuleDir, at: ParentScope) {
        dir.variants(item).into_iter().for_each(|node| self.module(node, file, at));
        if !self.wants_impls && !file.mentions_marker {
            return;
        }
        self.add_markers(&item.attrs, at, &|span| file.locate(span));
        match &item.kind {
            ItemKind::Module(_) => return,
            ItemKind::MacroCall(call) => {
                let input = call.arguments.tokens(file.text()).unwrap_or_default();
                let scan = self.scan(&input, file, at);
                self.impls(&scan, self.crates.block_scope(at, &scan.imports), &|it| {
                    file.locate(it)
                });
                self.output(&call.path, &input, TokenScan::default(), at, &file.locate(call.span));
            }
            ItemKind::Impl(impl_) if let Some(trait_path) = impl_.trait_path.clone() => {
                let location = file.locate(item.name.span);
                self.found.impls.push(UnseenImpl { location, trait_path, parent_scope: at });
            }
            _ => {}
        }
        if item.scanned_words().is_some_and(|words| words.may_hold_items)
            && let Some(code) = item.open(file)
        {
            let scan = self.scan(&code.tokens(file.text()).unwrap_or_default(), file, at);
            self.impls(&scan, self.crates.block_scope(at, &scan.imports), &|it| file.locate(it));
        }
        let members = item.inside().into_iter().flat_map(|inside| &inside.items);
        members.for_each(|member| self.item(member, file, dir, at));
    }

    fn module(&mut self, ModuleNode { source, dir }: ModuleNode<'_>, file: &File, at: ParentScope) {
        match source {
            ModuleSource::Inline(inside) => self.items(inside, file, &dir, at),
            ModuleSource::Unread(code) => {
                if self.wants_impls
                    && let Some(code) = file.test_module_with_impls(code)
                {
                    let tokens = match self.crates.takes_shortcuts() {
                        true => code.tokens_of_impls(file.text()),
                        false => code.tokens(file.text()),
                    };
                    let scan = self.scan(&tokens.unwrap_or_default(), file, at);
                    let inside = self.crates.module_scope(at, &scan.imports);
                    self.impls(&scan, inside, &|span| file.locate(span));
                }
            }
            ModuleSource::File(path) => {
                if let Some(krate) = self.crates.cargo_crate(at.scope.krate)
                    && let Ok(file) = self.crates.files.peek(krate.package, &path, krate.edition)
                    && let Ok(outline) = &file.outline
                    && self.seen.insert(file.source.path.canonicalize().unwrap_or(path))
                {
                    self.items(outline, &file, &dir, at);
                }
            }
        }
    }

    fn items(&mut self, module: &Outline, file: &File, dir: &ModuleDir, outer: ParentScope) {
        if self.depth < limits::EXPANSION_DEPTH {
            let inside = self.crates.module_scope(outer, &module.items);
            self.depth += 1;
            module.items.iter().for_each(|item| self.item(item, file, dir, inside));
            self.depth -= 1;
        }
    }

    /// Notes the markers in some code, and gives what else it shows.
    fn scan(&mut self, tokens: &[Token], file: &File, at: ParentScope) -> TokenScan {
        self.add_markers(&Attr::find_all(tokens), at, &|span| file.locate(span));
        TokenScan::of(tokens, self.crates.home(at.scope.krate))
    }

    fn add_markers(&mut self, attrs: &[Attr], at: ParentScope, locate: &dyn Fn(Span) -> Location) {
        for attr in attrs {
            let AttrKind::Other { path, span, .. } = &attr.kind else { continue };
            let is_marker = match self.crates.resolver().resolve(at, path, Namespace::Macros) {
                Resolution::Found(def) => matches!(def, Def::Marker(_)),
                _ => marker_span(attr).is_some(),
            };
            self.found.markers.extend(is_marker.then(|| locate(*span)));
        }
    }

    /// `inside` has the scan's imports.
    fn impls(&mut self, scan: &TokenScan, inside: ParentScope, locate: &dyn Fn(Span) -> Location) {
        self.found.impls.extend(scan.impls.iter().map(|(keyword, path)| UnseenImpl {
            location: locate(*keyword),
            trait_path: path.clone(),
            parent_scope: inside,
        }));
        for module in &scan.modules {
            self.impls(module, self.crates.module_scope(inside, &module.imports), locate);
        }
    }

    /// Adds to `scan` the rules of each macro that a call may lead to, and notes all at the call.
    fn output(
        &mut self,
        called: &Path,
        input: &[Token],
        mut scan: TokenScan,
        at: ParentScope,
        call: &Location,
    ) {
        let crates = self.crates;
        let mut names = paths_in(input);
        names.push(called.clone());
        let (mut seen, mut all_rules) = (FxHashSet::default(), Vec::new());
        while let Some(name) = names.pop() {
            let found = crates.resolver().resolve(at, &name, Namespace::Macros).found();
            let Some(Def::Item(id)) = found.filter(|&def| seen.insert(def)) else { continue };
            let item = crates.item(id);
            let ItemKind::MacroRules(rules) = &item.ast.kind else { continue };
            let rules = rules.tokens(item.file.text()).unwrap_or_default();
            scan.add(&rules, crates.home(id.krate));
            self.add_markers(&Attr::find_all(&rules), at, &|_| call.clone());
            all_rules.push(rules);
            let rules = crates.macro_rules(item).and_then(|rules| rules.as_ref().ok());
            names.extend(rules.into_iter().flat_map(|rules| rules.prescan().macros));
        }
        if scan.has_impl_of_argument {
            let in_rules = all_rules.iter().flat_map(|rules| paths_in_calls(rules));
            let arguments = paths_in(input).into_iter().chain(in_rules);
            scan.impls.extend(arguments.map(|path| (path.span, path)));
        }
        self.found.has_files |= scan.has_files;
        self.impls(&scan, crates.block_scope(at, &scan.imports), &|_| call.clone());
    }
}
