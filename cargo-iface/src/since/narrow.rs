//! Drops from a command line what an earlier revision did not have yet.

use std::collections::BTreeSet;

use iface_core::workspace::{Crate, Package, Selection, TargetChoice, TargetFilter, Workspace};

/// Only the flags that name nothing which a revision could lack.
pub(super) fn unselective(selection: &Selection) -> Selection {
    Selection {
        packages: Vec::new(),
        exclude: Vec::new(),
        features: Vec::new(),
        filter: TargetFilter::default(),
        profile: None,
        ..selection.clone()
    }
}

/// The selection without the packages, features and targets that `old` lacks. When that leaves no
/// package, all are checked: their traits still tell which methods are new.
pub(super) fn narrowed(selection: &Selection, today: &Workspace, old: &Workspace) -> Selection {
    let crates = today.graphs.iter().flat_map(|graph| &graph.crates);
    let checked: BTreeSet<&str> =
        crates.filter(|it| it.is_checked).map(|it| &*today.package(it.package).name).collect();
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
    let has_library = selected.iter().any(|package| package.library_name.is_some());
    Selection {
        packages: selected.iter().map(|package| package.cargo_id.clone()).collect(),
        workspace: false,
        exclude: Vec::new(),
        features: selection.features.iter().filter(is_known).cloned().collect(),
        filter: by_kind(&selection.filter, has_library),
        ..selection.clone()
    }
}

/// Takes every target of a kind in place of those that are named.
fn by_kind(filter: &TargetFilter, has_library: bool) -> TargetFilter {
    let whole = |choice: &TargetChoice| TargetChoice {
        all: choice.all || !choice.named.is_empty(),
        named: Vec::new(),
    };
    TargetFilter {
        all: filter.all,
        lib: filter.lib && has_library,
        bins: whole(&filter.bins),
        examples: whole(&filter.examples),
        tests: whole(&filter.tests),
        benches: whole(&filter.benches),
    }
}

fn is_used_by(workspace: &Workspace, package: &Package, users: &[&Package]) -> bool {
    let is_of = |krate: &Crate, package: &Package| {
        workspace.package(krate.package).cargo_id == package.cargo_id
    };
    workspace.graphs.iter().any(|graph| {
        let crates =
            graph.crates.iter().filter(|krate| users.iter().any(|user| is_of(krate, user)));
        let mut used = crates.flat_map(|krate| &krate.dependencies).filter_map(|it| it.krate);
        used.any(|used| is_of(&graph.crates[used.0 as usize], package))
    })
}
