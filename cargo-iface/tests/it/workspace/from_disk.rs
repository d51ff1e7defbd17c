//! The graph that is read from disk is the one that Cargo describes.

use std::collections::BTreeSet;
use std::fs;

use iface_core::workspace::{BuildScript, ScriptWorkspace, Versions};
use iface_tests::{Run, isolated};

use crate::workspace::fixture::{Fixture, assert_same_lines, checked, krate, outline};
use crate::workspace::unit_graph::tangle;

/// Loads `crates/app` as its build script would, with these variables from Cargo.
fn as_script(fixture: &Fixture, variables: &[(&str, &str)]) -> ScriptWorkspace {
    as_script_with(fixture, variables, |_| {})
}

fn as_script_with(
    fixture: &Fixture,
    variables: &[(&str, &str)],
    adjust: impl FnOnce(&mut BuildScript<'_>),
) -> ScriptWorkspace {
    let mut environment = fixture.environment.clone();
    let usual = [("CARGO_PKG_NAME", "app"), ("CARGO_PKG_VERSION", "0.1.0"), ("PWD", "")];
    let variables = usual.iter().chain(variables).map(|&(name, value)| (name.into(), value.into()));
    let folders = [("CARGO_MANIFEST_DIR", "crates/app"), ("OUT_DIR", "target/out")];
    environment
        .variables
        .extend(folders.map(|(name, dir)| (name.into(), fixture.path(dir).into())));
    environment.variables.extend(variables);
    let mut script = BuildScript::new(&environment);
    adjust(&mut script);
    script.load().unwrap()
}

#[track_caller]
fn assert_agrees(fixture: &Fixture, features: &str) {
    let flags = format!(
        "-p app --target wasm32-unknown-unknown --no-default-features --features ,{features}"
    );
    let expected = outline(&fixture.load(&flags));
    let variables = [("CARGO_CFG_FEATURE", features), ("TARGET", "wasm32-unknown-unknown")];
    assert_same_lines(&outline(&as_script(fixture, &variables).workspace), &expected, features);
}

#[test]
fn features_platforms_and_renames_agree_with_cargo() {
    let fixture = tangle();
    fixture.edit("crates/app/Cargo.toml", "edition", "build = false\nedition");
    for features in ["", "default", "weak", "hidden,weak", "implicit,strong", "tool"] {
        assert_agrees(&fixture, features);
    }
}

#[test]
fn inherited_dependencies_patches_and_old_spellings_agree_with_cargo() {
    let fixture = Fixture::pair();
    fixture.vendored("far", "1.0.0", "[features]\ndefault = []");
    fixture.vendored("fixed", "1.0.0", "");
    fixture.write("patched/Cargo.toml", "[package]\nname = 'fixed'\nversion = '1.0.1'\n[lib]\nname = 'old'\n[dependencies]\nfar = { version = '1', default_features = false }");
    fixture.write("patched/src/old.rs", "");
    fixture.package("crates/for-c", "[lib]\ncrate-type = ['cdylib']");
    fixture.append(
        "Cargo.toml",
        "[workspace.dependencies]
        face = { package = 'api', path = 'crates/api', features = ['one'] }
        far = { version = '1', default-features = false }
        [patch.crates-io]
        fixed.path = 'patched'",
    );
    fixture.package(
        "crates/app",
        "[dependencies]
        face = { workspace = true, features = ['two'] }
        far.workspace = true
        fixed = '1'
        for-c.path = '../for-c'",
    );
    assert_agrees(&fixture, "");
}

#[test]
fn a_path_override_replaces_a_download() {
    let fixture = Fixture::pair();
    fixture.vendored("far", "1.0.0", "");
    fixture.append("crates/app/Cargo.toml", "far = '1'\n");
    fixture.versioned("forks/far", "far", "1.0.0", "");
    fixture.edit(
        ".cargo/config.toml",
        "[source.crates-io]",
        "paths = ['forks']\n[source.crates-io]",
    );
    assert_agrees(&fixture, "");
}

#[test]
fn the_locked_commit_of_a_repository_is_found_among_its_checkouts() {
    let mut fixture = Fixture::pair();
    let repository = Fixture::new();
    repository.append(
        "Cargo.toml",
        "package.version = '0.3.0'\ndependencies.inner.path = 'crates/inner'\n",
    );
    repository.package("crates/inner", "");
    repository.package("crates/remote", "[dependencies]\ninner.workspace = true");
    repository.edit("crates/remote/Cargo.toml", "version = '0.1.0'", "version.workspace = true");
    repository.commit("");
    let url = format!("file://{}", repository.root().display()).replace('\\', "/");
    fixture.append("crates/app/Cargo.toml", &format!("remote.git = '{url}'\n"));
    // Offline, Cargo refuses even a repository on this disk.
    fixture.set("CARGO_NET_OFFLINE", "false");
    fixture.load("");
    let first = fixture.read("Cargo.lock");
    repository.write("crates/remote/src/lib.rs", "// newer");
    repository.commit("");
    Run::of(&mut fixture.cargo("update")).exits(0);
    assert_agrees(&fixture, "");
    fixture.write("Cargo.lock", first);
    assert_agrees(&fixture, "");
}

#[test]
fn the_checksum_tells_apart_two_registries_on_one_host() {
    for name in ["f", "fa", "far", "Farther"] {
        let mut fixture = Fixture::pair();
        fixture.set("CARGO_HOME", fixture.path("home").to_str().unwrap());
        fixture.append("crates/app/Cargo.toml", &format!("{name} = '1'\n"));
        let shelf = ["1", "2", "3/f", "fa/rt"][name.len().min(4) - 1];
        for (registry, checksum) in [("host.test-1", "aaaa"), ("host.test-2", "bbbb")] {
            fixture.versioned(
                &format!("home/registry/src/{registry}/{name}-1.0.0"),
                name,
                "1.0.0",
                "",
            );
            let entry =
                format!("home/registry/index/{registry}/.cache/{shelf}/{}", name.to_lowercase());
            fixture.write(&entry, format!(r#"{{"cksum":"{checksum}"}}"#));
        }
        let lock = format!(
            "[[package]]\nname = 'app'\nversion = '0.1.0'\ndependencies = ['{name}']
            [[package]]\nname = '{name}'\nversion = '1.0.0'
            source = 'sparse+https://host.test/second/'\nchecksum = 'bbbb'"
        );
        fixture.write("Cargo.lock", lock);
        let script = as_script(&fixture, &[]);
        let expected = fixture.path("home/registry/src/host.test-2");
        assert!(krate(&script.workspace, name).root.starts_with(expected), "{name}");
    }
}

#[test]
fn the_lock_file_chooses_the_version_and_without_one_the_newest_is_only_a_guess() {
    let fixture = Fixture::pair();
    fixture.vendored("far", "1.0.0", "");
    fixture.append("crates/app/Cargo.toml", "far = '1'\n");
    fixture.load("");
    fixture.vendored("far", "1.10.0", "");
    fixture.vendored("far", "1.9.0", "");
    fixture.vendored("far", "2.0.0", "");
    let load = |versions| as_script_with(&fixture, &[], |it| it.versions = versions).workspace;
    let far = |versions| krate(&load(versions), "far").root.clone();
    assert_eq!(far(Versions::Locked), fixture.path("vendor/far-1.0.0/src/lib.rs"));
    assert_eq!(far(Versions::Newest), fixture.path("vendor/far-1.10.0/src/lib.rs"));
    fs::remove_dir_all(fixture.path("vendor/far-1.0.0")).unwrap();
    assert_eq!(load(Versions::Locked).missing_sources(), BTreeSet::from(["far"]));
    fs::remove_file(fixture.path("Cargo.lock")).unwrap();
    assert_eq!(load(Versions::Locked).missing_sources(), BTreeSet::from(["far"]));
    assert_eq!(far(Versions::LockedOrNewest), fixture.path("vendor/far-1.10.0/src/lib.rs"));
    assert!(!fixture.path("Cargo.lock").exists());
}

#[test]
fn a_dependency_that_is_not_on_disk_leaves_the_others_in_view() {
    let fixture = Fixture::pair();
    fixture
        .append("crates/app/Cargo.toml", "far-away = '1'\n[dev-dependencies]\nunfetched = '1'\n");
    let workspace = as_script(&fixture, &[]).workspace;
    assert_eq!(workspace.missing_sources(), BTreeSet::from(["far_away"]));
    assert_eq!(checked(&workspace), ["app"]);
    assert!(workspace.package(krate(&workspace, "api").package).is_member);
}

#[test]
fn other_members_enable_features_only_when_they_are_built_too() {
    let fixture = Fixture::pair();
    fixture
        .package("crates/other", "[dependencies]\napi = { path = '../api', features = ['two'] }");
    let features = |is_on| {
        let script = as_script_with(&fixture, &[], |it| it.with_other_members = is_on);
        krate(&script.workspace, "api").cfg.features.len()
    };
    assert_eq!((features(false), features(true)), (1, 2));
}

#[test]
fn options_are_those_that_cargo_hands_the_script() {
    let variables = [
        ("CARGO_CFG_WINDOWS", ""),
        ("CARGO_CFG_TARGET_ENV", ""),
        ("CARGO_CFG_TARGET_FEATURE", "sse,sse2"),
        ("CARGO_CFG_MIXED", "a,b"),
        ("CARGO_ENCODED_RUSTFLAGS", "--cfg\x1fMixed=\"a,b\""),
    ];
    let workspace = as_script(&Fixture::pair(), &variables).workspace;
    let cfg = &krate(&workspace, "api").cfg;
    assert!(cfg.contains("windows", None) && !cfg.contains("unix", None));
    assert!(cfg.contains("target_env", Some("")) && cfg.contains("target_feature", Some("sse2")));
    assert!(cfg.contains("Mixed", Some("a,b")) && !cfg.contains("mixed", Some("a")));
}

#[test]
fn a_replaced_package_is_read_from_its_replacement() {
    for spec in ["dep:1.0.0", "https://github.com/rust-lang/crates.io-index#dep@1.0.0"] {
        let fixture = Fixture::new();
        fixture.package("crates/app", "[dependencies]\ndep = '1'");
        fixture.vendored("dep", "1.0.0", "");
        fixture.versioned("fork", "dep", "1.0.0", "");
        fixture.append("Cargo.toml", &format!("[replace]\n'{spec}' = {{ path = 'fork' }}"));
        assert_agrees(&fixture, "");
        let workspace = as_script(&fixture, &[]).workspace;
        assert_eq!(krate(&workspace, "dep").root, fixture.path("fork/src/lib.rs"));
    }
}

#[test]
fn the_profile_that_names_the_output_folder_sets_panic() {
    let fixture = Fixture::pair();
    fixture.append("Cargo.toml", "[profile]\ndev.panic = 'abort'\ndist.inherits = 'dev'");
    for (folder, strategy) in [("debug", "abort"), ("release", "unwind"), ("dist", "abort")] {
        let out_dir = fixture.path(&format!("target/{folder}/build/app-0/out"));
        let variables = [("CARGO_CFG_PANIC", "unwind"), ("OUT_DIR", out_dir.to_str().unwrap())];
        let workspace = as_script(&fixture, &variables).workspace;
        let options = krate(&workspace, "app").cfg.platform.iter();
        let panic: Vec<_> =
            options.filter(|it| it.0 == "panic").map(|it| it.1.as_deref()).collect();
        assert_eq!(panic, [Some(strategy)], "{folder}");
    }
}

#[test]
fn an_old_cargo_names_each_feature_apart_and_leaves_debug_assertions_to_the_profile() {
    let fixture = Fixture::pair();
    fixture.append("crates/app/Cargo.toml", "[features]\nMixed-case = []\noff = []");
    for (folder, has_assertions) in [("debug", true), ("release", false)] {
        let out_dir = fixture.path(&format!("target/{folder}/build/app-0/out"));
        let variables = [("CARGO_FEATURE_MIXED_CASE", "1"), ("OUT_DIR", out_dir.to_str().unwrap())];
        let script = as_script_with(&fixture, &variables, |it| it.rust_minor = Some(80));
        let cfg = &krate(&script.workspace, "app").cfg;
        assert_eq!(cfg.features, BTreeSet::from(["Mixed-case".to_owned()]));
        assert_eq!(cfg.contains("debug_assertions", None), has_assertions);
    }
}

#[test]
fn the_lock_file_of_another_checkout_is_passed_over_wherever_cargo_starts_or_writes() {
    let [other, fixture] = ["1.0.0", "1.1.0"].map(|version| {
        let fixture = Fixture::pair();
        fixture.vendored("far", version, "");
        fixture.append("crates/app/Cargo.toml", "far = '1'\n");
        fixture.load("");
        fixture.vendored("far", "1.0.0", "");
        fixture
    });
    let elsewhere = other.path("target/out");
    let variables = ["OUT_DIR", "PWD"].map(|name| (name, elsewhere.to_str().unwrap()));
    let workspace = as_script(&fixture, &variables).workspace;
    assert_eq!(krate(&workspace, "far").root, fixture.path("vendor/far-1.1.0/src/lib.rs"));
}

#[test]
fn the_configuration_is_that_of_the_folder_in_which_cargo_starts() {
    let fixture = Fixture::pair();
    fixture.vendored("far", "1.0.0", "");
    fixture.append("crates/app/Cargo.toml", "far = '1'\n");
    fixture.load("");
    fixture.edit(".cargo/config.toml", "'vendor'", "'../../vendor'");
    fs::rename(fixture.path(".cargo"), fixture.path("crates/app/.cargo")).unwrap();
    let here = fixture.path("crates/app");
    let workspace = as_script(&fixture, &[("PWD", here.to_str().unwrap())]).workspace;
    assert_eq!(krate(&workspace, "far").root, fixture.path("vendor/far-1.0.0/src/lib.rs"));
}

/// A repository whose `facade` has `inner` by path, with a branch `fix/it` at a later commit.
fn upstream(fixture: &mut Fixture) -> (Fixture, String) {
    let repository = Fixture::new();
    repository.package("crates/inner", "");
    repository.package("crates/facade", "[dependencies]\ninner.path = '../inner'");
    repository.commit("");
    let git =
        |arguments: &str| Run::of(isolated("git", repository.root()).args(arguments.split(' ')));
    git("checkout -qb fix/it").exits(0);
    repository.write("crates/inner/src/lib.rs", "// newer");
    repository.commit("");
    git("checkout -q -").exits(0);
    fixture.set("CARGO_NET_OFFLINE", "false");
    let url = format!("file://{}", repository.root().display()).replace('\\', "/");
    (repository, url)
}

#[test]
fn a_patch_reaches_a_path_dependency_inside_a_repository() {
    let mut fixture = Fixture::pair();
    let (_repository, url) = upstream(&mut fixture);
    fixture.package("fork/inner", "");
    fixture.append("crates/app/Cargo.toml", &format!("facade.git = '{url}'\n"));
    fixture.append("Cargo.toml", &format!("[patch.'{url}']\ninner.path = 'fork/inner'"));
    assert_agrees(&fixture, "");
}

#[test]
fn a_branch_with_a_slash_is_told_from_the_default_branch() {
    let mut fixture = Fixture::pair();
    let (_repository, url) = upstream(&mut fixture);
    let fixed = format!("fixed = {{ package = 'inner', git = '{url}', branch = 'fix/it' }}");
    fixture.append("crates/app/Cargo.toml", &format!("inner.git = '{url}'\n{fixed}\n"));
    assert_agrees(&fixture, "");
}

#[test]
fn only_the_source_that_is_vendored_is_read_from_the_vendor_folder() {
    let mut fixture = Fixture::pair();
    let (_repository, url) = upstream(&mut fixture);
    fixture.vendored("inner", "0.1.0", "");
    fixture.append("crates/app/Cargo.toml", &format!("facade.git = '{url}'\ninner = '0.1'\n"));
    assert_agrees(&fixture, "");

    fixture.package("other/inner", "");
    fixture.package("other/facade", "[dependencies]\ninner.path = '../inner'");
    for name in ["inner", "facade"] {
        fixture.write(&format!("other/{name}/.cargo-checksum.json"), r#"{"files":{}}"#);
    }
    let source = format!("[source.upstream]\ngit = '{url}'\nreplace-with = 'other'\n");
    fixture.append(".cargo/config.toml", &(source + "[source.other]\ndirectory = 'other'"));
    assert_agrees(&fixture, "");
}
