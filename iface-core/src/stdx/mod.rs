//! Additions to std that keep this crate cheap to compile, as every user of `build.rs` has to.

mod encoded;
pub(crate) mod fields;

pub(crate) use self::encoded::encoded;

/// A branch on this keeps what only the command can ask for out of a build script.
pub(crate) const HAS_COMMAND: bool = cfg!(feature = "command");
