//! Tells the author's own builds from other people's.

use std::fs;
use std::path::Path;

use iface_core::workspace::{Environment, is_packaged};

/// The variable that turns the check off.
pub(crate) const SWITCH: &str = "IFACE_SKIP";

/// Whether the package in `dir` goes unchecked in this build.
pub(crate) fn is_skipped(environment: &Environment, dir: &Path) -> bool {
    let is_switched_off = !matches!(environment.text(SWITCH), None | Some("" | "0" | "false"));
    is_switched_off
        || environment.text("DOCS_RS").is_some()
        || is_download(environment, dir)
        || dir.join(".cargo-checksum.json").exists()
        || is_packaged(dir)
}

fn is_download(environment: &Environment, dir: &Path) -> bool {
    let real = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let Some(home) = environment.cargo_home() else { return false };
    let dir = real(dir);
    ["registry/src", "git/checkouts"].iter().any(|store| dir.starts_with(real(&home.join(store))))
}
