//! The platforms of a build, and the options that rustc sets on each.

use cargo_platform::{Cfg, CfgExpr, Ident};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Platform {
    pub(super) tuple: String,
    pub(super) cfg: Vec<(String, Option<String>)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Platforms {
    /// Where build scripts and procedural macros run.
    pub(super) host: Platform,
    /// Never empty.
    pub(super) targets: Vec<Platform>,
    pub(super) rust_minor: Option<u32>,
}

impl Platform {
    /// Tests the keys of `[target]` tables: a tuple, or `cfg(..)`.
    pub(super) fn matcher(&self) -> impl Fn(&str) -> bool {
        let cfg = self.cargo_cfg();
        move |key| key == self.tuple || CfgExpr::matches_key(key, &cfg)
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
