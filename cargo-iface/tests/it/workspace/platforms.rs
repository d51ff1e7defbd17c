//! Targets and rustflags.

use crate::workspace::fixture::{Fixture, krate};

const WASM: &str = "wasm32-unknown-unknown";

fn has(fixture: &Fixture, flags: &str, name: &str) -> bool {
    krate(&fixture.load(flags), "app").cfg.contains(name, None)
}

#[test]
fn each_target_has_a_graph_with_its_options() {
    let flags = format!("--target {WASM} --target x86_64-pc-windows-msvc --target {WASM}");
    let workspace = Fixture::pair().load(&flags);
    let is = |family| {
        let graphs = workspace.graphs.iter();
        graphs
            .map(|it| it.crates[0].cfg.contains("target_family", Some(family)))
            .collect::<Vec<_>>()
    };
    assert_eq!(is("wasm"), [true, false]);
    assert_eq!(is("windows"), [false, true]);
}

#[test]
fn a_flag_wins_over_the_variable_which_wins_over_the_configured_target() {
    let mut fixture = Fixture::pair();
    fixture.write(".cargo/config.toml", "[build]\ntarget = 'x86_64-pc-windows-msvc'");
    assert!(has(&fixture, "", "windows"));
    fixture.set("CARGO_BUILD_TARGET", "x86_64-apple-darwin");
    assert!(has(&fixture, "", "unix"));
    assert!(!has(&fixture, &format!("--target {WASM}"), "unix"));
}

#[test]
fn rustflags_come_from_the_strongest_place_that_has_any() {
    let mut fixture = Fixture::pair();
    let set = |fixture: &Fixture| {
        let workspace = fixture.load(&format!("--target {WASM}"));
        let names = ["home", "included", "build", "tuple", "wasm", "never", "plain", "encoded"];
        let app = krate(&workspace, "app");
        names.into_iter().filter(|name| app.cfg.contains(name, None)).collect::<Vec<_>>()
    };
    fixture.write("home/config.toml", "build.rustflags = ['--cfg=home']");
    fixture.write(".cargo/more.toml", "build.rustflags = ['--cfg=included']");
    fixture.write(
        ".cargo/config.toml",
        "include = ['more.toml']\nbuild.rustflags = ['--cfg=build']\n",
    );
    assert_eq!(set(&fixture), ["home", "included", "build"]);
    fixture.append(
        ".cargo/config.toml",
        r#"target.wasm32-unknown-unknown.rustflags = '--cfg tuple'
        target.'cfg(target_arch = "wasm32")'.rustflags = ['--cfg', 'wasm']
        target.'cfg(windows)'.rustflags = ['--cfg', 'never']"#,
    );
    assert_eq!(set(&fixture), ["tuple", "wasm"]);
    fixture.set("RUSTFLAGS", "--cfg  plain");
    assert_eq!(set(&fixture), ["plain"]);
    fixture.set("CARGO_ENCODED_RUSTFLAGS", "--cfg\x1fencoded");
    assert_eq!(set(&fixture), ["encoded"]);
}

#[test]
fn rustflags_reach_a_build_script_only_when_no_target_is_named() {
    let mut fixture = Fixture::pair();
    fixture.write("crates/app/build.rs", "");
    fixture.set("RUSTFLAGS", "--cfg=custom");
    let reaches =
        |flags| krate(&fixture.load(flags), "build_script_build").cfg.contains("custom", None);
    assert!(reaches(""));
    assert!(!reaches("--target host-tuple"));
}

#[test]
fn rustflags_decide_platform_specific_dependencies() {
    let mut fixture = Fixture::pair();
    fixture.edit("crates/app/Cargo.toml", "[dependencies]", "[target.'cfg(loom)'.dependencies]");
    assert!(krate(&fixture.load(""), "app").dependencies.is_empty());
    fixture.set("RUSTFLAGS", "--cfg loom");
    assert!(krate(&fixture.load(""), "app").dependencies[0].krate.is_some());
}

#[test]
fn a_config_flag_wins_over_the_variable_and_holds_for_one_run() {
    let mut fixture = Fixture::pair();
    fixture.set("CARGO_BUILD_TARGET", "x86_64-apple-darwin");
    assert!(has(&fixture, "--config build.target='x86_64-pc-windows-msvc'", "windows"));
    fixture.write("extra.toml", "build.rustflags = ['--cfg=extra']");
    assert!(has(&fixture, "--config extra.toml", "extra"));
    assert!(!has(&fixture, "", "extra"));
    assert!(fixture.error("--config nonsense").message.contains("--config"));
}

#[test]
fn a_specification_file_gives_a_platform_its_options() {
    let mut fixture = Fixture::pair();
    fixture.set("RUSTC_BOOTSTRAP", "1");
    let mut rustc = std::process::Command::new("rustc");
    rustc.args(["-Zunstable-options", "--print=target-spec-json", "--target=x86_64-unknown-none"]);
    let printed = iface_tests::Run::of(rustc.env("RUSTC_BOOTSTRAP", "1")).exits(0).stdout;
    let mut specification: serde_json::Value = serde_json::from_str(&printed).unwrap();
    specification["os"] = "toy".into();
    fixture.write("toy.json", specification.to_string());
    let workspace = fixture.load("--target toy.json -Z json-target-spec");
    assert!(krate(&workspace, "app").cfg.contains("target_os", Some("toy")));
}

#[test]
fn a_dot_in_a_tuple_separates_tables_as_it_does_for_cargo() {
    const TUPLE: &str = "thumbv8m.main-none-eabihf";
    let fixture = Fixture::pair();
    for (key, is_read) in [(TUPLE.to_owned(), true), (format!("'{TUPLE}'"), false)] {
        fixture.write(".cargo/config.toml", format!("target.{key}.rustflags = ['--cfg=board']"));
        assert_eq!(has(&fixture, &format!("--target {TUPLE}"), "board"), is_read);
    }
}

#[test]
fn an_override_of_a_build_script_gives_the_options_of_its_own_package_and_platform() {
    let fixture = Fixture::pair();
    fixture.edit("crates/app/Cargo.toml", "edition", "links = 'native'\nedition");
    fixture.write("crates/app/build.rs", "fn main() {}");
    fixture.write(".cargo/config.toml", format!("target.{WASM}.native.rustc-cfg = ['prebuilt']"));
    let workspace = fixture.load(&format!("--target {WASM}"));
    let is_set = |name| krate(&workspace, name).cfg.contains("prebuilt", None);
    assert_eq!(["app", "api", "build_script_build"].map(is_set), [true, false, false]);
    assert!(!has(&fixture, "", "prebuilt"));
}
