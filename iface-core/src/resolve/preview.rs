//! Finds a declaration in a dependency by reading only the files on the way to it.
//!
//! It follows written modules and named imports, which no macro or glob can override. Where the way
//! leads through anything else it gives no answer, and the crate has to be collected after all.

use std::rc::Rc;
use std::sync::Arc;

use super::collect::path_attribute;
use super::lookup::{Lookup, Resolver};
use super::map::Target;
use super::{Crates, Def, ModuleDir, Namespace, ParentScope};
use crate::syntax::ast::{ImportKind, Item, ItemKind, ModuleBody, Path, PathRoot};
use crate::syntax::{Attr, Name, Outline};
use crate::workspace::{CrateId, Edition};

/// The names that one search may look up.
const MAX_STEPS: usize = 32;
/// Each step goes through a module's items, so one with more than this is left to the collector.
const MAX_ITEMS: usize = 512;

/// A type or trait of a crate that has not been collected.
pub(crate) struct Preview {
    pub(crate) krate: CrateId,
    pub(crate) item: Arc<Item>,
}

struct Search<'a> {
    crates: &'a Crates<'a>,
    steps: usize,
}

struct Module {
    krate: CrateId,
    parent: Option<Rc<Module>>,
    dir: ModuleDir,
    contents: Contents,
}

enum Contents {
    File(Arc<Outline>),
    Inline(Arc<Item>),
}

enum Found {
    Module(Rc<Module>),
    Item(Preview),
}

impl Resolver<'_> {
    /// What a path names, if it starts with a dependency that is still closed, or with an import
    /// from one in its own scope, and the way is plain to see.
    pub(crate) fn preview(&mut self, parent_scope: ParentScope, path: &Path) -> Option<Preview> {
        let (&first, rest) = path.segments.split_first()?;
        let map = self.map(parent_scope.scope.krate);
        let mut bindings = map.bindings(parent_scope.scope, first).map(|binding| binding.target);
        match (path.root, bindings.next(), bindings.next()) {
            (PathRoot::Relative, Some(Target::Import(at)), None) => {
                self.consult(parent_scope.scope, first);
                let import = &map.imports[at as usize];
                let path = &import.ast()?.path;
                let segments = [&path.segments, rest].concat().into();
                self.preview_from_crate(import.parent_scope, &Path { segments, ..*path }, true)
            }
            _ => self.preview_from_crate(parent_scope, path, false),
        }
    }

    pub(super) fn preview_from_crate(
        &mut self,
        parent_scope: ParentScope,
        path: &Path,
        is_import: bool,
    ) -> Option<Preview> {
        let rest = path.segments.get(1..).filter(|rest| !rest.is_empty())?;
        let Lookup::Found(Def::Module(root)) =
            self.path(parent_scope, &path.prefix(1), Namespace::Types, is_import)
        else {
            return None;
        };
        if root.index != 0
            || root.krate == parent_scope.scope.krate
            || self.crates.is_open(root.krate)
        {
            return None;
        }
        let mut search = Search { crates: self.crates, steps: 0 };
        match search.descend(search.root(root.krate)?, rest)? {
            Found::Item(preview) => Some(preview),
            Found::Module(_) => None,
        }
    }
}

