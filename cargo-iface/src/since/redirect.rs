//! The configuration that keeps Cargo inside the checkout.
//!
//! Cargo runs with today's configuration, which may name places in the work tree. `cargo metadata`
//! writes a lock file, a note of rustc's answers in the build directory, and a trace if a variable
//! asks for one. All of those are led into the temporary folder. What is left is its store of
//! downloads.

use std::fs;
use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::workspace::{Config, Environment, Selection, Vendored, project};
use serde_json::json;

use super::checkout::Checkout;
use crate::paths::real;

const LOCK_FILE: &str = "Cargo.lock";

pub(super) struct Redirect<'a> {
    pub(super) checkout: &'a Checkout,
    /// Today's.
    pub(super) config: &'a Config<'a>,
    pub(super) environment: &'a Environment,
}

impl Redirect<'_> {
    /// The environment without the variable that has Cargo write to the current folder.
    pub(super) fn environment(&self) -> Environment {
        let mut environment = self.environment.clone();
        environment.variables.retain(|name, _| name != "CARGO_LOG_PROFILE");
        environment
    }

    /// Adds `--config` flags, which win over every file, variable and earlier flag.
    pub(super) fn apply(&self, selection: &mut Selection) {
        let output = self.checkout.output_dir();
        selection.config.push(setting(&["build", "build-dir"], &output));
        if self.config.moved_lock_file().is_some() {
            selection.config.push(setting(&["resolver", "lockfile-path"], output.join(LOCK_FILE)));
        }
        selection.config.extend(self.vendored());
        selection.target_dir = Some(output);
    }

    /// Gives Cargo a copy of the revision's lock file in each place where it may look for one.
    /// Where the revision has none, today's keeps it from picking other versions.
    pub(super) fn copy_lock_files(&self, manifest: &Path, today: &Path) -> Result<(), Error> {
        let root = project::root_dir(manifest)?;
        if !self.checkout.holds(&root) {
            let root = root.display();
            return Err(Error::new(format!("its root, `{root}`, is outside the repository")));
        }
        let usual = root.join(LOCK_FILE);
        self.copy_lock_file(&usual, &today.join(LOCK_FILE), &usual)?;
        let Some(moved) = self.config.moved_lock_file() else { return Ok(()) };
        let copy = self.checkout.output_dir().join(LOCK_FILE);
        self.copy_lock_file(&self.then(&moved), &moved, &copy)
    }

    /// Whether the revision has a lock file for the workspace at `root`.
    pub(super) fn has_lock_file(&self, root: &Path) -> bool {
        let moved = self.config.moved_lock_file().map(|path| self.then(&path));
        moved.into_iter().chain([root.join(LOCK_FILE)]).any(|path| self.checkout.has(&path))
    }

    /// What is at `copy` may be a link, and is replaced.
    fn copy_lock_file(&self, then: &Path, today: &Path, copy: &Path) -> Result<(), Error> {
        self.checkout.require(then)?;
        let source = if self.checkout.has(then) { then } else { today };
        let contents = source.is_file().then(|| fs::read(source)).transpose();
        let copied = contents.and_then(|contents| {
            copy.parent().map_or(Ok(()), fs::create_dir_all)?;
            copy.symlink_metadata().map_or(Ok(()), |_| fs::remove_file(copy))?;
            contents.map_or(Ok(()), |contents| fs::write(copy, contents))
        });
        copied.map_err(|error| Error::new(format!("could not copy its lock file: {error}")))
    }

    /// Points Cargo at the revision's vendored packages. The revision's own configuration counts
    /// too, since `cargo vendor` lists each git dependency with its `rev` or `branch`.
    fn vendored(&self) -> Vec<String> {
        let here = self.checkout.mirror(&real(&self.environment.current_dir));
        let today = self.config.vendored();
        let then = Config::read(self.environment, &here).vendored();
        let (mut sources, mut dirs, mut flags) = (Vec::new(), Vec::new(), Vec::new());
        for vendored in then.iter().chain(&today) {
            let dir = self.then(&vendored.dir);
            if !self.checkout.has_any_under(&dir) || sources.contains(&&vendored.source) {
                continue;
            }
            sources.push(&vendored.source);
            // Cargo refuses two names for one source, and for one folder.
            let Vendored { name, definition, .. } =
                today.iter().find(|it| it.source == vendored.source).unwrap_or(vendored);
            let index = dirs.iter().position(|it| *it == dir).unwrap_or_else(|| {
                dirs.push(dir.clone());
                dirs.len() - 1
            });
            let replacement = format!("iface-since-{index}");
            flags.extend(definition.iter().map(|(key, it)| setting(&["source", name, key], it)));
            flags.push(setting(&["source", name, "replace-with"], &replacement));
            flags.push(setting(&["source", &replacement, "directory"], &dir));
        }
        flags
    }

    /// The revision's copy of a path in the work tree. Any other path stays as it is.
    fn then(&self, path: &Path) -> PathBuf {
        let today = real(path);
        if self.checkout.is_in_work_tree(&today) { self.checkout.mirror(&today) } else { today }
    }
}

/// `KEY=VALUE` for `--config`. A JSON string is also one of TOML.
fn setting(keys: &[&str], value: impl AsRef<Path>) -> String {
    let keys: Vec<String> = keys.iter().map(|key| json!(key).to_string()).collect();
    format!("{}={}", keys.join("."), json!(value.as_ref().to_string_lossy()))
}
