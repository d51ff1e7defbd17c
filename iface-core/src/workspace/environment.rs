//! What a run inherits from its process.

use std::collections::BTreeMap;
use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::diagnostics::Error;

/// A working directory and variables. The stage reads neither from the process in any other way.
#[derive(Debug, Clone)]
pub struct Environment {
    /// The working directory, as an absolute path.
    pub current_dir: PathBuf,
    /// The environment variables.
    pub variables: BTreeMap<OsString, OsString>,
}

impl Environment {
    /// That of this process.
    pub fn current() -> Result<Environment, Error> {
        let current_dir = env::current_dir()
            .map_err(|error| Error::new(format!("failed to find the current folder: {error}")))?;
        // Windows ignores the case of names, and spells one of them `Path`.
        let fold = |name: OsString| if cfg!(windows) { name.to_ascii_uppercase() } else { name };
        let variables = env::vars_os().map(|(name, value)| (fold(name), value)).collect();
        Ok(Environment { current_dir, variables })
    }

    /// A variable that is set, perhaps to nothing.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.variables.get(OsStr::new(name))?.to_str()
    }

    /// A variable that is set to something.
    pub fn path(&self, name: &str) -> Option<&Path> {
        self.variables.get(OsStr::new(name)).filter(|value| !value.is_empty()).map(Path::new)
    }

    /// Where Cargo keeps its configuration and downloads.
    pub fn cargo_home(&self) -> Option<PathBuf> {
        self.tool_home("CARGO_HOME", ".cargo")
    }

    pub(super) fn tool_home(&self, variable: &str, default: &str) -> Option<PathBuf> {
        if let Some(home) = self.path(variable) {
            return Some(self.current_dir.join(home));
        }
        let user = self.path(if cfg!(windows) { "USERPROFILE" } else { "HOME" });
        Some(user.map(Path::to_owned).or_else(env::home_dir)?.join(default))
    }
}
