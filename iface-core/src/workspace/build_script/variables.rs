//! The features and options of a build, from the variables that Cargo gives a script.

use std::collections::BTreeSet;

use super::BuildScript;
use crate::workspace::catalog::Manifest;
use crate::workspace::config::Config;
use crate::workspace::platform::{self, Platform};
use crate::workspace::profile::Codegen;

/// The first Cargo that sets `CARGO_CFG_DEBUG_ASSERTIONS`.
const TELLS_OF_DEBUG_ASSERTIONS: u32 = 93;

impl BuildScript<'_> {
    /// Before 1.85, Cargo only sets a variable for each, whose name loses case and dashes.
    pub(super) fn features(&self, package: &Manifest) -> BTreeSet<String> {
        if let Some(list) = self.environment.text("CARGO_CFG_FEATURE") {
            return list.split_terminator(',').map(str::to_owned).collect();
        }
        let variable =
            |name: &str| format!("CARGO_FEATURE_{}", name.to_uppercase().replace('-', "_"));
        let declared = package.features.keys();
        declared.filter(|name| self.environment.text(&variable(name)).is_some()).cloned().collect()
    }

    /// What Cargo says of the profile. The manifest's word counts only where it says nothing.
    pub(super) fn codegen(&self, written: Codegen) -> Codegen {
        let is_old = self.rust_minor.is_some_and(|minor| minor < TELLS_OF_DEBUG_ASSERTIONS);
        let is_told = self.environment.text("CARGO_CFG_DEBUG_ASSERTIONS").is_some();
        let level = self.environment.text("OPT_LEVEL");
        Codegen {
            debug_assertions: if is_old { written.debug_assertions } else { is_told },
            is_optimized: level.map_or(written.is_optimized, |level| level != "0"),
        }
    }

    /// The variables lose the case of names and the commas in values, so the options that come
    /// from rustflags are read from those.
    pub(super) fn platform(&self, config: &Config<'_>) -> Platform {
        let flags = self.environment.text("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
        let rustflags: Vec<String> = flags.split_terminator('\x1f').map(str::to_owned).collect();
        let mut flags = rustflags.iter().map(String::as_str);
        let mut from_flags = Vec::new();
        while let Some(flag) = flags.next() {
            let option = if flag == "--cfg" { flags.next() } else { flag.strip_prefix("--cfg=") };
            from_flags.extend(option.map(platform::parse_option));
        }
        let mut cfg = Vec::new();
        for (variable, values) in &self.environment.variables {
            let name = variable.to_str().and_then(|name| name.strip_prefix("CARGO_CFG_"));
            let (Some(name), Some(values)) = (name.map(str::to_lowercase), values.to_str()) else {
                continue;
            };
            let is_builtin = name.starts_with("target_");
            let is_in_flags = from_flags.iter().any(|(it, _)| it.to_lowercase() == name);
            if name == "feature" || (is_in_flags && !is_builtin) {
                continue;
            }
            // An empty variable stands both for `unix` and for `target_env = ""`.
            if values.is_empty() {
                cfg.push((name.clone(), None));
            }
            if is_builtin || !values.is_empty() {
                cfg.extend(values.split(',').map(|value| (name.clone(), Some(value.to_owned()))));
            }
        }
        cfg.append(&mut from_flags);
        let tuple = self.environment.text("TARGET").unwrap_or_default().to_owned();
        Platform { script_overrides: config.script_overrides(&tuple), tuple, cfg, rustflags }
    }
}
