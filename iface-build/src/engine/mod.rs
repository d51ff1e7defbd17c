//! The check itself. A script runs it with the `engine` feature, and `cargo-iface` for any other.

mod check;
mod error;
mod finding;
mod invocation;
mod registry;
mod report;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use iface_core::diagnostics::{self as core, Rule};
use iface_core::workspace::{Environment, Workspace};
use iface_core::{Engine, Workers};

pub(crate) use self::check::check;
pub use self::error::Error;
pub use self::finding::Finding;
pub use self::registry::registry;
pub use self::report::Report;

/// Works with an engine that takes no more threads than Cargo was given jobs.
fn with_engine<T>(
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
fn worth_watching(files: Vec<PathBuf>, findings: &[core::Finding]) -> Vec<PathBuf> {
    let awaits_a_file = findings.iter().any(|finding| finding.rule == Rule::UnreadableSource);
    files
        .into_iter()
        .filter(|file| file.is_absolute() && (awaits_a_file || file.exists()))
        .collect()
}
