//! Fills a catalog from manifests, the lock file and Cargo's downloads, without running Cargo.
//!
//! Cargo has the source of every package in a build on disk before it compiles any, so nothing
//! here needs the network, and nothing is written.

mod lock;
mod manifest;
mod sources;

pub(super) use self::lock::Lock;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::lock::Locked;
use self::sources::Sources;
use super::catalog::{Catalog, Manifest, Origin, Requirement, Target};
use super::config::Config;
use super::document::Document;
use super::paths::MANIFEST;
use super::{PackageId, project};
use crate::diagnostics::Error;

/// Which of the versions on disk is taken for a dependency.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Versions {
    /// That of the lock file, or else the only one that fits. Any other choice would be a guess.
    Locked,
    /// That of the lock file, or else the newest that fits.
    LockedOrNewest,
    /// The newest that fits, as `cargo install` would have downloaded it.
    Newest,
}

pub(super) struct Disk {
    pub(super) versions: Versions,
    lock: Option<Lock>,
    sources: Sources,
    /// The folders that stand in for packages of a registry or a repository, by name.
    patches: Vec<(String, PathBuf)>,
    documents: FxHashMap<PathBuf, Arc<Document>>,
    /// The manifests that were read, of packages that people edit.
    pub(super) local_manifests: BTreeSet<PathBuf>,
}

/// A folder that may hold the package that a requirement means.
struct Candidate {
    dir: PathBuf,
    source: Option<String>,
}

/// The libraries, binaries and build scripts of the members that a root manifest lists.
pub(super) fn member_targets(root: &Document) -> impl Iterator<Item = Target> {
    project::member_dirs(root).flat_map(|dir| {
        let document = Document::read(&dir.join(MANIFEST));
        let member = document.and_then(|document| manifest::read(&document, root, None));
        member.map(|member| member.targets).unwrap_or_default()
    })
}

impl Disk {
    pub(super) fn new(config: &Config<'_>, lock: Option<Lock>) -> Disk {
        let root = lock.as_ref().map(|lock| lock.root.join(MANIFEST));
        let (sources, patches) = (Sources::new(config), config.patches().collect());
        let (documents, local_manifests) = Default::default();
        let mut disk =
            Disk { versions: Versions::Locked, lock, sources, patches, documents, local_manifests };
        if let Some(root) = root.and_then(|path| disk.read(&path, true).ok()) {
            disk.patches.extend(project::patches(&root, root.dir()));
        }
        disk
    }

    /// Also looks for dependencies among the folders in `dir`.
    pub(super) fn add_vendor_dir(&mut self, dir: &Path) {
        self.sources.beside = Some(dir.to_owned());
    }

    /// Adds the package whose manifest is at `path`, unless the catalog has it.
    pub(super) fn add(
        &mut self,
        catalog: &mut Catalog,
        path: &Path,
        source: Option<String>,
    ) -> Result<PackageId, Error> {
        // The paths are normal, so their bytes can be compared, which is much faster.
        let is_it = |package: &Manifest| package.path.as_os_str() == path.as_os_str();
        if let Some((id, _)) = catalog.iter().find(|(_, package)| is_it(package)) {
            return Ok(id);
        }
        let is_local = source.is_none();
        let document = self.read(path, is_local)?;
        // Only a repository is downloaded with its workspace, and may inherit from it.
        let may_have_root = source.as_ref().is_none_or(|source| source.starts_with("git+"));
        let root =
            may_have_root.then(|| project::find_root(&document, |it| self.read(it, is_local)));
        let root = root.and_then(Result::ok).unwrap_or_else(|| document.clone());
        let is_member = is_local && root.path() == catalog.root_manifest;
        catalog.packages.push(Manifest { is_member, ..manifest::read(&document, &root, source)? });
        Ok(PackageId(catalog.packages.len() as u32 - 1))
    }

    /// Finds packages for the requirements that `wanted` lists, until it lists no new ones.
    pub(super) fn complete(
        &mut self,
        catalog: &mut Catalog,
        wanted: impl Fn(&Catalog) -> BTreeSet<(PackageId, usize)>,
    ) {
        let mut tried = BTreeSet::new();
        loop {
            let mut fresh = wanted(catalog);
            fresh.retain(|&requirement| tried.insert(requirement));
            if fresh.is_empty() {
                return;
            }
            for (user, index) in fresh {
                let found = self.find(&catalog[user], &catalog[user].requirements[index]);
                let package =
                    found.and_then(|it| self.add(catalog, &it.dir.join(MANIFEST), it.source).ok());
                catalog.packages[user.0 as usize].requirements[index].package = package;
            }
        }
    }

