//! Reads a crate's files in parallel, ahead of the collector, which takes them one at a time.
//!
//! It follows only the `mod`s that need no macro expanded, and decides nothing.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::modules::path_attribute;
use crate::resolve::{Crates, ModuleDir};
use crate::syntax::ast::{ItemKind, ModuleBody};
use crate::syntax::{Attr, Outline};
use crate::workspace::{Crate, CrateId};

#[derive(Clone)]
struct Prefetch<'s> {
    crates: &'s Crates<'s>,
    id: CrateId,
    krate: &'s Crate,
    seen: Arc<Mutex<FxHashSet<PathBuf>>>,
}

pub(in crate::resolve) fn prefetch<'s>(
    crates: &'s Crates<'s>,
    id: CrateId,
    scope: &rayon::Scope<'s>,
) {
    if let Some(krate) = crates.cargo_crate(id) {
        let prefetch = Prefetch { crates, id, krate, seen: Arc::default() };
        prefetch.file(krate.root.clone(), ModuleDir::beside(&krate.root), scope);
    }
}

impl<'s> Prefetch<'s> {
    fn file(self, path: PathBuf, dir: ModuleDir, scope: &rayon::Scope<'s>) {
        scope.spawn(move |scope| {
            let Ok(file) = self.crates.files.peek(self.krate.package, &path, self.krate.edition)
            else {
                return;
            };
            let is_new = self
                .seen
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(file.source.path.clone());
            if let (Ok(outline), true) = (&file.outline, is_new) {
                self.modules(outline, &dir, scope);
            }
        });
    }

    fn modules(&self, outline: &Outline, dir: &ModuleDir, scope: &rayon::Scope<'s>) {
        let is_active = |attrs: &[Attr]| {
            attrs
                .iter()
                .all(|attr| attr.failing_cfg(&|cfg| self.crates.holds(self.id, cfg)).is_none())
        };
        for item in outline.items.iter().filter(|_| is_active(&outline.attrs)) {
            let ItemKind::Module(body) = &item.kind else { continue };
            let path = path_attribute(self.crates, self.id, item);
            match body {
                ModuleBody::File if is_active(&item.attrs) => {
                    let (path, dir) = dir.file(item.name.name, path);
                    self.clone().file(path, dir, scope);
                }
                ModuleBody::Inline(inside) if is_active(&item.attrs) => {
                    self.modules(inside, &dir.inline(item.name.name, path), scope)
                }
                _ => {}
            }
        }
    }
}
