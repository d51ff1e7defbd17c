//! Why a run could not check anything.

use std::fmt;

use crate::diagnostics::Location;

/// A failure that stops the run, as opposed to a finding.
#[derive(Debug, Clone)]
pub struct Error {
    /// The cause, in rustc's style.
    pub message: String,
    /// The text at fault, when there is one.
    pub location: Option<Location>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Error {
    /// An error with only a cause.
    pub fn new(message: impl Into<String>) -> Error {
        Error { message: message.into(), location: None, help: None }
    }

    /// Points at the text at fault.
    pub fn at(self, location: impl Into<Option<Location>>) -> Error {
        Error { location: location.into(), ..self }
    }

    /// Says what to do.
    pub fn with_help(self, help: impl Into<Option<String>>) -> Error {
        Error { help: help.into(), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
