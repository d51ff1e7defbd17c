//! Runs the stages over a workspace.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use crate::Error;
use crate::finding::{Finding, Level};
use crate::listing::Listing;
use crate::rules::Rule;
use crate::source::Location;
use crate::workspace::Workspace;

/// The entry to everything that reads source.
pub struct Engine<'a> {
    /// What to read.
    pub workspace: &'a Workspace,
    /// How many threads to use; one a core by default.
    pub threads: Option<NonZeroUsize>,
    /// Told what the engine is working on.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

/// Whether the suspicions are on by default.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Only promises.
    Check,
    /// Promises and suspicions.
    Audit,
}

/// One of `-A`, `-W` and `-D`. Flags take precedence over settings, and later ones over earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LevelFlag {
    /// The level of one rule.
    Rule(Rule, Level),
    /// The level of everything that would be a warning.
    Warnings(Level),
}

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

/// The `register` impls of one trait in the checked package and its direct dependencies.
#[derive(Debug)]
pub struct Registry {
    /// A path that names the trait from any module of the checked package.
    pub trait_path: String,
    /// Sorted by id.
    pub entries: Vec<Registration>,
    /// An error for each impl that can't be listed.
    pub findings: Vec<Finding>,
    /// Every source file that was read or found missing, sorted.
    pub files: Vec<PathBuf>,
}

/// One `register` impl.
#[derive(Debug)]
pub struct Registration {
    /// The id, unescaped.
    pub id: String,
    /// A path that names the type from any module of the checked package.
    pub type_path: String,
    /// Likewise for the `new` function; `None` stands for `Default::default`.
    pub constructor: Option<String>,
}

impl Engine<'_> {
    /// Proves the promises of the checked crates.
    pub fn check(&self, _mode: Mode, _flags: &[LevelFlag]) -> Result<Outcome, Error> {
        Err(Error::new("no rules"))
    }

    /// Lists the traits, impls and types of the checked crates.
    pub fn list(&self) -> Result<Listing, Error> {
        Err(Error::new("no model"))
    }

    /// Gathers the `register` impls of the trait at this path.
    pub fn registry(&self, _trait_path: &str) -> Result<Registry, Error> {
        Err(Error::new("no model"))
    }
}
