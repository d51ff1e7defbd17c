//! Finds the impls and markers in code that is never collected, because a macro can't be expanded
//! or `cfg` turns it off. Nothing in there is declared, so paths are followed from outside.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::collect::path_attribute;
use super::{Crates, Def, ItemId, ModuleDir, Namespace, ParentScope, Reason};
use crate::diagnostics::Location;
use crate::files::File;
use crate::syntax::ast::{Import, ImportKind, Item, ItemKind, ModuleBody, Path, PathRoot};
use crate::syntax::marker::marker_attributes;
use crate::syntax::{
    Name, Outline, Position, Sightings, Span, Token, listed_members, outline_tokens, paths_in,
    paths_in_calls,
};
use crate::workspace::CrateId;

/// An impl that the compiler may see and the rules don't.
pub(crate) struct UnseenImpl {
    pub(crate) location: Location,
    /// What its trait's path may be at the place from which it is seen.
    pub(crate) trait_paths: Vec<Path>,
}

/// What a macro's call may write.
pub(crate) struct UnseenOutput {
    pub(crate) impls: Vec<UnseenImpl>,
    pub(crate) has_markers: bool,
    /// It may name files, which nothing reads.
    pub(crate) has_files: bool,
}

/// A call that can't be expanded.
pub(crate) struct UnexpandedCall {
    pub(crate) parent_scope: ParentScope,
    pub(crate) reason: Reason,
    pub(super) path: Path,
    pub(super) input: Box<[Token]>,
}

/// An item that `cfg` turns off.
pub(crate) struct InactiveItem {
    pub(super) ast: Arc<Item>,
    pub(super) file: Arc<File>,
    pub(super) dir: ModuleDir,
    pub(crate) parent_scope: ParentScope,
}

impl InactiveItem {
    pub(crate) fn source(&self) -> Option<&str> {
        self.file.source.text.get(self.ast.span.range())
    }
}

/// Walks the modules of an inactive item.
struct Walk<'a> {
    crates: &'a Crates<'a>,
    parent_scope: ParentScope,
    seen: FxHashSet<PathBuf>,
    /// Those of the inactive modules around the current item.
    imports: Vec<Import>,
    impls: Vec<UnseenImpl>,
}

impl Crates<'_> {
    /// Whether settings, or markers by way of the marker crate, may bind the crate's impls.
    pub(crate) fn may_bind(&self, id: CrateId) -> bool {
        self.package(id).is_some_and(|package| package.settings.binds_traits())
            || self.all().any(|it| self.is_marker_crate(it))
    }

    /// Goes by the call's input, and by the rules of every `macro_rules!` that it leads to.
    pub(crate) fn unseen_output(&self, call: &UnexpandedCall, location: &Location) -> UnseenOutput {
        let UnexpandedCall { parent_scope, path, input, .. } = call;
        let mut sightings = Sightings::default();
        sightings.add(input, self.home(parent_scope.scope.krate));
        // Among items, a trait's name says what it is there for. In any other input it may be all
        // that the macro needs to write an impl.
        let called = self.resolver().resolve(*parent_scope, path, Namespace::Macros).found();
        sightings.has_impl_of_argument |= outline_tokens(input, Position::Module).is_err()
            && called.is_some_and(|def| self.resolver().proc_macro(def).is_some())
            && listed_members(input).is_none();
        let output = self.follow_macros(*parent_scope, path, input, sightings, location);
        UnseenOutput {
            has_markers: output.has_markers || !marker_attributes(input).is_empty(),
            ..output
        }
    }

    fn follow_macros(
        &self,
        parent_scope: ParentScope,
        called: &Path,
        input: &[Token],
        mut sightings: Sightings,
        call: &Location,
    ) -> UnseenOutput {
        let mut arguments = paths_in(input);
        let mut names: Vec<Path> = arguments.iter().chain([called]).cloned().collect();
        let (mut seen, mut has_markers) = (FxHashSet::default(), false);
        while let Some(name) = names.pop() {
            let Some(id) = self.macro_named(parent_scope, &name).filter(|&id| seen.insert(id))
            else {
                continue;
            };
            let item = self.item(id);
            let ItemKind::MacroRules(rules) = &item.ast.kind else { continue };
            let rules = rules.tokens(item.file.text()).unwrap_or_default();
            sightings.add(&rules, self.home(id.krate));
            arguments.extend(paths_in_calls(&rules));
            has_markers |= !marker_attributes(&rules).is_empty();
            let rules = self.macro_rules(item).and_then(|rules| rules.as_ref().ok());
            names.extend(rules.into_iter().flat_map(|rules| rules.prescan().macros));
        }
        let Sightings { impls, has_impl_of_argument, has_files, imports } = sightings;
        let arguments = arguments.into_iter().filter(|_| has_impl_of_argument);
        let traits = impls.into_iter().map(|(_, path)| path).chain(arguments);
        let unseen =
            |path| UnseenImpl { location: call.clone(), trait_paths: spellings(path, &imports) };
        UnseenOutput { impls: traits.map(unseen).collect(), has_markers, has_files }
    }

    /// The impls in an inactive item, and in the files of its modules.
    pub(crate) fn unseen_impls(
        &self,
        InactiveItem { ast, file, dir, parent_scope }: &InactiveItem,
    ) -> Vec<UnseenImpl> {
        let (seen, imports, impls) = Default::default();
        let mut walk = Walk { crates: self, parent_scope: *parent_scope, seen, imports, impls };
        walk.item(ast, file, dir);
        walk.impls
    }

    /// Any word may be asked about, so one that is spelled like a type opens no dependency.
    fn macro_named(&self, parent_scope: ParentScope, path: &Path) -> Option<ItemId> {
        let is_lowercase = |name: &Name| !name.starts_with(char::is_uppercase);
        let mut resolver = match path.segments.iter().all(is_lowercase) {
            true => self.resolver(),
            false => self.resolver().staying_local(),
        };
        match resolver.resolve(parent_scope, path, Namespace::Macros).found()? {
            Def::Item(id) if !self.is_std(id.krate) => Some(id),
            _ => None,
        }
    }
}

