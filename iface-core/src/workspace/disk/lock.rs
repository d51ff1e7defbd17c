//! The versions that a lock file records.

use std::path::{Path, PathBuf};

use crate::workspace::SourceId;
use crate::workspace::catalog::{Catalog, Manifest, Origin, Requirement};
use crate::workspace::config::Config;
use crate::workspace::document::{Document, Item};

#[derive(Clone)]
pub(in crate::workspace) struct Lock {
    pub(in crate::workspace) path: PathBuf,
    /// The folder of its workspace, which need not hold it.
    pub(in crate::workspace) root: PathBuf,
    /// Sorted by name.
    packages: Vec<Locked>,
}

#[derive(Clone)]
pub(super) struct Locked {
    pub(super) name: String,
    pub(super) version: String,
    /// `None` for a path.
    pub(super) source: Option<String>,
    /// Of the archive, for a package from a registry.
    pub(super) checksum: Option<String>,
    /// Each is `name`, with ` version` and ` (source)` where they are needed to tell.
    dependencies: Vec<String>,
    /// What `[replace]` puts in its place, spelled like a dependency.
    replace: Option<String>,
}

impl Lock {
    /// That of the workspace in the folder `root`.
    pub(in crate::workspace) fn find(config: &Config<'_>, root: &Path) -> Option<Lock> {
        config.lock_files(root).iter().find_map(|path| Lock::read(path, root))
    }

    pub(in crate::workspace) fn read(path: &Path, root: &Path) -> Option<Lock> {
        let locked = |entry: &Item| {
            let text = |key| entry.get(key).as_str().map(str::to_owned);
            Some(Locked {
                name: text("name")?,
                version: text("version")?,
                source: text("source"),
                replace: text("replace"),
                checksum: text("checksum"),
                dependencies: entry.get("dependencies").strings().map(str::to_owned).collect(),
            })
        };
        let document = Document::read(path).ok()?;
        let entries = document.at(&["package"]).elements();
        let mut packages: Vec<Locked> = entries.iter().filter_map(locked).collect();
        packages.sort_by(|a, b| a.name.cmp(&b.name));
        Some(Lock { path: path.to_owned(), root: root.to_owned(), packages })
    }

    pub(in crate::workspace) fn lists(&self, name: &str, version: &str) -> bool {
        self.versions(name).any(|locked| locked.version == version)
    }

    /// Whether every package of the catalog is here.
    pub(in crate::workspace) fn covers(&self, catalog: &Catalog) -> bool {
        catalog.packages.iter().all(|package| self.pins(package))
    }

    /// The names of the packages that are here and not in the catalog.
    #[cfg(feature = "command")]
    pub(in crate::workspace) fn missing_from(
        &self,
        catalog: &Catalog,
    ) -> impl Iterator<Item = &str> {
        let is_loaded = |locked: &Locked| {
            catalog.packages.iter().any(|it| it.name == locked.name && it.version == locked.version)
        };
        self.packages.iter().filter(move |locked| !is_loaded(locked)).map(|locked| &*locked.name)
    }

    /// Whether this very package is here: that version, from that source.
    pub(in crate::workspace) fn pins(&self, package: &Manifest) -> bool {
        let mut versions = self.versions(&package.name);
        versions.any(|it| it.version == package.version && it.source == package.source)
    }

    /// The package that was chosen for a requirement of `user`.
    pub(super) fn choice(&self, user: &Manifest, requirement: &Requirement) -> Option<&Locked> {
        let users = self.versions(&user.name).filter(|locked| locked.version == user.version);
        let user = users.max_by_key(|locked| locked.source == user.source)?;
        let chosen = (self.versions(&requirement.name))
            .filter(|locked| user.dependencies.iter().any(|spec| locked.is_named_by(spec)))
            .filter_map(|locked| Some((locked.version.parse::<semver::Version>().ok()?, locked)))
            .filter(|(version, _)| requirement.origin.accepts(version));
        // A patch may put a package of any source in place of the one asked for.
        let (asked, patched): (Vec<_>, Vec<_>) =
            chosen.partition(|(_, it)| it.is_from(&requirement.origin, user));
        let chosen = if asked.is_empty() { patched } else { asked };
        let &(_, locked) = chosen.iter().max_by_key(|(version, _)| version)?;
        if chosen.iter().any(|(_, other)| other.source != locked.source) {
            return None;
        }
        let Some(spec) = &locked.replace else { return Some(locked) };
        self.versions(&locked.name).find(|it| it.replace.is_none() && it.is_named_by(spec))
    }

    fn versions<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Locked> {
        let first = self.packages.partition_point(|locked| locked.name.as_str() < name);
        self.packages[first..].iter().take_while(move |locked| locked.name == name)
    }
}

impl Locked {
    fn is_named_by(&self, spec: &str) -> bool {
        let mut parts = spec.splitn(3, ' ');
        let is_source = |source: &str| {
            let own = self.source.as_deref().and_then(|own| own.split('#').next());
            own == source.trim_matches(['(', ')']).split('#').next()
        };
        parts.next() == Some(&self.name)
            && parts.next().is_none_or(|version| version == self.version)
            && parts.next().is_none_or(is_source)
    }

    /// Whether it has the source that a requirement of `user` names.
    fn is_from(&self, origin: &Origin, user: &Locked) -> bool {
        match (origin, self.source.as_deref().map(SourceId::parse)) {
            (Origin::Path(_), _) => self.source == user.source,
            (_, source) => source.is_some_and(|source| source.serves(origin)),
        }
    }

    /// Whether Cargo might pick another without the lock file.
    pub(super) fn may_be_updated(&self) -> bool {
        self.source.as_deref().is_some_and(|source| match SourceId::parse(source) {
            SourceId::Registry(_) => true,
            SourceId::Git { reference, .. } => {
                reference.is_empty() || reference.starts_with("branch=")
            }
        })
    }
}
