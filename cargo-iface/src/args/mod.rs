//! The command line.

mod cargo;
mod completions;
mod driver;
mod levels;
mod message_format;
mod targets;

use std::ffi::OsString;

use clap::{ArgAction, Args, ColorChoice, CommandFactory, FromArgMatches, Parser, ValueEnum};

pub(crate) use self::cargo::CargoArgs;
pub(crate) use self::completions::completions;
use self::driver::DriverArgs;
pub(crate) use self::levels::{LevelArgs, rule_named};
pub(crate) use self::message_format::{JsonStyle, MessageFormat};

const EXAMPLES: &str = "\
Examples:
  cargo iface                        Prove the promises of the whole workspace
  cargo iface audit                  Also look for likely bugs in code with no markers
  cargo iface check --all-targets -D warnings
                                     Check as strictly as CI should
  cargo iface check --since origin/main...
                                     Report each forward that a branch loses; needs no marker
  cargo iface adopt                  Write what the wrappers do today as markers
  cargo iface check --fix            Write missing forwarding methods and markers
  cargo iface list Store             Show who defines and who inherits each method of a trait
  cargo iface explain skipped_base   Read about a rule

Without a command, `check` runs and takes the flags; `cargo iface check --help` lists them.
Exit status: 0 no errors, 1 errors found, 2 could not check.";

const CHECK_EXAMPLES: &str = "\
Examples:
  cargo iface check -p app --features cloud
  cargo iface check --all-targets -D warnings
  cargo iface check --message-format sarif > iface.sarif
  cargo iface audit -A shadowed_method";

const ADOPT_EXAMPLES: &str = "\
Examples:
  cargo iface adopt                  Every wrapper of the workspace
  cargo iface adopt api::Store       The impls of one trait
  cargo iface adopt Cache -p app     Those for one type";

const LIST_EXAMPLES: &str = "\
Examples:
  cargo iface list                   Every trait of the workspace
  cargo iface list api::Store        A trait's impls against its provided members
  cargo iface list Cache             A type's traits
  cargo iface list Store --format dot | dot -Tsvg > store.svg";

/// Proves the promises about traits that rustc does not check
#[derive(Debug, Parser)]
#[command(name = "cargo-iface", bin_name = "cargo iface", version, propagate_version = true)]
#[command(after_help = EXAMPLES, styles = clap_cargo::style::CLAP_STYLING)]
#[command(args_override_self = true, subcommand_required = true)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) output: OutputArgs,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Prove the promises that markers and settings make
    #[command(after_help = CHECK_EXAMPLES)]
    Check(CheckArgs),
    /// Like `check`, and also report suspicious code that has no markers
    #[command(after_help = CHECK_EXAMPLES)]
    Audit(CheckArgs),
    /// Write markers that promise what each wrapper and override does today
    #[command(after_help = ADOPT_EXAMPLES)]
    Adopt(AdoptArgs),
    /// Show the workspace's traits and impls, or one trait or type
    #[command(after_help = LIST_EXAMPLES)]
    List(ListArgs),
    /// Show a rule's manual page, or the list of rules
    Explain {
        /// The rule, such as `missing_forward`
        #[arg(value_parser = levels::RuleNames::Rules, hide_possible_values = true)]
        rule: Option<String>,
    },
    /// Print a script that completes the command in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub(crate) struct OutputArgs {
    /// Print findings only, without status lines
    #[arg(short, long, global = true, conflicts_with = "verbose", display_order = 100)]
    pub(crate) quiet: bool,
    /// Also print the time of each stage, and each impl whose trait is unknown
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    pub(crate) verbose: u8,
    /// When to use colours
    #[arg(long, global = true, value_name = "WHEN", display_order = 100)]
    pub(crate) color: Option<ColorChoice>,
}

#[derive(Debug, Args)]
#[command(mut_group("FixArgs", |group| group.requires("fix")))]
pub(crate) struct CheckArgs {
    #[command(flatten)]
    pub(crate) message_format: MessageFormat,
    /// Compare with this git revision: report each forward that was lost, and only new findings
    #[arg(long, value_name = "REV", allow_hyphen_values = true)]
    pub(crate) since: Option<String>,
    /// Also suspect defaults that are only slower; with `check`, implies `audit`
    #[arg(long)]
    pub(crate) pedantic: bool,
    /// Apply the suggestions that are certain, then report what is left
    #[arg(long)]
    pub(crate) fix: bool,
    #[command(flatten)]
    pub(crate) allow_dirty: FixArgs,
    /// Run `cargo check` first: read what build scripts and procedural macros write, and pass its
    /// messages on
    #[arg(long)]
    pub(crate) with_cargo_check: bool,
    /// Check each package alone, in every combination of its features
    #[arg(long, conflicts_with = "all_features", help_heading = cargo::FEATURES)]
    pub(crate) feature_powerset: bool,
    #[command(flatten)]
    pub(crate) levels: LevelArgs,
    #[command(flatten)]
    pub(crate) cargo: CargoArgs,
    /// Clippy's spelling of `explain`.
    #[arg(long, hide = true, value_name = "RULE")]
    pub(crate) explain: Option<Option<String>>,
    /// Cargo prints its plan, and nothing is checked.
    #[arg(long, hide = true)]
    pub(crate) unit_graph: bool,
    /// Level flags and `--cfg`, as for clippy; the lints of other tools are passed over
    #[arg(last = true, value_name = "FLAGS")]
    driver: Vec<OsString>,
}

