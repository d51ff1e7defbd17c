//! Finds a manifest and the root of its workspace by Cargo's rules, without running Cargo.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalog::Resolver;
use super::document::{Document, Item};
use super::paths::{self, MANIFEST};
use super::{Edition, Environment};
use crate::diagnostics::Error;

/// The manifest that Cargo starts from: the one named, or the nearest above the current folder.
pub fn find_manifest(environment: &Environment, named: Option<&Path>) -> PathBuf {
    let here = &environment.current_dir;
    let nearest = || here.ancestors().map(|dir| dir.join(MANIFEST)).find(|path| path.exists());
    let named = named.map(|named| paths::normalize(&here.join(named)));
    named.or_else(nearest).unwrap_or_else(|| here.join(MANIFEST))
}

/// The folder of the workspace that the manifest belongs to.
pub fn root_dir(manifest: &Path) -> Result<PathBuf, Error> {
    let read = |path: &Path| Document::read(path).map(Arc::new);
    Ok(find_root(&read(manifest)?, read)?.dir().to_owned())
}

/// The name of the package that the manifest describes.
pub fn package_name(manifest: &Path) -> Option<String> {
    Some(Document::read(manifest).ok()?.at(&["package", "name"]).as_str()?.to_owned())
}

/// The folders that a manifest leads Cargo to: path dependencies, patches, members and a named
/// root. Of a glob, these are the folders that it matches now.
pub fn named_dirs(manifest: &Path) -> Vec<PathBuf> {
    let Ok(document) = Document::read(manifest) else { return Vec::new() };
    let platforms = document.at(&["target"]).entries().iter().map(|entry| &entry.item);
    let tables = platforms.chain([&document.root, document.at(&["workspace"])]);
    let dependencies = (tables.flat_map(Item::entries))
        .filter(|table| table.key.ends_with("dependencies"))
        .flat_map(|table| table.item.entries())
        .filter_map(|dependency| dependency.item.get("path").as_str());
    let members = document.at(&["workspace", "members"]).strings();
    let plain = dependencies.chain(members.filter(|member| !member.contains(['*', '?', '['])));
    (plain.map(|path| paths::normalize(&document.dir().join(path))))
        .chain(member_dirs(&document))
        .chain(patches(&document, document.dir()).into_iter().map(|(_, dir)| dir))
        .chain(named_root(&document).map(|root| paths::parent(&root).to_owned()))
        .collect()
}

/// The root manifest of the workspace that `manifest` belongs to, which may be itself.
pub(super) fn find_root(
    manifest: &Arc<Document>,
    mut read: impl FnMut(&Path) -> Result<Arc<Document>, Error>,
) -> Result<Arc<Document>, Error> {
    if manifest.at(&["workspace"]).is_present() {
        return Ok(manifest.clone());
    }
    if let Some(root) = named_root(manifest) {
        return read(&root);
    }
    // What `cargo package` unpacks is in no workspace.
    let above =
        manifest.dir().ancestors().skip(1).take_while(|dir| !dir.ends_with("target/package"));
    for path in above.map(|dir| dir.join(MANIFEST)).filter(|path| path.exists()) {
        let candidate = read(&path)?;
        if let Some(root) = named_root(&candidate) {
            return read(&root);
        }
        if candidate.at(&["workspace"]).is_present() && !is_excluded(&candidate, manifest.dir()) {
            return Ok(candidate);
        }
    }
    Ok(manifest.clone())
}

/// The root manifest that `package.workspace` points at.
pub(super) fn named_root(manifest: &Document) -> Option<PathBuf> {
    let root = manifest.at(&["package", "workspace"]).as_str()?;
    Some(paths::normalize(&manifest.dir().join(root).join(MANIFEST)))
}

fn is_excluded(root: &Document, dir: &Path) -> bool {
    let listed = |key| {
        root.at(&["workspace", key]).strings().any(|path| dir.starts_with(root.dir().join(path)))
    };
    listed("exclude") && !listed("members")
}

/// The `members` of a root manifest, as globs over absolute paths.
pub(super) fn member_globs(root: &Document) -> Vec<String> {
    let dir = PathBuf::from(glob::Pattern::escape(&root.dir().to_string_lossy()));
    let members = root.at(&["workspace", "members"]).strings();
    members.map(|member| dir.join(member).to_string_lossy().into_owned()).collect()
}

/// The folders of a root manifest and of its `members`. Not each holds a package.
pub(super) fn member_dirs(root: &Document) -> impl Iterator<Item = PathBuf> {
    member_globs(root).into_iter().flat_map(|glob| expand(&glob)).chain([root.dir().into()])
}

/// The folders that a glob of members matches.
pub(super) fn expand(glob: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let matches = glob::glob(glob).into_iter().flatten().flatten();
    matches.filter(|path| path.is_dir()).map(|path| paths::normalize(&path))
}

pub(super) fn resolver(root: &Document) -> Resolver {
    let written = |table| root.at(&[table, "resolver"]).as_str();
    match written("workspace").or(written("package")) {
        Some("1") => Resolver::Unified,
        None if edition(root, root) < Edition::E2021 => Resolver::Unified,
        _ => Resolver::Separate,
    }
}

/// The edition of the package in `manifest`, which may inherit it from `root`.
pub(super) fn edition(manifest: &Document, root: &Document) -> Edition {
    let own = manifest.at(&["package", "edition"]);
    let inherits = own.get("workspace").is_present();
    let item = if inherits { root.at(&["workspace", "package", "edition"]) } else { own };
    item.as_str().map_or(Edition::E2015, Edition::from_year)
}

/// The folders of the packages that a `[patch]` or `[replace]` table points at, by name.
pub(super) fn patches(document: &Document, base: &Path) -> Vec<(String, PathBuf)> {
    let patched = document.at(&["patch"]).entries().iter().flat_map(|source| source.item.entries());
    (patched.chain(document.at(&["replace"]).entries()))
        .filter_map(|entry| {
            let dir = paths::normalize(&base.join(entry.item.get("path").as_str()?));
            let key = name_in_spec(&entry.key)?;
            Some((entry.item.get("package").as_str().unwrap_or(key).to_owned(), dir))
        })
        .collect()
}

/// The package's name in `[url#]name[@version]` or `url/name[#version]`.
pub(super) fn name_in_spec(spec: &str) -> Option<&str> {
    let name = match spec.split_once('#').unwrap_or((spec, "")) {
        _ if !spec.contains("://") => spec,
        (_, fragment) if fragment.starts_with(|c: char| c.is_alphabetic() || c == '_') => fragment,
        (url, _) => url.split('?').next()?.trim_end_matches('/').rsplit('/').next()?,
    };
    name.split([':', '@']).next()
}
