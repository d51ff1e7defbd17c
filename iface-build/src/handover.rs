//! The command line by which a script without the engine hands its check to `cargo-iface`:
//!
//! ```text
//! cargo-iface --build-script version=0.1.0 rust=80 audit=true deny=warnings cfg=has_io_uring
//! ```
//!
//! The two sides are installed apart, so a word is never dropped or given another meaning.

use crate::{Config, Level};

const FLAG: &str = "--build-script";
const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The status of a usage error, which a command from before this flag gives too.
pub(crate) const NOT_UNDERSTOOD: i32 = 2;

const LEVELS: [(&str, Level); 3] =
    [("allow", Level::Allow), ("warn", Level::Warn), ("deny", Level::Deny)];

#[cfg(any(test, not(feature = "engine")))]
pub(crate) fn arguments(config: &Config) -> Vec<String> {
    let Config { is_audit, levels, cfg, rust_minor } = config;
    let mut words =
        vec![FLAG.to_owned(), format!("version={VERSION}"), format!("audit={is_audit}")];
    words.extend(rust_minor.map(|minor| format!("rust={minor}")));
    for (rule, level) in levels {
        let named = LEVELS.iter().filter(|(_, it)| it == level);
        words.extend(named.map(|(word, _)| format!("{word}={rule}")));
    }
    words.extend(cfg.iter().map(|option| format!("cfg={option}")));
    words
}

/// For `cargo-iface` alone: if a build script has started this process, does its check and exits.
#[cfg(feature = "engine")]
#[doc(hidden)]
pub fn serve_build_script() {
    let mut arguments = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned());
    if arguments.next().is_some_and(|first| first == FLAG) {
        let config = parse(arguments).unwrap_or_else(|| std::process::exit(NOT_UNDERSTOOD));
        config.check();
        std::process::exit(0)
    }
}

#[cfg(feature = "engine")]
fn parse(words: impl Iterator<Item = String>) -> Option<Config> {
    // A patch release adds no marker and no rule.
    let release = |version: &str| -> Option<Vec<u32>> {
        version.split('.').take(2).map(|number| number.parse().ok()).collect()
    };
    let mut config = Config { rust_minor: None, ..Config::new() };
    for word in words {
        match word.split_once('=')? {
            ("version", version) if release(version)? <= release(VERSION)? => {}
            ("rust", minor) => config.rust_minor = Some(minor.parse().ok()?),
            ("audit", is_on) => config.is_audit = is_on.parse().ok()?,
            ("cfg", option) => config.cfg.push(option.to_owned()),
            (key, rule) => _ = config.level(rule, LEVELS.iter().find(|it| it.0 == key)?.1),
        }
    }
    Some(config)
}

#[cfg(all(test, feature = "engine"))]
mod tests {
    use super::*;

    #[test]
    fn every_option_arrives_as_it_was_given() {
        let mut config = Config { rust_minor: Some(71), ..Config::new() };
        config.audit(true).cfg("a=\"b = c\"").level("warnings", Level::Deny);
        config.level("stub-body", Level::Allow).level("--help", Level::Warn);
        let parsed = parse(arguments(&config).into_iter().skip(1)).unwrap();
        assert_eq!(format!("{parsed:?}"), format!("{config:?}"));
    }

    #[test]
    fn a_newer_helper_is_not_understood() {
        let is_understood = |word: &str| parse([word.to_owned()].into_iter()).is_some();
        assert!(is_understood("version=0.0.9"));
        assert!(!is_understood("version=99.0.0") && !is_understood("forbid=stub_body"));
    }
}
