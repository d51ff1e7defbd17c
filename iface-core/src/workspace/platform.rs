//! The platforms of a build, and the options that rustc sets on each.

use cargo_platform::{Cfg, CfgExpr, Ident};

#[cfg(feature = "command")]
use crate::stdx::encoded;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Platform {
    pub(super) tuple: String,
    pub(super) cfg: Vec<(String, Option<String>)>,
    /// What rustc gets after the flags of a profile, and so wins over them.
    pub(super) rustflags: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Platforms {
    /// Where build scripts and procedural macros run.
    pub(super) host: Platform,
    /// Never empty.
    pub(super) targets: Vec<Platform>,
    pub(super) rust_minor: Option<u32>,
}

#[cfg(feature = "command")]
encoded! {
    struct Platform { tuple, cfg, rustflags }
    struct Platforms { host, targets, rust_minor }
}

impl Platform {
    /// Tests the keys of `[target]` tables: a tuple, or `cfg(..)`.
    pub(super) fn matcher(&self) -> impl Fn(&str) -> bool {
        let cfg = self.cargo_cfg();
        move |key| key == self.tuple || CfgExpr::matches_key(key, &cfg)
    }

    /// The options under a profile's `debug-assertions` and `panic`. Cargo passes no flag for what
    /// is rustc's default.
    pub(super) fn under_profile(
        &self,
        has_debug_assertions: bool,
        panic: Option<&str>,
    ) -> Vec<(String, Option<String>)> {
        let mut cfg = self.cfg.clone();
        if !has_debug_assertions && !self.sets_codegen_option("debug-assertions") {
            cfg.retain(|(name, _)| name != "debug_assertions" && name != "ub_checks");
        }
        if let Some(strategy) = panic.filter(|_| !self.sets_codegen_option("panic")) {
            cfg.retain(|(name, _)| name != "panic");
            cfg.push(("panic".to_owned(), Some(strategy.to_owned())));
        }
        cfg
    }

    fn sets_codegen_option(&self, name: &str) -> bool {
        let mut flags = self.rustflags.iter().map(String::as_str);
        while let Some(flag) = flags.next() {
            let option = match flag {
                "-C" | "--codegen" => flags.next(),
                _ => flag.strip_prefix("-C").or(flag.strip_prefix("--codegen=")),
            };
            if option.is_some_and(|option| parse_option(option).0.replace('_', "-") == name) {
                return true;
            }
        }
        false
    }

    fn cargo_cfg(&self) -> Vec<Cfg> {
        let option = |(name, value): &(String, Option<String>)| {
            let name = Ident { name: name.clone(), raw: false };
            match value {
                Some(value) => Cfg::KeyPair(name, value.clone()),
                None => Cfg::Name(name),
            }
        };
        self.cfg.iter().map(option).collect()
    }
}

/// Reads an option as `--cfg` takes it and `--print cfg` prints it.
pub(super) fn parse_option(text: &str) -> (String, Option<String>) {
    let Some((name, value)) = text.split_once('=') else { return (text.trim().to_owned(), None) };
    let value = value.trim();
    let unquoted = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
    (name.trim().to_owned(), Some(unquoted.unwrap_or(value).to_owned()))
}
