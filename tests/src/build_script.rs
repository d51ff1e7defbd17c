//! Scratch projects that Cargo builds offline, with one Cargo home and target directory for all.

use std::fs::{self, File};
use std::ops::Deref;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use iface_core::workspace::Environment;

use crate::{Run, Scratch, binary, isolated, project, shared_dir};

/// A build script that only checks.
pub const CHECK: &str = "fn main() { iface_build::check() }";

/// A trait with one required and one provided method.
pub const API: &str = "\
pub trait Store {
    fn get(&self) -> u32;
    fn len(&self) -> usize { 0 }
}
";

/// A promise that holds against [`API`].
pub const KEPT: &str = "\
pub struct Cache;
impl api::Store for Cache {
    fn get(&self) -> u32 { 1 }
    #[cfg_attr(any(), iface::overrides)]
    fn len(&self) -> usize { 1 }
}
";

/// A promise that is broken at line 4, column 8, in code that compiles.
pub const BROKEN: &str = "\
pub struct Cache;
impl api::Store for Cache {
    #[cfg_attr(any(), iface::overrides)]
    fn get(&self) -> u32 { 1 }
}
";

/// The headline of the error in [`BROKEN`].
pub const ERROR: &str = "error[iface::overrides_nothing]";

/// How a package has the helper.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// With its default feature.
    Engine,
    /// Without it, and with the built command on `PATH`.
    Light,
}

/// A folder in which Cargo runs build scripts.
pub struct Project {
    form: Form,
    scratch: Scratch,
    /// Cargo takes two projects' `app` for one package, so they have the target directory in turn.
    _turn: File,
}

impl Project {
    /// Waits for the shared target directory.
    pub fn empty(form: Form) -> Project {
        fs::create_dir_all(form.shared("")).unwrap();
        let turn = File::create(form.shared("turn.lock")).unwrap();
        turn.lock().unwrap();
        prepare_home(&form.shared("home"));
        Project { form, scratch: Scratch::empty(), _turn: turn }
    }

    /// A workspace in which `app`, with this library and a checking build script, depends on `api`.
    pub fn new(form: Form, library: &str) -> Project {
        let project = Project::empty(form);
        project.workspace("", &["api", "app"]);
        project.package("api", "", API);
        project.package("app", "[dependencies]\napi.path = '../api'", library);
        project.build_script("app", CHECK);
        project
    }

    /// Makes a folder, given with its final `/`, the root of a workspace.
    pub fn workspace(&self, dir: &str, members: &[&str]) {
        let manifest = format!("[workspace]\nresolver = '3'\nmembers = {members:?}\n");
        self.write(&format!("{dir}Cargo.toml"), manifest);
        self.pin_versions(&format!("{dir}Cargo.lock"));
    }

    /// Writes a library that is named for its folder. `rest` follows the `[package]` table.
    pub fn package(&self, dir: &str, rest: &str, library: &str) {
        let name = dir.rsplit('/').next().unwrap();
        let header = format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2024'");
        self.write(&format!("{dir}/Cargo.toml"), format!("{header}\n{rest}\n"));
        self.write(&format!("{dir}/src/lib.rs"), library);
    }

    /// Gives a package a build script, and the helper as its dependency.
    pub fn build_script(&self, dir: &str, text: &str) {
        self.write(&format!("{dir}/build.rs"), text);
        let table = format!("[build-dependencies.iface-build]\n{}", path_of("iface-build"));
        self.append(&format!("{dir}/Cargo.toml"), &table);
        if self.form == Form::Light {
            self.append(&format!("{dir}/Cargo.toml"), "default-features = false");
        }
    }

    /// Adds a line to a file, which need not exist.
    pub fn append(&self, path: &str, line: &str) {
        let text = fs::read_to_string(self.path(path)).unwrap_or_default();
        self.write(path, format!("{text}{line}\n"));
    }

    /// Cargo in a folder of the project, with arguments that are split at spaces.
    pub fn command(&self, dir: &str, arguments: &str) -> Command {
        let mut cargo = isolated(env!("CARGO"), &self.path(dir));
        cargo.args(arguments.split_whitespace()).env("PWD", self.path(dir)).env_remove("DOCS_RS");
        cargo.env("CARGO_HOME", self.form.shared("home"));
        cargo.env("CARGO_TARGET_DIR", self.form.shared("target"));
        if self.form == Form::Light {
            cargo.env("PATH", path_with(binary().parent().unwrap()));
        }
        cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "0");
        cargo
    }

    /// Runs Cargo in the root.
    pub fn cargo(&self, arguments: &str) -> Run {
        Run::of(&mut self.command("", arguments))
    }

    /// Commits a folder, and has Cargo fetch it for later runs offline. Gives its URL.
    pub fn repository(&self, dir: &str) -> String {
        // A package with no dependency lets Cargo fetch without turning to a registry.
        self.package(&format!("{dir}/bait"), "[workspace]", "");
        self.commit(dir);
        let url = format!("file://{}", self.path(dir).display());
        self.package("fetcher", &format!("[workspace]\n[dependencies]\nbait.git = '{url}'"), "");
        Run::of(self.command("fetcher", "fetch").env("CARGO_NET_OFFLINE", "false")).exits(0);
        url
    }
}

impl Deref for Project {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        &self.scratch
    }
}

/// The line of a manifest that points at one of this repository's packages.
pub fn path_of(package: &str) -> String {
    format!("path = {}", serde_json::json!(project().join(package)))
}

/// The lines of Cargo's output that the build script of `app` gave as warnings.
pub fn warnings(run: &Run) -> Vec<&str> {
    run.stderr.lines().filter_map(|line| line.strip_prefix("warning: app@0.1.0: ")).collect()
}

/// The test's `PATH` with a folder in front.
pub fn path_with(dir: &Path) -> String {
    format!("{}:{}", dir.display(), std::env::var("PATH").unwrap())
}

impl Form {
    /// Each form has its own folder, so that their tests can run side by side.
    fn shared(self, name: &str) -> PathBuf {
        let folder = if self == Form::Engine { "engine-form" } else { "light-form" };
        shared_dir().join(folder).join(name)
    }
}

/// The tests' Cargo home borrows the user's downloads, and keeps its own checkouts out of theirs.
fn prepare_home(home: &Path) {
    let real = Environment::current().unwrap().cargo_home().unwrap();
    let _ = fs::remove_dir_all(home.join("git"));
    fs::create_dir_all(home.join("registry")).unwrap();
    // With the lock, no other Cargo rewrites the index while this one reads it.
    for name in ["registry/index", "registry/cache", ".package-cache", "config.toml"] {
        let link = home.join(name);
        let _ = fs::remove_file(&link);
        if real.join(name).exists() {
            symlink(real.join(name), link).unwrap();
        }
    }
}
