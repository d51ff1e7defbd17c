//! The graph is the one that Cargo plans for `cargo check`.

use std::collections::BTreeSet;

use iface_tests::Run;
use serde_json::Value;

use crate::workspace::fixture::{Fixture, assert_same_lines, outline};

const FLAGS: &[&str] = &[
    "",
    "--tests",
    "--all-targets",
    "--lib",
    "-p app --bins",
    "-p app --bin a*",
    "-p app --examples",
    "-p app --example show --test it",
    "-p app --benches",
    "-p app --bench time",
    "-p app --profile test",
    "--all-features",
    "--no-default-features",
    "--all-features --all-targets",
    "--exclude app",
    "--exclude a*",
    "-p app",
    "-p app --tests",
    "-p app --all-targets --no-default-features",
    "-p app --no-default-features",
    "-p app --no-default-features --features weak",
    "-p app --no-default-features --features weak,hidden",
    "-p app --no-default-features --features strong",
    "-p app --features app/tool",
    "-p app --features api/extra",
    "-p app --features spare/cli",
    "-p app -p api --features api/extra",
    "-p api",
    "-p api --tests",
    "-p api@0.1 --no-default-features",
    "-p ap?",
    "-p derive",
    "-p derive --all-targets",
    "-p twice@1.0.0",
    "--features extra",
    "--target x86_64-pc-windows-msvc",
    "--target wasm32-unknown-unknown -p app",
    "--target wasm32-unknown-unknown --target x86_64-pc-windows-msvc",
];

/// Each use of `shared` enables a feature of its own, so that any wrong sharing shows.
pub(crate) fn tangle() -> Fixture {
    let fixture = Fixture::new();
    let uses = ["app", "api", "build", "dev", "windows", "derive", "far", "extra", "default"];
    let features: String = uses.iter().map(|name| format!("{name} = []\n")).collect();
    fixture.vendored("shared", "1.0.0", &format!("[features]\n{features}"));
    fixture.vendored(
        "far",
        "1.0.0",
        "[dependencies]\nshared = { version = '1', features = ['far'] }",
    );
    fixture.vendored("spare", "1.0.0", "[features]\nweak = []\nstrong = []\ncli = []");
    fixture.vendored("implicit", "1.0.0", "[features]\nstrong = []");
    fixture.vendored("twice", "1.0.0", "[lib]\nname = 'double'");
    fixture.vendored("twice", "2.0.0", "[lib]\nname = 'double'");
    fixture.package(
        "crates/api",
        "[features]
        default = ['std']
        std = []
        extra = ['shared/extra']
        [dependencies]
        shared = { version = '1', default-features = false, features = ['api'] }
        [dev-dependencies]
        app = { path = '../app', default-features = false }",
    );
    fixture.package(
        "crates/derive",
        "[lib]
        proc-macro = true
        [dependencies]
        shared = { version = '1', default-features = false, features = ['derive'] }
        [dev-dependencies]
        api = { path = '../api' }",
    );
    fixture.package(
        "crates/app",
        "[features]
        default = ['api/std']
        weak = ['spare?/weak']
        hidden = ['dep:spare']
        strong = ['spare/strong', 'implicit/strong']
        tool = []
        [dependencies]
        api = { path = '../api', default-features = false }
        derive = { path = '../derive' }
        shared = { version = '1', default-features = false, features = ['app'] }
        spare = { version = '1', optional = true }
        implicit = { version = '1', optional = true }
        twice = '1'
        twice-new = { package = 'twice', version = '2' }
        [build-dependencies]
        api = { path = '../api', default-features = false }
        shared = { version = '1', features = ['build'] }
        spare = { version = '1', optional = true }
        [dev-dependencies]
        shared = { version = '1', features = ['dev'] }
        [target.'cfg(windows)'.dependencies]
        shared = { version = '1', default-features = false, features = ['windows'] }
        [target.wasm32-unknown-unknown.dependencies]
        far = '1'
        [[bin]]
        name = 'tool'
        required-features = ['tool']
        [[bin]]
        name = 'extra'
        required-features = ['api/extra']",
    );
    let binaries = ["build.rs", "src/main.rs", "src/bin/tool.rs", "src/bin/extra/main.rs"];
    for file in binaries.iter().chain(&["tests/it.rs", "examples/show.rs", "benches/time.rs"]) {
        fixture.write(&format!("crates/app/{file}"), "fn main() {}");
    }
    fixture
}

