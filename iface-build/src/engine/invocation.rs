//! How Cargo was started, which decides the lock file and the configuration of a build.
//!
//! Cargo does not tell a build script. Linux shows it, and elsewhere the check goes by the folders.

use std::path::{Path, PathBuf};
use std::{env, fs};

use iface_core::workspace::Invocation;

/// The script, a wrapper and the installed command may stand between Cargo and this process.
const MAX_ANCESTORS: usize = 4;

/// What the running Cargo was asked to do.
pub(super) struct CommandLine {
    /// `None` for the installation of a download, whose build has no folder of the user's.
    pub(super) invocation: Option<Invocation>,
    /// `cargo install` picks versions anew unless it is given `--locked`.
    pub(super) ignores_lock_file: bool,
}

impl CommandLine {
    pub(super) fn of_cargo() -> Option<CommandLine> {
        let cargo = fs::canonicalize(env::var_os("CARGO")?).ok()?;
        let is_cargo = |exe: PathBuf| exe == cargo || exe.ends_with("cargo");
        let process = std::iter::successors(parent(Path::new("/proc/self")), |it| parent(it))
            .take(MAX_ANCESTORS)
            .find(|process| fs::read_link(process.join("exe")).is_ok_and(is_cargo))?;
        let arguments = fs::read_to_string(process.join("cmdline")).ok()?;
        let arguments: Vec<&str> = arguments.split('\0').skip(1).collect();
        Some(CommandLine::parse(&arguments, fs::read_link(process.join("cwd")).ok()?))
    }

    fn parse(arguments: &[&str], current_dir: PathBuf) -> CommandLine {
        let arguments = arguments.split(|it| *it == "--").next().unwrap_or_default();
        let is_value = |index: usize| {
            index > 0 && ["--color", "--config", "-C", "-Z"].contains(&arguments[index - 1])
        };
        let mut words = arguments.iter().enumerate();
        let subcommand = words.find(|&(index, it)| !it.starts_with('-') && !is_value(index));
        let is_install = subcommand.is_some_and(|(_, name)| *name == "install");
        let is_locked = arguments.iter().any(|it| ["--locked", "--frozen"].contains(it));

        let config = values(arguments, "--config");
        let last_path = |flag| values(arguments, flag).pop().map(|path| current_dir.join(path));
        let invocation = match is_install {
            // It reads the configuration of that folder too.
            true => last_path("--path").map(|dir| Invocation {
                manifest: None,
                current_dir: dir,
                config,
            }),
            false => {
                Some(Invocation { manifest: last_path("--manifest-path"), current_dir, config })
            }
        };
        CommandLine { invocation, ignores_lock_file: is_install && !is_locked }
    }
}

/// The folder in `/proc` of a process's parent.
fn parent(process: &Path) -> Option<PathBuf> {
    let status = fs::read_to_string(process.join("status")).ok()?;
    let id = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
    Some(process.with_file_name(id.trim()))
}

/// From `--flag VALUE` and `--flag=VALUE`.
fn values(arguments: &[&str], flag: &str) -> Vec<String> {
    let value = |(index, argument): (usize, &&str)| match argument.strip_prefix(flag)? {
        "" => arguments.get(index + 1).map(|it| (*it).to_owned()),
        attached => attached.strip_prefix('=').map(str::to_owned),
    };
    arguments.iter().enumerate().filter_map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> CommandLine {
        CommandLine::parse(&line.split(' ').collect::<Vec<_>>(), "here".into())
    }

    #[test]
    fn only_an_install_that_is_not_locked_ignores_the_lock_file() {
        assert!(parse("--color never -q install --path app").ignores_lock_file);
        for line in ["install --path app --locked", "test install", "--config install run"] {
            assert!(!parse(line).ignores_lock_file, "{line}");
        }
    }

    #[test]
    fn the_flags_of_a_program_that_cargo_runs_are_not_cargos() {
        let line = "run --config=a --manifest-path b/Cargo.toml --config c -- --config d";
        let Invocation { manifest, config, .. } = parse(line).invocation.unwrap();
        assert_eq!(manifest, Some("here/b/Cargo.toml".into()));
        assert_eq!(config, ["a", "c"]);
    }
}
