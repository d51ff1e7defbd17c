//! The generated registry compiles and runs.
//!
//! No package has the marker crate, whose features of syn would have the engine compiled again.

use iface_tests::build_script::{Form, Project};

const TABLE: &str = r#"pub mod stores { include!(concat!(env!("OUT_DIR"), "/api.Store.rs")); }"#;

fn with_registry(library: &str) -> Project {
    let project = Project::new(Form::Engine, &format!("{library}\n{TABLE}\n"));
    project.write("app/build.rs", r#"fn main() { iface_build::registry("api::Store") }"#);
    project
}

/// A public unit struct that is registered with these arguments and whose `get` gives `value`.
fn store(name: &str, arguments: &str, value: u32) -> String {
    format!(
        "#[derive(Default)] pub struct {name};
        #[cfg_attr(any(), iface::register{arguments})]
        impl api::Store for {name} {{ fn get(&self) -> u32 {{ {value} }} }}\n"
    )
}

#[test]
fn ids_lead_to_values_across_crates_and_follow_edits() {
    let odd = store("Odd", r#"(id = "q\"\\\n{é}", new = make)"#, 2);
    let project = with_registry(&format!("{odd}fn make() -> Odd {{ Odd }}"));
    let hidden = format!("mod private {{ {} }}\npub use private::Disk;", store("Disk", "", 1));
    project.package("disk", "[dependencies]\napi.path = '../api'", &hidden);
    project.append("app/Cargo.toml", "[dependencies.renamed]\npackage = 'disk'\npath = '../disk'");
    let main = r#"fn main() {
        use app::stores::{IDS, for_id};
        assert!(for_id("absent").is_none());
        for id in IDS { println!("{id:?} {}", for_id(id).unwrap().get()); }
    }"#;
    project.write("app/src/main.rs", main);
    assert_eq!(project.cargo("run").exits(0).stdout, "\"Disk\" 1\n\"q\\\"\\\\\\n{é}\" 2\n");
    project.cargo("build -v").exits(0).says("Fresh app");

    project.append("disk/src/lib.rs", &store("Archive", "", 3));
    assert!(project.cargo("run").exits(0).stdout.starts_with("\"Archive\" 3\n"));
}

#[test]
fn the_code_raises_no_warning_when_empty_or_without_std() {
    let header = "#![no_std]\n#![deny(warnings, rust_2018_idioms, unused_qualifications)]\n";
    let project = with_registry(header);
    project.cargo("check").exits(0);
    project.append("app/src/lib.rs", &store("Only", "", 1));
    project.cargo("check").exits(0);
}

#[test]
fn a_shared_id_or_an_unknown_trait_fails_the_build() {
    let project = with_registry(&(store("A", "(id = \"x\")", 1) + &store("B", "(id = \"x\")", 2)));
    project.cargo("check").exits(101).says("error[iface::duplicate_id]");
    project.edit("app/build.rs", "Store", "Stor");
    project.cargo("check").exits(101).says("api::Stor`");
}
