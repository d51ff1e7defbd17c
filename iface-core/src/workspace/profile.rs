//! What a Cargo profile does to the options that rustc sets: `debug_assertions` and `panic`.

use super::catalog::Manifest;
use super::config::Config;
use super::document::{Document, Item};
use super::features::Side;
use crate::diagnostics::Error;

/// A profile with all that it inherits. The default changes nothing.
#[derive(Debug, Default)]
pub(super) struct Profile {
    /// The strategy, unless it is to unwind, which Cargo leaves to the platform.
    pub(super) panic: Option<String>,
    debug_assertions: Option<bool>,
    /// `debug-assertions` in `build-override`.
    on_host: Option<bool>,
    /// `debug-assertions` by package specification, the strongest first.
    in_packages: Vec<(String, bool)>,
}

/// The places that define profiles.
struct Tables<'a> {
    config: &'a Config<'a>,
    root: &'a Document,
}

impl Profile {
    /// `root` is the root manifest of the workspace that is built.
    pub(super) fn read(name: &str, config: &Config<'_>, root: &Document) -> Result<Profile, Error> {
        let tables = Tables { config, root };
        let lineage = tables.lineage(name)?;
        let inherited = |keys: &[&str]| lineage.iter().find_map(|name| tables.text(name, keys));
        let switch = |keys: &[&str]| inherited(keys).map(|text| text == "true");
        let in_packages = (lineage.iter().flat_map(|name| tables.items(name, &["package"])))
            .flat_map(Item::entries)
            .filter_map(|it| Some((it.key.clone(), it.item.get("debug-assertions").as_bool()?)));
        // Cargo ignores `panic` in these two, as tests have to unwind.
        let may_abort = lineage.iter().filter(|name| !matches!(**name, "test" | "bench"));
        let panic = may_abort.filter_map(|name| tables.text(name, &["panic"])).next();
        Ok(Profile {
            panic: panic.filter(|&strategy| strategy != "unwind").map(str::to_owned),
            debug_assertions: switch(&["debug-assertions"]).or(Some(lineage.contains(&"dev"))),
            on_host: switch(&["build-override", "debug-assertions"]),
            in_packages: in_packages.collect(),
        })
    }

    /// Without what it says of `debug_assertions`.
    pub(super) fn only_panic(self) -> Profile {
        Profile { panic: self.panic, ..Profile::default() }
    }

    pub(super) fn has_debug_assertions(&self, package: &Manifest, side: Side) -> bool {
        let named = self.in_packages.iter().find(|(spec, _)| package.is_named_by(spec));
        let others = self.in_packages.iter().find(|(spec, _)| spec == "*" && !package.is_member);
        (named.or(others).map(|&(_, is_on)| is_on))
            .or(self.on_host.filter(|_| side == Side::Host))
            .or(self.debug_assertions)
            .unwrap_or(true)
    }
}

impl<'a> Tables<'a> {
    /// A profile and those that it inherits from, down to `dev` or `release`.
    fn lineage(&self, name: &'a str) -> Result<Vec<&'a str>, Error> {
        let (mut lineage, mut name) = (vec![name], name);
        while !matches!(name, "dev" | "release") {
            name = match (self.text(name, &["inherits"]), name) {
                (Some(parent), _) => parent,
                (None, "test" | "doc") => "dev",
                (None, "bench") => "release",
                (None, _) if self.items(name, &[]).is_empty() => {
                    return Err(Error::new(format!("profile `{name}` is not defined")));
                }
                (None, _) => return Err(Error::new(format!("profile `{name}` has no `inherits`"))),
            };
            if lineage.contains(&name) {
                return Err(Error::new(format!("profile `{name}` inherits from itself")));
            }
            lineage.push(name);
        }
        Ok(lineage)
    }

    fn text(&self, profile: &str, keys: &[&str]) -> Option<&'a str> {
        let keys = [&["profile", profile], keys].concat();
        self.config.text(&keys).or_else(|| self.root.at(&keys).as_text())
    }

    /// Each value that a file gives a key of the profile, the strongest first.
    fn items(&self, profile: &str, keys: &[&str]) -> Vec<&'a Item> {
        let keys = [&["profile", profile], keys].concat();
        let files = self.config.files.iter().chain([self.root]);
        files.map(|file| file.at(&keys)).filter(|item| item.is_present()).collect()
    }
}