impl Walk<'_> {
    fn item(&mut self, item: &Item, file: &Arc<File>, dir: &ModuleDir) {
        let (crates, krate, name) = (self.crates, self.parent_scope.scope.krate, item.name.name);
        match &item.kind {
            ItemKind::Module(ModuleBody::File) => {
                let Some(owner) = crates.cargo_crate(krate) else { return };
                let (path, dir) = dir.file(name, path_attribute(crates, krate, item));
                if let Ok(file) = crates.files.peek(owner.package, &path, owner.edition)
                    && let Ok(outline) = &file.outline
                    && self.seen.insert(file.source.path.canonicalize().unwrap_or(path))
                {
                    self.module(outline, &file, &dir);
                }
            }
            ItemKind::Module(ModuleBody::Inline(inside)) => {
                self.module(inside, file, &dir.inline(name, path_attribute(crates, krate, item)))
            }
            ItemKind::Module(ModuleBody::Unread(code)) => {
                let code = file.test_module_with_impls(code);
                code.iter().for_each(|code| {
                    self.tokens(&code.tokens(file.text()).unwrap_or_default(), file)
                });
            }
            ItemKind::MacroCall(call) => {
                let input = call.arguments.tokens(file.text()).unwrap_or_default();
                self.tokens(&input, file);
                let location = file.locate(call.span);
                let output = crates.follow_macros(
                    self.parent_scope,
                    &call.path,
                    &input,
                    Sightings::default(),
                    &location,
                );
                self.impls.extend(output.impls);
            }
            ItemKind::Impl(impl_) => impl_
                .trait_path
                .iter()
                .for_each(|path| self.add(item.name.span, path.clone(), file)),
            _ => {}
        }
        if item.scanned_words().is_some_and(|it| it.may_hold_items)
            && let Some(code) = item.open(&**file)
        {
            self.tokens(&code.tokens(file.text()).unwrap_or_default(), file);
        }
    }

    fn module(&mut self, outline: &Outline, file: &Arc<File>, dir: &ModuleDir) {
        let outer = self.imports.len();
        for item in &outline.items {
            if let ItemKind::Use(imports) = &item.kind {
                self.imports.extend_from_slice(imports);
            }
        }
        outline.items.iter().for_each(|item| self.item(item, file, dir));
        self.imports.truncate(outer);
    }

    fn tokens(&mut self, tokens: &[Token], file: &File) {
        let (mut sightings, outer) = (Sightings::default(), self.imports.len());
        sightings.add(tokens, self.crates.home(self.parent_scope.scope.krate));
        self.imports.append(&mut sightings.imports);
        sightings.impls.into_iter().for_each(|(keyword, path)| self.add(keyword, path, file));
        self.imports.truncate(outer);
    }

    fn add(&mut self, keyword: Span, trait_: Path, file: &File) {
        let trait_paths = spellings(trait_, &self.imports);
        self.impls.push(UnseenImpl { location: file.locate(keyword), trait_paths });
    }
}

/// What a path among these imports may be, seen from outside the modules that it stands in.
fn spellings(path: Path, imports: &[Import]) -> Vec<Path> {
    let first = path.segments.first().copied().filter(|_| path.root == PathRoot::Relative);
    let through = |import: &Import, skipped: usize| Path {
        segments: [&import.path.segments, &path.segments[skipped..]].concat().into(),
        ..import.path
    };
    let named = imports.iter().rev().find(|import| {
        matches!(import.kind, ImportKind::Named(name) | ImportKind::Itself(name) if Some(name) == first)
    });
    let mut spellings = match named {
        Some(import) => vec![through(import, 1)],
        None => {
            let globs = imports.iter().filter(|it| it.kind == ImportKind::Glob && first.is_some());
            globs.map(|glob| through(glob, 0)).chain([path.clone()]).collect()
        }
    };
    for index in 0..spellings.len() {
        let path = spellings[index].clone();
        let supers = path.segments.iter().take_while(|&&segment| segment == "super").count();
        spellings
            .extend((1..=supers).map(|up| Path { segments: path.segments[up..].into(), ..path }));
    }
    spellings
}
