//! What is particular to the form without the engine.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use iface_tests::build_script::{BROKEN, CHECK, ERROR, Form, Project, path_with, warnings};
use iface_tests::{Run, binary};

use crate::build_script::local_registry::{publish, use_registry};

/// Cargo, with a `cargo-iface` that ends with this status.
fn with_stand_in(project: &Project, status: u8, dir: &str, arguments: &str) -> Run {
    project.write("bin/cargo-iface", format!("#!/bin/sh\nexit {status}"));
    fs::set_permissions(project.path("bin/cargo-iface"), PermissionsExt::from_mode(0o755)).unwrap();
    Run::of(project.command(dir, arguments).env("PATH", path_with(&project.path("bin"))))
}

#[test]
fn the_helper_is_the_only_package_that_is_added() {
    let project = Project::new(Form::Light, "");
    project.cargo("tree").exits(0);
    assert_eq!(project.read("Cargo.lock").matches("[[package]]").count(), 3);
}

#[test]
fn a_missing_command_is_one_warning_until_it_is_installed() {
    let project = Project::new(Form::Light, BROKEN);
    let toolchain = Path::new(env!("CARGO")).parent().unwrap();
    let path = format!("{}:/usr/bin:/bin", toolchain.display());
    let without = || Run::of(project.command("", "check -v").env("PATH", &path)).exits(0);
    let run = without();
    let [warning] = warnings(&run)[..] else { panic!("{}", run.stderr) };
    assert!(warning.contains("not installed; install it with `cargo install"), "{warning}");
    without().says("Fresh app");
    project.cargo("check").exits(101).says(ERROR);
}

#[test]
fn a_command_that_is_too_old_is_one_warning_and_one_that_crashes_fails_the_build() {
    let project = Project::new(Form::Light, BROKEN);
    let run = with_stand_in(&project, 2, "", "check").exits(0);
    let [warning] = warnings(&run)[..] else { panic!("{}", run.stderr) };
    assert!(warning.contains("is too old; install it"), "{warning}");
    with_stand_in(&project, 101, "", "check").exits(101).says("`cargo-iface` failed");
    Run::of(std::process::Command::new(binary()).args(["--build-script", "version=99.0.0"]))
        .exits(2);
}

#[test]
fn the_command_is_not_run_in_other_peoples_builds() {
    let project = Project::empty(Form::Light);
    use_registry(&project, "local-registry", "registry");
    let helper = "[workspace]\n[build-dependencies]
        iface-build = { version = '0.1', registry = 'local', default-features = false }";
    for dir in ["author/library", "vendor/library"] {
        project.package(dir, helper, "");
        project.write(&format!("{dir}/build.rs"), CHECK);
    }
    project.write("vendor/library/.cargo-checksum.json", r#"{"files":{}}"#);
    with_stand_in(&project, 1, "author/library", "check").exits(101);
    // In the shared target directory, the unpacked copy's script would stay fresh for later runs.
    let package = "package --target-dir ../../packaged";
    with_stand_in(&project, 1, "author/library", package).exits(0).says("Verifying");
    with_stand_in(&project, 1, "author/library", "check --config env.DOCS_RS='1'").exits(0);

    publish(&project, "author/library");
    let git = format!("git = '{}'", project.repository("author"));
    for source in ["version = '0.1', registry = 'local'", &git, "path = '../vendor/library'"] {
        project.package("user", &format!("[dependencies]\nlibrary = {{ {source} }}"), "");
        with_stand_in(&project, 1, "user", "check").exits(0).says("library v0.1.0");
    }
}
