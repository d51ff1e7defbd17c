//! What a check hands back.

use std::path::PathBuf;
use std::time::Duration;

use crate::diagnostics::{Finding, Location};
use crate::stdx::encoded;

/// The result of a check.
#[derive(Debug, Default, Clone)]
pub struct Outcome {
    /// Merged and in order: by file and position, then the suspicions, strongest first.
    pub findings: Vec<Finding>,
    /// How many crates were checked.
    pub crates: usize,
    /// How many promises were proved.
    pub proved: usize,
    /// The markers and bound impls in code that the configuration leaves out.
    pub left_out: Vec<LeftOut>,
    /// The findings that `--since` leaves out.
    pub older: Option<Older>,
    /// Impls whose trait stayed unknown.
    pub unknown_traits: Vec<UnknownTrait>,
    /// Every source file that was read or found missing, sorted.
    pub files: Vec<PathBuf>,
    /// How long each stage took.
    pub stages: Vec<Stage>,
}

/// Markers and bound impls that one change of flags would reach.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LeftOut {
    /// How many markers.
    pub markers: usize,
    /// How many impls that markers or settings bind.
    pub impls: usize,
    /// The flag, such as `--features cloud`; `None` when no flag would.
    pub flag: Option<String>,
}

/// The findings that an earlier revision had too.
#[derive(Debug, Clone)]
pub struct Older {
    /// How many.
    pub findings: usize,
    /// The revision, as the user named it.
    pub revision: String,
}

/// An impl whose trait could not be resolved.
#[derive(Debug, Clone)]
pub struct UnknownTrait {
    /// The impl's header.
    pub location: Location,
    /// The trait as written.
    pub written: String,
    /// Why it is unknown.
    pub reason: String,
}

encoded! {
    struct Outcome {
        findings, crates, proved, left_out, older, unknown_traits, files as paths, stages as skipped,
    }
    struct LeftOut { markers, impls, flag }
    struct Older { findings, revision }
    struct UnknownTrait { location, written, reason }
}

/// The time that one stage took.
#[derive(Debug, Clone)]
pub struct Stage {
    /// The stage.
    pub name: &'static str,
    /// Its wall-clock time.
    pub time: Duration,
}

/// Which suspicions are on by default.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Only promises.
    Check,
    /// Promises, and the default tier of suspicions.
    Audit,
    /// Promises, and both tiers.
    Pedantic,
}
