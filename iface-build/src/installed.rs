//! Has the installed `cargo-iface` do the check.
//!
//! The command runs with the script's variables and writes to the script's streams, so Cargo reads
//! just what the engine would have said here.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::{Config, cargo, handover, skip};

const INSTALL: &str = "install it with `cargo install --locked --path cargo-iface` in a clone of \
                       its repository, or set `IFACE_SKIP=1`";

pub(crate) fn check(config: &Config) {
    let Some(package_dir) = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from) else {
        cargo::fail("error: `CARGO_MANIFEST_DIR` is not set: call this from a build script")
    };
    if skip::is_skipped(&package_dir) {
        return cargo::rerun_if_env_changed(skip::SWITCH);
    }
    let command = find_command();
    let status = command.as_ref().map(|command| {
        Command::new(command).args(handover::arguments(config)).stdin(Stdio::null()).status()
    });
    let obstacle = match status {
        None => Some("`cargo-iface` is not installed".to_owned()),
        Some(Err(error)) => Some(format!("`cargo-iface` can't be run ({error})")),
        Some(Ok(status)) => match status.code() {
            Some(0) => None,
            Some(1) => std::process::exit(1),
            Some(handover::NOT_UNDERSTOOD) => {
                Some("the installed `cargo-iface` is too old".to_owned())
            }
            _ => cargo::fail(&format!("error: `cargo-iface` failed ({status})")),
        },
    };
    let mut watched = Vec::from_iter(command);
    if let Some(obstacle) = obstacle {
        cargo::warning(&format!("iface checked nothing, as {obstacle}; {INSTALL}"));
        cargo::rerun_if_env_changed(skip::SWITCH);
        cargo::rerun_if_env_changed("PATH");
        watched.extend(cargo_bin().filter(|dir| dir.exists()));
    }
    cargo::rerun_if_changed(&watched, &package_dir);
}

/// Looks where Cargo looks for a subcommand: in its own folder first, unless `PATH` lists that.
fn find_command() -> Option<PathBuf> {
    let mut dirs: Vec<PathBuf> =
        env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    if let Some(own) = cargo_bin().filter(|own| !dirs.contains(own)) {
        dirs.insert(0, own);
    }
    let name = format!("cargo-iface{}", env::consts::EXE_SUFFIX);
    // A relative folder would be sought in the package, not where Cargo was started.
    dirs.iter().filter(|dir| dir.is_absolute()).map(|dir| dir.join(&name)).find(|it| it.is_file())
}

fn cargo_bin() -> Option<PathBuf> {
    Some(skip::cargo_home()?.join("bin"))
}
