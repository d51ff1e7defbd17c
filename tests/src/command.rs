//! Runs the real command.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cargo_metadata::Message;
use cargo_metadata::diagnostic::Diagnostic;

/// The `cargo-iface` executable, which Cargo builds for that package's integration tests.
pub fn binary() -> PathBuf {
    std::env::var_os("CARGO_BIN_EXE_cargo-iface").expect("Cargo runs this test").into()
}

/// A command that stays off the network, and that the caller's colours, flags and git do not reach.
pub fn isolated(program: impl AsRef<OsStr>, folder: &Path) -> Command {
    const LEAKS: [&str; 9] = [
        "CARGO_BUILD_",
        "CARGO_ENCODED_RUSTFLAGS",
        "CARGO_TARGET_DIR",
        "CARGO_TERM_",
        "CLICOLOR",
        "GIT",
        "IFACE_",
        "NO_COLOR",
        "RUSTFLAGS",
    ];
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if LEAKS.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    command.env("CARGO_NET_OFFLINE", "true").env("GIT_CEILING_DIRECTORIES", std::env::temp_dir());
    command.env("GIT_CONFIG_NOSYSTEM", "1").env("GIT_CONFIG_GLOBAL", folder.join("no-such-file"));
    command.current_dir(folder).stdin(Stdio::null());
    command
}

/// What a finished process left.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    /// The exit status; `None` after a signal.
    pub status: Option<i32>,
    /// Standard output.
    pub stdout: String,
    /// Standard error.
    pub stderr: String,
}

impl Run {
    /// Runs a command to its end.
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        Run {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds a text.
    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "`{text}` is not in:\n{}", self.stderr);
        self
    }

    /// The diagnostics of `--message-format json`. Every line must be one of Cargo's messages.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let messages = self.stdout.lines().map(|line| serde_json::from_str(line).expect(line));
        let diagnostics = messages.filter_map(|message| match message {
            Message::CompilerMessage(message) => Some(message.message),
            _ => None,
        });
        diagnostics.collect()
    }

    /// Each JSON diagnostic as `file:line:column level rule`.
    pub fn findings(&self) -> Vec<String> {
        let describe = |diagnostic: Diagnostic| {
            let span = diagnostic.spans.iter().find(|span| span.is_primary)?;
            let rule = diagnostic.code.as_ref()?.code.trim_start_matches("iface::");
            let level = format!("{:?}", diagnostic.level).to_lowercase();
            let (file, line, column) = (&span.file_name, span.line_start, span.column_start);
            Some(format!("{file}:{line}:{column} {level} {rule}"))
        };
        self.diagnostics().into_iter().filter_map(describe).collect()
    }
}
