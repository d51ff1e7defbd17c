//! Runs git so that it only reads: no hook, filter, monitor or transport, and no lock.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use iface_core::Error;

/// What git sets for a hook. It describes the hook's repository from the hook's folder.
const HOOK_VARIABLES: [&str; 5] =
    ["GIT_COMMON_DIR", "GIT_DIR", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_WORK_TREE"];

/// A repository with a work tree.
pub(super) struct Repository {
    git_dir: PathBuf,
    /// The top folder of the work tree, with links resolved.
    pub(super) top: PathBuf,
}

impl Repository {
    /// The one that holds the folder; failing that, the one that `GIT_DIR` names.
    pub(super) fn around(folder: &Path) -> Result<Repository, Error> {
        let holds = |repository: &Repository| real(folder).starts_with(&repository.top);
        let named = || {
            std::env::var_os("GIT_DIR")?;
            Repository::find(git()).ok().filter(holds)
        };
        let found = Repository::find(git_in(folder)).or_else(|why| named().ok_or(why));
        found.map_err(|why| {
            Error::new(format!("`--since` needs a git repository at `{}`: {why}", folder.display()))
                .with_help(
                    "run it in a clone, or start one with `git init` and `git commit`".to_owned(),
                )
        })
    }

    /// The submodule at this path, also if it has since been removed from the work tree.
    pub(super) fn submodule(&self, path: &Path) -> Option<Repository> {
        let top = self.top.join(path);
        let present = Repository::find(git_in(&top)).ok().filter(|found| found.top == top);
        let git_dir = self.git_dir.join("modules").join(path);
        present.or_else(|| git_dir.is_dir().then_some(Repository { git_dir, top }))
    }

    fn find(mut git: Command) -> Result<Repository, String> {
        let output = output(git.args(["rev-parse", "--absolute-git-dir", "--show-toplevel"]))?;
        let mut paths = output.trim_ascii_end().split(|&byte| byte == b'\n').map(path_of);
        match (paths.next(), paths.next(), paths.next()) {
            (Some(git_dir), Some(top), None) => Ok(Repository { git_dir, top: real(&top) }),
            _ => Err("its path has a line break".to_owned()),
        }
    }

    pub(super) fn command(&self, arguments: &[&str]) -> Command {
        // A removed submodule has no work tree, but git must not look for the one that it had.
        let folder = if self.top.is_dir() { &self.top } else { &self.git_dir };
        let mut git = git_in(folder);
        git.env("GIT_DIR", &self.git_dir).env("GIT_WORK_TREE", folder).args(arguments);
        git
    }

    /// The one line that git answers, unless it fails.
    pub(super) fn ask(&self, arguments: &[&str]) -> Option<String> {
        let answer = output(&mut self.command(arguments)).ok()?;
        Some(String::from_utf8_lossy(answer.trim_ascii_end()).into_owned())
    }
}

/// What git printed, or why it failed.
pub(super) fn output(git: &mut Command) -> Result<Vec<u8>, String> {
    let output = git.output().map_err(could_not_run)?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(complaint.trim().trim_start_matches("fatal: ").to_owned()),
    }
}

pub(super) fn could_not_run(error: io::Error) -> String {
    format!("could not run git: {error}")
}

/// The records of output that `-z` asks for.
pub(super) fn records(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|record| !record.is_empty())
}

#[cfg(unix)]
pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    OsStr::new(&*String::from_utf8_lossy(bytes)).into()
}

/// The path with its links resolved, as far as it exists.
pub(super) fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn git_in(folder: &Path) -> Command {
    let mut git = git();
    for variable in HOOK_VARIABLES {
        git.env_remove(variable);
    }
    git.current_dir(folder);
    git
}

fn git() -> Command {
    let mut git = Command::new("git");
    git.args(["--no-pager", "--no-optional-locks", "-c", "core.fsmonitor="]);
    // A partial clone would fetch what it lacks, through whatever program its remote names. Git
    // before 2.45 knows only the second way to prevent that.
    git.env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "").stdin(Stdio::null());
    git
}
