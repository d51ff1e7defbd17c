//! What a run inherits from its process.

use std::collections::BTreeMap;
use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Error;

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

    /// The file that running `program` would start.
    pub(super) fn which(&self, program: &Path) -> Option<PathBuf> {
        if program.components().count() > 1 {
            return Some(self.current_dir.join(program));
        }
        let mut name = program.as_os_str().to_owned();
        if program.extension().is_none() {
            name.push(env::consts::EXE_SUFFIX);
        }
        env::split_paths(self.path("PATH")?)
            .map(|dir| self.current_dir.join(dir).join(&name))
            .find(|path| path.is_file())
    }

    pub(super) fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.current_dir).env_clear().envs(&self.variables);
        command.stdin(Stdio::null());
        command
    }
}

/// Runs a tool for its standard output. A failure is told in the tool's own words.
pub(super) fn output_of(command: &mut Command) -> Result<String, Error> {
    let program = Path::new(command.get_program()).display().to_string();
    let output = command
        .output()
        .map_err(|error| Error::new(format!("failed to run `{program}`: {error}")))?;
    if output.status.success() {
        return String::from_utf8(output.stdout)
            .map_err(|_| Error::new(format!("the output of `{program}` is not UTF-8")));
    }
    let stderr = String::from_utf8_lossy(&output.stderr);
    let stderr = format!("\n{}", stderr.trim());
    Err(Error::new(match stderr.split_once("\nerror: ") {
        Some((_progress, cause)) => cause.to_owned(),
        None => format!("`{program}` failed ({}){}", output.status, stderr.trim_end()),
    }))
}
