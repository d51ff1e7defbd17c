//! Loads the workspace of a checkout, with as many of today's flags as applied to it.
//!
//! Cargo runs in today's folder, so the toolchain and the configuration are today's, and no
//! program that the revision's own configuration names is run.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::workspace::{Config, Environment, Package, Selection, Workspace, project};

use super::checkout::Checkout;
use super::is_download;
use super::narrow::{narrowed, unselective};
use super::redirect::Redirect;
use crate::paths::real;

/// The workspace as it was.
pub(super) struct OldWorkspace {
    pub(super) workspace: Workspace,
    /// Where today's files had to be taken, so that a change can't show.
    pub(super) blind_spots: Vec<String>,
}

pub(super) struct Loader<'a> {
    pub(super) today: &'a Workspace,
    pub(super) environment: &'a Environment,
    pub(super) selection: &'a Selection,
}

impl Loader<'_> {
    /// `None` when the revision had no such workspace.
    pub(super) fn load(&self, checkout: &mut Checkout) -> Result<Option<OldWorkspace>, Error> {
        let Some(manifest) = self.manifest(checkout)? else { return Ok(None) };
        checkout.borrow_packages(&manifest)?;
        let environment = self.environment;
        let config =
            Config::with_flags(environment, &environment.current_dir, &self.selection.config);
        let redirect = Redirect { checkout, config: &config, environment };
        let workspace = self.ask_cargo(manifest, &redirect).map_err(|error| {
            checkout.lacking_in(&error.message).unwrap_or_else(|| self.explain(error, checkout))
        })?;
        Ok(Some(OldWorkspace { blind_spots: blind_spots(&workspace, &redirect), workspace }))
    }

    /// The manifest that Cargo starts from, else the root's, else that of a member which has moved.
    fn manifest(&self, checkout: &Checkout) -> Result<Option<PathBuf>, Error> {
        let start =
            project::find_manifest(self.environment, self.selection.manifest_path.as_deref());
        let folders = start.parent().into_iter().chain([&*self.today.root]);
        let mut manifests = folders.map(|folder| checkout.mirror(&real(folder)).join("Cargo.toml"));
        if let Some(manifest) = manifests.find(|manifest| checkout.has(manifest)) {
            return checkout.require(&manifest).map(|()| Some(manifest));
        }
        let members = self.today.packages.iter().filter(|package| package.is_member);
        let members: BTreeSet<&str> = members.map(|member| &*member.name).collect();
        let is_member = |manifest: &&PathBuf| {
            project::package_name(manifest).is_some_and(|name| members.contains(&*name))
        };
        match checkout.manifests().filter(is_member).min_by_key(|it| it.components().count()) {
            Some(manifest) => Ok(Some(manifest.clone())),
            None => checkout.manifests().try_for_each(|it| checkout.require(it)).map(|()| None),
        }
    }

    fn ask_cargo(&self, manifest: PathBuf, redirect: &Redirect<'_>) -> Result<Workspace, Error> {
        redirect.copy_lock_files(&manifest, &self.today.root)?;
        let mut selection = Selection {
            manifest_path: Some(manifest),
            // The lock file is a copy, and a stale one must not stop the change that mends it.
            locked: false,
            frozen: false,
            offline: self.selection.offline || self.selection.frozen,
            no_cache: true,
            ..self.selection.clone()
        };
        redirect.apply(&mut selection);
        let environment = redirect.environment();
        let load = |selection: &Selection| Workspace::load(&environment, selection);
        load(&selection).or_else(|error| {
            let whole = load(&unselective(&selection)).map_err(|_| error)?;
            let narrowed = narrowed(&selection, self.today, &whole);
            load(&narrowed).or_else(|_| load(&Selection { profile: None, ..narrowed }))
        })
    }

    fn explain(&self, error: Error, checkout: &Checkout) -> Error {
        let is_about_fetching = ["download", "offline"].iter().any(|it| error.message.contains(it));
        let is_offline = self.selection.offline
            || self.selection.frozen
            || self.environment.text("CARGO_NET_OFFLINE") == Some("true");
        let fetch = "run once with the network, so that Cargo can fetch the old dependencies";
        let (name, cause) = (&checkout.revision, checkout.as_in_work_tree(&error.message));
        Error::new(format!("could not load the workspace as it was at `{name}`: {cause}"))
            .with_help((is_offline && is_about_fetching).then(|| fetch.to_owned()).or(error.help))
    }
}

fn blind_spots(old: &Workspace, redirect: &Redirect<'_>) -> Vec<String> {
    let Redirect { checkout, environment, .. } = redirect;
    let is_tied = |manifest: &Path| {
        checkout.is_in_work_tree(&real(manifest))
            && !checkout.is_inside(manifest)
            && !is_download(manifest, environment)
    };
    let unseen =
        old.packages.iter().filter_map(|Package { name, cargo_id, manifest_path, .. }| {
            // A release from a registry is the same wherever it lies.
            let is_release = ["registry+", "sparse+"].iter().any(|it| cargo_id.starts_with(it));
            let why = if checkout.is_borrowed(manifest_path) {
                "that revision names and does not hold"
            } else if is_tied(manifest_path) && !is_release {
                "an absolute path or Cargo's configuration ties to the work tree"
            } else {
                return None;
            };
            Some(format!("`--since` can't see what is new in `{name}`, which {why}"))
        });
    let is_unlocked =
        !redirect.has_lock_file(&old.root) && old.packages.iter().any(|it| !it.is_local);
    let unlocked = "that revision has no `Cargo.lock`, so `--since` takes today's versions of the \
                    dependencies wherever they fit";
    unseen.chain(is_unlocked.then(|| unlocked.to_owned())).collect()
}