/// What `--fix` and `adopt` may do that version control could not undo.
#[derive(Debug, Clone, Copy, Args)]
pub(crate) struct FixArgs {
    /// Edit even where changes are uncommitted, or there is no version control
    #[arg(long)]
    pub(crate) allow_dirty: bool,
    /// Edit even where changes are staged
    #[arg(long)]
    pub(crate) allow_staged: bool,
    /// Edit without asking version control
    #[arg(long)]
    pub(crate) allow_no_vcs: bool,
    /// Nothing is compiled, so code that does not compile is fixed anyway.
    #[arg(long, hide = true)]
    broken_code: bool,
}

#[derive(Debug, Args)]
pub(crate) struct AdoptArgs {
    /// A trait or a type: its name, its path, or the end of its path
    pub(crate) name: Option<String>,
    #[command(flatten)]
    pub(crate) allow_dirty: FixArgs,
    /// Run `cargo check` first, and read what build scripts and procedural macros write
    #[arg(long)]
    pub(crate) with_cargo_check: bool,
    #[command(flatten)]
    pub(crate) levels: LevelArgs,
    #[command(flatten)]
    pub(crate) cargo: CargoArgs,
}

#[derive(Debug, Args)]
pub(crate) struct ListArgs {
    /// A trait or a type: its name, its path, or the end of its path
    pub(crate) name: Option<String>,
    /// How to print the list
    #[arg(long, value_name = "FMT", default_value = "text")]
    pub(crate) format: ListFormat,
    /// Run `cargo check` first, and also list what build scripts and procedural macros write
    #[arg(long)]
    pub(crate) with_cargo_check: bool,
    #[command(flatten)]
    pub(crate) cargo: CargoArgs,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum ListFormat {
    Text,
    Json,
    Mermaid,
    Dot,
}

impl Cli {
    /// Reads the process's arguments. Help, the version and a usage error end the process.
    pub(crate) fn from_env() -> Cli {
        let arguments = with_subcommand(std::env::args_os().collect());
        let color = crate::shell::color_choice(early_color(&arguments));
        let matches = Cli::command()
            .mut_subcommands(|it| it.display_name("cargo-iface"))
            .color(color)
            .get_matches_from(arguments);
        let mut cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let Command::Check(args) | Command::Audit(args) = &mut cli.command {
            let driver = DriverArgs::parse_from(&args.driver);
            driver.add_levels(&mut args.levels);
            args.cargo.cfg = driver.cfg;
        }
        cli
    }
}

/// Drops the `iface` that Cargo passes, and puts the subcommand first, `check` when there is none.
fn with_subcommand(mut arguments: Vec<OsString>) -> Vec<OsString> {
    if arguments.get(1).is_some_and(|first| first == "iface") {
        arguments.remove(1);
    }
    let mut rest = arguments.iter().skip(1).map(|argument| argument.to_string_lossy());
    let is_named = loop {
        let Some(argument) = rest.next() else { break false };
        let letters = argument.strip_prefix('-').filter(|letters| !letters.is_empty());
        match letters {
            None | Some("h" | "-help" | "V" | "-version") => break true,
            Some("-color") => _ = rest.next(),
            Some("-quiet" | "-verbose") => {}
            Some(flag) if flag.starts_with("-color=") => {}
            Some(flags) if flags.chars().all(|flag| matches!(flag, 'q' | 'v')) => {}
            Some(_) => break false,
        }
    };
    if !is_named {
        arguments.insert(arguments.len().min(1), "check".into());
    }
    arguments
}

/// `--color` also governs help and usage errors, which are printed before parsing is done.
fn early_color(arguments: &[OsString]) -> Option<ColorChoice> {
    arguments.iter().enumerate().rev().find_map(|(index, argument)| {
        let value = match argument.to_str()?.strip_prefix("--color")? {
            "" => arguments.get(index + 1)?.to_str()?,
            attached => attached.strip_prefix('=')?,
        };
        value.parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        Cli::command().debug_assert();
        DriverArgs::command().debug_assert();
    }

    #[test]
    fn check_is_the_subcommand_when_none_is_named() {
        let completed = |line: &str| {
            let arguments = with_subcommand(line.split(' ').map(OsString::from).collect());
            arguments.join(" ".as_ref()).into_string().unwrap()
        };
        assert_eq!(completed("x"), "x check");
        assert_eq!(completed("x iface"), "x check");
        assert_eq!(completed("x iface -p list"), "x check -p list");
        assert_eq!(completed("x iface -q --color never"), "x check -q --color never");
        assert_eq!(completed("x iface -vv --color never list"), "x -vv --color never list");
        assert_eq!(completed("x iface --help"), "x --help");
        assert_eq!(completed("x iface chek"), "x chek");
    }
}
