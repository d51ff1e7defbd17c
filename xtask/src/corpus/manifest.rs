//! Writes the manifests of a corpus.

use std::collections::BTreeSet;

use anyhow::Result;
use toml::{Table, Value, toml};

use super::{ROOT_PACKAGE, Wanted};

const DEPENDENCIES: [&str; 3] = ["dependencies", "build-dependencies", "build_dependencies"];
const DEV_DEPENDENCIES: [&str; 2] = ["dev-dependencies", "dev_dependencies"];

/// Where the root package takes the wanted crates from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Registry,
    Sibling,
}

pub(super) fn root_package(crates: &[Wanted], source: Source) -> String {
    let dependency = |Wanted { name, version, features }: &Wanted| {
        let mut dependency = toml! { features = (features.clone()) };
        match source {
            Source::Registry => dependency.insert("version".into(), format!("={version}").into()),
            Source::Sibling => dependency.insert("path".into(), format!("../{name}").into()),
        };
        (name.clone(), Value::Table(dependency))
    };
    let dependencies: Table = crates.iter().map(dependency).collect();
    let manifest = toml! {
        package = { name = ROOT_PACKAGE, version = "0.0.0", edition = "2021" }
        dependencies = dependencies
    };
    manifest.to_string()
}

pub(super) fn workspace(members: &[&str]) -> String {
    let patch = |&name: &&str| (name.to_owned(), Value::Table(toml! { path = name }));
    // Cargo warns of a patch that nothing uses, and a lone member has no one to use it.
    let patches: Table = members.iter().filter(|_| members.len() > 1).map(patch).collect();
    let members = [&[ROOT_PACKAGE], members].concat();
    let manifest = toml! {
        workspace = { resolver = "2", members = members }
        patch = { crates-io = patches }
    };
    manifest.to_string()
}

/// A published manifest without what only the crate's own tests need.
pub(super) fn library_only(manifest: &str) -> Result<String> {
    let mut manifest: Table = manifest.parse()?;
    for key in ["test", "bench", "example", "lints", "profile", "workspace"] {
        manifest.remove(key);
    }
    let mut kept = drop_dev_dependencies(&mut manifest);
    for target in values_of(&mut manifest, "target").filter_map(Value::as_table_mut) {
        kept.extend(drop_dev_dependencies(target));
    }
    for feature in values_of(&mut manifest, "features").filter_map(Value::as_array_mut) {
        feature.retain(|enabled| match enabled.as_str().and_then(|it| it.split_once('/')) {
            Some((dependency, _)) => kept.contains(dependency.trim_end_matches('?')),
            None => true,
        });
    }
    Ok(manifest.to_string())
}

/// Returns the names of the dependencies that are left.
fn drop_dev_dependencies(table: &mut Table) -> BTreeSet<String> {
    table.retain(|key, _| !DEV_DEPENDENCIES.contains(&key));
    let left = DEPENDENCIES.iter().filter_map(|&key| table.get(key)?.as_table());
    left.flat_map(Table::keys).cloned().collect()
}

fn values_of<'a>(table: &'a mut Table, key: &str) -> impl Iterator<Item = &'a mut Value> {
    let inner = table.get_mut(key).and_then(Value::as_table_mut);
    inner.into_iter().flat_map(|inner| inner.iter_mut().map(|(_, value)| value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn features_lose_only_the_dependencies_that_are_dropped() {
        let published = r#"
            features.full = ["own", "both/a", "dev/a", "unix?/a", "unix-dev/a"]
            dependencies.both = "1"
            dev-dependencies = { both = "1", dev = "1" }
            target."cfg(unix)" = { dependencies.unix = "1", dev-dependencies.unix-dev = "1" }
            lints.rust.unused = "deny"
            test = [{ name = "all" }]
        "#;
        let expected = r#"
            features.full = ["own", "both/a", "unix?/a"]
            dependencies.both = "1"
            target."cfg(unix)".dependencies.unix = "1"
        "#;
        assert_eq!(
            library_only(published).unwrap(),
            expected.parse::<Table>().unwrap().to_string()
        );
    }

    #[test]
    fn members_replace_their_published_selves() {
        let manifest: Table = workspace(&["a", "b"]).parse().unwrap();
        assert_eq!(manifest["workspace"]["members"], vec![ROOT_PACKAGE, "a", "b"].into());
        assert_eq!(manifest["patch"]["crates-io"]["b"]["path"].as_str(), Some("b"));
    }
}