#[test]
fn features_and_dependencies_are_cargos_under_the_second_resolver() {
    let fixture = tangle();
    FLAGS.iter().for_each(|flags| assert_agrees(&fixture, flags));
}

#[test]
fn features_and_dependencies_are_cargos_under_the_first_resolver() {
    let fixture = tangle();
    fixture.edit("Cargo.toml", "resolver = '2'", "resolver = '1'");
    FLAGS.iter().for_each(|flags| assert_agrees(&fixture, flags));
}

#[test]
fn under_the_first_resolver_a_root_package_takes_the_feature_flags() {
    let fixture = tangle();
    fixture.write("src/lib.rs", "");
    fixture.write(
        "Cargo.toml",
        "[package]
        name = 'root'
        version = '0.1.0'
        [workspace]
        members = ['crates/*']
        [features]
        default = ['api/extra']
        own = []
        [dependencies]
        api = { path = 'crates/api' }",
    );
    for flags in [
        "",
        "--no-default-features",
        "--features own,app/tool",
        "-p api",
        "-p app --no-default-features",
    ] {
        assert_agrees(&fixture, flags);
    }
}

#[test]
fn under_the_first_resolver_the_member_in_whose_folder_cargo_runs_takes_the_feature_flags() {
    let mut fixture = tangle();
    fixture.edit("Cargo.toml", "resolver = '2'", "resolver = '1'");
    fixture.environment.current_dir = fixture.path("crates/app");
    for flags in ["--workspace --no-default-features", "-p api --features tool"] {
        assert_agrees(&fixture, flags);
    }
}

#[track_caller]
fn assert_agrees(fixture: &Fixture, flags: &str) {
    let workspace =
        if flags.contains("-p ") || flags.contains("--workspace") { "" } else { "--workspace" };
    let mut cargo =
        fixture.cargo(&format!("check -Zunstable-options --unit-graph {workspace} {flags}"));
    let run = Run::of(cargo.env("RUSTC_BOOTSTRAP", "1")).exits(0);
    let expected = outline_of_units(&serde_json::from_str(&run.stdout).unwrap());
    assert_same_lines(&outline(&fixture.load(&format!("{workspace} {flags}"))), &expected, flags);
}

/// Leaves out what no name leads to: other packages' build scripts, and what their macros need.
fn outline_of_units(graph: &Value) -> BTreeSet<String> {
    let list = |value: &Value| value.as_array().unwrap().clone();
    let unit = |index: &Value| &graph["units"][index.as_u64().unwrap() as usize];
    let kind = |unit: &Value| unit["target"]["kind"][0].as_str().unwrap().to_owned();
    let label = |unit: &Value| {
        let features: BTreeSet<String> = serde_json::from_value(unit["features"].clone()).unwrap();
        format!("{} {features:?}", unit["target"]["src_path"].as_str().unwrap())
    };
    let mut pending: Vec<&Value> = list(&graph["roots"]).iter().map(unit).collect();
    let selected: Vec<&Value> = pending.iter().map(|root| &root["pkg_id"]).collect();
    let mut lines = BTreeSet::new();
    while let Some(current) = pending.pop() {
        let is_selected = selected.contains(&&current["pkg_id"]);
        if kind(current) == "custom-build" && !is_selected {
            continue;
        }
        let is_leaf = kind(current) == "proc-macro" && !is_selected;
        let mut externs = BTreeSet::new();
        for edge in list(&current["dependencies"]).iter().filter(|_| !is_leaf) {
            let dependency = unit(&edge["index"]);
            pending.push(dependency);
            if !["custom-build", "bin"].contains(&&*kind(dependency)) {
                let name = edge["extern_crate_name"].as_str().unwrap().to_owned();
                externs.insert((name, label(dependency)));
            }
        }
        if current["mode"] != "run-custom-build" {
            lines.insert(format!("{} {externs:?}", label(current)));
        }
    }
    lines
}
