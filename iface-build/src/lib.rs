//! Proves promises about traits from a build script, so that a broken one fails `cargo build`.
//!
//! ```no_run
//! // In `fn main` of build.rs:
//! iface_build::check();
//! ```
//!
//! The rules, the settings and the diagnostics are those of `cargo iface`, which need not be
//! installed. [`Config`] has the options, and gives the findings as data. [`registry`] generates
//! a table of the impls marked `#[iface::register]`.
//!
//! Nothing here starts a process, uses the network or writes outside `OUT_DIR`.
//!
//! Each function tells Cargo to rerun the script when a file that it read changes. That replaces
//! Cargo's default of a rerun after any change in the package, so a script that reads other files
//! must name them with `cargo::rerun-if-changed`.

mod cargo;
mod config;
mod error;
mod finding;
mod registry;
mod report;
mod skip;

pub use crate::config::Config;
pub use crate::error::Error;
pub use crate::finding::{Finding, Level};
pub use crate::registry::registry;
pub use crate::report::Report;

/// Checks the package being built, shows the findings, and fails the build if one is an error.
///
/// It does nothing in someone else's build: as a registry, git or vendored dependency, on docs.rs,
/// and under `cargo package`. Setting `IFACE_SKIP=1` turns it off too.
///
/// ```no_run
/// iface_build::check();
/// ```
pub fn check() {
    Config::new().check();
}
