//! In other people's builds the check never fails, while the registry is still generated.

use iface_tests::Run;
use iface_tests::build_script::{API, BROKEN, ERROR, Form, Project, path_of};

use crate::build_script::local_registry::{HELPER, publish, use_registry};

const SCRIPT: &str = r#"fn main() { iface_build::check(); iface_build::registry("api::Store") }"#;

/// Writes `api` and `plugins`, which breaks a promise, has a faulty setting and lists its impls.
fn write_packages(project: &Project, dir: &str, dependencies: &str) {
    let registered = |name: &str, store: &str, value: u32| {
        format!(
            "#[derive(Default)] pub struct {name};
            #[cfg_attr(any(), iface::register)]
            impl {store} for {name} {{ fn get(&self) -> u32 {{ {value} }} }}\n"
        )
    };
    project.package(&format!("{dir}/api"), "", &(API.to_owned() + &registered("Base", "Store", 1)));
    let table = r#"pub mod all { include!(concat!(env!("OUT_DIR"), "/api.Store.rs")); }"#;
    let library = format!("{BROKEN}{}{table}", registered("Extra", "api::Store", 2));
    let rest = format!("metadata.iface.from_the_future = true\n{dependencies}");
    project.package(&format!("{dir}/plugins"), &rest, &library);
    project.write(&format!("{dir}/plugins/build.rs"), SCRIPT);
}

/// Builds and runs a program that depends on `plugins`, in the workspace at `dir`.
#[track_caller]
fn assert_usable(project: &Project, dir: &str, source: &str) {
    project.workspace(dir, &["user"]);
    project.package(
        &format!("{dir}user"),
        &format!("[dependencies]\nplugins = {{ {source} }}"),
        "",
    );
    let main = r#"fn main() {
        use plugins::all::{IDS, for_id};
        print!("{IDS:?} {}", for_id("Extra").unwrap().get());
    }"#;
    project.write(&format!("{dir}user/src/main.rs"), main);
    let run = Run::of(&mut project.command(dir, "run")).exits(0);
    assert_eq!(run.stdout, r#"["Base", "Extra"] 2"#);
}

fn from_registry() -> String {
    format!("[dependencies]\napi = {{ version = '0.1', registry = 'local' }}\n{HELPER}")
}

#[test]
fn a_registry_dependency_builds() {
    let project = Project::empty(Form::Engine);
    use_registry(&project, "local-registry", "registry");
    write_packages(&project, "author", &from_registry());
    publish(&project, "author/api");
    publish(&project, "author/plugins");
    assert_usable(&project, "consumer/", "version = '0.1', registry = 'local'");
}

#[test]
fn a_git_dependency_builds() {
    let project = Project::empty(Form::Engine);

    use_registry(&project, "local-registry", "registry");
    write_packages(&project, "author", &format!("[dependencies]\napi.workspace = true\n{HELPER}"));
    project.workspace("author/", &["api", "plugins"]);
    project.append("author/Cargo.toml", "dependencies.api.path = 'api'");
    let url = project.repository("author");
    assert_usable(&project, "consumer/", &format!("git = '{url}'"));
}

#[test]
fn a_package_vendored_under_another_workspace_builds() {
    let project = Project::empty(Form::Engine);
    use_registry(&project, "directory", "vendor");
    write_packages(&project, "vendor", &from_registry());
    for name in ["api", "plugins"] {
        project.write(&format!("vendor/{name}/.cargo-checksum.json"), r#"{"files":{}}"#);
    }
    assert_usable(&project, "", "version = '0.1', registry = 'local'");
    assert!(!project.path("vendor/plugins/Cargo.lock").exists());
}

#[test]
fn cargo_package_verifies_without_a_check_and_without_a_change_to_the_source() {
    let project = Project::empty(Form::Engine);
    use_registry(&project, "local-registry", "registry");
    write_packages(&project, "author", &from_registry());
    publish(&project, "author/api");
    project.edit("author/plugins/Cargo.toml", "metadata.iface.from_the_future = true", "");
    project.pin_versions("author/plugins/Cargo.lock");
    Run::of(&mut project.command("author/plugins", "check")).exits(101).says(ERROR);
    // Cargo itself fails a package whose build script changed any of its files.
    Run::of(&mut project.command("author/plugins", "package")).exits(0).says("Verifying plugins");
}

#[test]
fn docs_rs_builds_the_documentation_offline() {
    let project = Project::empty(Form::Engine);
    let dependencies = format!(
        "[dependencies]\napi.path = '../api'\n[build-dependencies.iface-build]\n{}",
        path_of("iface-build")
    );
    write_packages(&project, "author", &dependencies);
    project.workspace("author/", &["api", "plugins"]);
    Run::of(project.command("author", "doc --no-deps -p plugins").env("DOCS_RS", "1")).exits(0);
}

#[test]
fn a_file_left_by_a_merge_does_not_make_it_another_persons_build() {
    let project = Project::new(Form::Engine, BROKEN);
    project.write("app/Cargo.toml.orig", project.read("app/Cargo.toml"));
    project.cargo("check").exits(101).says(ERROR);
}
