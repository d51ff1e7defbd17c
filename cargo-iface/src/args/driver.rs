//! What follows `--`: the flags that `cargo clippy` hands to its compiler.

use clap::{Parser, ValueEnum};
use iface_core::diagnostics::Level;

use super::levels::LevelArgs;

#[derive(Debug, Parser)]
#[command(name = "cargo iface check --", no_binary_name = true, args_override_self = true)]
pub(super) struct DriverArgs {
    #[command(flatten)]
    levels: LevelArgs,
    /// Report this rule as an error, whatever other flags say
    #[arg(short = 'F', long, value_name = "RULE")]
    forbid: Vec<String>,
    /// Report this rule as a warning, whatever other flags say of it
    #[arg(long, value_name = "RULE")]
    force_warn: Vec<String>,
    /// The most that a level flag may ask for
    #[arg(long, value_name = "LEVEL")]
    cap_lints: Option<Cap>,
    /// Set an option in the workspace's crates
    #[arg(long, value_name = "OPTION")]
    pub(super) cfg: Vec<String>,
    #[arg(short = 'C', long, short_alias = 'Z', alias = "check-cfg", hide = true)]
    codegen: Vec<String>,
    #[arg(long, hide = true)]
    no_deps: bool,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Cap {
    Allow,
    Warn,
    Deny,
    Forbid,
}

impl DriverArgs {
    /// Adds the levels that are given to rules, and leaves out those of rustc's and clippy's lints.
    pub(super) fn add_levels(&self, levels: &mut LevelArgs) {
        let cap = match self.cap_lints {
            Some(Cap::Allow) => Level::Allow,
            Some(Cap::Warn) => Level::Warn,
            Some(Cap::Deny | Cap::Forbid) | None => Level::Deny,
        };
        let given =
            self.levels.given().chain(self.forbid.iter().map(|name| (Level::Deny, &**name)));
        let forced = self.force_warn.iter().map(|name| (Level::Warn, &**name));
        for (level, name) in given.map(|(level, name)| (level.min(cap), name)).chain(forced) {
            levels.push_unless_foreign(level, name);
        }
    }
}
