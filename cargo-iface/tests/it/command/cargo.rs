//! Cargo's messages, its configuration, and toolchains of other ages.

use std::collections::BTreeSet;

use iface_tests::{Run, Scratch, isolated};
use serde_json::Value;

use crate::command::{BROKEN, JSON, broken_line};

#[test]
fn the_json_ends_by_saying_whether_the_run_succeeded() {
    let scratch = Scratch::new(BROKEN);
    for flags in ["", "--with-cargo-check"] {
        for (level, is_success) in [("-D", false), ("-W", true)] {
            let arguments = format!("{JSON} {flags} {level} overrides_nothing");
            let stdout = scratch.compile(&mut scratch.command(&arguments)).stdout;
            let last = format!("{{\"reason\":\"build-finished\",\"success\":{is_success}}}\n");
            assert!(stdout.ends_with(&last), "{stdout}");
            assert_eq!(stdout.matches("build-finished").count(), 1);
        }
    }
}

#[test]
fn the_target_of_a_message_is_as_cargo_describes_it() {
    let scratch = Scratch::empty();
    let manifest = "[package]\nname = 'my-app'\nedition = '2021'
        [features]\ndefault = []
        [lib]\ncrate-type = ['cdylib', 'rlib']
        [[example]]\nname = 'a-plugin'\ncrate-type = ['dylib']\nrequired-features = ['default']";
    scratch.write("Cargo.toml", manifest);
    for file in ["src/lib.rs", "src/main.rs", "examples/a-plugin.rs", "tests/a-b.rs", "build.rs"] {
        scratch.write(file, broken_line("Store"));
    }
    let parse = |line: &str| serde_json::from_str::<Value>(line).unwrap();
    let ours = scratch.iface(&format!("{JSON} --all-targets")).exits(1).stdout;
    let ours = ours.lines().filter_map(|line| Some(parse(line).get("target")?.to_string()));
    let metadata = Run::of(isolated(env!("CARGO"), scratch.root()).arg("metadata")).exits(0);
    let metadata = parse(&metadata.stdout);
    let cargos =
        metadata["packages"][0]["targets"].as_array().unwrap().iter().map(Value::to_string);
    assert_eq!(BTreeSet::from_iter(ours), BTreeSet::from_iter(cargos));
}

#[test]
fn a_variable_of_the_configuration_leads_to_an_included_file() {
    let scratch = Scratch::new(r#"include!(concat!(env!("SHARED"), "/api.rs"));"#);
    scratch.write("shared/api.rs", broken_line("Store"));
    scratch.write("other/api.rs", "");
    scratch.write(".cargo/config.toml", "env.SHARED = { value = 'shared', relative = true }");
    scratch.iface("check").exits(1).says("shared/api.rs:1");
    let with_variable = || Run::of(scratch.command("check").env("SHARED", scratch.path("other")));
    with_variable().exits(0);
    scratch.edit(".cargo/config.toml", "true", "true, force = true");
    with_variable().exits(1);
}

/// Runs the command with a rustc that claims to be of another version.
#[cfg(unix)]
fn on_rust(version: &str, scratch: &Scratch, arguments: &str) -> Run {
    use std::os::unix::fs::PermissionsExt;
    let claim = format!("rustc -vV | sed 's/^release: .*/release: {version}/'");
    scratch.write("rustc", format!("#!/bin/sh\n[ \"$1\" = -vV ] || exec rustc \"$@\"\n{claim}"));
    std::fs::set_permissions(scratch.path("rustc"), PermissionsExt::from_mode(0o755)).unwrap();
    Run::of(scratch.command(arguments).env("RUSTC", scratch.path("rustc")))
}

#[test]
#[cfg(unix)]
fn a_method_of_std_that_the_toolchain_lacks_is_neither_demanded_nor_written() {
    let scratch = Scratch::new(
        "use std::io::{self, BufRead, Read};
        pub struct Counted<R>(R);
        impl<R: Read> Read for Counted<R> {
            fn read(&mut self, b: &mut [u8]) -> io::Result<usize> { self.0.read(b) }
        }
        #[iface::forwards]
        impl<R: BufRead> BufRead for Counted<R> {
            fn fill_buf(&mut self) -> io::Result<&[u8]> { self.0.fill_buf() }
            fn consume(&mut self, n: usize) { self.0.consume(n) }
        }",
    );
    let settings = "metadata.iface.traits.'std::io::BufRead'.must_override = ['skip_until']";
    scratch.write("Cargo.toml", scratch.read("Cargo.toml") + settings);
    on_rust("1.82.0", &scratch, "check --fix --allow-no-vcs").exits(0);
    let fixed = scratch.read("app/src/lib.rs");
    assert!(fixed.contains("fn read_until") && !fixed.contains("skip_until"), "{fixed}");
    on_rust("1.83.0", &scratch, "check").exits(1).says("skip_until");
}

#[test]
#[cfg(unix)]
fn a_toolchain_that_is_newer_than_the_table_of_std_is_named_as_the_reason() {
    let scratch = Scratch::new(
        "#[iface::sub_interface_of(std::io::Write)] pub trait Sink { fn rewind_journal(&mut self); }",
    );
    on_rust("1.95.0", &scratch, "check").exits(1).says("not_in_parent");
    let run = on_rust("1.999.0", &scratch, "check").exits(0).says("unverified");
    run.says("Rust 1.999 may have `rewind_journal`").says("table of std, which is that of Rust 1.");
}
