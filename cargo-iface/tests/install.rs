//! The ways to install that need no registry to hold these packages.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use cargo_metadata::MetadataCommand;
use iface_core::diagnostics::relative_path;
use iface_tests::build_script::{API, BROKEN, CHECK, ERROR, Form, Project};
use iface_tests::{Run, files_under, isolated, project};

const PACKAGES: [&str; 4] = ["iface-core", "iface-markers", "iface-build", "cargo-iface"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Installs with these arguments, and has Cargo find the new subcommand for a check.
#[track_caller]
fn assert_installs(project: &Project, dir: &str, mut install: Command) {
    install.args(["--locked", "--debug", "--root"]).arg(project.path("installed"));
    Run::of(install.current_dir(project.path(dir))).exits(0);

    project.write("subject/Cargo.toml", "[workspace]\nresolver = '3'\nmembers = ['app']");
    project.package("subject/api", "", API);
    project.package("subject/app", "[dependencies]\napi.path = '../api'", BROKEN);
    let path =
        format!("{}:{}", project.path("installed/bin").display(), std::env::var("PATH").unwrap());
    let mut cargo = project.command("subject", "iface check --no-cache");
    Run::of(cargo.env("PATH", path)).exits(1).says(ERROR);
}

#[test]
fn each_package_describes_itself_for_a_registry() {
    let manifest = project().join("Cargo.toml");
    let metadata = MetadataCommand::new().manifest_path(manifest).no_deps().exec().unwrap();
    for name in PACKAGES {
        let package = metadata.packages.iter().find(|package| package.name == name).unwrap();
        assert!(package.description.is_some(), "{name} has no description");
        assert!(!package.keywords.is_empty(), "{name} has no keywords");
        assert!(!package.categories.is_empty(), "{name} has no categories");
        assert!(package.readme().is_some_and(|readme| readme.exists()), "{name} has no README");
    }
}

#[test]
fn all_four_packages_pack_and_the_command_installs_from_them() {
    let scratch = Project::empty(Form::Engine);
    let mut package = scratch.command("", "package --allow-dirty --locked --manifest-path");
    package
        .arg(project().join("Cargo.toml"))
        .args(PACKAGES.map(|name| format!("--package={name}")));
    package.args(["--no-verify", "--target-dir"]).arg(scratch.path("packed"));
    Run::of(&mut package).exits(0);

    for name in PACKAGES {
        let archive = format!("packed/package/{name}-{VERSION}.crate");
        Run::of(isolated("tar", scratch.root()).args(["-xmzf", &archive])).exits(0);
        scratch.append(
            ".cargo/config.toml",
            &format!("patch.crates-io.{name}.path = '{name}-{VERSION}'"),
        );
    }
    // The packed lock file expects the engine in a registry, until it is told of the patch.
    let dir = format!("cargo-iface-{VERSION}");
    Run::of(&mut scratch.command(&dir, "tree --depth=0")).exits(0);
    assert_installs(&scratch, &dir, scratch.command("", "install --path ."));
    assert_libraries_work(&scratch, &format!("version = '{VERSION}'"));
}

#[test]
fn the_command_the_markers_and_the_helper_all_come_from_a_git_url() {
    let scratch = Project::empty(Form::Engine);
    for file in files_under(project()) {
        let copy = format!("upstream/{}", relative_path(project(), &file));
        scratch.write(&copy, fs::read(file).unwrap());
    }
    scratch.pin_versions("upstream/Cargo.lock");
    let url = scratch.repository("upstream");
    let mut install = scratch.command("", "install cargo-iface --git");
    install.arg(&url);
    assert_installs(&scratch, "", install);
    assert_libraries_work(&scratch, &format!("git = '{url}'"));
}

/// Builds a package that has the markers and the helper from `source`.
#[track_caller]
fn assert_libraries_work(project: &Project, source: &str) {
    project.workspace("user/", &["app"]);
    project.package("user/api", "", API);
    let dependencies = format!(
        "[dependencies]\napi.path = '../api'\niface-markers = {{ {source} }}
        [build-dependencies]\niface-build = {{ {source} }}"
    );
    let library = BROKEN.replace("cfg_attr(any(), iface::overrides)", "iface::overrides");
    project.package("user/app", &dependencies, &library);
    project.write("user/app/build.rs", CHECK);
    Run::of(&mut project.command("user", "check")).exits(101).says(ERROR);
    project.edit("user/app/src/lib.rs", "overrides", "implements");
    Run::of(&mut project.command("user", "check")).exits(0);
}
