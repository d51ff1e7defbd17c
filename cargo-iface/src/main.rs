//! The `cargo iface` subcommand: flags, output formats and applying fixes.

mod adopt;
mod args;
mod cargo_check;
mod check;
mod explain;
mod fix;
mod format;
mod git;
mod list;
mod paths;
mod progress;
mod shell;
mod since;
mod status;

use std::process::ExitCode;

use iface_core::{Error, Mode};

use crate::args::{CheckArgs, Cli, Command};
use crate::shell::Shell;
use crate::status::Status;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    iface_build::serve_build_script();
    let cli = Cli::from_env();
    let mut shell = Shell::new(&cli.output);
    let status = run(cli.command, &mut shell).unwrap_or_else(|error| {
        shell.error(&error);
        Status::CouldNotCheck
    });
    status.into()
}

fn run(command: Command, shell: &mut Shell) -> Result<Status, Error> {
    match command {
        Command::Check(args) => run_check(Mode::Check, &args, shell),
        Command::Audit(args) => run_check(Mode::Audit, &args, shell),
        Command::Adopt(args) => adopt::run(&args, shell),
        Command::List(args) => list::run(&args, shell),
        Command::Explain { rule } => explain::run(rule.as_deref(), shell),
        Command::Completions { shell: kind } => {
            shell.print(&args::completions(kind))?;
            Ok(Status::Clean)
        }
    }
}

fn run_check(mode: Mode, args: &CheckArgs, shell: &mut Shell) -> Result<Status, Error> {
    if let Some(rule) = &args.explain {
        return explain::run(rule.as_deref(), shell);
    }
    if args.unit_graph {
        return cargo_check::print_unit_graph(args, shell);
    }
    shell.is_short = args.message_format == args::MessageFormat::Short;
    check::run(if args.pedantic { Mode::Pedantic } else { mode }, args, shell)
}
