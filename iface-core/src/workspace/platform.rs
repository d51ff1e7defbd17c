//! The platforms of a build, and the options that rustc sets on each.

use std::collections::BTreeMap;

use super::profile::Codegen;
#[cfg(feature = "command")]
use crate::stdx::encoded;
use crate::syntax::{Cfg, Name};

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Platform {
    pub(super) tuple: String,
    pub(super) cfg: Vec<(String, Option<String>)>,
    /// What rustc gets after the flags of a profile, and so wins over them.
    pub(super) rustflags: Vec<String>,
    /// The options that the configuration sets in place of a build script, by `links`.
    pub(super) script_overrides: BTreeMap<String, Vec<String>>,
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
    struct Platform { tuple, cfg, rustflags, script_overrides }
    struct Platforms { host, targets, rust_minor }
}

impl Platform {
    /// Tests the keys of `[target]` tables: a tuple, or `cfg(..)`.
    pub(super) fn matches(&self, key: &str) -> bool {
        let is_set = |name: Name, value: Option<Name>| {
            let value = value.map(Name::as_str);
            self.cfg.iter().any(|option| name == &*option.0 && value == option.1.as_deref())
        };
        key == self.tuple || Cfg::of_key(key).is_some_and(|cfg| cfg.holds(&is_set))
    }

    /// The options under a profile.
    pub(super) fn under_profile(
        &self,
        codegen: Codegen,
        panic: Option<&str>,
    ) -> Vec<(String, Option<String>)> {
        let mut cfg = self.cfg.clone();
        let has_debug_assertions = self.has_debug_assertions(codegen);
        cfg.retain(|(name, _)| {
            name != "debug_assertions" && (has_debug_assertions || name != "ub_checks")
        });
        cfg.extend(has_debug_assertions.then(|| ("debug_assertions".to_owned(), None)));
        if let Some(strategy) = panic.filter(|_| self.codegen_option("panic").is_none()) {
            cfg.retain(|(name, _)| name != "panic");
            cfg.push(("panic".to_owned(), Some(strategy.to_owned())));
        }
        cfg
    }

    /// rustc has them just when it does not optimise, and Cargo passes the flag only where the
    /// profile differs from that. Elsewhere an `opt-level` in rustflags decides.
    fn has_debug_assertions(&self, Codegen { debug_assertions, is_optimized }: Codegen) -> bool {
        match (self.codegen_option("debug-assertions"), self.codegen_option("opt-level")) {
            (Some(switch), _) => matches!(switch, "" | "y" | "yes" | "on" | "true"),
            (None, Some(level)) if debug_assertions != is_optimized => level == "0",
            (None, _) => debug_assertions,
        }
    }

    /// The last value that rustflags give an option of `-C`; empty if it is only named.
    fn codegen_option(&self, name: &str) -> Option<&str> {
        let (mut flags, mut last) = (self.rustflags.iter().map(String::as_str), None);
        while let Some(flag) = flags.next() {
            let option = match flag {
                "-O" => Some("opt-level=3"),
                "-C" | "--codegen" => flags.next(),
                _ => flag.strip_prefix("-C").or(flag.strip_prefix("--codegen=")),
            };
            let option = option.map(|option| option.split_once('=').unwrap_or((option, "")));
            last = option.filter(|(key, _)| key.replace('_', "-") == name).or(last);
        }
        last.map(|(_, value)| value)
    }
}

/// Reads an option as `--cfg` takes it and `--print cfg` prints it.
pub(super) fn parse_option(text: &str) -> (String, Option<String>) {
    let Some((name, value)) = text.split_once('=') else { return (text.trim().to_owned(), None) };
    let value = value.trim();
    let unquoted = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
    (name.trim().to_owned(), Some(unquoted.unwrap_or(value).to_owned()))
}

#[cfg(test)]
mod tests {
    use cargo_platform::CfgExpr;
    use proptest::prelude::*;

    use super::*;

    const OPTIONS: [&str; 3] = ["unix", "target_os=\"linux\"", "all"];

    fn predicate() -> impl Strategy<Value = String> {
        let leaves =
            "unix|windows|true|false|r#unix|r#true|target_os|target_os ?= ?\"(linux|ios|)\"";
        leaves.prop_recursive(3, 12, 3, |inner| {
            let list = ("all|any", prop::collection::vec(inner.clone(), 0..3));
            prop_oneof![
                inner.prop_map(|it| format!("not( {it})")),
                list.prop_map(|(name, operands)| format!("{name}({})", operands.join(", "))),
            ]
        })
    }

    fn platform() -> Platform {
        Platform {
            tuple: "a-b".into(),
            cfg: OPTIONS.map(parse_option).into(),
            ..Platform::default()
        }
    }

    proptest! {
        #[test]
        fn a_key_matches_where_it_does_for_cargo(predicate in predicate()) {
            let options = OPTIONS.map(|it| it.parse::<cargo_platform::Cfg>().unwrap());
            let key = format!("cfg({predicate})");
            prop_assert_eq!(platform().matches(&key), CfgExpr::matches_key(&key, &options));
        }
    }

    #[test]
    fn any_other_key_has_to_be_the_tuple() {
        assert!(platform().matches("a-b"));
        for key in ["a-c", "unix", "cfg(", "cfg()", "cfg(unix", "cfg(not(unix)", "cfg(\")"] {
            assert!(!platform().matches(key), "{key}");
        }
    }
}
