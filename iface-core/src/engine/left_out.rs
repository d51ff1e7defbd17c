//! Counts the markers that no checked build has, by the flag that would reach them.

use std::collections::BTreeMap;

use super::LeftOut;
use crate::items::Model;
use crate::syntax::{Cfg, Name};
use crate::workspace::{Crate, CrateId};

pub(super) fn count(models: &[Model<'_>]) -> Vec<LeftOut> {
    let crates =
        || models.iter().flat_map(|model| model.crates.checked().map(move |krate| (model, krate)));
    let mut markers = BTreeMap::new();
    for (model, krate) in crates() {
        let in_items = model
            .crates
            .map(krate)
            .left_out
            .iter()
            .flat_map(|item| item.markers.iter().map(|marker| (&item.cfg, marker)));
        let in_attributes = model
            .items(krate)
            .flat_map(|item| &item.markers().inactive)
            .map(|(cfg, marker)| (cfg, marker));
        for (cfg, marker) in in_items.chain(in_attributes) {
            markers.entry(marker.key()).or_insert_with(|| flag(model, krate, cfg));
        }
    }
    if markers.is_empty() {
        return Vec::new();
    }
    for active in crates().flat_map(|(model, krate)| model.items(krate)).map(|item| item.markers())
    {
        for location in active
            .valid
            .iter()
            .map(|marker| &marker.location)
            .chain(active.faults.iter().map(|fault| &fault.location))
        {
            markers.remove(&location.key());
        }
    }
    let mut counts = BTreeMap::<(bool, Option<String>), usize>::new();
    markers.into_values().for_each(|flag| *counts.entry((flag.is_none(), flag)).or_default() += 1);
    counts.into_iter().map(|((_, flag), markers)| LeftOut { markers, flag }).collect()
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
