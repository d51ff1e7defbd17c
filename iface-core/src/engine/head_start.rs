//! Outlines the members' files on the cores that would idle while Cargo resolves the graph.
//!
//! No `cfg` is known yet, so a module is followed if at most a feature turns it on.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Workers;
use crate::diagnostics::Error;
use crate::resolve::{ModuleDir, module_tree};
use crate::syntax::Cfg;
use crate::workspace::{Environment, Selection, Workspace};

impl Workers {
    /// Asks Cargo and rustc what `cargo check` would compile.
    pub fn load(&self, selection: &Selection) -> Result<Workspace, Error> {
        let (environment, is_over) = (Environment::current()?, &AtomicBool::new(false));
        // One of the pool's threads waits, which leaves Cargo a core of its own.
        self.pool.scope(|scope| {
            let workspace = Workspace::load_while(&environment, selection, &|root, edition| {
                let read = move |path: &Path| match is_over.load(Ordering::Relaxed) {
                    true => None,
                    false => self.prefetched.outline(path, edition),
                };
                let dir = ModuleDir::beside(&root);
                let holds = |cfg: &Cfg| cfg.holds(&|name, _| name == "feature");
                module_tree::prefetch(scope, (root, dir), holds, read);
            });
            is_over.store(true, Ordering::Relaxed);
            workspace
        })
    }
}
