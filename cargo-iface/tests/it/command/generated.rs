//! What build scripts generate, and what a configuration leaves out.

use iface_tests::Scratch;

const SCRIPTED: &str = r##"
//- app/Cargo.toml
[features]
wide = []
//- app/build.rs
fn main() {
    let out = std::env::var("OUT_DIR").unwrap();
    let code = "pub trait Table { #[iface::must_override] fn rows(&self) {} } impl Table for u8 {}";
    std::fs::write(format!("{out}/table.rs"), code).unwrap();
    println!("cargo::rustc-env=TABLE={out}/table.rs");
}
//- app/src/lib.rs
include!(env!("TABLE"));
impl Table for u16 { #[iface::implements] fn rows(&self) {} }
"##;

#[test]
fn cargo_check_settles_what_a_plain_run_says_it_would() {
    let scratch = Scratch::new(SCRIPTED);
    scratch.iface("check").exits(0).says("which `--with-cargo-check` would settle");

    let run = |flags: &str| {
        scratch.compile(&mut scratch.command(&format!("check --with-cargo-check {flags}")))
    };
    // The generated impl breaks a promise too, which is reported at the `include!`.
    let json = run("--message-format json").exits(1);
    assert_eq!(
        json.findings(),
        [
            "app/src/lib.rs:1:1 error missing_override",
            "app/src/lib.rs:2:46 error implements_nothing"
        ]
    );
    assert!(json.stdout.lines().last().unwrap().contains("build-finished"), "{}", json.stdout);
    assert_eq!(run("").exits(1).says("2 errors, 0 warnings").stdout, "");

    scratch.edit("app/build.rs", "let out", "panic!(); let out");
    run("").exits(1).says("`cargo check` gave no one result of it").says("0 errors, 1 warning");
}

#[test]
fn the_closing_line_counts_the_bound_impls_that_are_left_out() {
    let scratch = Scratch::new(
        r#"
//- api/src/lib.rs
pub trait Store { #[iface::must_override] fn len(&self) {} }
pub trait Named { fn name(&self) {} }
//- app/Cargo.toml
[features]
cloud = []
//- app/src/lib.rs deps: api
use api::Named;
pub struct Disk;
#[cfg(feature = "cloud")] mod cloud;
#[cfg(feature = "cloud")] impl api::Store for Disk { fn len(&self) {} }
#[cfg(feature = "cloud")] impl Named for Disk {}
#[cfg(test)] mod tests { use api::*; struct Fake; impl Store for Fake { fn len(&self) {} } }
//- app/src/cloud.rs
use api::Store as Shelf;
pub struct Bucket;
impl Shelf for Bucket { fn len(&self) {} }
impl super::Named for Bucket {}
"#,
    );
    let reach = "use `--all-targets` for 1, use `--features app/cloud` for 2";
    scratch.iface("check").exits(0).says(&format!("; 3 bound impls left out ({reach})"));
    scratch
        .iface("check --all-targets")
        .says("; 2 bound impls left out (use `--features app/cloud`)");
    let run = scratch.iface("check --all-targets --features app/cloud").says("3 promises proved");
    assert!(!run.stderr.contains("left out"), "{}", run.stderr);
}
