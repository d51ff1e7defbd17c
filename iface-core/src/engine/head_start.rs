//! Outlines the members' files on the cores that would idle while Cargo resolves the graph.
//!
//! No `cfg` is known yet, so a module is followed if at most a feature turns it on.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::Scope;

use super::Workers;
use crate::diagnostics::Error;
use crate::files::Prefetched;
use crate::resolve::ModuleDir;
use crate::syntax::ast::{ItemKind, ModuleBody};
use crate::syntax::{Attr, AttrKind};
use crate::workspace::{Edition, Environment, Selection, Workspace};

#[derive(Clone, Copy)]
struct HeadStart<'s> {
    prefetched: &'s Prefetched,
    edition: Edition,
    is_over: &'s AtomicBool,
}

impl Workers {
    /// Asks Cargo and rustc what `cargo check` would compile.
    pub fn load(&self, selection: &Selection) -> Result<Workspace, Error> {
        let (environment, is_over) = (Environment::current()?, AtomicBool::new(false));
        // One of the pool's threads waits, which leaves Cargo a core of its own.
        self.pool.scope(|scope| {
            let workspace = Workspace::load_while(&environment, selection, &|root, edition| {
                let dir = ModuleDir::beside(&root);
                let start = HeadStart { prefetched: &self.prefetched, edition, is_over: &is_over };
                start.file(root, dir, scope);
            });
            is_over.store(true, Ordering::Relaxed);
            workspace
        })
    }
}

impl<'s> HeadStart<'s> {
    fn file(self, path: PathBuf, dir: ModuleDir, scope: &Scope<'s>) {
        scope.spawn(move |scope| {
            if self.is_over.load(Ordering::Relaxed) {
                return;
            }
            let Some(outline) = self.prefetched.outline(&path, self.edition) else { return };
            for item in &outline.items {
                if matches!(item.kind, ItemKind::Module(ModuleBody::File)) && is_likely(&item.attrs)
                {
                    let (path, dir) = dir.file(item.name.name, None);
                    self.file(path, dir, scope);
                }
            }
        });
    }
}

fn is_likely(attrs: &[Attr]) -> bool {
    attrs.iter().all(|attr| match &attr.kind {
        AttrKind::Cfg(cfg) => cfg.holds(&|name, _| name == "feature"),
        kind => !matches!(kind, AttrKind::Path(_)),
    })
}
