//! Scratch workspaces with no dependency on this project, loaded in this process.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::path::Path;
use std::process::Command;

use iface_core::Error;
use iface_core::workspace::{Crate, Environment, Selection, Workspace};
use iface_tests::{Scratch, isolated};

pub(crate) struct Fixture {
    scratch: Scratch,
    pub(crate) environment: Environment,
}

impl Fixture {
    /// A virtual workspace of the packages in `crates`, with a Cargo home of its own.
    pub(crate) fn new() -> Fixture {
        let scratch = Scratch::empty();
        scratch.write("Cargo.toml", "[workspace]\nresolver = '2'\nmembers = ['crates/*']\n");
        let mut environment = Environment::current().unwrap();
        environment.current_dir = scratch.root().to_owned();
        for (name, value) in isolated("cargo", scratch.root()).get_envs() {
            match value {
                Some(value) => environment.variables.insert(name.into(), value.into()),
                None => environment.variables.remove(name),
            };
        }
        environment.variables.insert("CARGO_HOME".into(), scratch.path("home").into());
        Fixture { scratch, environment }
    }

    /// One member, `app`, that depends on another, `api`.
    pub(crate) fn pair() -> Fixture {
        let fixture = Fixture::new();
        fixture.package("crates/api", "[features]\none = []\ntwo = []");
        fixture
            .package("crates/app", "[dependencies]\napi = { path = '../api', features = ['one'] }");
        fixture
    }

    /// Writes a library that is named for its folder. `rest` follows the `[package]` table.
    pub(crate) fn package(&self, dir: &str, rest: &str) {
        self.versioned(dir, dir.rsplit('/').next().unwrap(), "0.1.0", rest);
    }

    pub(crate) fn versioned(&self, dir: &str, name: &str, version: &str, rest: &str) {
        let header = format!("[package]\nname = '{name}'\nversion = '{version}'\nedition = '2021'");
        self.write(&format!("{dir}/Cargo.toml"), format!("{header}\n{rest}\n"));
        self.write(&format!("{dir}/src/lib.rs"), "");
    }

    /// Writes a package of a directory source that stands in for crates.io.
    pub(crate) fn vendored(&self, name: &str, version: &str, rest: &str) {
        let source =
            "[source.crates-io]\nreplace-with = 'here'\n[source.here]\ndirectory = 'vendor'\n";
        self.write(".cargo/config.toml", source);
        let dir = format!("vendor/{name}-{version}");
        self.versioned(&dir, name, version, rest);
        self.write(&format!("{dir}/.cargo-checksum.json"), r#"{"files":{}}"#);
    }

    pub(crate) fn append(&self, path: &str, text: &str) {
        self.write(path, self.read(path) + text);
    }

    pub(crate) fn set(&mut self, name: &str, value: impl AsRef<Path>) {
        self.environment.variables.insert(name.into(), value.as_ref().into());
    }

    pub(crate) fn try_load(&self, flags: &str) -> Result<Workspace, Error> {
        Workspace::load(&self.environment, &selection(flags))
    }

    #[track_caller]
    pub(crate) fn load(&self, flags: &str) -> Workspace {
        self.try_load(flags).unwrap()
    }

    #[track_caller]
    pub(crate) fn error(&self, flags: &str) -> Error {
        self.try_load(flags).expect_err("the load fails")
    }

    pub(crate) fn cargo(&self, arguments: &str) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&self.environment.current_dir).args(arguments.split_whitespace());
        cargo.env_clear().envs(&self.environment.variables);
        cargo
    }
}

impl Deref for Fixture {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        &self.scratch
    }
}

fn selection(flags: &str) -> Selection {
    let mut selection = Selection::default();
    let mut words = flags.split_whitespace();
    while let Some(word) = words.next() {
        let mut value = || words.next().unwrap().to_owned();
        match word {
            "--manifest-path" => selection.manifest_path = Some(value().into()),
            "-p" => selection.packages.push(value()),
            "--exclude" => selection.exclude.push(value()),
            "--features" => selection.features.push(value()),
            "--target" => selection.targets.push(value()),
            "--all-features" => selection.all_features = true,
            "--no-default-features" => selection.no_default_features = true,
            "--all-targets" => selection.filter.all = true,
            "--tests" => selection.filter.tests.all = true,
            "--test" => selection.filter.tests.named.push(value()),
            "--lib" => selection.filter.lib = true,
            "--bins" => selection.filter.bins.all = true,
            "--bin" => selection.filter.bins.named.push(value()),
            "--examples" => selection.filter.examples.all = true,
            "--example" => selection.filter.examples.named.push(value()),
            "--benches" => selection.filter.benches.all = true,
            "--bench" => selection.filter.benches.named.push(value()),
            "--profile" => selection.profile = Some(value()),
            "--config" => selection.config.push(value()),
            "-Z" => selection.unstable.push(value()),
            "--workspace" => selection.workspace = true,
            "--locked" => selection.locked = true,
            "--no-cache" => selection.no_cache = true,
            _ => panic!("unknown flag `{word}`"),
        }
    }
    selection
}

/// The one crate of this name in the first graph.
#[track_caller]
pub(crate) fn krate<'a>(workspace: &'a Workspace, name: &str) -> &'a Crate {
    let named: Vec<_> = workspace.graphs[0].crates.iter().filter(|it| it.name == name).collect();
    assert_eq!(named.len(), 1, "crates named `{name}`");
    named[0]
}

/// The names of the checked crates of the first graph, sorted.
pub(crate) fn checked(workspace: &Workspace) -> Vec<String> {
    let crates = workspace.graphs[0].crates.iter().filter(|krate| krate.is_checked);
    let name = |it: &Crate| format!("{}{}", it.name, if it.cfg.test { " (test)" } else { "" });
    let mut names: Vec<String> = crates.map(name).collect();
    names.sort();
    names
}

/// Each crate as a line: its root file and features, and likewise for each dependency.
pub(crate) fn outline(workspace: &Workspace) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for crates in workspace.graphs.iter().map(|graph| &graph.crates) {
        let label = |it: &Crate| format!("{} {:?}", it.root.display(), it.cfg.features);
        for krate in crates {
            let dependencies = krate.dependencies.iter().map(|dependency| {
                let krate = dependency.krate.map(|id| label(&crates[id.0 as usize]));
                (&dependency.name, krate.unwrap_or_default())
            });
            lines.insert(format!("{} {:?}", label(krate), BTreeSet::from_iter(dependencies)));
        }
    }
    lines
}

#[track_caller]
pub(crate) fn assert_same_lines(
    actual: &BTreeSet<String>,
    expected: &BTreeSet<String>,
    what: &str,
) {
    let extra: Vec<_> = actual.difference(expected).collect();
    let lacking: Vec<_> = expected.difference(actual).collect();
    assert!(actual == expected, "`{what}` has {extra:#?} and lacks {lacking:#?}");
}
