//! A method that comes with an upgrade.

use std::fs;

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::since::*;

/// Puts a release of `api` in a folder of vendored packages.
fn release(scratch: &Scratch, folder: &str, version: &str) {
    scratch.write(&format!("{folder}/Cargo.toml"), manifest("api", "").replace("1.0.0", version));
    scratch.write(&format!("{folder}/.cargo-checksum.json"), r#"{"files":{}}"#);
    scratch.write(&format!("{folder}/src/lib.rs"), STORE);
}

/// A repository `app`, committed against `api` 1.0.0 in `old`, and updated to 1.1.0 in `new`.
fn upgraded(store: &str, old: &str, new: &str) -> Scratch {
    let scratch = Scratch::empty();
    let config =
        format!("source.crates-io.replace-with = 'store'\nsource.store.directory = '{store}'");
    scratch.write("app/.cargo/config.toml", config);
    scratch.write("app/.gitignore", "target\n");
    scratch.write("app/Cargo.toml", manifest("app", "api = '1'"));
    scratch.write(APP, LOGGED);
    let update = || Run::of(isolated(env!("CARGO"), &scratch.path("app")).arg("update")).exits(0);
    release(&scratch, old, "1.0.0");
    update();
    scratch.commit("app");
    release(&scratch, new, "1.1.0");
    gain(&scratch, &format!("{new}/src/lib.rs"), "peek");
    update();
    scratch
}

#[test]
fn an_upgrade_is_reported_with_both_versions() {
    let scratch = upgraded("../store", "store/old", "store/new");
    assert_eq!(headlines_in(&scratch, "app", "audit --since HEAD --locked"), [LOSES_PEEK]);
    let run = iface_in(&scratch, "app", "check --since HEAD").exits(0);
    run.says("`peek` is new in api 1.1.0; `HEAD` had api 1.0.0");
}

#[test]
fn packages_that_are_vendored_in_the_repository_are_taken_from_the_revision() {
    let scratch = upgraded("vendor", "app/vendor/api", "app/vendor/api");
    let run = iface_in(&scratch, "app", "audit --since HEAD --frozen").exits(0);
    run.says(LOSES_PEEK).says("`peek` is new in api 1.1.0; `HEAD` had api 1.0.0");
}

#[test]
fn a_wrapper_written_with_the_upgrade_is_reported() {
    let scratch = upgraded("../store", "store/old", "store/new");
    scratch.write(APP, "");
    git(&scratch.path("app"), "commit -q -m empty src");
    scratch.write(APP, LOGGED);
    assert_eq!(headlines_in(&scratch, "app", "check --since HEAD"), [LOSES_PEEK]);
}

#[test]
fn a_dependency_that_was_only_taken_on_has_no_new_methods() {
    let scratch = upgraded("../store", "store/old", "store/new");
    scratch.write("app/Cargo.toml", manifest("app", ""));
    scratch.write(APP, "");
    scratch.commit("app");
    scratch.write("app/Cargo.toml", manifest("app", "api = '1'"));
    scratch.write(APP, LOGGED);
    assert_eq!(headlines_in(&scratch, "app", "check --since HEAD"), NOTHING);
}

#[test]
fn an_old_dependency_that_cannot_be_had_stops_the_run() {
    let scratch = upgraded("../store", "store/old", "store/new");
    fs::remove_dir_all(scratch.path("store/old")).unwrap();
    let run = iface_in(&scratch, "app", "audit --since HEAD --offline").exits(2);
    run.says("could not load the workspace as it was at `HEAD`").says("1.0.0");
}

#[test]
fn an_old_download_that_is_missing_is_not_replaced_by_todays() {
    let scratch = upgraded("../store", "store/old", "store/new");
    let mut index = String::new();
    for (folder, version) in [("store/old", "1.0.0"), ("store/new", "1.1.0")] {
        let pack = "package --no-verify --target-dir ../../packed".split(' ');
        Run::of(isolated(env!("CARGO"), &scratch.path(folder)).args(pack)).exits(0);
        let archive =
            fs::read(scratch.path(&format!("packed/package/api-{version}.crate"))).unwrap();
        let sum: String = Sha256::digest(&archive).iter().map(|it| format!("{it:02x}")).collect();
        let entry =
            json!({"name": "api", "vers": version, "cksum": sum, "features": {}, "deps": []});
        index += &format!("{entry}\n");
        scratch.write(&format!("registry/api-{version}.crate"), archive);
    }
    scratch.write("registry/index/3/a/api", index);
    scratch.edit(
        "app/.cargo/config.toml",
        "directory = '../store'",
        "local-registry = '../registry'",
    );
    let in_app = |command: &mut std::process::Command| {
        Run::of(command.current_dir(scratch.path("app")).env("CARGO_HOME", scratch.path("home")))
    };
    let lock = |version: &str| {
        let update = ["update", "api", "--precise", version];
        in_app(isolated(env!("CARGO"), scratch.root()).args(update)).exits(0);
    };
    fs::remove_file(scratch.path("app/Cargo.lock")).unwrap();
    lock("1.0.0");
    scratch.commit("app");
    lock("1.1.0");

    fs::rename(scratch.path("registry/api-1.0.0.crate"), scratch.path("away")).unwrap();
    let run = in_app(&mut scratch.command("check --since HEAD --offline")).exits(2);
    run.says("failed to download").says("run once with the network");
    fs::rename(scratch.path("away"), scratch.path("registry/api-1.0.0.crate")).unwrap();
    in_app(&mut scratch.command("check --since HEAD")).exits(0).says(LOSES_PEEK);
}

#[test]
fn a_lock_file_that_was_never_committed_is_said_to_hide_upgrades() {
    let scratch = upgraded("../store", "store/old", "store/new");
    git(&scratch.path("app"), "rm -q --cached Cargo.lock");
    git(&scratch.path("app"), "commit -q -m unlock");
    for _ in ["made", "recalled"] {
        iface_in(&scratch, "app", "audit --since HEAD").exits(0).says("has no `Cargo.lock`");
    }
}
