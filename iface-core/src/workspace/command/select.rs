//! From the flags that name packages and features to what is asked of each package.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::diagnostics::{Error, spelling};
use crate::workspace::catalog::{Catalog, Manifest, Resolver};
use crate::workspace::features::Request;
use crate::workspace::{PackageId, Selection};

/// The packages that `-p` and `--exclude` leave.
pub(super) fn packages(
    catalog: &Catalog,
    selection: &Selection,
) -> Result<BTreeSet<PackageId>, Error> {
    let mut selected = BTreeSet::new();
    if selection.packages.is_empty() {
        selected.extend(catalog.members().map(|(id, _)| id));
    }
    for spec in &selection.packages {
        selected.extend(matching(catalog, spec)?);
    }
    for spec in &selection.exclude {
        for id in matching(catalog, spec).unwrap_or_default() {
            selected.remove(&id);
        }
    }
    if selected.is_empty() {
        return Err(Error::new("no packages to check"));
    }
    Ok(selected)
}

/// A warning for each `--exclude` that names nothing, which is no error to Cargo either.
pub(super) fn idle_exclusions(catalog: &Catalog, selection: &Selection) -> Vec<Error> {
    let idle = selection.exclude.iter().filter(|spec| matching(catalog, spec).is_err());
    idle.map(|spec| Error::new(format!("excluded package `{spec}` not found in the workspace")))
        .collect()
}

/// The members that a glob matches, or the one package that any other specification names.
fn matching(catalog: &Catalog, spec: &str) -> Result<Vec<PackageId>, Error> {
    if !spec.contains("://") && spec.contains(['*', '?', '[', ']']) {
        let pattern = glob::Pattern::new(spec).map_err(|error| {
            Error::new(format!("invalid package pattern `{spec}`: {}", error.msg))
        })?;
        let members = catalog.members().filter(|(_, member)| pattern.matches(&member.name));
        let found: Vec<PackageId> = members.map(|(id, _)| id).collect();
        if found.is_empty() {
            return Err(Error::new(format!("package pattern `{spec}` did not match any packages")));
        }
        return Ok(found);
    }
    let mut found: Vec<_> =
        catalog.iter().filter(|(_, package)| package.is_named_by(spec)).collect();
    if found.iter().any(|(_, package)| package.is_member) {
        found.retain(|(_, package)| package.is_member);
    }
    match found[..] {
        [(id, _)] => Ok(vec![id]),
        [] => {
            let known = catalog.packages.iter().map(|package| package.name.as_str());
            let help = spelling::nearest(spec, known)
                .map(|name| format!("a package with a similar name exists: `{name}`"));
            let message = format!("package ID specification `{spec}` did not match any packages");
            Err(Error::new(message).with_help(help))
        }
        _ => {
            let ids: Vec<_> = found.iter().map(|(_, it)| format!("`{}`", it.cargo_id)).collect();
            Err(Error::new(format!("package ID specification `{spec}` is ambiguous"))
                .with_help(format!("name one of {}", ids.join(", "))))
        }
    }
}

/// The member that `cargo check` would build alone with these feature flags, where the default of
/// the whole workspace would let its siblings turn its features back on.
pub(super) fn singled_out(
    catalog: &Catalog,
    selection: &Selection,
    selected: &BTreeSet<PackageId>,
    manifest: &Path,
) -> Option<PackageId> {
    let is_default = selection.packages.is_empty() && !selection.workspace;
    let applies = is_default && selection.has_feature_flags() && selected.len() > 1;
    current(catalog, manifest).filter(|current| applies && selected.contains(current))
}

/// The member whose manifest Cargo started from.
fn current(catalog: &Catalog, manifest: &Path) -> Option<PackageId> {
    catalog.members().find(|(_, member)| member.path == manifest).map(|(id, _)| id)
}

