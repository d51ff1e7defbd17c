//! `list`.

use iface_tests::{Scratch, assert_snapshot, project};
use serde_json::{Value, json};

const PLUGINS: &str = r#"
//- api/src/lib.rs
pub trait Named { fn name(&self) -> String; }
pub trait Parser: Named + Send {
    fn parse(&self) -> u8;
    fn reset(&self) {}
    fn limit(&self) -> usize { 0 }
}
#[iface::sub_interface_of(Parser)]
pub trait Parse { fn parse(&self) -> u8; }
impl<T: Named + ?Sized> Named for Box<T> { fn name(&self) -> String { (**self).name() } }
impl<T: Parser + ?Sized> Parser for Box<T> {
    fn parse(&self) -> u8 { (**self).parse() }
    fn reset(&self) { (**self).reset() }
}
//- app/src/lib.rs deps: api
#[derive(Default)]
pub struct Pdf;
impl Pdf { pub fn parse(&self) -> u8 { 1 } }
impl api::Named for Pdf { fn name(&self) -> String { String::new() } }
#[iface::register(id = "p\"df")]
impl api::Parser for Pdf {
    fn parse(&self) -> u8 { Pdf::parse(self) }
    fn limit(&self) -> usize { 9 }
}
pub struct Old;
pub struct Adapter(Old);
impl From<Old> for Adapter { fn from(old: Old) -> Self { Adapter(old) } }
#[iface::adapts(Old)]
impl api::Parse for Adapter { fn parse(&self) -> u8 { 2 } }
pub mod v2 { pub struct Old; }
"#;

fn document(scratch: &Scratch, arguments: &str) -> Value {
    let run = scratch.iface(&format!("list --format json {arguments}")).exits(0);
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn json_has_the_documented_keys() {
    let expected = json!({
        "version": 1,
        "traits": [{
            "path": "api::Store", "file": "api/src/lib.rs", "line": 1,
            "required": ["get"], "provided": ["len"], "supertraits": [],
        }],
        "impls": [{
            "trait": "api::Store", "self_type": "app::Cache", "file": "app/src/lib.rs", "line": 2,
            "from_macro": false, "defines": ["get", "len"], "inherits": [], "forwards": null,
        }],
    });
    assert_eq!(document(&Scratch::new(crate::command::BROKEN), ""), expected);
}

#[test]
fn a_name_or_a_package_filters_the_json() {
    let scratch = Scratch::new(PLUGINS);
    let sizes = |arguments: &str| {
        let document = document(&scratch, arguments);
        ["traits", "impls"].map(|key| document[key].as_array().unwrap().len())
    };
    assert_eq!(sizes(""), [3, 6]);
    assert_eq!(sizes("-p app"), [0, 4]);
    assert_eq!(sizes("Parser"), [1, 2]);
    assert_eq!(sizes("app::Pdf"), [2, 2]);
    assert_eq!(sizes("std::convert::From"), [0, 1]);
}

#[test]
fn traits_that_look_alike_make_no_trait_of_std_the_workspaces_own() {
    let scratch = Scratch::new(
        "macro_rules! twice { () => { const _: () = { trait Probe {} }; const _: () = { trait Probe {} }; } }\n\
         twice!();\n\
         pub struct Unit;\n\
         impl Drop for Unit { fn drop(&mut self) {} }\n",
    );
    let traits = document(&scratch, "")["traits"].take();
    assert_eq!(Vec::from_iter(traits.as_array().unwrap().iter().map(|it| &it["line"])), [2]);
}

#[test]
fn text_and_diagrams_match_their_snapshots() {
    let scratch = Scratch::new(PLUGINS);
    for (arguments, file) in [
        ("", "overview.txt"),
        ("Parser", "trait.txt"),
        ("Pdf", "type.txt"),
        ("--format dot", "overview.dot"),
        ("Parser --format mermaid", "trait.mmd"),
    ] {
        let stdout = scratch.iface(&format!("list {arguments}")).exits(0).stdout;
        assert_snapshot(
            &project().join("cargo-iface/tests/it/command/snapshots").join(file),
            &stdout,
        );
    }
}

#[test]
fn a_grid_of_any_size_fits_120_columns_and_loses_no_cell() {
    for methods in [30, 90] {
        let provided = (0..methods).map(|it| format!("fn a_rather_long_method_name_{it}() {{}}\n"));
        let provided: Vec<String> = provided.collect();
        let mut source = format!("pub trait Wide {{ {} }}\n", provided.concat());
        for index in 0..200 {
            let name = format!("Type{index}{}", "Long".repeat(index % 15));
            let method = &provided[index % methods];
            source += &format!("pub struct {name};\nimpl Wide for {name} {{ {method} }}\n");
        }
        let stdout = Scratch::new(&source).iface("list Wide").exits(0).stdout;
        assert!(stdout.lines().all(|line| line.chars().count() <= 120), "{stdout}");
        let rows: String = stdout.lines().filter(|line| line.starts_with("  Type")).collect();
        assert_eq!(rows.matches('●').count(), 200);
        assert_eq!(rows.matches('·').count(), 200 * (methods - 1));
    }
}

#[test]
fn an_ambiguous_or_misspelt_name_gets_the_candidates() {
    let scratch = Scratch::new(PLUGINS);
    scratch.iface("list Old").exits(2).says("ambiguous").says("app::Old").says("app::v2::Old");
    scratch.iface("list v2::Old").exits(0);
    scratch.iface("list Namde").exits(2).says("did you mean `api::Named`?");
    scratch.iface("list app::Parser --format json").exits(2).says("did you mean `api::Parser`?");
    scratch.iface("list Nothing").exits(2).says("no trait or type is named `Nothing`");
}

#[test]
fn a_mermaid_diagram_stays_within_what_mermaid_renders() {
    for (name, count) in [("T".to_owned(), 600), ("T".repeat(200), 300)] {
        let impls = (0..count).map(|n| format!("struct {name}{n}; impl Sub for {name}{n} {{}}\n"));
        let traits = "trait Base {} trait Sub: Base {}\n".to_owned();
        let scratch = Scratch::new(&impls.fold(traits, |text, line| text + &line));
        let diagram = scratch.iface("list --format mermaid").exits(0).says("leaves out").stdout;
        assert!(diagram.matches("-->").count() < 500 && diagram.len() <= 50_000, "{diagram}");
        assert!(diagram.contains("extends") && diagram.contains(" more\"]"), "{diagram}");
    }
}
