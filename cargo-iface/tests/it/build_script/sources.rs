//! What Cargo's command line says of the source that it builds, where the system shows that line.
//! `workspace::from_disk` has the kinds of source.
#![cfg(target_os = "linux")]

use iface_tests::Run;
use iface_tests::build_script::{API, CHECK, ERROR, Form, KEPT, Project};

use crate::build_script::local_registry::use_registry;

/// A package `app`, locked to an `api` that breaks its promise. A newer one keeps it.
fn with_two_versions(form: Form) -> Project {
    let project = Project::empty(form);
    let release = |version: &str, library: &str| {
        let dir = format!("vendor/api-{version}");
        project.write(
            &format!("{dir}/Cargo.toml"),
            format!("[package]\nname = 'api'\nversion = '{version}'"),
        );
        project.write(&format!("{dir}/src/lib.rs"), library);
        project.write(&format!("{dir}/.cargo-checksum.json"), r#"{"files":{}}"#);
    };
    use_registry(&project, "directory", "vendor");
    release("1.0.0", &API.replace("-> usize { 0 }", "-> usize;"));
    project.package("app", "[dependencies]\napi = { version = '1', registry = 'local' }", KEPT);
    project.write("app/src/main.rs", "fn main() {}");
    project.build_script("app", CHECK);
    project.pin_versions("app/Cargo.lock");
    Run::of(&mut project.command("app", "tree")).exits(0);
    release("1.1.0", API);
    project
}

/// The engine's form would be compiled anew, from the newest versions.
#[test]
fn an_install_that_ignores_the_lock_file_is_not_failed_over_a_version_that_it_does_not_build() {
    let project = with_two_versions(Form::Light);
    let install = "install --debug --path app --root installed";
    project.cargo(&format!("{install} --locked")).exits(101).says(ERROR);
    project.cargo(install).exits(0).says("unless `cargo install` picks a newer dependency");
}

#[test]
fn the_manifest_and_the_configuration_that_cargo_is_given_count() {
    let project = with_two_versions(Form::Light);
    std::fs::rename(project.path(".cargo/config.toml"), project.path(".cargo/named.toml")).unwrap();
    let flags = "--manifest-path app/Cargo.toml --config .cargo/named.toml";
    project.cargo(&format!("check --release {flags}")).exits(101).says(ERROR);
}
