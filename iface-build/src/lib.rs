//! Proves promises about traits from a build script, so that a broken one fails `cargo build`.
//!
//! ```no_run
//! // In `fn main` of build.rs:
//! iface_build::check();
//! ```
//!
//! The rules, the settings and the diagnostics are those of `cargo iface`. [`Config`] has the
//! options.
//!
//! With its default feature, `engine`, this crate holds the checker. It then starts no process, and
//! also has `Config::run`, which gives the findings as data, and `registry`, which generates a table
//! of the impls marked `#[iface::register]`.
//!
//! Without that feature it has no dependency, and the installed `cargo-iface` does the check. If
//! that is missing or too old, there is one warning. This is the form for a published library.
//!
//! Neither form uses the network or writes outside `OUT_DIR`.
//!
//! Each function tells Cargo to rerun the script when a file that it read changes. That replaces
//! Cargo's default of a rerun after any change in the package, so a script that reads other files
//! must name them with `cargo::rerun-if-changed`.

mod cargo;
mod config;
#[cfg(feature = "engine")]
mod engine;
mod handover;
#[cfg(not(feature = "engine"))]
mod installed;
mod skip;

pub use crate::config::{Config, Level};
#[cfg(feature = "engine")]
pub use crate::engine::{Error, Finding, Report, registry};
#[cfg(feature = "engine")]
pub use crate::handover::serve_build_script;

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
