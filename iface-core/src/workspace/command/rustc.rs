//! Asks rustc which options it sets on each platform.

use std::path::{Path, PathBuf};
use std::thread;

use super::process::{output_of, start};
use crate::diagnostics::Error;
use crate::workspace::config::Config;
use crate::workspace::platform::{Platform, Platforms, parse_option};

/// Cargo's name for the platform that it runs on.
pub(super) const HOST_TUPLE: &str = "host-tuple";

/// The tuple of the platform that rustc runs on, and the `95` of its version.
pub(super) fn host_and_version(config: &Config<'_>) -> Result<(String, Option<u32>), Error> {
    let version = output_of(config.environment.command(&config.rustc()).arg("-vV"))?;
    let field = |name| version.lines().find_map(|line| line.strip_prefix(name));
    let host = field("host: ").ok_or_else(|| Error::new("`rustc -vV` names no host"))?;
    Ok((
        host.to_owned(),
        field("release: 1.").and_then(|rest| rest.split('.').next()?.parse().ok()),
    ))
}

/// Asks rustc about the host and `targets`. Also gives the toolchain's folder.
pub(super) fn platforms(
    config: &Config<'_>,
    targets: &[String],
) -> Result<(Platforms, PathBuf), Error> {
    let (host, rust_minor) = host_and_version(config)?;
    if targets.is_empty() {
        let (host, sysroot) = with_rustflags(config, &host, &[])?;
        return Ok((Platforms { targets: vec![host.clone()], host, rust_minor }, sysroot));
    }
    let mut tuples: Vec<&str> = Vec::new();
    for target in targets {
        let tuple = if target == HOST_TUPLE { &host } else { target };
        if !tuples.contains(&tuple.as_str()) {
            tuples.push(tuple);
        }
    }
    thread::scope(|scope| {
        let ask = |target| {
            start(scope, move || with_rustflags(config, stem(target), &naming(target, rust_minor)))
        };
        let asked: Vec<_> = tuples.iter().copied().map(ask).collect();
        // Once a target is named, Cargo keeps rustflags from the host.
        let host = print_cfg(config, &host, &[], &[]);
        let targets = asked.into_iter().map(|answer| Ok(answer()?.0));
        let targets = targets.collect::<Result<_, Error>>()?;
        host.map(|(host, sysroot)| (Platforms { host, targets, rust_minor }, sysroot))
    })
}

/// The arguments that name a platform to rustc.
fn naming(target: &str, rust_minor: Option<u32>) -> Vec<&str> {
    let is_unstable = target.ends_with(".json") && rust_minor.is_none_or(|minor| minor >= 95);
    ["--target", target].into_iter().chain(is_unstable.then_some("-Zunstable-options")).collect()
}

/// The name that `[target]` tables give a platform.
fn stem(target: &str) -> &str {
    let file = target.strip_suffix(".json").and_then(|path| Path::new(path).file_name()?.to_str());
    file.unwrap_or(target)
}

/// Flags may depend on options that depend on flags. Cargo goes round twice, and so does this.
fn with_rustflags(
    config: &Config<'_>,
    tuple: &str,
    target: &[&str],
) -> Result<(Platform, PathBuf), Error> {
    let first_flags = config.rustflags(tuple, |_| false);
    let first = print_cfg(config, tuple, target, &first_flags)?;
    let flags = config.rustflags(tuple, |key| first.0.matches(key));
    if flags == first_flags { Ok(first) } else { print_cfg(config, tuple, target, &flags) }
}

fn print_cfg(
    config: &Config<'_>,
    tuple: &str,
    target: &[&str],
    flags: &[String],
) -> Result<(Platform, PathBuf), Error> {
    let mut programs = config.wrappers();
    programs.push(config.rustc());
    let mut rustc = config.environment.command(&programs[0]);
    // Wrappers know Cargo's question by this crate name.
    rustc.args(&programs[1..]).args(["-", "--crate-name", "___"]);
    rustc.args(["--print=sysroot", "--print=cfg"]).args(flags).args(target);
    let output = output_of(&mut rustc)?;
    let mut lines = output.lines();
    let sysroot = lines.next().unwrap_or_default().into();
    let cfg = lines.map(parse_option).collect();
    let (rustflags, script_overrides) = (flags.to_vec(), config.script_overrides(tuple));
    Ok((Platform { tuple: tuple.to_owned(), cfg, rustflags, script_overrides }, sysroot))
}
