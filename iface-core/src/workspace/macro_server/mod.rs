//! Runs the procedural macros that `cargo check` has built, in the toolchain's macro server.
//!
//! This runs the user's code, so there is a [`MacroHost`] only under `--with-cargo-check`. Every
//! failure is an `Err` with a clause that says what happened.

mod process;
mod protocol;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::process::{Process, line_of};
use self::protocol::{Reply, Request};
use super::{BuildLog, Crate, Environment, Package, Workspace};
use crate::syntax::Name;
use crate::syntax::procedural::TokenTree;

const SERVER: &str = "rust-analyzer-proc-macro-srv";

/// All that it takes to start a server.
pub(crate) struct MacroHost {
    sysroot: PathBuf,
    environment: Environment,
    log: BuildLog,
}

/// The calls of one crate. Macros may keep state from call to call, as they do within one run of
/// rustc, so no two crates share a server.
pub(crate) struct MacroSession {
    host: Arc<MacroHost>,
    caller: Caller,
    /// Started at the first call.
    process: Option<Result<Process, String>>,
    /// The requests that were answered. A new server is told them again, for the state they leave.
    history: Vec<Vec<u8>>,
    /// The macros that took a server down, and how. None is run again.
    fatal: Vec<(PathBuf, Name, String)>,
}

/// What Cargo sets up for the run of rustc that makes a call.
struct Caller {
    variables: Vec<(String, String)>,
    current_dir: PathBuf,
}

struct Invocation<'a> {
    library: &'a Path,
    name: &'a str,
    input: &'a [TokenTree],
    /// Those of an attribute.
    arguments: Option<&'a [TokenTree]>,
    caller: &'a Caller,
}

impl MacroHost {
    pub(super) fn new(sysroot: &Path, environment: &Environment, log: &BuildLog) -> MacroHost {
        MacroHost {
            sysroot: sysroot.to_owned(),
            environment: environment.clone(),
            log: log.clone(),
        }
    }

    /// Whether there is any macro to run.
    pub(crate) fn has_macros(&self) -> bool {
        self.log.has_macros()
    }

    fn start(&self) -> Result<Process, String> {
        let name = format!("{SERVER}{}", std::env::consts::EXE_SUFFIX);
        let mut places = ["libexec", "lib"].map(|it| self.sysroot.join(it).join(&name)).into_iter();
        let server = places.find(|path| path.is_file());
        let server = server.ok_or_else(|| format!("the toolchain has no `{SERVER}`"))?;
        let mut command = self.environment.command(&server);
        // Windows finds the compiler's libraries, which the server links, by way of `PATH`.
        if cfg!(windows) {
            let outer = self.environment.path("PATH").into_iter().flat_map(std::env::split_paths);
            let path = std::env::join_paths([self.sysroot.join("bin")].into_iter().chain(outer));
            command.envs(path.map(|path| ("PATH", path)));
        }
        Process::start(command)
    }
}

impl std::fmt::Debug for MacroHost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MacroHost").field("sysroot", &self.sysroot).finish_non_exhaustive()
    }
}

impl MacroSession {
    /// `None` without `--with-cargo-check`.
    pub(crate) fn new(workspace: &Workspace, krate: &Crate) -> Option<MacroSession> {
        let host = Arc::clone(workspace.macro_host.as_ref()?);
        let (caller, history, fatal) = (Caller::of(workspace, krate), Vec::new(), Vec::new());
        Some(MacroSession { host, caller, process: None, history, fatal })
    }

    /// Runs the macro that the crate `home` exports by this name. `arguments` are those of an
    /// attribute.
    pub(crate) fn expand(
        &mut self,
        (package, home): (&Package, &Crate),
        name: Name,
        input: &[TokenTree],
        arguments: Option<&[TokenTree]>,
    ) -> Result<Vec<TokenTree>, String> {
        let library = self.host.log.library(package, &home.cfg.features)?;
        if let Some((.., failure)) = self.fatal.iter().find(|it| it.0 == library && it.1 == name) {
            return Err(failure.clone());
        }
        let restart = || {
            let mut process = self.host.start()?;
            self.history.iter().try_for_each(|request| process.ask(request).map(drop))?;
            Ok(process)
        };
        let process = self.process.get_or_insert_with(restart).as_mut().map_err(|it| it.clone())?;
        let call = Invocation { library, name: &name, input, arguments, caller: &self.caller };
        let request = line_of(&Request::expand(&call, process.version))?;
        match process.ask(&request) {
            Ok(Reply::ExpandMacro(Ok(output))) => {
                self.history.push(request);
                output.trees(process.version).ok_or_else(|| "its output can't be read".to_owned())
            }
            Ok(Reply::ExpandMacro(Err(message))) => Err(format!("it failed with {message:?}")),
            other => {
                let failure =
                    other.err().unwrap_or_else(|| "the server gave a wrong answer".into());
                self.fatal.push((library.to_owned(), name, failure.clone()));
                self.process = None;
                Err(failure)
            }
        }
    }
}

impl Caller {
    fn of(workspace: &Workspace, krate: &Crate) -> Caller {
        let package = workspace.package(krate.package);
        let folder = package.manifest_path.parent().unwrap_or(&workspace.root);
        let version = package.cargo_id.rsplit(['#', '@']).next().unwrap_or_default();
        let version = semver::Version::parse(version).unwrap_or(semver::Version::new(0, 0, 0));
        let own = [
            ("CARGO_CRATE_NAME", krate.name.clone()),
            ("CARGO_MANIFEST_DIR", folder.display().to_string()),
            ("CARGO_MANIFEST_PATH", package.manifest_path.display().to_string()),
            ("CARGO_PKG_NAME", package.name.clone()),
            ("CARGO_PKG_VERSION", version.to_string()),
            ("CARGO_PKG_VERSION_MAJOR", version.major.to_string()),
            ("CARGO_PKG_VERSION_MINOR", version.minor.to_string()),
            ("CARGO_PKG_VERSION_PATCH", version.patch.to_string()),
            ("CARGO_PKG_VERSION_PRE", version.pre.to_string()),
        ];
        // Cargo always sets these. They are prose, on which no impl depends.
        let prose = ["AUTHORS", "DESCRIPTION", "HOMEPAGE", "LICENSE", "README", "REPOSITORY"];
        let mut variables = Vec::from_iter(workspace.variables.clone());
        variables.extend(own.map(|(name, value)| (name.to_owned(), value)));
        variables.extend(prose.map(|name| (format!("CARGO_PKG_{name}"), String::new())));
        variables.extend(krate.script.output().into_iter().flat_map(|output| output.variables()));
        let is_inside = package.is_local && folder.starts_with(&workspace.root);
        Caller {
            variables,
            current_dir: if is_inside { &workspace.root } else { folder }.to_owned(),
        }
    }
}
