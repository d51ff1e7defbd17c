//! The `cfg` options that only running a build script would settle.

use super::{Crates, Reason};
use crate::syntax::{Cfg, Name};
use crate::workspace::CrateId;

/// Options that rustc and Cargo decide, besides those that start with `target_`.
const WELL_KNOWN: [&str; 12] = [
    "clippy",
    "debug_assertions",
    "doc",
    "docsrs",
    "doctest",
    "feature",
    "miri",
    "panic",
    "proc_macro",
    "test",
    "unix",
    "windows",
];

impl Crates<'_> {
    /// Why the predicate may have the other value in a real build: the package's build script
    /// mentions an option that would change it.
    pub(crate) fn build_script_may_flip(&self, id: CrateId, cfg: &Cfg) -> Option<Reason> {
        let (krate, custom) = (self.cargo_crate(id)?, self.options_of_script(id, cfg)?);
        let is_set = |name: Name, value: Option<Name>| {
            custom.contains(&(name, value)) || krate.cfg.contains(&name, value.map(Name::as_str))
        };
        let (option, _) = custom.first().filter(|_| cfg.holds(&is_set) != self.holds(id, cfg))?;
        Some(self.decided_by_script(id, *option))
    }

    /// Whether a build script may set one of the predicate's options.
    pub(super) fn is_up_to_script(&self, id: CrateId, cfg: &Cfg) -> bool {
        self.options_of_script(id, cfg).is_some_and(|options| !options.is_empty())
    }

    /// Those that a build script with unknown output mentions.
    fn options_of_script(&self, id: CrateId, cfg: &Cfg) -> Option<Vec<(Name, Option<Name>)>> {
        let krate = self.cargo_crate(id)?;
        krate.script.obstacle()?;
        let script = self.package(id)?.build_script.as_ref()?;
        let mut custom = cfg.options();
        custom.retain(|(name, _)| {
            !name.starts_with("target_") && !WELL_KNOWN.contains(&name.as_str())
        });
        custom.first()?;
        let script = self.files.load(krate.package, script, krate.edition).ok()?;
        custom.retain(|(name, _)| script.contains(name.as_str()));
        Some(custom)
    }
}
