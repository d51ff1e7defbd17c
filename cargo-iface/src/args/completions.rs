//! Completion scripts.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;

/// Cargo's own completions look for a function of the subcommand's executable, so a script for
/// `cargo-iface` extends them where a script for `cargo` would replace them.
pub(crate) fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "cargo-iface", &mut script);
    let script = String::from_utf8_lossy(&script);
    if shell != Shell::Bash {
        return script.into_owned();
    }
    // The generator for bash spells the name's `-` in two ways, and then finds no subcommand's
    // flags.
    let script = script.replace("cargo__subcmd__iface", "cargo__iface");
    script.replace("complete -F _cargo__iface ", "complete -F _cargo__iface__from_words ")
        + include_str!("cargo.bash")
}
