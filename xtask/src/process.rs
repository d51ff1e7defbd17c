//! Runs other programs.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;

/// What a successful `command` prints. Its standard error goes to ours.
pub(crate) fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("could not run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed with {}", output.status);
    String::from_utf8(output.stdout).with_context(|| format!("{command:?} did not print UTF-8"))
}

/// The `cargo-iface` at this path, or else a fresh release build.
pub(crate) fn binary(given: Option<PathBuf>) -> Result<PathBuf> {
    match given {
        Some(path) => {
            path.canonicalize().with_context(|| format!("no binary at {}", path.display()))
        }
        None => build_binary(),
    }
}

fn build_binary() -> Result<PathBuf> {
    let messages = output_of(
        Command::new("cargo")
            .args(["build", "--release", "--package", "cargo-iface"])
            .arg("--message-format=json-render-diagnostics")
            .current_dir(crate::project_root()),
    )?;
    let executable = Message::parse_stream(messages.as_bytes()).find_map(|message| match message {
        Ok(Message::CompilerArtifact(artifact)) => artifact.executable,
        _ => None,
    });
    Ok(executable.context("cargo built no binary")?.into())
}
