//! Counts the markers and bound impls that no checked build has, by the flag that would reach them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::LeftOut;
use crate::diagnostics::Location;
use crate::items::{Item, Model};
use crate::resolve::ItemId;
use crate::syntax::{Cfg, Name};
use crate::workspace::{Crate, CrateId};

/// The flag that reaches each place.
type Flags = FxHashMap<(PathBuf, usize), Option<String>>;

pub(super) fn count(models: &[Model<'_>]) -> Vec<LeftOut> {
    let mut roots = BTreeMap::<_, Vec<Item<'_>>>::new();
    for model in models {
        for krate in model.crates.checked() {
            let package = model.crates.cargo_crate(krate).map(|krate| krate.package);
            roots.entry(package).or_default().push(model.item(ItemId { krate, index: 0 }));
        }
    }
    grouped(roots.par_iter().flat_map_iter(|(_, roots)| in_package(roots)).collect())
}

/// For the roots of one package's crates.
fn in_package(roots: &[Item<'_>]) -> Vec<LeftOut> {
    let (mut markers, mut impls) = (Flags::default(), Flags::default());
    roots.iter().for_each(|&root| in_crate(root, &mut markers, &mut impls));
    let active_markers = items(roots).map(Item::markers).flat_map(|markers| {
        let faults = markers.faults.iter().map(|fault| &fault.location);
        markers.valid.iter().map(|marker| &marker.location).chain(faults)
    });
    let active_impls = items(roots).filter_map(Item::as_impl);
    let markers = without(markers, active_markers.map(start));
    let impls = without(impls, active_impls.map(|it| start(&it.locate(it.data.ast.name.span))));
    let markers = markers.into_values().map(|flag| LeftOut { markers: 1, impls: 0, flag });
    let impls = impls.into_values().map(|flag| LeftOut { markers: 0, impls: 1, flag });
    let is_missed = |part: &LeftOut| {
        !part
            .flag
            .as_deref()
            .zip(roots.first())
            .is_some_and(|(flag, root)| is_tried(root.model, flag))
    };
    markers.chain(impls).filter(is_missed).collect()
}

/// One for each flag.
fn grouped(mut groups: Vec<LeftOut>) -> Vec<LeftOut> {
    groups.sort_by(|a, b| (a.flag.is_none(), &a.flag).cmp(&(b.flag.is_none(), &b.flag)));
    groups.dedup_by(|part, group| {
        let is_same = part.flag == group.flag;
        if is_same {
            group.markers += part.markers;
            group.impls += part.impls;
        }
        is_same
    });
    groups
}

fn in_crate(root: Item<'_>, markers: &mut Flags, impls: &mut Flags) {
    let (model, krate) = (root.model, root.krate());
    // Test modules stay closed where no promise is in sight.
    let wants_impls = !model.crates.takes_shortcuts()
        || root.package().is_some_and(|package| package.settings.binds_traits())
        || model.crates.all().any(|krate| model.crates.is_marker_crate(krate))
        || sees_markers(model, krate);
    let note = |flags: &mut Flags, location: &Location, cfg: &Cfg| {
        flags.entry(start(location)).or_insert_with(|| flag(model, krate, cfg));
    };
    for item in &model.crates.map(krate).left_out {
        if model.crates.graph.combination.is_some()
            && flag(model, krate, &item.cfg).is_some_and(|flag| is_tried(model, &flag))
        {
            continue;
        }
        let unseen = model.crates.unseen_in(item, wants_impls);
        unseen.markers.iter().for_each(|marker| note(markers, marker, &item.cfg));
        let bound =
            unseen.impls.iter().filter(|it| !root.is_excluded(&it.location) && root.is_bound(it));
        bound.for_each(|impl_| note(impls, &impl_.location, &item.cfg));
    }
    let in_attributes = model.items(krate).flat_map(|item| &item.markers().inactive);
    in_attributes.for_each(|(cfg, marker)| note(markers, marker, cfg));
}

/// Whether the crate, or a checked one that it depends on, mentions a marker.
fn sees_markers(model: &Model<'_>, krate: CrateId) -> bool {
    struct SeesMarkers(bool);
    let work_out = || {
        let dependencies =
            model.crates.cargo_crate(krate).into_iter().flat_map(|it| &it.dependencies);
        let mut checked = dependencies
            .filter_map(|it| it.krate)
            .filter(|&it| it < krate && model.crates.is_checked(it));
        SeesMarkers(
            model.items(krate).any(|item| item.data.file.mentions_marker)
                || checked.any(|it| sees_markers(model, it)),
        )
    };
    model.crate_memo(krate, work_out).0
}

fn items<'m>(roots: &[Item<'m>]) -> impl Iterator<Item = Item<'m>> {
    roots.iter().flat_map(|root| root.model.items(root.krate()))
}

/// Drops what another build has.
fn without(mut flags: Flags, active: impl Iterator<Item = (PathBuf, usize)>) -> Flags {
    if !flags.is_empty() {
        active.for_each(|place| _ = flags.remove(&place));
    }
    flags
}

fn start(location: &Location) -> (PathBuf, usize) {
    (location.file.path.clone(), location.range.start)
}

/// Under `--feature-powerset`, a trial has had all that features reach.
fn is_tried(model: &Model<'_>, flag: &str) -> bool {
    model.crates.graph.combination.is_some()
        && (flag.starts_with("--features") || flag == "--no-default-features")
}

/// The least change of flags that makes the predicate hold.
fn flag(model: &Model<'_>, id: CrateId, cfg: &Cfg) -> Option<String> {
    let (krate, package) = (model.crates.cargo_crate(id)?, model.crates.package(id)?);
    let options = cfg.options();
    let features =
        options.iter().filter(|(name, _)| *name == "feature").filter_map(|(_, value)| *value);
    let features: Vec<Name> = features
        .filter(|feature| {
            package.features.contains(feature.as_str())
                && !krate.cfg.features.contains(feature.as_str())
        })
        .collect();
    let has_one_member =
        model.crates.workspace.packages.iter().filter(|package| package.is_member).count() == 1;
    let spell = |feature: &Name| {
        if has_one_member { feature.to_string() } else { format!("{}/{feature}", package.name) }
    };
    let choices = std::iter::once(&[][..]).chain(features.chunks(1)).chain([&features[..]]);
    for (enabled, has_tests) in choices.flat_map(|enabled| [(enabled, false), (enabled, true)]) {
        if cfg.holds(&|name, value| {
            is_set(krate, name, value)
                || (has_tests && name == "test")
                || (name == "feature" && value.is_some_and(|value| enabled.contains(&value)))
        }) {
            let features = (!enabled.is_empty()).then(|| {
                format!("--features {}", enabled.iter().map(spell).collect::<Vec<_>>().join(","))
            });
            return Some(
                has_tests
                    .then(|| "--all-targets".to_owned())
                    .into_iter()
                    .chain(features)
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
    }
    if cfg.holds(&|name, value| name != "feature" && is_set(krate, name, value)) {
        return Some("--no-default-features".to_owned());
    }
    let is_of_platform = |(name, _): &(Name, Option<Name>)| {
        name.starts_with("target_") || *name == "unix" || *name == "windows"
    };
    options.iter().any(is_of_platform).then(|| "--target".to_owned())
}

fn is_set(krate: &Crate, name: Name, value: Option<Name>) -> bool {
    krate.cfg.contains(&name, value.map(Name::as_str))
}
