//! What a rule reports, as data.

use crate::diagnostics::{Location, Rule};
use crate::stdx::encoded;

/// One broken or unprovable promise, or one suspicion.
#[derive(Debug, Clone)]
pub struct Finding {
    /// The rule that fired.
    pub rule: Rule,
    /// `Warn` or `Deny`; what is allowed is never reported.
    pub level: Level,
    /// The headline.
    pub message: String,
    /// The offending code.
    pub primary: Label,
    /// Further places, such as where the promise was made.
    pub labels: Vec<Label>,
    /// Evidence.
    pub notes: Vec<String>,
    /// What to do.
    pub help: Option<String>,
    /// Edits that mend it; each stands on its own.
    pub suggestions: Vec<Suggestion>,
    /// The item's path, such as `<app::Cache as api::Store>::len`, which survives edits around it.
    pub item: String,
    /// The crate that holds the item.
    pub krate: CrateRef,
    /// How strong the evidence for a suspicion is; 0 for any other finding.
    pub strength: u32,
}

/// An index into the crates of one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CrateId(pub u32);

/// A crate of one of the workspace's graphs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CrateRef {
    /// An index into the workspace's graphs.
    pub graph: usize,
    /// The crate within that graph.
    pub id: CrateId,
}

/// A place with a few words about it.
#[derive(Debug, Clone)]
pub struct Label {
    /// The place.
    pub location: Location,
    /// The words, which may be empty.
    pub text: String,
}

/// Edits that belong together.
#[derive(Debug, Clone)]
pub struct Suggestion {
    /// What the edits do.
    pub message: String,
    /// Edits that do not overlap.
    pub edits: Vec<Edit>,
    /// Whether `--fix` may apply them.
    pub applicability: Applicability,
}

impl Suggestion {
    /// Leaves it to people unless the condition holds.
    pub(crate) fn sure_if(self, is_sure: bool) -> Suggestion {
        if is_sure {
            self
        } else {
            Suggestion { applicability: Applicability::MaybeIncorrect, ..self }
        }
    }
}

/// A replacement of text; an empty range inserts.
#[derive(Debug, Clone)]
pub struct Edit {
    /// What to replace.
    pub location: Location,
    /// The new text, already with the file's own line ends.
    pub replacement: String,
}

/// How sure a suggestion is, in rustc's terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Applicability {
    /// `--fix` applies it.
    MachineApplicable,
    /// It is shown, never applied.
    MaybeIncorrect,
}

/// What a rule's findings count as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Not reported.
    Allow,
    /// A warning.
    Warn,
    /// An error.
    Deny,
}

encoded! {
    struct Finding {
        rule, level, message, primary, labels, notes, help, suggestions, item, krate, strength,
    }
    struct CrateId(index)
    struct CrateRef { graph, id }
    struct Label { location, text }
    struct Suggestion { message, edits, applicability }
    struct Edit { location, replacement }
    enum Applicability { MachineApplicable, MaybeIncorrect }
    enum Level { Allow, Warn, Deny }
}
