//! Finds and runs the tools.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::{Builder, Scope};

use crate::diagnostics::Error;
use crate::workspace::Environment;

impl Environment {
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

    pub(in crate::workspace) fn command(&self, program: &Path) -> Command {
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

/// Starts work on a thread, and gives the way to wait for its result. Where the system has no
/// thread to spare, the work is done by whoever waits.
pub(super) fn start<'s, T: Send + 's>(
    scope: &'s Scope<'s, '_>,
    work: impl FnOnce() -> T + Copy + Send + 's,
) -> impl FnOnce() -> T {
    let thread = Builder::new().spawn_scoped(scope, work);
    move || match thread {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    }
}
