//! What a check hands back.

use std::path::PathBuf;
use std::time::Duration;

use crate::finding::Finding;
use crate::source::Location;

/// The result of a check.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Merged and in order: by file and position, then the suspicions, strongest first.
    pub findings: Vec<Finding>,
    /// How many crates were checked.
    pub crates: usize,
    /// How many promises were proved.
    pub proved: usize,
    /// Markers in code that the configuration leaves out.
    pub left_out: Vec<LeftOut>,
    /// Impls whose trait stayed unknown.
    pub unknown_traits: Vec<UnknownTrait>,
    /// Every source file that was read or found missing, sorted.
    pub files: Vec<PathBuf>,
    /// How long each stage took.
    pub stages: Vec<Stage>,
}

/// Markers that one change of flags would reach.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LeftOut {
    /// How many.
    pub markers: usize,
    /// The flag, such as `--features cloud`; `None` when no flag would.
    pub flag: Option<String>,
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

/// The time that one stage took.
#[derive(Debug, Clone)]
pub struct Stage {
    /// The stage.
    pub name: &'static str,
    /// Its wall-clock time.
    pub time: Duration,
}
