//! Additions to std that keep this crate cheap to compile, as every user of `build.rs` has to.

mod encoded;
pub(crate) mod fields;

pub(crate) use self::encoded::encoded;
