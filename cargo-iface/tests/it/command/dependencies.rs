//! Workspaces that a case can't describe.

use iface_tests::{Run, Scratch};

use crate::command::JSON;

/// Writes a package that is no member, and that has no dependency on the marker crate.
fn package(scratch: &Scratch, folder: &str, version: &str, source: &str) {
    let manifest =
        format!("[package]\nname = \"api\"\nversion = \"{version}\"\nedition = \"2021\"\n");
    scratch.write(&format!("{folder}/Cargo.toml"), manifest);
    scratch.write(&format!("{folder}/src/lib.rs"), source);
}

#[test]
fn a_package_needs_no_dependency_on_the_marker_crate() {
    let scratch = Scratch::empty();
    let source = "\
pub trait Store { #[cfg_attr(any(), iface::must_override)] fn len(&self) {} }
impl Store for u8 {}
";
    package(&scratch, ".", "0.1.0", source);
    assert_eq!(scratch.iface(JSON).exits(1).findings(), ["src/lib.rs:2:1 error missing_override"]);
    scratch.cargo_check().exits(0);
}

#[test]
fn two_versions_of_one_crate_are_two_crates() {
    let outside = Scratch::empty();
    package(&outside, "v1", "1.0.0", "pub trait Store { fn len(&self) {} }");
    package(&outside, "v2", "2.0.0", "pub trait Store { fn len(&self); }");
    let scratch = Scratch::new(&format!(
        "//- app/Cargo.toml
old = {{ package = \"api\", path = {:?} }}
new = {{ package = \"api\", path = {:?} }}
//- app/src/lib.rs
pub struct A;
impl old::Store for A {{ #[iface::overrides] fn len(&self) {{}} }}
impl new::Store for A {{ #[iface::overrides] fn len(&self) {{}} }}
",
        outside.path("v1"),
        outside.path("v2"),
    ));
    let findings = scratch.iface(JSON).exits(1).findings();
    assert_eq!(findings, ["app/src/lib.rs:3:48 error overrides_nothing"]);
    let listed = scratch.iface("list api::Store").exits(0).stdout;
    assert_eq!(listed.matches("trait api::Store").count(), 2, "{listed}");
}

#[cfg(unix)]
#[test]
fn a_git_dependencys_markers_bind_but_its_own_faults_are_not_reported() {
    let outside = Scratch::empty();
    let source = "\
pub trait Store { #[cfg_attr(any(), iface::no_override)] fn len(&self) {} }
impl Store for u8 { fn len(&self) {} }
";
    package(&outside, "api", "1.0.0", source);
    outside.commit("api");
    let scratch = Scratch::empty();
    let url = format!("file://{}", outside.path("api").display());
    let manifest = "[package]\nname = \"app\"\nedition = \"2021\"\n[dependencies]";
    scratch.write("Cargo.toml", format!("{manifest}\napi = {{ git = {url:?} }}\n"));
    scratch.write("src/lib.rs", "pub struct A;\nimpl api::Store for A { fn len(&self) {} }\n");

    // Cargo calls even a `file:` URL the network. Its checkout must not outlive the test.
    let mut command = scratch.command(JSON);
    command.env("CARGO_NET_OFFLINE", "false").env("CARGO_HOME", outside.path("home"));
    let run = Run::of(&mut command).exits(1);
    assert_eq!(run.findings(), ["src/lib.rs:2:28 error forbidden_override"]);
    let promise = run.diagnostics().remove(0).spans.into_iter().find(|span| !span.is_primary);
    let promise = promise.unwrap().file_name;
    assert!(std::fs::read_to_string(&promise).is_ok_and(|text| text == source), "{promise}");
}

#[test]
fn the_markers_ask_for_no_newer_rust_than_their_dependencies_do() {
    let user = Scratch::new(crate::command::BROKEN);
    let mut command = cargo_metadata::MetadataCommand::new();
    command
        .current_dir(user.root())
        .other_options(["--filter-platform=host-tuple".to_owned(), "--offline".to_owned()]);
    let packages = command.exec().unwrap().packages;
    let named = |name: &'static str| packages.iter().filter(move |it| it.name.as_str() == name);
    let markers = named("iface-markers").next().unwrap();
    let syn = named("syn").filter_map(|it| it.rust_version.as_ref()).max().unwrap();
    assert!(markers.rust_version.as_ref().is_some_and(|own| own <= syn));
    assert!(markers.edition <= cargo_metadata::Edition::E2021);
}
