//! Additions to std that keep this crate cheap to compile, as every user of `build.rs` has to.

mod encoded;
pub(crate) mod fields;
mod sort;

pub(crate) use self::encoded::encoded;
pub(crate) use self::sort::Sort;

/// A branch on this keeps what only the command can ask for out of a build script.
pub(crate) const HAS_COMMAND: bool = cfg!(feature = "command");
