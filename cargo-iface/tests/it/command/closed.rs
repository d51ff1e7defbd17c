//! A downloaded dependency is read once a name leads into it, and no promise in it is lost.

use iface_core::workspace::{Environment, Selection, Workspace};
use iface_core::{Engine, Mode, Workers};
use iface_tests::Scratch;

use crate::command::JSON;

const MARKER: &str = "#[cfg_attr(any(), iface::no_override)]";
const OVERRIDE: &str = "for A { fn len(&self) {} }";
const FORBIDDEN: &str = "forbidden_override";

/// The package `app`, with `api` and `base` from a registry. Each file is one of theirs.
fn vendored(source: &str, files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::empty();
    let manifest = |name: &str, dependency: &str| {
        let package = format!("name = \"{name}\"\nversion = \"1.0.0\"\nedition = \"2021\"");
        format!("[package]\n{package}\n[dependencies]\n{dependency}\n")
    };
    scratch.write("Cargo.toml", manifest("app", "api = \"1\""));
    scratch.write("src/lib.rs", format!("pub struct A;\n{source}\n"));
    let sources = "[source.crates-io]\nreplace-with = \"here\"\n[source.here]";
    scratch.write(".cargo/config.toml", format!("{sources}\ndirectory = \"vendor\"\n"));
    for (name, dependency) in [("api", "base = \"1\""), ("base", "")] {
        scratch.write(&format!("vendor/{name}/Cargo.toml"), manifest(name, dependency));
        scratch.write(&format!("vendor/{name}/.cargo-checksum.json"), "{\"files\":{}}");
        scratch.write(&format!("vendor/{name}/src/lib.rs"), "");
    }
    files.iter().for_each(|(path, text)| scratch.write(&format!("vendor/{path}"), text));
    scratch
}

fn store(marker: &str) -> String {
    format!("pub trait Store {{ {marker} fn len(&self) {{}} }}")
}

fn rules(scratch: &Scratch) -> Vec<String> {
    let findings = scratch.iface(JSON).findings();
    findings.iter().filter_map(|it| Some(it.rsplit_once(' ')?.1.to_owned())).collect()
}

/// Whether a check reads `api`'s file that is on the way to nothing.
fn opens_api(scratch: &Scratch) -> bool {
    let mut environment = Environment::current().unwrap();
    environment.current_dir = scratch.root().to_owned();
    let selection = Selection { offline: true, no_cache: true, ..Selection::default() };
    let workspace = Workspace::load(&environment, &selection).unwrap();
    let workers = Workers::start(None).unwrap();
    let engine = Engine { workspace: &workspace, workers: &workers, progress: &|_| {} };
    engine.check(Mode::Check, &[]).unwrap().files.iter().any(|file| file.ends_with("other.rs"))
}

fn with_other_module(source: &str, marker: &str) -> Scratch {
    let root = "mod other; mod store; pub use store::Store;";
    let files =
        [("api/src/lib.rs", root), ("api/src/other.rs", ""), ("api/src/store.rs", &store(marker))];
    vendored(source, &files)
}

#[test]
fn a_crate_stays_closed_until_a_name_leads_into_it() {
    assert!(!opens_api(&with_other_module("use api::Store; fn f(_: &dyn Store) {}", MARKER)));
    for path in
        ["impl api::Store", "use api::Store as Own; impl Own", "use api as own; impl own::Store"]
    {
        let source = format!("{path} {OVERRIDE}");
        assert_eq!(rules(&with_other_module(&source, MARKER)), [FORBIDDEN], "{path}");
    }
}

#[test]
fn a_marker_on_the_impl_or_a_setting_opens_it() {
    let marker = "#[cfg_attr(any(), iface::implements)]";
    let marked =
        with_other_module(&format!("impl api::Store for A {{ {marker} fn len(&self) {{}} }}"), "");
    assert!(opens_api(&marked));
    assert_eq!(rules(&marked), ["implements_nothing"]);

    let configured = with_other_module(&format!("impl api::Store {OVERRIDE}"), "");
    let settings = "[package.metadata.iface.traits.\"api::Store\"]\nno_override = [\"len\"]";
    configured.edit("Cargo.toml", "[dependencies]", &format!("{settings}\n[dependencies]"));
    assert_eq!(rules(&configured), [FORBIDDEN]);
}

#[test]
fn a_marked_trait_is_never_taken_for_an_unmarked_namesake() {
    let (marked, plain) = (store(MARKER), store(""));
    let both = format!("pub mod marked {{ {marked} }} pub mod plain {{ {plain} }}");
    let member = format!("macro_rules! len {{ () => {{ {MARKER} fn len(&self) {{}} }} }}");
    let roots = [
        format!("#[cfg(any())] {plain} #[cfg(all())] {marked}"),
        format!("{both} pub use plain::*; pub use marked::Store;"),
        format!("{both} pub use marked::*;"),
        format!(
            "{both} mod way {{ pub use super::marked::Store as Inner; }} pub use way::Inner as Store;"
        ),
        format!(
            "{both} mod value {{ pub fn Store() {{}} }} pub use value::Store; pub use marked::Store;"
        ),
        format!("{member} pub trait Store {{ len!(); }}"),
        // The module takes the place of the crate.
        format!("mod base {{ {marked} }} pub use base::Store;"),
        format!(
            "macro_rules! m {{ () => {{ mod base {{ {marked} }} }} }} m!(); pub use self::base::Store;"
        ),
    ];
    for root in roots {
        let files = [("api/src/lib.rs", &*root), ("base/src/lib.rs", &plain)];
        let scratch = vendored(&format!("impl api::Store {OVERRIDE}"), &files);
        assert_eq!(rules(&scratch), [FORBIDDEN], "{root}");
    }
}

#[test]
fn a_trait_that_comes_from_a_further_dependency_binds() {
    let files = [("api/src/lib.rs", "pub use base::Store;"), ("base/src/lib.rs", &store(MARKER))];
    assert_eq!(rules(&vendored(&format!("impl api::Store {OVERRIDE}"), &files)), [FORBIDDEN]);
}

#[test]
fn its_macro_is_expanded_in_any_body() {
    let inner = "($ty:ty) => { impl $crate::Store for $ty { fn len(&self) {} } }";
    let outer = "($ty:ty) => { const _: () = { $crate::inner!($ty); }; }";
    let root = format!(
        "{} #[macro_export] macro_rules! inner {{ {inner} }} #[macro_export] macro_rules! outer {{ {outer} }}",
        store(MARKER)
    );
    for source in [
        "fn f() { struct B; api::inner!(B); }",
        "fn f() { api::inner!(A); { impl A {} } }",
        "fn f() { api::inner!(A); }",
        "api::outer!(A);",
    ] {
        assert_eq!(rules(&vendored(source, &[("api/src/lib.rs", &root)])), [FORBIDDEN], "{source}");
    }
}
