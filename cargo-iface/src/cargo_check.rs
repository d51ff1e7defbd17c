//! Runs `cargo check` ahead of the checker: for its build scripts' output and its procedural macros,
//! and for editors that allow only one command.

use std::io::{self, BufRead, BufReader};
use std::process::{Command, ExitStatus, Stdio};

use iface_core::Error;
use iface_core::workspace::BuildLog;

use crate::args::{CargoArgs, CheckArgs, MessageFormat};
use crate::shell::Shell;
use crate::status::Status;

/// How a `cargo check` went.
pub(crate) struct Build {
    pub(crate) log: BuildLog,
    pub(crate) status: Status,
}

/// Passes Cargo's messages on as they arrive, but for the last: the findings are still to come.
pub(crate) fn run(args: &CheckArgs, shell: &Shell) -> Result<Build, Error> {
    let is_json = matches!(args.message_format, MessageFormat::Json(_));
    let (log, status) = read(&mut command(args, shell), |line| {
        if !line.starts_with(r#"{"reason":"#) {
            // A procedural macro has printed it.
            shell.say_lines(line);
        } else if is_json && !line.starts_with(r#"{"reason":"build-finished""#) {
            shell.print(line)?;
        }
        Ok(())
    })?;
    Ok(Build { log, status })
}

/// Runs the build scripts and says nothing, for code that is about to change.
pub(crate) fn run_silently(args: &CheckArgs, shell: &Shell) -> Result<BuildLog, Error> {
    Ok(read(command(args, shell).stderr(Stdio::null()), |_| Ok(()))?.0)
}

/// Leaves standard output to a listing.
pub(crate) fn run_for_listing(args: &CargoArgs, shell: &Shell) -> Result<BuildLog, Error> {
    Ok(read(&mut cargo_check(args, "json-render-diagnostics", shell), |_| Ok(()))?.0)
}

pub(crate) fn print_unit_graph(args: &CheckArgs, shell: &Shell) -> Result<Status, Error> {
    command(args, shell).arg("--unit-graph").status().map(status).map_err(failure)
}

fn command(args: &CheckArgs, shell: &Shell) -> Command {
    cargo_check(&args.cargo, &args.message_format.for_cargo(), shell)
}

fn cargo_check(args: &CargoArgs, message_format: &str, shell: &Shell) -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["check", "--keep-going"]).args(args.for_cargo());
    cargo.args(["--color", if shell.has_colors() { "always" } else { "never" }]);
    cargo.args(shell.is_quiet.then_some("--quiet"));
    cargo.args(["--message-format", message_format]);
    cargo
}

fn read(
    cargo: &mut Command,
    mut pass_on: impl FnMut(&str) -> Result<(), Error>,
) -> Result<(BuildLog, Status), Error> {
    let mut child = cargo.stdout(Stdio::piped()).spawn().map_err(failure)?;
    let mut log = BuildLog::default();
    let mut lines = child.stdout.take().into_iter().flat_map(|it| BufReader::new(it).split(b'\n'));
    let passed = lines.try_for_each(|line| {
        let line = line.map_err(failure)?;
        log.read(&line);
        pass_on(&(String::from_utf8_lossy(&line) + "\n"))
    });
    drop(lines);
    let exit = child.wait().map_err(failure)?;
    passed.map(|()| (log, status(exit)))
}

fn status(exit: ExitStatus) -> Status {
    if exit.success() { Status::Clean } else { Status::ErrorsFound }
}

fn failure(error: io::Error) -> Error {
    Error::new(format!("could not run `cargo check`: {error}"))
}
