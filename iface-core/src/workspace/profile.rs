//! What a Cargo profile does to the options that rustc sets: `debug_assertions` and `panic`.

use super::catalog::Manifest;
use super::config::Config;
use super::document::{Document, Item};
use super::features::Side;
use crate::diagnostics::Error;

/// A profile with all that it inherits. The default is like `dev`.
#[derive(Debug, Default)]
pub(super) struct Profile {
    /// The strategy, unless it is to unwind, which Cargo leaves to the platform.
    pub(super) panic: Option<String>,
    debug_assertions: Setting,
    opt_level: Setting,
}

/// What a profile says of one crate that bears on `cfg(debug_assertions)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Codegen {
    pub(super) debug_assertions: bool,
    pub(super) is_optimized: bool,
}

/// The values of a key that can differ from package to package.
#[derive(Debug, Default)]
struct Setting {
    base: Option<String>,
    /// In `build-override`.
    on_host: Option<String>,
    /// By package specification, the strongest first.
    in_packages: Vec<(String, String)>,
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
        let setting = |key: &str, base: &str, on_host: Option<&str>| Setting {
            base: Some(inherited(&[key]).unwrap_or(base).to_owned()),
            on_host: inherited(&["build-override", key]).or(on_host).map(str::to_owned),
            in_packages: (lineage.iter().flat_map(|name| tables.items(name, &["package"])))
                .flat_map(Item::entries)
                .filter_map(|it| Some((it.key.clone(), it.item.get(key).as_text()?.to_owned())))
                .collect(),
        };
        let (assertions, level) =
            if lineage.contains(&"dev") { ("true", "0") } else { ("false", "3") };
        // Cargo ignores `panic` in these two, as tests have to unwind.
        let may_abort = lineage.iter().filter(|name| !matches!(**name, "test" | "bench"));
        let panic = may_abort.filter_map(|name| tables.text(name, &["panic"])).next();
        Ok(Profile {
            panic: panic.filter(|&strategy| strategy != "unwind").map(str::to_owned),
            debug_assertions: setting("debug-assertions", assertions, None),
            opt_level: setting("opt-level", level, Some("0")),
        })
    }

    /// The profile with one setting for every crate, as a build script is told of its own.
    pub(super) fn with_codegen(
        self,
        Codegen { debug_assertions, is_optimized }: Codegen,
    ) -> Profile {
        let only = |value: String| Setting { base: Some(value), ..Setting::default() };
        Profile {
            panic: self.panic,
            debug_assertions: only(debug_assertions.to_string()),
            opt_level: only(u8::from(is_optimized).to_string()),
        }
    }

    pub(super) fn codegen(&self, package: &Manifest, side: Side) -> Codegen {
        Codegen {
            debug_assertions: self.debug_assertions.of(package, side) != Some("false"),
            is_optimized: self.opt_level.of(package, side).is_some_and(|level| level != "0"),
        }
    }
}

impl Setting {
    fn of(&self, package: &Manifest, side: Side) -> Option<&str> {
        let named = self.in_packages.iter().find(|(spec, _)| package.is_named_by(spec));
        let others = self.in_packages.iter().find(|(spec, _)| spec == "*" && !package.is_member);
        (named.or(others).map(|(_, value)| &**value))
            .or(self.on_host.as_deref().filter(|_| side == Side::Host))
            .or(self.base.as_deref())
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
