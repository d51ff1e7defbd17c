//! Talks to Cargo through the script's output.
//!
//! Directives have one colon, since Cargo refuses two from a package whose `rust-version` is old.
//! Cargo reads them line by line, so no text of the user's may hold a line break.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process;

use iface_core::diagnostics::{Finding, Rule};
use iface_core::report::printable;
use iface_core::workspace::{Environment, Workspace};
use iface_core::{Engine, Workers};

use crate::Error;

/// A file that never exists, which makes Cargo rerun the script every time.
const ALWAYS: &str = ".iface-always-rerun";

/// Works with an engine that takes no more threads than Cargo was given jobs.
pub(crate) fn with_engine<T>(
    workspace: &Workspace,
    environment: &Environment,
    work: impl FnOnce(Engine<'_>) -> Result<T, iface_core::Error>,
) -> Result<T, Error> {
    let jobs = environment.text("NUM_JOBS").and_then(|jobs| jobs.parse::<NonZeroUsize>().ok());
    Workers::start(jobs.min(std::thread::available_parallelism().ok()))
        .and_then(|workers| work(Engine { workspace, workers: &workers, progress: &|_| {} }))
        .map_err(|error| Error::new(&error, &workspace.root))
}

/// The source files to watch. Cargo takes a missing one for changed on every build, which is right
/// only when a module waits for it, and not when it was merely one of the places tried.
pub(crate) fn worth_watching(files: Vec<PathBuf>, findings: &[Finding]) -> Vec<PathBuf> {
    let awaits_a_file = findings.iter().any(|finding| finding.rule == Rule::UnreadableSource);
    files
        .into_iter()
        .filter(|file| file.is_absolute() && (awaits_a_file || file.exists()))
        .collect()
}

pub(crate) fn rerun_if_changed(files: &BTreeSet<PathBuf>, package_dir: &Path) {
    for file in files {
        directive("rerun-if-changed", spelling(file, package_dir));
    }
}

pub(crate) fn rerun_if_env_changed(variable: &str) {
    directive("rerun-if-env-changed", variable);
}

pub(crate) fn warning(message: &str) {
    directive("warning", &one_line(message));
}

/// Ends the script. Cargo shows what it wrote to standard error.
pub(crate) fn fail(diagnostics: &str) -> ! {
    let _ = writeln!(io::stderr(), "{diagnostics}");
    process::exit(1)
}

fn directive(key: &str, value: &str) {
    let _ = writeln!(io::stdout(), "cargo:{key}={value}");
}

fn spelling<'a>(file: &'a Path, package_dir: &Path) -> &'a str {
    let intact = |path: &'a Path| {
        let is_intact = |text: &&str| !text.contains(['\n', '\r']) && text.trim() == *text;
        path.to_str().filter(is_intact)
    };
    intact(file).or_else(|| intact(file.strip_prefix(package_dir).ok()?)).unwrap_or(ALWAYS)
}

fn one_line(message: &str) -> String {
    printable(message).replace('\n', " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_a_directive_cannot_carry_is_made_relative_or_always_reruns() {
        let spelled = |file, dir| spelling(Path::new(file), Path::new(dir));
        assert_eq!(spelled("/a b/src/lib.rs", "/a b"), "/a b/src/lib.rs");
        assert_eq!(spelled("/a\nb/src/lib.rs", "/a\nb"), "src/lib.rs");
        assert_eq!(spelled("/a/x\ncargo:rustc-cfg=y", "/a"), ALWAYS);
        assert_eq!(spelled("/a/x.rs ", "/a"), ALWAYS);
    }

    #[test]
    fn a_warning_stays_on_one_line() {
        assert_eq!(one_line("a\ncargo:rustc-cfg=b\r\nc\rd"), "a cargo:rustc-cfg=b c\\rd");
    }
}
