//! The one place that runs git. It only reads: no hook, monitor or transport, and no lock.

use std::ffi::OsStr;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use crate::paths::real;

/// What git sets for a hook. It describes the hook's repository from the hook's folder.
const HOOK_VARIABLES: [&str; 5] =
    ["GIT_COMMON_DIR", "GIT_DIR", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_WORK_TREE"];

/// A repository with a work tree.
pub(crate) struct Repository {
    git_dir: PathBuf,
    /// The top folder of the work tree, with links resolved.
    pub(crate) top: PathBuf,
}

/// Why a folder has no repository to ask.
pub(crate) enum NoRepository {
    /// No folder above it has a `.git`.
    Absent,
    /// One has, but git can't be run or won't read it, as when it has another owner.
    Refused(String),
}

impl Repository {
    /// The one that holds the folder; failing that, the one that `GIT_DIR` names.
    pub(crate) fn around(folder: &Path) -> Result<Repository, NoRepository> {
        let holds = |repository: &Repository| real(folder).starts_with(&repository.top);
        let named = || {
            std::env::var_os("GIT_DIR")?;
            Repository::find(git()).ok().filter(holds)
        };
        Repository::find(git_in(folder)).or_else(|why| {
            let has_one = real(folder).ancestors().any(|it| it.join(".git").exists());
            named().ok_or(if has_one { NoRepository::Refused(why) } else { NoRepository::Absent })
        })
    }

    /// The repositories that may be the submodule which a tree has at `path`, the likeliest first.
    /// It may since have been moved or removed, so it is sought by its name too.
    pub(crate) fn submodule(&self, tree: &str, path: &Path) -> Vec<Repository> {
        let then = self.submodules(&["--blob", &format!("{tree}:.gitmodules")]);
        let name = then.iter().find(|(_, it)| it == path).map_or(path, |(name, _)| name);
        let today = self.submodules(&["--file", ".gitmodules"]);
        let moved = today.iter().find(|(it, _)| it == name).map(|(_, path)| &**path);
        let tops = moved.into_iter().chain([path]).map(|path| self.top.join(path));
        let present = tops
            .filter_map(|top| Repository::find(git_in(&top)).ok().filter(|found| found.top == top));
        let git_dir = self.git_dir.join("modules").join(name);
        let removed = git_dir.is_dir().then(|| Repository { git_dir, top: self.top.join(path) });
        present.chain(removed).collect()
    }

    /// The name and the path of each submodule in a `.gitmodules`.
    fn submodules(&self, file: &[&str]) -> Vec<(PathBuf, PathBuf)> {
        let mut config = self.command(&["config", "-z"]);
        config.args(file).args(["--get-regexp", r"^submodule\..*\.path$"]);
        let entry = |record: &[u8]| {
            let mut lines = record.splitn(2, |&byte| byte == b'\n');
            let name = lines.next()?.strip_prefix(b"submodule.")?.strip_suffix(b".path")?;
            // Git refuses a name that leads out of its folder of submodules.
            let name = Some(path_of(name)).filter(|name| is_plain(name))?;
            Some((name, path_of(lines.next()?)))
        };
        records(&output(&mut config).unwrap_or_default()).filter_map(entry).collect()
    }

    fn find(mut git: Command) -> Result<Repository, String> {
        let output = output(git.args(["rev-parse", "--absolute-git-dir", "--show-toplevel"]))?;
        let mut paths = output.trim_ascii_end().split(|&byte| byte == b'\n').map(path_of);
        match (paths.next(), paths.next(), paths.next()) {
            (Some(git_dir), Some(top), None) => Ok(Repository { git_dir, top: real(&top) }),
            _ => Err("its path has a line break".to_owned()),
        }
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        // A removed submodule has no work tree, but git must not look for the one that it had.
        let folder = if self.top.is_dir() { &self.top } else { &self.git_dir };
        let mut git = git_in(folder);
        git.env("GIT_DIR", &self.git_dir).env("GIT_WORK_TREE", folder).args(arguments);
        git.envs(self.index_of_hook().map(|index| ("GIT_INDEX_FILE", index)));
        git
    }

    /// `git commit --all` stages in a temporary index, which is the one that its hooks are to see.
    fn index_of_hook(&self) -> Option<PathBuf> {
        let index = self.top.join(std::env::var_os("GIT_INDEX_FILE")?);
        (real(index.parent()?) == real(&self.git_dir)).then_some(index)
    }

    /// The one line that git answers, unless it fails.
    pub(crate) fn ask(&self, arguments: &[&str]) -> Option<String> {
        let answer = output(&mut self.command(arguments)).ok()?;
        Some(String::from_utf8_lossy(answer.trim_ascii_end()).into_owned())
    }
}

/// What git printed, or why it failed.
pub(crate) fn output(git: &mut Command) -> Result<Vec<u8>, String> {
    let output = git.output().map_err(could_not_run)?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(complaint.trim().trim_start_matches("fatal: ").to_owned()),
    }
}

pub(crate) fn could_not_run(error: io::Error) -> String {
    format!("could not run git: {error}")
}

/// Whether a relative path stays below its folder and out of any `.git`, as git demands.
pub(crate) fn is_plain(path: &Path) -> bool {
    path.components().all(|component| match component {
        Component::Normal(name) => !name.eq_ignore_ascii_case(".git"),
        _ => false,
    })
}

/// The records of output that `-z` asks for.
pub(crate) fn records(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|record| !record.is_empty())
}

#[cfg(unix)]
pub(crate) fn path_of(bytes: &[u8]) -> PathBuf {
    <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
pub(crate) fn path_of(bytes: &[u8]) -> PathBuf {
    OsStr::new(&*String::from_utf8_lossy(bytes)).into()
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
    git.args(["--no-pager", "--no-optional-locks", "--literal-pathspecs"]);
    git.args(["-c", "core.fsmonitor="]);
    // A partial clone would fetch what it lacks, through whatever program its remote names. Git
    // before 2.45 knows only the second way to prevent that.
    git.env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "").stdin(Stdio::null());
    git
}