    fn read(&mut self, path: &Path, is_local: bool) -> Result<Arc<Document>, Error> {
        let document = match self.documents.get(path) {
            Some(document) => document.clone(),
            None => Arc::new(Document::read(path)?),
        };
        self.documents.insert(path.to_owned(), document.clone());
        self.local_manifests.extend(is_local.then(|| path.to_owned()));
        Ok(document)
    }

    /// What an override, the path or the lock file says; failing that, what `versions` allows.
    fn find(&mut self, user: &Manifest, requirement: &Requirement) -> Option<Candidate> {
        let Requirement { name, origin, .. } = requirement;
        let mut overrides = self.sources.overrides.clone().into_iter();
        if let Some(dir) = overrides.find(|dir| self.version_in(dir, name).is_some()) {
            return Some(Candidate { dir, source: None });
        }
        let at_path = match origin {
            Origin::Path(dir) if self.version_in(dir, name).is_some() => Some(dir.clone()),
            _ => None,
        };
        // A path inside a repository can be patched, unlike any other.
        let lock = self.lock.as_ref().filter(|_| at_path.is_none() || user.source.is_some());
        let Some(locked) = lock.and_then(|lock| lock.choice(user, requirement)).cloned() else {
            let at_path = at_path.map(|dir| Candidate { dir, source: user.source.clone() });
            return at_path.or_else(|| self.find_unlocked(requirement));
        };
        let at_path = at_path.filter(|_| locked.source == user.source);
        match self.versions {
            Versions::Locked => self.find_locked(locked, at_path, user),
            Versions::Newest if locked.may_be_updated() && at_path.is_none() => {
                self.find_unlocked(requirement)
            }
            Versions::LockedOrNewest | Versions::Newest => {
                self.find_locked(locked, at_path, user).or_else(|| self.find_unlocked(requirement))
            }
        }
    }

    fn find_locked(
        &mut self,
        locked: Locked,
        at_path: Option<PathBuf>,
        user: &Manifest,
    ) -> Option<Candidate> {
        let is_it = |disk: &mut Disk, dir: &PathBuf| {
            disk.version_in(dir, &locked.name).is_some_and(|it| it.to_string() == locked.version)
        };
        let dir = at_path.filter(|dir| is_it(self, dir)).or_else(|| {
            let dirs = match &locked.source {
                Some(source) => self.sources.of_version(&locked, source, user.dir()),
                None => self.patches(&locked.name),
            };
            dirs.into_iter().find(|dir| is_it(self, dir))
        });
        Some(Candidate { dir: dir?, source: locked.source })
    }

    /// A patch that fits, or else the newest package on disk that does.
    fn find_unlocked(
        &mut self,
        Requirement { name, origin, .. }: &Requirement,
    ) -> Option<Candidate> {
        let (patches, downloads) = (self.patches(name), self.sources.of_any_version(name, origin));
        let mut fit = |dir: PathBuf| {
            Some((self.version_in(&dir, name).filter(|version| origin.accepts(version))?, dir))
        };
        if let Some((_, dir)) = patches.into_iter().find_map(&mut fit) {
            return Some(Candidate { dir, source: None });
        }
        let fitting: Vec<_> = downloads.into_iter().filter_map(fit).collect();
        if self.versions == Versions::Locked && fitting.len() > 1 {
            return None;
        }
        let source = match origin {
            Origin::Git { url } => format!("git+{url}"),
            Origin::Path(_) | Origin::Registry { .. } => "registry".to_owned(),
        };
        let (_, dir) = fitting.into_iter().max_by(|a, b| a.0.cmp(&b.0))?;
        Some(Candidate { dir, source: Some(source) })
    }

    /// The version of the package in `dir`, if it has this name.
    fn version_in(&mut self, dir: &Path, name: &str) -> Option<semver::Version> {
        let document = self.read(&dir.join(MANIFEST), false).ok()?;
        if manifest::package(&document).get("name").as_str() != Some(name) {
            return None;
        }
        let inherits = manifest::package(&document).get("version").get("workspace").is_present();
        let root = inherits.then(|| project::find_root(&document, |it| self.read(it, false)).ok());
        manifest::version(&document, &root.flatten().unwrap_or(document.clone())).parse().ok()
    }

    fn patches(&self, name: &str) -> Vec<PathBuf> {
        self.patches.iter().filter(|it| it.0 == name).map(|(_, dir)| dir.clone()).collect()
    }
}
