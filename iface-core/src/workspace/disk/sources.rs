//! Where Cargo keeps the source of packages that are not at a path.
//!
//! The names of its folders hold hashes that only Cargo can compute, so these functions give the
//! likely folders, and the caller confirms one by its manifest.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::lock::Locked;
use crate::workspace::SourceId;
use crate::workspace::catalog::Origin;
use crate::workspace::config::{Config, Vendored};
use crate::workspace::paths::{self, MANIFEST};

/// How far below the root of a repository a package is looked for.
const MAX_DEPTH: usize = 8;

pub(super) struct Sources {
    /// The packages under the configured `paths`, which replace any others of their names.
    pub(super) overrides: Vec<PathBuf>,
    /// Directory sources, which take the place of downloads.
    vendored: Vec<Vendored>,
    /// The folder that the package being built is vendored in, which no configuration need name.
    pub(super) beside: Option<PathBuf>,
    /// One folder of unpacked packages for each registry.
    registries: Vec<PathBuf>,
    /// One folder of checkouts for each repository.
    repositories: Vec<PathBuf>,
}

impl Sources {
    pub(super) fn new(config: &Config<'_>) -> Sources {
        let home = config.environment.cargo_home();
        let under = |dir| home.iter().flat_map(|home| paths::children(&home.join(dir))).collect();
        let overrides = (config.overrides())
            .flat_map(|dir| packages_in(&paths::normalize(&dir), MAX_DEPTH))
            .collect();
        Sources {
            overrides,
            vendored: config.vendored(),
            beside: None,
            registries: under("registry/src"),
            repositories: under("git/checkouts"),
        }
    }

    /// Folders for a package of a lock file that the one in `user` needs, the likeliest first.
    pub(super) fn of_version(&self, locked: &Locked, source: &str, user: &Path) -> Vec<PathBuf> {
        let Locked { name, version, .. } = locked;
        let versioned = format!("{name}-{version}");
        let id = SourceId::parse(source);
        let replacement = self.vendored.iter().find(|it| it.source == id).map(|it| &it.dir);
        let vendored = replacement.or(self.beside.as_ref()).into_iter();
        let mut dirs: Vec<PathBuf> =
            vendored.flat_map(|dir| [dir.join(&versioned), dir.join(name)]).collect();
        if replacement.is_some() {
            return dirs;
        }
        if let Some(url) = source.strip_prefix("git+") {
            let commit = url.rsplit('#').next().unwrap_or_default();
            let checkouts = self.checkouts(url).filter(|dir| commit.starts_with(file_name(dir)));
            dirs.extend(checkouts.flat_map(|checkout| packages_in(&checkout, MAX_DEPTH)));
        } else {
            // A registry's folder is named for its host. The lock file names crates.io by its git
            // index.
            let host = source.split(['/', ':']).nth(3).unwrap_or_default();
            let host = if source.ends_with("/crates.io-index") { "index.crates.io" } else { host };
            let mut registries: Vec<&PathBuf> =
                self.registries.iter().filter(|dir| dir.join(&versioned).exists()).collect();
            // Registries on one host may each have a package of this name and version.
            registries.sort_by_key(|dir| {
                (
                    !is_in_index(dir, locked),
                    !file_name(dir).starts_with(host),
                    !user.starts_with(dir),
                )
            });
            dirs.extend(registries.into_iter().map(|dir| dir.join(&versioned)));
        }
        dirs
    }

    /// Folders for a package that no lock file lists, the likeliest last.
    pub(super) fn of_any_version(&self, name: &str, origin: &Origin) -> Vec<PathBuf> {
        let is_named = |dir: &PathBuf| match file_name(dir).strip_prefix(name) {
            Some("") => true,
            Some(rest) => (rest.strip_prefix('-').and_then(|version| version.parse().ok()))
                .is_some_and(|version| origin.accepts(&version)),
            None => false,
        };
        let among = |stores: &[PathBuf]| -> Vec<PathBuf> {
            stores.iter().flat_map(|store| paths::children(store)).filter(is_named).collect()
        };
        let replacements = self.vendored.iter().filter(|it| it.source.serves(origin));
        let stores: BTreeSet<_> =
            replacements.map(|it| &it.dir).chain(&self.beside).cloned().collect();
        let vendored = among(&Vec::from_iter(stores));
        match origin {
            _ if !vendored.is_empty() => vendored,
            Origin::Registry { .. } => among(&self.registries),
            Origin::Git { url } => {
                let mut checkouts: Vec<PathBuf> = self.checkouts(url).collect();
                checkouts
                    .sort_by_cached_key(|dir| dir.metadata().and_then(|it| it.modified()).ok());
                checkouts.iter().flat_map(|checkout| packages_in(checkout, MAX_DEPTH)).collect()
            }
            Origin::Path(_) => Vec::new(),
        }
    }

    /// The checkouts of repositories whose URL ends like this one. Each is named for its commit.
    fn checkouts(&self, url: &str) -> impl Iterator<Item = PathBuf> {
        let path = url.split(['?', '#']).next().unwrap_or_default().trim_end_matches('/');
        let name = path.rsplit('/').next().unwrap_or_default().trim_end_matches(".git");
        let is_named = move |dir: &&PathBuf| {
            file_name(dir).rsplit_once('-').is_some_and(|(it, _hash)| it.eq_ignore_ascii_case(name))
        };
        self.repositories.iter().filter(is_named).flat_map(|dir| paths::children(dir))
    }
}

/// Whether Cargo's copy of a registry's index has the package's checksum.
fn is_in_index(registry: &Path, Locked { name, checksum, .. }: &Locked) -> bool {
    let name = name.to_lowercase();
    let shelf = match (name.get(..1), name.get(..2), name.get(2..4)) {
        (_, Some(first), Some(second)) => format!("{first}/{second}"),
        (Some(initial), ..) if name.len() == 3 => format!("3/{initial}"),
        _ => name.len().to_string(),
    };
    let index = paths::parent(paths::parent(registry)).join("index").join(file_name(registry));
    let entries = fs::read(index.join(".cache").join(shelf).join(name)).unwrap_or_default();
    checksum.as_ref().is_some_and(|it| memchr::memmem::find(&entries, it.as_bytes()).is_some())
}

/// The folders at or below `dir` that hold a manifest.
fn packages_in(dir: &Path, depth: usize) -> Vec<PathBuf> {
    let mut dirs = Vec::from_iter(dir.join(MANIFEST).is_file().then(|| dir.to_owned()));
    for entry in dir.read_dir().into_iter().flatten().flatten() {
        let path = entry.path();
        let is_passed_over =
            file_name(&path).starts_with('.') || path.join("CACHEDIR.TAG").exists();
        if depth > 0 && !is_passed_over && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            dirs.extend(packages_in(&path, depth - 1));
        }
    }
    dirs.sort();
    dirs
}

fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}