/// Where feature resolution starts. `manifest` is the one that Cargo started from.
pub(super) fn requests<'a>(
    catalog: &'a Catalog,
    selection: &'a Selection,
    selected: &BTreeSet<PackageId>,
    manifest: &Path,
) -> Result<Vec<Request<'a>>, Error> {
    if let (Resolver::Unified, Some(current)) = (catalog.resolver, current(catalog, manifest)) {
        return Ok(for_current_package(catalog, selection, selected, current));
    }

    let members: Vec<_> = catalog.members().filter(|(id, _)| selected.contains(id)).collect();
    if members.is_empty() {
        if selection.has_feature_flags() {
            return Err(Error::new("cannot specify features for packages outside of workspace"));
        }
        return Ok(catalog.members().map(|(id, member)| Request::defaults(id, member)).collect());
    }
    let is_taken =
        |name: &&str| members.iter().any(|(_, member)| value_for(member, name).is_some());
    if let Some(name) = selection.feature_names().find(|name| !is_taken(name)) {
        let known = members.iter().flat_map(|(_, member)| member.features.keys());
        let help = spelling::nearest(name, known.map(String::as_str))
            .map(|name| format!("a feature with a similar name exists: `{name}`"));
        let message = format!("none of the selected packages contains this feature: `{name}`");
        return Err(Error::new(message).with_help(help));
    }
    let request = |&(id, member): &(PackageId, &'a Manifest)| {
        let named = selection.feature_names().filter_map(|name| value_for(member, name));
        request(id, member, named, selection.all_features, !selection.no_default_features)
    };
    Ok(members.iter().map(request).collect())
}

/// What `--features` asks of each selected package.
pub(super) fn kept_features(
    catalog: &Catalog,
    selection: &Selection,
    selected: &BTreeSet<PackageId>,
) -> BTreeMap<PackageId, Vec<String>> {
    let named =
        |id| selection.feature_names().filter_map(move |name| value_for(&catalog[id], name));
    selected.iter().map(|&id| (id, named(id).map(str::to_owned).collect())).collect()
}

/// What a name in `--features` means to one member.
fn value_for<'a>(member: &Manifest, name: &'a str) -> Option<&'a str> {
    let Some((package, feature)) = name.split_once('/') else {
        return member.features.contains_key(name).then_some(name);
    };
    let package = package.trim_end_matches('?');
    if member.requirements.iter().any(|requirement| requirement.key() == package) {
        return Some(name);
    }
    (package == member.name && member.features.contains_key(feature)).then_some(feature)
}

/// Under the first resolver the flags go to the current package, selected or not, and another
/// member gets only its defaults and what `member/feature` names.
fn for_current_package<'a>(
    catalog: &'a Catalog,
    selection: &'a Selection,
    selected: &BTreeSet<PackageId>,
    current: PackageId,
) -> Vec<Request<'a>> {
    let others = || catalog.members().filter(|(id, _)| *id != current && selected.contains(id));
    let feature_of = |member: &Manifest, name: &'a str| {
        let (package, feature) = name.split_once('/')?;
        (package.trim_end_matches('?') == member.name).then_some(feature)
    };
    let own = (selection.feature_names())
        .filter(|name| others().all(|(_, member)| feature_of(member, name).is_none()));
    let Selection { all_features, no_default_features, .. } = *selection;
    let mut requests =
        vec![request(current, &catalog[current], own, all_features, !no_default_features)];
    for (id, member) in others() {
        let named = selection.feature_names().filter_map(|name| feature_of(member, name));
        requests.push(request(id, member, named, all_features, true));
    }
    requests
}

fn request<'a>(
    package: PackageId,
    manifest: &'a Manifest,
    named: impl Iterator<Item = &'a str>,
    all: bool,
    default: bool,
) -> Request<'a> {
    let features = manifest.features.keys().map(String::as_str);
    let implied = features.filter(|&feature| all || (default && feature == "default"));
    Request { package, features: named.chain(implied).collect() }
}
