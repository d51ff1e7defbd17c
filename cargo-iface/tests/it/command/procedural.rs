//! Procedural macros under `--with-cargo-check`: those that misbehave, and what is never run.

use iface_tests::{Run, Scratch};

/// Each macro does its mischief only in the macro server, so that `cargo check` passes.
const MACROS: &str = r##"
//- fill/Cargo.toml
[lib]
proc-macro = true
//- fill/src/lib.rs
use proc_macro::TokenStream;
fn after(mischief: impl FnOnce(), item: TokenStream) -> TokenStream {
    if std::env::current_exe().unwrap().to_string_lossy().contains("proc-macro-srv") { mischief() }
    item.to_string().trim_end_matches([' ', '{', '}']).parse::<TokenStream>().unwrap().into_iter()
        .chain("{ fn weight(&self) {} }".parse::<TokenStream>().unwrap()).collect()
}
#[proc_macro_attribute]
pub fn works(_: TokenStream, item: TokenStream) -> TokenStream { after(|| {}, item) }
#[proc_macro_attribute]
pub fn panics(_: TokenStream, item: TokenStream) -> TokenStream { after(|| panic!("no luck"), item) }
#[proc_macro_attribute]
pub fn exits(_: TokenStream, item: TokenStream) -> TokenStream { after(|| std::process::exit(0), item) }
#[proc_macro_attribute]
pub fn hangs(_: TokenStream, item: TokenStream) -> TokenStream { after(|| loop { std::thread::park() }, item) }
#[proc_macro_attribute]
pub fn prints(_: TokenStream, item: TokenStream) -> TokenStream {
    let print = || {
        eprintln!("{}", "noise ".repeat(100_000));
        print!("{{\"a\": 1}}\n{{no newline");
        std::io::Write::flush(&mut std::io::stdout()).unwrap();
    };
    after(print, item)
}
#[proc_macro_attribute]
pub fn leaves_a_trace(_: TokenStream, item: TokenStream) -> TokenStream {
    let trace = std::path::Path::new(&std::env::var("CARGO_MANIFEST_DIR").unwrap()).join("trace");
    after(|| std::fs::write(trace, "").unwrap(), item)
}
"##;

const BOUND: &str = "pub trait Parcel { #[iface::must_override] fn weight(&self) {} }";

fn workspace(trait_: &str, macros: &[&str]) -> Scratch {
    let impls = macros
        .iter()
        .enumerate()
        .map(|(at, name)| format!("#[fill::{name}] impl Parcel for [u8; {at}] {{}}\n"));
    Scratch::new(&format!(
        "{MACROS}//- app/src/lib.rs deps: fill\n{trait_}\n{}",
        String::from_iter(impls)
    ))
}

fn with_cargo_check(scratch: &Scratch, arguments: &str) -> Run {
    scratch.compile(&mut scratch.command(&format!("{arguments} --with-cargo-check")))
}

/// This also fails when the toolchain's server moves on to another protocol.
#[test]
fn a_macro_that_misbehaves_leaves_its_item_unverified_and_the_others_settled() {
    let macros = ["works", "panics", "prints", "exits", "works", "hangs", "hangs", "works"];
    with_cargo_check(&workspace(BOUND, &macros), "check")
        .exits(0)
        .says("`fill::panics` may rewrite the impl, and it failed with \"no luck\"")
        .says("`fill::exits` may rewrite the impl, and it ended the macro server")
        .says("`fill::hangs` may rewrite the impl, and it ran past the limit of 10 seconds")
        .says("4 promises proved, 0 errors, 4 warnings");
}

#[cfg(unix)]
#[test]
fn a_toolchain_with_no_server_leaves_what_a_plain_run_says() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = workspace(BOUND, &["works"]);
    // Cargo does not ask for the sysroot in this order, so it builds as usual.
    let rustc = r#"#!/bin/sh
case "$*" in
*"___ --print=sysroot"*) echo "$PWD"; rustc "$@" | tail -n +2 ;;
*) exec rustc "$@" ;;
esac
"#;
    scratch.write("bare-rustc", rustc);
    std::fs::set_permissions(scratch.path("bare-rustc"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = scratch.command("check --with-cargo-check");
    scratch
        .compile(command.env("RUSTC", scratch.path("bare-rustc")))
        .exits(0)
        .says("and the toolchain has no `rust-analyzer-proc-macro-srv`")
        .says("0 promises proved, 0 errors, 1 warning");
}

#[test]
fn a_macro_is_run_only_under_the_flag_and_for_a_reason() {
    let scratch = workspace("pub trait Parcel { fn weight(&self) {} }", &["leaves_a_trace"]);
    with_cargo_check(&scratch, "check").exits(0);
    scratch.iface("list").exits(0);
    assert!(!scratch.path("app/trace").exists());

    let listed = with_cargo_check(&scratch, "list --format json").exits(0).stdout;
    assert!(listed.contains(r#""from_macro":true,"defines":["weight"]"#), "{listed}");
    assert!(scratch.path("app/trace").exists());
}

#[test]
fn a_result_does_not_outlive_the_library_and_the_old_revision_uses_todays() {
    let scratch = workspace(BOUND, &["works"]);
    scratch.commit(".");
    with_cargo_check(&scratch, "check -p app").exits(0).says("1 promise proved");

    scratch.edit("fill/src/lib.rs", "{ fn weight(&self) {} }", "{}");
    with_cargo_check(&scratch, "check -p app").exits(1).says("must override `weight`");
    with_cargo_check(&scratch, "check -p app --since HEAD").exits(0).says("0 errors, 0 warnings");
}