impl Search<'_> {
    /// `None` for a crate that users edit, since only a collected one notes what is asked of it.
    fn root(&self, krate: CrateId) -> Option<Found> {
        self.crates.package(krate).filter(|package| !package.is_local)?;
        let root = &self.crates.cargo_crate(krate)?.root;
        self.file(krate, None, root, ModuleDir::beside(root))
    }

    fn descend(&mut self, start: Found, segments: &[Name]) -> Option<Found> {
        segments.iter().try_fold(start, |found, &name| {
            let Found::Module(module) = found else { return None };
            match name.as_str() {
                "self" => Some(Found::Module(module)),
                "super" => module.parent.clone().map(Found::Module),
                "crate" => self.root(module.krate),
                _ => self.binding(&module, name)?,
            }
        })
    }

    /// The outer `None` when nothing in the module is written to bind the name.
    fn binding(&mut self, module: &Rc<Module>, name: Name) -> Option<Option<Found>> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Some(None);
        }
        let mut binding = None;
        for item in &module.outline()?.items {
            let import = match &item.kind {
                ItemKind::Use(imports) => imports.iter().find(|import| {
                    matches!(import.kind, ImportKind::Named(it) | ImportKind::Itself(it) if it == name)
                }),
                _ => None,
            };
            if (import.is_none() && item.name.name != name)
                || !self.is_active(module.krate, &item.attrs)
            {
                continue;
            }
            binding = Some(match (&item.kind, import) {
                (_, Some(import)) => self.import(module, &import.path),
                (ItemKind::Module(body), _) => self.child(module, item, body),
                (ItemKind::ExternCrate { krate }, _) => self.dependency(module.krate, *krate),
                (ItemKind::Adt { .. } | ItemKind::Alias { .. } | ItemKind::Trait { .. }, _) => {
                    Some(Found::Item(Preview { krate: module.krate, item: Arc::clone(item) }))
                }
                _ => continue,
            });
            // Another import of the name may be of a function or a macro.
            if matches!(binding, Some(Some(_))) {
                break;
            }
        }
        binding
    }

    fn import(&mut self, module: &Rc<Module>, path: &Path) -> Option<Found> {
        let (&first, rest) = path.segments.split_first()?;
        let start = match path.root {
            _ if matches!(first.as_str(), "crate" | "self" | "super") => {
                return self.descend(Found::Module(Rc::clone(module)), &path.segments);
            }
            _ if self.crates.edition(module.krate) == Edition::E2015 => {
                return self.descend(self.root(module.krate)?, &path.segments);
            }
            PathRoot::Relative if let Some(local) = self.binding(module, first) => local,
            _ => self.dependency(module.krate, first),
        };
        self.descend(start?, rest)
    }

    /// `None` also when an `extern crate` may give the name to another.
    fn dependency(&self, krate: CrateId, name: Name) -> Option<Found> {
        let Found::Module(root) = self.root(krate)? else { return None };
        let is_renamed = root.outline()?.items.iter().any(|item| {
            matches!(item.kind, ItemKind::ExternCrate { krate } if krate != name && item.name.name == name)
        });
        let dependencies = &self.crates.cargo_crate(krate).filter(|_| !is_renamed)?.dependencies;
        self.root(dependencies.iter().find(|it| it.name == *name)?.krate?)
    }

    fn child(&self, parent: &Rc<Module>, item: &Arc<Item>, body: &ModuleBody) -> Option<Found> {
        let (krate, name) = (parent.krate, item.name.name);
        let path = path_attribute(self.crates, krate, item);
        if let ModuleBody::File = body {
            let (file, dir) = parent.dir.file(name, path);
            return self.file(krate, Some(Rc::clone(parent)), &file, dir);
        }
        let (dir, contents) = (parent.dir.inline(name, path), Contents::Inline(Arc::clone(item)));
        self.enter(Module { krate, parent: Some(Rc::clone(parent)), dir, contents })
    }

    fn file(
        &self,
        krate: CrateId,
        parent: Option<Rc<Module>>,
        path: &std::path::Path,
        dir: ModuleDir,
    ) -> Option<Found> {
        let owner = self.crates.cargo_crate(krate)?;
        let file = self.crates.files.load(owner.package, path, owner.edition).ok()?;
        let contents = Contents::File(file.outline.clone().ok()?);
        self.enter(Module { krate, parent, dir, contents })
    }

    fn enter(&self, module: Module) -> Option<Found> {
        let Outline { attrs, items } = module.outline()?;
        let is_open = items.len() <= MAX_ITEMS && self.is_active(module.krate, attrs);
        is_open.then(|| Found::Module(module.into()))
    }

    fn is_active(&self, krate: CrateId, attrs: &[Attr]) -> bool {
        attrs.iter().all(|attr| attr.failing_cfg(&|cfg| self.crates.holds(krate, cfg)).is_none())
    }
}

impl Module {
    fn outline(&self) -> Option<&Outline> {
        match &self.contents {
            Contents::File(outline) => Some(outline),
            Contents::Inline(item) => item.inside(),
        }
    }
}
