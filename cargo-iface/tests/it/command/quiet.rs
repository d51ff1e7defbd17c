//! Sound code is not refused, and one fault is one finding.

use iface_tests::Scratch;

const BROKEN: &str = "\
//- api/src/lib.rs
#[macro_use] mod macros;
declare!(Store);
//- api/src/macros.rs
macro_rules! declare { ($name:ident) => { pub trait $name { fn len(&self) {} } } }
fn unclosed() {
//- app/src/lib.rs deps: api
pub struct A<const N: usize>;
impl api::Store for A<1> { #[iface::overrides] fn len(&self) {} }
impl api::Store for A<2> { #[iface::overrides] fn len(&self) {} }
impl api::Store for A<3> { #[iface::overrides] fn len(&self) {} }
";

#[test]
fn the_promises_that_a_broken_file_leaves_unverified_are_one_finding() {
    let scratch = Scratch::new(BROKEN);
    let check = |flags: &str| scratch.iface(&format!("check --message-format short {flags}"));
    check("").exits(0).says("never closed, which leaves 3 promises unverified").says(" 1 warning");
    check("-D unverified").exits(1).says("error[iface::unreadable_source]").says(" 1 error");
    for flags in ["-p app", "-A unreadable_source"] {
        check(flags).exits(0).says("leaves 2 more promises unverified").says(" 1 warning");
    }
}

#[test]
fn a_file_past_a_limit_is_reported_only_with_a_promise_in_sight() {
    let deep = format!("fn f() {{ {}{} }}", "(".repeat(300), ")".repeat(300));
    let scratch = Scratch::new(&format!(
        "//- api/src/lib.rs\npub trait Store {{}}\n//- app/src/lib.rs deps: api\n{deep}"
    ));
    scratch.iface("check -D warnings").exits(0);
    scratch.edit("api/src/lib.rs", "pub trait", "#[iface::sealed] pub trait");
    scratch.iface("check -D warnings").exits(1).says("deeper than the limit");
}

#[test]
fn only_a_crate_that_no_feature_brings_is_a_mistake_in_the_settings() {
    let scratch = Scratch::empty();
    let package = |name: &str, rest: &str| {
        format!("[package]\nname = \"{name}\"\nversion = \"1.0.0\"\nedition = \"2021\"\n{rest}\n")
    };
    let sources = "[source.crates-io]\nreplace-with = \"here\"\n[source.here]";
    scratch.write(".cargo/config.toml", format!("{sources}\ndirectory = \"vendor\"\n"));
    let xml = "[lib]\nname = \"xml\"\n[dependencies]\nbase = \"1\"";
    for (name, rest) in [("xml-rs", xml), ("base", ""), ("plain", "")] {
        scratch.write(&format!("vendor/{name}/Cargo.toml"), package(name, rest));
        scratch.write(&format!("vendor/{name}/.cargo-checksum.json"), "{\"files\":{}}");
        scratch.write(&format!("vendor/{name}/src/lib.rs"), "pub trait Sink {}");
    }
    scratch.write("src/lib.rs", "");
    let check = |path: &str, flags: &str| {
        let rest = format!(
            "[dependencies]\nxml-rs = {{ version = \"1\", optional = true }}\n\
             renamed = {{ package = \"plain\", version = \"1\", optional = true }}\n\
             [package.metadata.iface.traits.\"{path}\"]\nexplicit = true"
        );
        scratch.write("Cargo.toml", package("app", &rest));
        scratch.iface(&format!("check -D warnings {flags}"))
    };
    for path in ["xml::Sink", "base::Sink", "renamed::Sink"] {
        check(path, "").exits(0);
    }
    check("bsae::Sink", "").exits(2).says("unknown trait `bsae::Sink`");
    check("xml::Snik", "--all-features").exits(2).says("did you mean `xml::Sink`?");
}

#[test]
fn list_takes_any_path_that_leads_to_a_trait_or_type() {
    let scratch = Scratch::new(
        "mod inner { pub trait Store {} pub struct Disk; impl Store for Disk {} }\n\
         pub use inner::{Disk, Store as Keep};\npub mod other { pub trait Keep {} }",
    );
    for (name, title) in [("app::Keep", "app::inner::Store"), ("app::Disk", "app::inner::Disk")] {
        let run = scratch.iface(&format!("list {name}")).exits(0);
        assert!(run.stdout.lines().next().unwrap().ends_with(title), "{}", run.stdout);
    }
}
