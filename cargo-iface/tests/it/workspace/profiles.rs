//! Profiles set `debug_assertions` and `panic` as they do in Cargo's own plan.

use std::collections::BTreeSet;

use iface_tests::Run;
use serde_json::Value;

use crate::workspace::fixture::{Fixture, assert_same_lines, krate};

const PROFILES: &str = "
[profile.dev]
panic = 'abort'
package.'*'.debug-assertions = false
[profile.release]
build-override.debug-assertions = true
package.api.debug-assertions = true
[profile.dist]
inherits = 'release'
panic = 'abort'
[profile.safe]
inherits = 'dist'
debug-assertions = true
package.api.debug-assertions = false
[profile.quick]
inherits = 'test'
";

#[test]
fn every_crate_has_the_options_that_cargo_plans() {
    let mut fixture = Fixture::pair();
    fixture.append("Cargo.toml", PROFILES);
    fixture.vendored("dep", "1.0.0", "");
    fixture.append("crates/api/Cargo.toml", "[dependencies]\ndep = '1'");
    fixture.write("crates/app/build.rs", "fn main() {}");
    for name in ["dev", "release", "dist", "safe", "test", "bench", "quick"] {
        assert_agrees(&fixture, &format!("--profile {name}"));
    }
    assert_agrees(&fixture, "--all-targets");
    fixture.set("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false");
    assert_agrees(&fixture, "");
    assert_agrees(&fixture, "--config profile.dev.debug-assertions=true");
}

#[test]
fn rustflags_win_over_the_profile() {
    let mut fixture = Fixture::pair();
    fixture.append("Cargo.toml", PROFILES);
    fixture.set("RUSTFLAGS", "-C debug-assertions -Cpanic=unwind");
    let workspace = fixture.load("--profile dist");
    let cfg = &krate(&workspace, "app").cfg;
    assert!(cfg.contains("debug_assertions", None) && cfg.contains("panic", Some("unwind")));
}

#[test]
fn a_profile_that_leads_nowhere_is_an_error() {
    let fixture = Fixture::pair();
    fixture.append("Cargo.toml", "[profile]\na.inherits = 'b'\nb.inherits = 'a'\nc.lto = true");
    for (name, cause) in [("a", "itself"), ("c", "no `inherits`"), ("d", "not defined")] {
        let error = fixture.error(&format!("--profile {name}"));
        assert!(error.message.contains(cause), "{error}");
    }
}

#[track_caller]
fn assert_agrees(fixture: &Fixture, flags: &str) {
    let mut cargo = fixture.cargo(&format!("check -Zunstable-options --unit-graph {flags}"));
    let run = Run::of(cargo.env("RUSTC_BOOTSTRAP", "1")).exits(0);
    let plan: Value = serde_json::from_str(&run.stdout).unwrap();
    let units = plan["units"].as_array().unwrap().iter();
    let expected = units.filter(|unit| unit["mode"] != "run-custom-build").map(|unit| {
        let (root, profile) = (unit["target"]["src_path"].as_str().unwrap(), &unit["profile"]);
        format!("{root} {} {}", profile["debug_assertions"], profile["panic"] == "abort")
    });
    let workspace = fixture.load(flags);
    let actual = workspace.graphs[0].crates.iter().map(|krate| {
        let has_assertions = krate.cfg.contains("debug_assertions", None);
        let aborts = krate.cfg.contains("panic", Some("abort"));
        format!("{} {has_assertions} {aborts}", krate.root.display())
    });
    assert_same_lines(&BTreeSet::from_iter(actual), &expected.collect(), flags);
}

/// `cargo check` is asked which of the two it compiles.
#[test]
fn an_opt_level_in_rustflags_decides_where_cargo_passes_no_flag_for_debug_assertions() {
    let mut fixture = Fixture::pair();
    fixture.write("crates/api/src/lib.rs", "#[cfg(debug_assertions)] compile_error!(\"on\");");
    for (level, is_on, rustflags) in [
        (1, true, "-C opt-level=2"),
        (0, true, "-O"),
        (0, false, "-Copt-level=0"),
        (2, false, "-O --codegen opt-level=0"),
        (0, true, "-Cdebug-assertions=no"),
    ] {
        fixture.set("RUSTFLAGS", rustflags);
        let flags = format!(
            "-p api --config profile.dev.package.api.opt-level={level} \
             --config profile.dev.debug-assertions={is_on}"
        );
        let compiled = Run::of(&mut fixture.cargo(&format!("check {flags}")));
        let found = krate(&fixture.load(&flags), "api").cfg.contains("debug_assertions", None);
        assert_eq!(found, compiled.stderr.contains("error: on"), "{rustflags} {flags}");
    }
}
