//! What Cargo produced when it ran the build scripts and built the procedural macros.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::catalog::Manifest;
use super::project::name_in_spec;

/// What one `cargo check` told of build scripts and procedural macros.
#[derive(Debug, Clone, Default)]
pub struct BuildLog {
    /// By Cargo's id for the package.
    packages: BTreeMap<String, Runs>,
}

/// A package's script runs once for each platform and set of features.
#[derive(Debug, Clone, Default)]
struct Runs {
    outputs: BTreeSet<Arc<ScriptOutput>>,
    features: BTreeSet<BTreeSet<String>>,
    /// For a package of procedural macros, its library as built with each set of features.
    #[cfg(feature = "command")]
    libraries: BTreeMap<BTreeSet<String>, PathBuf>,
}

/// What is known of the build script that runs before a crate is compiled.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Script {
    /// The crate has none.
    Absent,
    /// Cargo was not asked to run it.
    NotRun,
    /// It failed, or no run is known to be the one for this crate.
    Unknown,
    Ran(Arc<ScriptOutput>),
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ScriptOutput {
    pub(crate) out_dir: PathBuf,
    /// From `cargo::rustc-cfg`.
    pub(super) cfg: BTreeSet<(String, Option<String>)>,
    /// From `cargo::rustc-env`.
    variables: BTreeMap<String, String>,
}

/// A build of a package, for which a run of its script is wanted.
pub(super) struct Build<'a> {
    pub(super) manifest: &'a Manifest,
    pub(super) script: &'a Path,
    /// `None` stands for every combination.
    pub(super) features: Option<&'a BTreeSet<String>>,
    /// `None` for the host.
    pub(super) tuple: Option<&'a str>,
    /// Those of all the target platforms.
    pub(super) tuples: Vec<&'a str>,
}

impl BuildLog {
    /// Takes note of one line that Cargo printed under `--message-format json`.
    #[cfg(feature = "command")]
    pub fn read(&mut self, line: &[u8]) {
        use std::env;

        use cargo_metadata::Message;
        match Message::parse_stream(line).next() {
            Some(Ok(Message::BuildScriptExecuted(run))) => {
                let output = ScriptOutput {
                    out_dir: run.out_dir.into(),
                    cfg: run.cfgs.iter().map(|it| super::platform::parse_option(it)).collect(),
                    variables: run.env.into_iter().collect(),
                };
                self.packages.entry(run.package_id.repr).or_default().outputs.insert(output.into());
            }
            Some(Ok(Message::CompilerArtifact(built))) if built.target.is_custom_build() => {
                let runs = self.packages.entry(built.package_id.repr).or_default();
                runs.features.insert(built.features.into_iter().collect());
            }
            Some(Ok(Message::CompilerArtifact(built))) if built.target.is_proc_macro() => {
                // A member is also checked, which gives only its metadata.
                let mut files = built.filenames.into_iter();
                let library = files.find(|it| it.extension() == Some(env::consts::DLL_EXTENSION));
                let runs = self.packages.entry(built.package_id.repr).or_default();
                runs.libraries
                    .extend(library.map(|it| (BTreeSet::from_iter(built.features), it.into())));
            }
            _ => {}
        }
    }

    /// Whether Cargo built any macros but the markers, which are never run.
    #[cfg(feature = "command")]
    pub(super) fn has_macros(&self) -> bool {
        let mut built = self.packages.iter().filter(|(_, runs)| !runs.libraries.is_empty());
        built.any(|(id, _)| name_in_spec(id) != Some("iface-markers"))
    }

    /// The package's macros, as built with these features. An error says why there are none.
    #[cfg(feature = "command")]
    pub(super) fn library(
        &self,
        package: &super::Package,
        features: &BTreeSet<String>,
    ) -> Result<&Path, String> {
        let runs = self.runs(&package.cargo_id, &package.name, package.is_local);
        let libraries = runs.map(|runs| &runs.libraries).filter(|it| !it.is_empty());
        let library = libraries.and_then(|it| it.get(features)).map(PathBuf::as_path);
        library.ok_or_else(|| {
            let how = libraries.map_or("", |_| " with the features of this build");
            format!("`cargo check` did not build `{}`{how}", package.name)
        })
    }

