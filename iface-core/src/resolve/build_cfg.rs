//! The `cfg` options that only running a build script would settle.
//!
//! ```text
//! println!("cargo::rustc-cfg=has_ring");    in any file of the script
//! #[cfg(has_ring)] fn flush(&self) {}       neither there nor absent
//! ```

use super::{Crates, Reason};
use crate::syntax::{Cfg, Name};
use crate::workspace::CrateId;

/// Options that rustc and Cargo decide, besides those that start with `target_`.
const WELL_KNOWN: [&str; 14] = [
    "clippy",
    "debug_assertions",
    "doc",
    "docsrs",
    "doctest",
    "feature",
    "miri",
    "overflow_checks",
    "panic",
    "proc_macro",
    "rustfmt",
    "test",
    "unix",
    "windows",
];

impl Crates<'_> {
    /// Why the predicate may have the other value in a real build: the package's build script may
    /// set an option that would change it.
    pub(crate) fn build_script_may_flip(&self, id: CrateId, cfg: &Cfg) -> Option<Reason> {
        let krate = self.cargo_crate(id)?;
        krate.script.obstacle()?;
        let value = |name: Name, value: Option<Name>| {
            let is_set = krate.cfg.contains(&name, value.map(Name::as_str));
            if !is_set && self.script_may_set(id, name, value) { Err(name) } else { Ok(is_set) }
        };
        let option = evaluate(cfg, &value).err()?;
        // The answer depends on the features that the predicate names.
        self.holds(id, cfg);
        Some(self.decided_by_script(id, option))
    }

    /// Whether a build script may set one of the predicate's options.
    pub(super) fn is_up_to_script(&self, id: CrateId, cfg: &Cfg) -> bool {
        self.cargo_crate(id).is_some_and(|krate| krate.script.obstacle().is_some())
            && cfg.options().into_iter().any(|(name, value)| self.script_may_set(id, name, value))
    }

    fn script_may_set(&self, id: CrateId, name: Name, value: Option<Name>) -> bool {
        let Some(script) = self.script_source(id) else { return false };
        if !name.starts_with("target_") && !WELL_KNOWN.contains(&name.as_str()) {
            return script.contains(&name) || self.script_library_prints_cfg(id);
        }
        // Scripts also read these, so naming one is not enough.
        script.printed_options().any(|printed| match (printed.strip_prefix(&*name), value) {
            (Some(rest), Some(value)) => rest.starts_with('=') && script.contains(&value),
            (Some(rest), None) => rest.starts_with('"'),
            (None, _) => false,
        })
    }
}

/// The predicate's value, or an undecided option that it hangs on.
fn evaluate(
    cfg: &Cfg,
    value: &impl Fn(Name, Option<Name>) -> Result<bool, Name>,
) -> Result<bool, Name> {
    let (operands, decisive) = match cfg {
        Cfg::Option(name, option) => return value(*name, *option),
        Cfg::Not(operand) => return evaluate(operand, value).map(|holds| !holds),
        Cfg::All(operands) => (operands, false),
        Cfg::Any(operands) => (operands, true),
    };
    let mut result = Ok(!decisive);
    for operand in operands {
        match evaluate(operand, value) {
            Ok(holds) if holds == decisive => return Ok(decisive),
            Ok(_) => {}
            Err(option) => result = result.and(Err(option)),
        }
    }
    result
}
