//! Finds the workspace that is being built, whose lock file and configuration choose the sources.
//!
//! It is another project when the package is its dependency, and Cargo does not say which.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::BuildScript;
use crate::workspace::config::Config;
use crate::workspace::disk::Lock;
use crate::workspace::paths::{self, LOCK_FILE, MANIFEST};
use crate::workspace::project;

impl<'a> BuildScript<'a> {
    /// The lock file of the build of the package in `dir`, whose own workspace is in `root`.
    ///
    /// Without Cargo's command line, this goes by the folder that the shell was in and by the one
    /// that the output is in. Either may lie in another checkout of the same project.
    pub(super) fn find_lock(&self, dir: &Path, out_dir: &Path, root: &Path) -> Option<Lock> {
        let name = self.environment.text("CARGO_PKG_NAME")?;
        let version = self.environment.text("CARGO_PKG_VERSION")?;
        let is_of_build = |lock: &Lock| {
            lock.lists(name, version)
                && (self.is_copy || lock.root == root || self.leads_to(&lock.root, dir))
        };
        let above = |start: &Path| {
            (paths::normalize(start).ancestors())
                .filter(|dir| dir.join(MANIFEST).exists() || dir.join(LOCK_FILE).exists())
                .filter_map(|dir| Lock::find(&self.config(dir), dir))
                .find(is_of_build)
        };
        let told =
            self.invocation.and_then(|it| above(it.manifest.as_ref().unwrap_or(&it.current_dir)));
        let likely = || {
            let starts = self.environment.path("PWD").into_iter().chain([out_dir]);
            let is_built_elsewhere =
                |lock: &Lock| !out_dir.starts_with(self.config(&lock.root).target_dir(&lock.root));
            starts.filter_map(above).min_by_key(is_built_elsewhere)
        };
        told.or_else(likely).or_else(|| above(if self.is_copy { root.parent()? } else { root }))
    }

    /// Cargo reads the configuration of the folder that it was started in.
    pub(super) fn config(&self, build_root: &Path) -> Config<'a> {
        if let Some(invocation) = self.invocation {
            let here = paths::normalize(&invocation.current_dir);
            return Config::with_flags(self.environment, &here, &invocation.config);
        }
        let here = self.environment.path("PWD").filter(|here| here.starts_with(build_root));
        Config::read(self.environment, here.unwrap_or(build_root))
    }

    /// Whether the workspace in `root` has the package in `dir` by path, and not just a namesake.
    fn leads_to(&self, root: &Path, dir: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        let (config, wanted) = (self.config(root), real(dir));
        let mut pending: Vec<PathBuf> = config.patches().map(|(_, dir)| dir).collect();
        pending.push(root.to_owned());
        let mut seen = BTreeSet::new();
        while let Some(dir) = pending.pop().filter(|_| !seen.contains(&wanted)) {
            if seen.insert(real(&dir)) {
                pending.extend(project::named_dirs(&dir.join(MANIFEST)));
            }
        }
        seen.contains(&wanted)
            || config.overrides().any(|it| dir.starts_with(paths::normalize(&it)))
    }
}