    /// Cargo does not say which run is for which build, so where there are several they must agree.
    pub(super) fn script(&self, build: &Build<'_>) -> Script {
        let Manifest { cargo_id, name, source, .. } = build.manifest;
        let Some(runs) = self.runs(cargo_id, name, source.is_none()) else {
            return Script::Unknown;
        };
        let is_built = build.features.is_some_and(|features| runs.features.contains(features));
        if !is_built && may_read_features(build) {
            return Script::Unknown;
        }
        // Under `--target`, each platform has a folder of its name, and the host has none.
        let is_for =
            |output: &ScriptOutput, tuple: &str| output.out_dir.iter().any(|it| it == tuple);
        let outputs = || runs.outputs.iter();
        let mut fitting: Vec<_> =
            outputs().filter(|it| build.tuple.is_some_and(|tuple| is_for(it, tuple))).collect();
        if fitting.is_empty() {
            fitting
                .extend(outputs().filter(|it| !build.tuples.iter().any(|tuple| is_for(it, tuple))));
        }
        match fitting.split_first() {
            Some((first, rest)) if rest.iter().all(|other| other.agrees_with(first)) => {
                Script::Ran(Arc::clone(first))
            }
            _ => Script::Unknown,
        }
    }

    /// A path package keeps its name in the checkout of an earlier revision, but not its id.
    fn runs(&self, cargo_id: &str, name: &str, is_local: bool) -> Option<&Runs> {
        let is_namesake = |id: &str| id.starts_with("path+") && name_in_spec(id) == Some(name);
        let mut local = self.packages.iter().filter(|_| is_local);
        let namesake = || Some(local.find(|(id, _)| is_namesake(id))?.1);
        self.packages.get(cargo_id).or_else(namesake)
    }
}

impl Script {
    pub(crate) fn output(&self) -> Option<&ScriptOutput> {
        match self {
            Script::Ran(output) => Some(output),
            _ => None,
        }
    }

    /// What stands in the way of knowing its output, as a clause that follows a comma.
    pub(crate) fn obstacle(&self) -> Option<&'static str> {
        match self {
            Script::NotRun => Some("which `--with-cargo-check` would settle"),
            Script::Unknown => Some("and `cargo check` gave no one result of it for this build"),
            Script::Absent | Script::Ran(_) => None,
        }
    }
}

impl ScriptOutput {
    /// What `env!` gives in the package's crates.
    pub(crate) fn variable(&self, name: &str) -> Option<&str> {
        match name {
            "OUT_DIR" => self.out_dir.to_str(),
            _ => self.variables.get(name).map(String::as_str),
        }
    }

    /// All that it adds to rustc's environment.
    #[cfg(feature = "command")]
    pub(super) fn variables(&self) -> impl Iterator<Item = (String, String)> {
        let out_dir = ("OUT_DIR".to_owned(), self.out_dir.display().to_string());
        self.variables.clone().into_iter().chain([out_dir])
    }

    fn agrees_with(&self, other: &ScriptOutput) -> bool {
        let variables = |output: &ScriptOutput| -> Vec<_> {
            let out_dir = output.out_dir.to_string_lossy();
            let portable = |value: &str| value.replace(&*out_dir, "");
            output.variables.iter().map(|(name, value)| (name.clone(), portable(value))).collect()
        };
        self.cfg == other.cfg
            && variables(self) == variables(other)
            && self.sources() == other.sources()
    }

    /// The Rust files that it wrote. Links are not followed.
    fn sources(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let (mut sources, mut folders) = (BTreeMap::new(), vec![PathBuf::new()]);
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(self.out_dir.join(&folder)).into_iter().flatten().flatten() {
                let (path, Ok(kind)) = (folder.join(entry.file_name()), entry.file_type()) else {
                    continue;
                };
                if kind.is_dir() {
                    folders.push(path);
                } else if kind.is_file() && path.extension().is_some_and(|it| it == "rs") {
                    sources.insert(path, fs::read(entry.path()).ok());
                }
            }
        }
        sources
    }
}

/// A script learns of features from `cfg(feature = ..)`, `CARGO_FEATURE_*` or `CARGO_CFG_FEATURE`.
fn may_read_features(build: &Build<'_>) -> bool {
    let text = || build.script.is_file().then(|| fs::read_to_string(build.script).ok())?;
    !build.manifest.features.is_empty()
        && text().is_none_or(|text| text.to_ascii_lowercase().contains("feature"))
}
