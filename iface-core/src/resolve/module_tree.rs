//! The module tree: where each `mod` has its items, under some `cfg` or under any.
//!
//! ```text
//! #[cfg_attr(unix, path = "posix.rs")]
//! mod os;                                 `posix.rs`, or else `os.rs` or `os/mod.rs`
//! ```
//!
//! Its nodes are made as they are asked for, since a macro may write a `mod`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::syntax::ast::{Item, ItemKind, ModuleBody};
use crate::syntax::{Attr, AttrKind, Cfg, Fragment, Name, Outline};

/// A module, in one of the places that it may be.
pub(crate) struct ModuleNode<'a> {
    pub(crate) source: ModuleSource<'a>,
    pub(crate) dir: ModuleDir,
}

pub(crate) enum ModuleSource<'a> {
    /// It may not exist.
    File(PathBuf),
    Inline(&'a Outline),
    /// A test module that was skimmed over.
    Unread(&'a Fragment),
}

/// Where the files of a module's children are.
#[derive(Clone)]
pub(crate) struct ModuleDir {
    /// What `#[path]` is relative to.
    base: PathBuf,
    /// For the file `name.rs`, the folder `name` that holds its children.
    folder: Option<Name>,
}

/// Reads the files of a crate on every core, ahead of whoever needs them. It decides nothing, so
/// `holds` may guess. `read` has to give `None` for a file that it has seen.
pub(crate) fn prefetch<'s>(
    scope: &rayon::Scope<'s>,
    (path, dir): (PathBuf, ModuleDir),
    holds: impl Fn(&Cfg) -> bool + Copy + Send + 's,
    read: impl Fn(&Path) -> Option<Arc<Outline>> + Clone + Send + 's,
) {
    scope.spawn(move |scope| {
        let Some(outline) = read(&path) else { return };
        for file in dir.files(&outline, Some(&holds)) {
            prefetch(scope, file, holds, read.clone());
        }
    });
}

impl ModuleDir {
    /// For a file that keeps its children beside it: a crate root, `mod.rs`, or one that `#[path]`
    /// or `include!` names.
    pub(crate) fn beside(file: &Path) -> ModuleDir {
        ModuleDir { base: file.parent().unwrap_or(file).to_owned(), folder: None }
    }

    /// The module that an item declares, under one `cfg`.
    pub(crate) fn child<'a>(
        &self,
        item: &'a Item,
        holds: &dyn Fn(&Cfg) -> bool,
    ) -> Option<ModuleNode<'a>> {
        let (_, path) = paths(item).find(|(conditions, _)| conditions.iter().all(holds))?;
        self.node(item, path)
    }

    /// The module that an item declares, once for each place that any `cfg` could give it.
    pub(crate) fn variants<'a>(&self, item: &'a Item) -> Vec<ModuleNode<'a>> {
        let certain = paths(item).position(|(conditions, _)| conditions.is_empty()).unwrap_or(0);
        paths(item).take(certain + 1).filter_map(|(_, path)| self.node(item, path)).collect()
    }

    /// The files that the written `mod`s of an outline name, under one `cfg` or else under any.
    pub(crate) fn files(
        &self,
        outline: &Outline,
        holds: Option<&dyn Fn(&Cfg) -> bool>,
    ) -> Vec<(PathBuf, ModuleDir)> {
        let is_on = |attrs: &[Attr]| {
            holds.is_none_or(|holds| attrs.iter().all(|attr| attr.failing_cfg(holds).is_none()))
        };
        let modules = outline.items.iter().filter(|item| matches!(item.kind, ItemKind::Module(_)));
        let nodes =
            modules.filter(|item| is_on(&outline.attrs) && is_on(&item.attrs)).flat_map(|item| {
                match holds {
                    Some(holds) => Vec::from_iter(self.child(item, holds)),
                    None => self.variants(item),
                }
            });
        let files = nodes.flat_map(|ModuleNode { source, dir }| match source {
            ModuleSource::File(path) => vec![(path, dir)],
            ModuleSource::Inline(inside) => dir.files(inside, holds),
            ModuleSource::Unread(_) => Vec::new(),
        });
        files.collect()
    }

    fn node<'a>(&self, item: &'a Item, path: Option<&str>) -> Option<ModuleNode<'a>> {
        let ItemKind::Module(body) = &item.kind else { return None };
        let name = item.name.name;
        let source = match body {
            ModuleBody::File => return Some(self.file(name, path)),
            ModuleBody::Inline(inside) => ModuleSource::Inline(inside),
            ModuleBody::Unread(code) => ModuleSource::Unread(code),
        };
        let base = path.map_or_else(|| self.children().join(&*name), |path| self.base.join(path));
        Some(ModuleNode { source, dir: ModuleDir { base, folder: None } })
    }

    fn file(&self, name: Name, path: Option<&str>) -> ModuleNode<'static> {
        let file = match path {
            Some(path) => self.base.join(path),
            None => {
                let base = self.children();
                let (plain, nested) =
                    (base.join(format!("{name}.rs")), base.join(&*name).join("mod.rs"));
                if plain.is_file() || !nested.exists() {
                    let dir = ModuleDir { base, folder: Some(name) };
                    return ModuleNode { source: ModuleSource::File(plain), dir };
                }
                nested
            }
        };
        ModuleNode { dir: ModuleDir::beside(&file), source: ModuleSource::File(file) }
    }

    fn children(&self) -> PathBuf {
        self.folder.map_or_else(|| self.base.clone(), |folder| self.base.join(&*folder))
    }
}

/// Each `#[path]` of a module with the `cfg_attr`s around it, in the order that rustc tries them,
/// and last none at all.
pub(super) fn paths(module: &Item) -> impl Iterator<Item = (&[Cfg], Option<&str>)> {
    let written = module.attrs.iter().filter_map(|attr| match &attr.kind {
        AttrKind::Path(path) => Some((&*attr.conditions, Some(path.as_str()))),
        _ => None,
    });
    written.chain([(&[][..], None)])
}
