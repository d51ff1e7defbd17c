//! What the engine says: rules, findings and their edits, places in source, errors and limits.

mod error;
mod finding;
pub(crate) mod limits;
mod outcome;
mod path;
mod rule;
mod source;
pub mod spelling;

pub use self::error::Error;
pub use self::finding::{
    Applicability, CrateId, CrateRef, Edit, Finding, Label, Level, Suggestion,
};
pub use self::outcome::{LeftOut, Mode, Older, Outcome, Stage, UnknownTrait};
pub use self::path::{normalize, relative_path};
pub use self::rule::Rule;
pub use self::source::{Location, Position, SourceFile};
