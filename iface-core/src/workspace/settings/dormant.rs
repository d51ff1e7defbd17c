//! Finds the entries of `traits` that name a dependency which this run leaves out.

use std::collections::BTreeSet;

use crate::workspace::catalog::Catalog;
use crate::workspace::disk::Lock;
use crate::workspace::{PackageId, Workspace};

/// Sets `is_crate_left_out`. Only the lock file lists what an optional dependency depends on.
pub(in crate::workspace) fn mark_dormant(
    workspace: &mut Workspace,
    catalog: &Catalog,
    lock: impl FnOnce() -> Option<Lock>,
) {
    if workspace.packages.iter().all(|package| package.settings.traits.is_empty()) {
        return;
    }
    let crates = workspace.graphs.iter().flat_map(|graph| &graph.crates);
    let built: BTreeSet<PackageId> = crates.clone().map(|krate| krate.package).collect();
    let built_names: BTreeSet<&str> = crates.map(|krate| &*krate.name).collect();
    let lock = lock();

    let unbuilt = catalog.iter().filter(|(id, _)| !built.contains(id));
    let libraries = unbuilt.filter_map(|(_, manifest)| Some(&*manifest.library()?.1.name));
    let requirements = catalog.members().flat_map(|(_, member)| &member.requirements);
    let required = requirements.filter(|it| it.package.is_none_or(|id| !built.contains(&id)));
    let locked = lock.iter().flat_map(|lock| lock.missing_from(catalog));
    let left_out: Vec<String> = (libraries.chain(required.map(|it| it.key())).chain(locked))
        .map(|name| name.replace('-', "_"))
        .collect();

    for entry in workspace.packages.iter_mut().flat_map(|package| &mut package.settings.traits) {
        let path = entry.path.value.trim().trim_start_matches("::");
        let krate = path.split("::").next().unwrap_or(path).trim().trim_start_matches("r#");
        entry.is_crate_left_out = left_out.iter().any(|package| {
            package == krate || (!built_names.contains(krate) && may_name_library(package, krate))
        });
    }
}

/// A package that is not loaded may call its library otherwise, as `md-5` and `xml-rs` do.
fn may_name_library(package: &str, library: &str) -> bool {
    package.replace('_', "") == library
        || package.strip_prefix(library).is_some_and(|rest| rest.starts_with('_'))
        || package.strip_suffix(library).is_some_and(|rest| rest.ends_with('_'))
}
