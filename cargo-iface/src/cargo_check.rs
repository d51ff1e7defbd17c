//! Runs `cargo check` beside the checker, for editors that allow only one command.

use std::process::Command;

use iface_core::Error;

use crate::args::CheckArgs;
use crate::shell::Shell;
use crate::status::Status;

/// Cargo writes to this process's streams, so its messages arrive as it finds them.
pub(crate) fn run(args: &CheckArgs, shell: &Shell) -> Result<Status, Error> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["check", "--keep-going"]).args(args.cargo.for_cargo());
    cargo.args(["--color", if shell.has_colors() { "always" } else { "never" }]);
    if shell.is_quiet {
        cargo.arg("--quiet");
    }
    cargo.args(["--message-format", &args.message_format.for_cargo()]);
    cargo.args(args.unit_graph.then_some("--unit-graph"));
    match cargo.status() {
        Ok(status) if status.success() => Ok(Status::Clean),
        Ok(_) => Ok(Status::ErrorsFound),
        Err(error) => Err(Error::new(format!("could not run `cargo check`: {error}"))),
    }
}
