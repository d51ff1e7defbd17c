//! Lays out published crates as one workspace: real code to run the checker on.

mod manifest;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use cargo_metadata::semver::Version;
use cargo_metadata::{Metadata, MetadataCommand, Package};

use self::manifest::Source;

/// The member that turns on the features that were asked for.
const ROOT_PACKAGE: &str = "corpus-root";

/// Lay out published crates as one Cargo workspace, and print its folder
///
/// Members depend on each other through `[patch]`. Their tests, benches, dev-dependencies and lint
/// tables are dropped. A folder that is already laid out is left alone.
#[derive(clap::Args)]
pub(crate) struct Corpus {
    /// Where to put the workspace
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The members, such as `tokio@1.48.0:net,rt`
    #[arg(value_name = "NAME@VERSION[:FEATURES]", required = true)]
    crates: Vec<Wanted>,
    /// Also make a member of each dependency whose name starts with PREFIX
    #[arg(long, value_name = "PREFIX", num_args = 1..)]
    also: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
struct Wanted {
    name: String,
    version: Version,
    features: Vec<String>,
}

impl Corpus {
    pub(crate) fn run(self) -> Result<()> {
        // The lock file is the last thing written.
        if !self.folder.join("Cargo.lock").exists() {
            self.lay_out()?;
        }
        println!("{}", self.folder.display());
        Ok(())
    }

    fn lay_out(&self) -> Result<()> {
        let folder = &self.folder;
        let is_free = fs::read_dir(folder).map_or(true, |mut entries| entries.next().is_none());
        ensure!(is_free, "{} is neither empty nor a finished corpus", folder.display());

        let scratch = tempfile::tempdir()?;
        self.write_root_package(scratch.path(), Source::Registry)?;
        let packages = metadata(scratch.path())?.packages;
        let members = self.members(&packages);
        for (name, package) in &members {
            copy_member(package, &folder.join(name))
                .with_context(|| format!("could not copy `{name}`"))?;
        }
        self.write_root_package(&folder.join(ROOT_PACKAGE), Source::Sibling)?;
        fs::write(
            folder.join("Cargo.toml"),
            manifest::workspace(&Vec::from_iter(members.into_keys())),
        )?;
        metadata(folder).map(drop)
    }

    /// One package of each name: the version that was asked for, else the newest.
    fn members<'a>(&self, packages: &'a [Package]) -> BTreeMap<&'a str, &'a Package> {
        let is_named = |package: &Package| {
            self.crates.iter().any(|wanted| {
                *package.name == wanted.name
                    && package.version.cmp_precedence(&wanted.version).is_eq()
            })
        };
        let has_prefix =
            |package: &Package| self.also.iter().any(|it| package.name.starts_with(it));
        let published = packages.iter().filter(|package| package.source.is_some());
        let mut members: Vec<_> = published.filter(|it| is_named(it) || has_prefix(it)).collect();
        members.sort_by_key(|package| (is_named(package), &package.version));
        let mut by_name = BTreeMap::new();
        by_name.extend(members.into_iter().map(|package| (package.name.as_str(), package)));
        by_name
    }

    fn write_root_package(&self, folder: &Path, source: Source) -> Result<()> {
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("src/lib.rs"), "")?;
        Ok(fs::write(folder.join("Cargo.toml"), manifest::root_package(&self.crates, source))?)
    }
}

impl FromStr for Wanted {
    type Err = String;

    fn from_str(text: &str) -> Result<Wanted, String> {
        let (krate, features) = text.split_once(':').unwrap_or((text, ""));
        let (name, version) = krate.split_once('@').ok_or("expected `NAME@VERSION`")?;
        Ok(Wanted {
            name: name.to_owned(),
            version: version.parse().map_err(|error| format!("bad version: {error}"))?,
            features: features.split_terminator(',').map(str::to_owned).collect(),
        })
    }
}

fn metadata(folder: &Path) -> Result<Metadata> {
    Ok(MetadataCommand::new().current_dir(folder).exec()?)
}

fn copy_member(package: &Package, to: &Path) -> Result<()> {
    let from = package.manifest_path.parent().context("the manifest is in no folder")?;
    copy_folder(from.as_std_path(), to, &["tests", "benches"])?;
    let manifest = manifest::library_only(&fs::read_to_string(&package.manifest_path)?)?;
    Ok(fs::write(to.join("Cargo.toml"), manifest)?)
}

/// Copies all but the entries `skipped` of `from` itself, and the files that would steer the tools.
fn copy_folder(from: &Path, to: &Path, skipped: &[&str]) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let name = entry.file_name();
        let text = name.to_string_lossy();
        let steers_tools = matches!(&*text, "Cargo.lock" | "Cargo.toml.orig")
            || text.starts_with("rust-toolchain")
            || text.ends_with("clippy.toml");
        if steers_tools || skipped.contains(&&*text) {
            continue;
        }
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(name), &[])?;
        } else {
            fs::copy(entry.path(), to.join(name))?;
        }
    }
    Ok(())
}

/// Copies all but build output.
pub(crate) fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from).with_context(|| format!("could not read {}", from.display()))? {
        let path = entry?.path();
        let copy = to.join(path.file_name().unwrap_or_default());
        if !path.is_dir() {
            fs::copy(&path, &copy)?;
        } else if !path.join("CACHEDIR.TAG").exists() && !path.ends_with(".git") {
            copy_tree(&path, &copy)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crate_is_a_name_an_exact_version_and_features() {
        let features = vec!["net".to_owned(), "rt".to_owned()];
        let wanted = Wanted { name: "tokio".into(), version: Version::new(1, 2, 3), features };
        assert_eq!("tokio@1.2.3:net,rt".parse(), Ok(wanted));
        assert!("tokio@1.2.3".parse::<Wanted>().unwrap().features.is_empty());
        assert!("tokio".parse::<Wanted>().is_err());
        assert!("tokio@1".parse::<Wanted>().is_err());
    }

    #[test]
    fn folder_with_other_files_is_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("Cargo.toml"), "mine").unwrap();
        let corpus = Corpus { folder: folder.path().into(), crates: vec![], also: vec![] };
        assert!(corpus.run().unwrap_err().to_string().contains("neither empty"));
        assert_eq!(fs::read_to_string(folder.path().join("Cargo.toml")).unwrap(), "mine");
    }
}
