//! Loads the workspace of a checkout, with as many of today's flags as applied to it.
//!
//! Cargo runs in today's folder, so the toolchain and the configuration are today's, and no
//! program that the revision's own configuration names is run.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::workspace::{Environment, Package, Selection, Workspace};

use super::checkout::Checkout;
use super::git::real;

pub(super) struct Loader<'a> {
    pub(super) checkout: &'a Checkout,
    pub(super) today: &'a Workspace,
    pub(super) environment: &'a Environment,
}

impl Loader<'_> {
    /// `None` when the revision had no such workspace.
    pub(super) fn load(&self, selection: &Selection) -> Result<Option<Workspace>, Error> {
        let Some(manifest) = self.manifest(selection) else { return Ok(None) };
        self.prepare_lock_files(&manifest)?;
        let selection = Selection {
            manifest_path: Some(manifest),
            // The lock file is a copy, and a stale one must not stop the change that mends it.
            locked: false,
            frozen: false,
            offline: selection.offline || selection.frozen,
            no_cache: true,
            ..selection.clone()
        };
        let load = |selection: &Selection| Workspace::load(self.environment, selection);
        let loaded = load(&selection).or_else(|error| {
            let whole = load(&unselective(&selection)).map_err(|_| error)?;
            load(&self.narrowed(&selection, &whole))
        });
        loaded.and_then(as_locked).map(Some)
    }

    /// Whether the lack of a network may be the cause.
    pub(super) fn is_offline(&self, selection: &Selection, error: &Error) -> bool {
        let is_about_fetching = ["download", "offline"].iter().any(|it| error.message.contains(it));
        let is_offline = selection.offline
            || selection.frozen
            || self.environment.text("CARGO_NET_OFFLINE") == Some("true");
        is_offline && is_about_fetching
    }

    /// The manifest that Cargo starts from, else the root's, else that of a member which has moved.
    fn manifest(&self, selection: &Selection) -> Option<PathBuf> {
        let here = &self.environment.current_dir;
        let named =
            selection.manifest_path.as_ref().and_then(|path| Some(here.join(path.parent()?)));
        let start = named.or_else(|| {
            here.ancestors().find(|it| it.join("Cargo.toml").exists()).map(Path::to_owned)
        });
        let folders = start.iter().chain([&self.today.root]);
        let mut manifests =
            folders.map(|folder| self.checkout.mirror(&real(folder)).join("Cargo.toml"));
        manifests.find(|manifest| self.checkout.has(manifest)).or_else(|| {
            let members = self.today.packages.iter().filter(|package| package.is_member);
            let members: BTreeSet<&str> = members.map(|member| &*member.name).collect();
            let is_member = |manifest: &&PathBuf| {
                package_name(manifest).is_some_and(|name| members.contains(&*name))
            };
            self.checkout
                .manifests()
                .filter(is_member)
                .min_by_key(|it| it.components().count())
                .cloned()
        })
    }

    /// Cargo may write the lock file of any workspace above the manifest, so none may be a link.
    /// Where the revision has none, today's keeps Cargo from picking other versions.
    fn prepare_lock_files(&self, manifest: &Path) -> Result<(), Error> {
        for folder in manifest.ancestors().skip(1).take_while(|it| self.checkout.holds(it)) {
            let lock = folder.join("Cargo.lock");
            let source = if self.checkout.has(&lock) {
                lock.clone()
            } else {
                self.today.root.join("Cargo.lock")
            };
            let contents = source.is_file().then(|| fs::read(&source).ok()).flatten();
            _ = fs::remove_file(&lock);
            contents
                .map_or(Ok(()), |contents| fs::write(&lock, contents))
                .map_err(|error| Error::new(format!("could not copy its lock file: {error}")))?;
        }
        Ok(())
    }

    /// The selection without the packages and features that `old` lacks. When that leaves no
    /// package, all are checked: their traits still tell which methods are new.
    fn narrowed(&self, selection: &Selection, old: &Workspace) -> Selection {
        let crates = self.today.graphs.iter().flat_map(|graph| &graph.crates);
        let checked: BTreeSet<&str> = crates
            .filter(|it| it.is_checked)
            .map(|it| &*self.today.package(it.package).name)
            .collect();
        let is_selected = |it: &&Package| it.is_member && checked.contains(&*it.name);
        let selected: Vec<&Package> = old.packages.iter().filter(is_selected).collect();
        let is_known = |feature: &&String| match feature.split_once('/') {
            Some((owner, feature)) => old.packages.iter().any(|package| {
                package.name == owner.trim_end_matches('?')
                    && package.features.contains(feature)
                    && (is_selected(&package) || is_used_by(old, package, &selected))
            }),
            None => selected.iter().any(|package| package.features.contains(*feature)),
        };
        Selection {
            packages: selected.iter().map(|package| package.cargo_id.clone()).collect(),
            features: selection.features.iter().filter(is_known).cloned().collect(),
            ..unselective(selection)
        }
    }
}

/// Where a download fails, the loader makes do with any version that is on disk. That is likely to
/// be today's, in which nothing is new.
fn as_locked(workspace: Workspace) -> Result<Workspace, Error> {
    let lock = fs::read_to_string(workspace.root.join("Cargo.lock")).unwrap_or_default();
    let lines: Vec<&str> = lock.lines().collect();
    let is_locked = |package: &&Package| {
        let version = package.cargo_id.rsplit(['#', '@']).next().unwrap_or_default();
        let entry = [format!("name = {:?}", package.name), format!("version = {version:?}")];
        package.is_local || lines.windows(2).any(|pair| pair == entry)
    };
    match workspace.packages.iter().find(|package| !is_locked(package)) {
        Some(Package { name, .. }) => Err(Error::new(format!(
            "failed to download the version of `{name}` that its lock file names"
        ))),
        None => Ok(workspace),
    }
}

/// The flags that name nothing which a revision could lack.
fn unselective(selection: &Selection) -> Selection {
    Selection {
        packages: Vec::new(),
        exclude: Vec::new(),
        features: Vec::new(),
        ..selection.clone()
    }
}

fn is_used_by(workspace: &Workspace, package: &Package, users: &[&Package]) -> bool {
    workspace.graphs.iter().any(|graph| {
        let id = |krate: &iface_core::workspace::Crate| &workspace.package(krate.package).cargo_id;
        let crates =
            graph.crates.iter().filter(|krate| users.iter().any(|it| it.cargo_id == *id(krate)));
        let mut used = crates.flat_map(|krate| &krate.dependencies).filter_map(|it| it.krate);
        used.any(|used| *id(&graph.crates[used.0 as usize]) == package.cargo_id)
    })
}

/// The name in a manifest, as `cargo new` writes it.
fn package_name(manifest: &Path) -> Option<String> {
    let text = manifest.is_file().then(|| fs::read_to_string(manifest).ok())??;
    let mut lines = text.lines().map(str::trim).skip_while(|line| *line != "[package]");
    let value = lines.find_map(|line| line.strip_prefix("name")?.trim_start().strip_prefix('='))?;
    Some(value.split(['"', '\'']).nth(1)?.to_owned())
}
