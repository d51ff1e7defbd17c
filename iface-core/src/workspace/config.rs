//! Cargo's configuration: its files, and the variables that override them.
//!
//! Stable Cargo has no command that prints it. A file that can't be read is skipped here, since
//! Cargo reports it.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::document::{Document, Item, Value};
use super::{Environment, SourceId, paths, project};
use crate::diagnostics::Error;

/// The files that Cargo reads, with the variables of a run.
pub struct Config<'a> {
    pub(super) environment: &'a Environment,
    /// The strongest first.
    pub(super) files: Vec<Document>,
    /// How many of `files` come from `--config`, which wins over the variables too.
    from_flags: usize,
    /// Whether a file exists that can't be read.
    pub(super) is_broken: bool,
}

/// A registry or repository whose packages Cargo takes from a folder, as after `cargo vendor`.
#[derive(Debug)]
pub struct Vendored {
    /// What is replaced.
    pub source: SourceId,
    /// The name of its table in `[source]`.
    pub name: String,
    /// The keys of that table which define the source, with their values.
    pub definition: Vec<(&'static str, String)>,
    /// The folder of packages.
    pub dir: PathBuf,
}

impl<'a> Config<'a> {
    /// The configuration that Cargo finds when it runs in `dir`.
    pub fn read(environment: &'a Environment, dir: &Path) -> Config<'a> {
        Config::with_flags(environment, dir, &[])
    }

    /// The same under the values of `--config`, each a file or a `KEY=VALUE`.
    pub fn with_flags(environment: &'a Environment, dir: &Path, flags: &[String]) -> Config<'a> {
        let mut config = Config { environment, files: Vec::new(), from_flags: 0, is_broken: false };
        for flag in flags.iter().rev() {
            let file = paths::normalize(&dir.join(flag));
            if !flag.is_empty() && file.exists() {
                config.add(&file);
            } else {
                // Paths in it are relative to `dir`, like those in a file at this place.
                config.push(Document::parse(&dir.join(".cargo/--config"), flag.clone()));
            }
        }
        config.from_flags = config.files.len();
        for dir in dir.ancestors().map(|dir| dir.join(".cargo")).chain(environment.cargo_home()) {
            let names = ["config", "config.toml"];
            if let Some(path) = names.iter().map(|name| dir.join(name)).find(|path| path.exists()) {
                config.add(&path);
            }
        }
        config
    }

    fn add(&mut self, path: &Path) {
        if self.files.iter().all(|file| file.path() != path) {
            self.push(Document::read(path));
        }
    }

    fn push(&mut self, file: Result<Document, Error>) {
        let Ok(file) = file else {
            self.is_broken = true;
            return;
        };
        let included: Vec<PathBuf> = (file.at(&["include"]).elements().iter())
            .filter_map(|include| include.as_str().or(include.get("path").as_str()))
            .map(|include| paths::normalize(&file.dir().join(include)))
            .collect();
        self.files.push(file);
        for path in included.iter().rev().filter(|path| path.exists()) {
            self.add(path);
        }
    }

    /// Each value that the files give a key, the strongest first, with the folder that a path in it
    /// is relative to.
    pub(super) fn values(&self, keys: &[&str]) -> impl DoubleEndedIterator<Item = (&Item, &Path)> {
        let values = self.files.iter().map(|file| (file.at(keys), paths::parent(file.dir())));
        values.filter(|(item, _)| item.is_present())
    }

    fn variable(&self, keys: &[&str]) -> Option<&str> {
        let name = keys.join("_").to_uppercase().replace(['-', '.'], "_");
        self.environment.text(&format!("CARGO_{name}"))
    }

    fn string(&self, keys: &[&str]) -> Option<(&str, &Path)> {
        let has_flag = self.files[..self.from_flags].iter().any(|file| file.at(keys).is_present());
        match self.variable(keys).filter(|_| !has_flag) {
            Some(value) => Some((value, &self.environment.current_dir)),
            None => self.values(keys).next().and_then(|(item, base)| Some((item.as_text()?, base))),
        }
    }

    /// The strongest value of a key that takes a string or a boolean.
    pub(super) fn text(&self, keys: &[&str]) -> Option<&str> {
        self.string(keys).map(|(text, _)| text)
    }

    pub(super) fn path(&self, keys: &[&str]) -> Option<PathBuf> {
        self.string(keys).map(|(path, base)| base.join(path))
    }

    /// The folders that `[patch]` tables point at, by package name.
    pub(super) fn patches(&self) -> impl Iterator<Item = (String, PathBuf)> {
        self.files.iter().flat_map(|file| project::patches(file, paths::parent(file.dir())))
    }

    /// The folders of `paths`.
    pub(super) fn overrides(&self) -> impl Iterator<Item = PathBuf> {
        self.values(&["paths"]).flat_map(|(list, base)| list.strings().map(|dir| base.join(dir)))
    }

    /// Follows each `replace-with` to its end, and gives those that end in a `directory`.
    pub fn vendored(&self) -> Vec<Vendored> {
        let tables = self.values(&["source"]).flat_map(|(table, _)| table.entries());
        let tables: Vec<_> = tables.collect();
        let replacement = |name: &&str| self.text(&["source", name, "replace-with"]);
        let vendored = tables.iter().filter_map(|table| {
            let name = table.key.as_str();
            // Cargo refuses a cycle, so no chain is longer than this.
            let chain = std::iter::successors(replacement(&name), replacement).take(tables.len());
            let dir = self.path(&["source", chain.last()?, "directory"])?;
            let keys = ["registry", "git", "branch", "tag", "rev"].into_iter();
            let definition = keys.filter_map(|it| Some((it, table.item.get(it).as_str()?.into())));
            Some(Vendored {
                source: SourceId::of_table(name, &table.item)?,
                name: name.to_owned(),
                definition: definition.collect(),
                dir: paths::normalize(&dir),
            })
        });
        vendored.collect()
    }

    pub(super) fn target_dir(&self, workspace_root: &Path) -> PathBuf {
        let variable = self.environment.path("CARGO_TARGET_DIR");
        (variable.map(|dir| self.environment.current_dir.join(dir)))
            .or_else(|| self.path(&["build", "target-dir"]))
            .unwrap_or_else(|| workspace_root.join("target"))
    }

    pub(super) fn cargo(&self) -> &Path {
        self.environment.path("CARGO").unwrap_or(Path::new("cargo"))
    }

    pub(super) fn rustc(&self) -> PathBuf {
        self.tool("RUSTC", "rustc").unwrap_or_else(|| "rustc".into())
    }

    /// The programs that Cargo runs rustc through, the outermost first.
    pub(super) fn wrappers(&self) -> Vec<PathBuf> {
        let outer = self.tool("RUSTC_WRAPPER", "rustc-wrapper");
        let inner = self.tool("RUSTC_WORKSPACE_WRAPPER", "rustc-workspace-wrapper");
        outer.into_iter().chain(inner).collect()
    }

    /// An empty variable stands for no program, whatever the key of `[build]` says.
    fn tool(&self, variable: &str, key: &str) -> Option<PathBuf> {
        let here = self.environment.current_dir.as_path();
        let variable = self.environment.variables.get(OsStr::new(variable));
        let (program, base) = match variable {
            Some(program) => (Path::new(program), here),
            None => self.string(&["build", key]).map(|(name, base)| (Path::new(name), base))?,
        };
        match program.components().count() {
            0 => None,
            1 => Some(program.to_owned()),
            _ => Some(base.join(program)),
        }
    }

    /// Where the lock file of the workspace at `root` may be, the likeliest first. A Cargo for
    /// which `resolver.lockfile-path` is unstable ignores it.
    pub(super) fn lock_files(&self, root: &Path) -> Vec<PathBuf> {
        self.moved_lock_file().into_iter().chain([root.join(paths::LOCK_FILE)]).collect()
    }

    /// What `resolver.lockfile-path` names.
    pub fn moved_lock_file(&self) -> Option<PathBuf> {
        self.path(&["resolver", "lockfile-path"]).map(|path| paths::normalize(&path))
    }

    /// The files that were read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(Document::path)
    }

    /// The platforms of `--target`, or else of `build.target`. A specification file gets an
    /// absolute path.
    pub(super) fn targets(&self, flags: &[String]) -> Vec<String> {
        let keys = ["build", "target"];
        let here = self.environment.current_dir.as_path();
        let mut targets: Vec<(&str, &Path)> = flags.iter().map(|flag| (&**flag, here)).collect();
        if targets.is_empty() {
            targets.extend(self.string(&keys));
        }
        if targets.is_empty() {
            for (item, base) in self.values(&keys).rev() {
                targets.extend(item.strings().map(|target| (target, base)));
            }
        }
        let spell = |(target, base): (&str, &Path)| match target.trim() {
            file if file.ends_with(".json") => base.join(file).display().to_string(),
            tuple => tuple.to_owned(),
        };
        targets.into_iter().map(spell).collect()
    }

    /// The flags that rustc gets for a platform. `applies` says whether a `cfg(..)` key holds
    /// there.
    pub(super) fn rustflags(&self, tuple: &str, applies: impl Fn(&str) -> bool) -> Vec<String> {
        if let Some(flags) = self.environment.text("CARGO_ENCODED_RUSTFLAGS") {
            return flags.split_terminator('\x1f').map(str::to_owned).collect();
        }
        if let Some(flags) = self.environment.text("RUSTFLAGS") {
            return words(flags).collect();
        }
        let mut conditions: Vec<&str> = (self.values(&["target"]))
            .flat_map(|(table, _)| table.entries().iter().map(|entry| entry.key.as_str()))
            .filter(|key| key.starts_with("cfg(") && applies(key))
            .collect();
        conditions.sort();
        conditions.dedup();
        let mut flags = self.list(&[target_table(tuple), vec!["rustflags"]].concat());
        flags.extend(conditions.iter().flat_map(|key| self.list(&["target", key, "rustflags"])));
        if flags.is_empty() { self.list(&["build", "rustflags"]) } else { flags }
    }

    /// The `rustc-cfg` of each `[target.TUPLE.LINKS]`, which stands in for a build script.
    pub(super) fn script_overrides(&self, tuple: &str) -> BTreeMap<String, Vec<String>> {
        let table = target_table(tuple);
        let entries = self.values(&table).flat_map(|(table, _)| table.entries());
        let overrides = entries.filter(|entry| matches!(entry.item.value, Value::Table(_)));
        let cfg = |links: &str| self.list(&[&table[..], &[links, "rustc-cfg"]].concat());
        overrides.map(|entry| (entry.key.clone(), cfg(&entry.key))).collect()
    }

    /// What each variable of `[env]` is for rustc. One that is set already wins, unless forced.
    pub(super) fn variables(&self) -> BTreeMap<String, String> {
        let value = |name: &str| {
            let is_on = |key| self.text(&["env", name, key]) == Some("true");
            let (value, base) = self.values(&["env", name]).find_map(|(item, base)| {
                Some((item.as_str().or(item.get("value").as_str())?, base))
            })?;
            match self.environment.text(name) {
                Some(inherited) if !is_on("force") => Some(inherited.to_owned()),
                _ if is_on("relative") => base.join(value).to_str().map(str::to_owned),
                _ => Some(value.to_owned()),
            }
        };
        let entries = self.values(&["env"]).flat_map(|(table, _)| table.entries());
        entries.filter_map(|entry| Some((entry.key.clone(), value(&entry.key)?))).collect()
    }

    /// Arrays are joined, the strongest last, whereas a string replaces weaker ones.
    fn list(&self, keys: &[&str]) -> Vec<String> {
        let merge = |list: &mut Vec<String>, files: &[Document]| {
            for item in files.iter().rev().map(|file| file.at(keys)) {
                match item.as_str() {
                    Some(text) => *list = words(text).collect(),
                    None => list.extend(item.strings().map(str::to_owned)),
                }
            }
        };
        let (flags, files) = self.files.split_at(self.from_flags);
        let mut list = Vec::new();
        merge(&mut list, files);
        list.extend(self.variable(keys).into_iter().flat_map(words));
        merge(&mut list, flags);
        list
    }
}

/// Cargo splits the key at each dot, so `thumbv8m.main-none-eabi` is two levels of tables.
fn target_table(tuple: &str) -> Vec<&str> {
    ["target"].into_iter().chain(tuple.split('.')).collect()
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split_whitespace().map(str::to_owned)
}
