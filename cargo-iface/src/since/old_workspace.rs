//! Loads the workspace of a checkout, with as many of today's flags as applied to it.
//!
//! Cargo runs in today's folder, so the toolchain and the configuration are today's, and no
//! program that the revision's own configuration names is run.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::workspace::{Environment, Selection, Workspace};

use super::checkout::Checkout;
use super::git::real;
use super::narrow::{narrowed, unselective};

/// How the id of a package from crates.io starts, wherever its files are.
const CRATES_IO: &str = "registry+https://github.com/rust-lang/crates.io-index#";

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
        let mut selection = Selection {
            manifest_path: Some(manifest),
            // The lock file is a copy, and a stale one must not stop the change that mends it.
            locked: false,
            frozen: false,
            offline: selection.offline || selection.frozen,
            no_cache: true,
            ..selection.clone()
        };
        selection.config.extend(self.vendor_config().into_iter().flatten());
        let load = |selection: &Selection| Workspace::load(self.environment, selection);
        let loaded = load(&selection).or_else(|error| {
            let whole = load(&unselective(&selection)).map_err(|_| error)?;
            let narrowed = narrowed(&selection, self.today, &whole);
            load(&narrowed).or_else(|_| load(&Selection { profile: None, ..narrowed }))
        });
        loaded.map(Some)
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

    /// Points Cargo at the revision's copy of a vendor folder that today's packages come from.
    fn vendor_config(&self) -> Option<[String; 2]> {
        let package = self.today.packages.iter().find(|it| it.cargo_id.starts_with(CRATES_IO))?;
        let manifest = real(&package.manifest_path);
        let folder = self.checkout.mirror(manifest.ancestors().nth(2)?);
        self.checkout.manifests().find(|it| it.ancestors().nth(2) == Some(&folder))?;
        // A JSON string is also one of TOML.
        let folder = serde_json::to_string(&folder).ok()?;
        Some([
            "source.crates-io.replace-with = 'iface-since'".to_owned(),
            format!("source.iface-since.directory = {folder}"),
        ])
    }
}

/// The name in a manifest, as `cargo new` writes it.
fn package_name(manifest: &Path) -> Option<String> {
    let text = manifest.is_file().then(|| fs::read_to_string(manifest).ok())??;
    let mut lines = text.lines().map(str::trim).skip_while(|line| *line != "[package]");
    let value = lines.find_map(|line| line.strip_prefix("name")?.trim_start().strip_prefix('='))?;
    Some(value.split(['"', '\'']).nth(1)?.to_owned())
}
