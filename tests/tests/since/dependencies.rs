//! A method that comes with an upgrade.

use std::fs;

use crate::*;

/// Puts a release of `api` in a folder of vendored packages.
fn release(scratch: &Scratch, folder: &str, version: &str) {
    scratch.write(&format!("{folder}/Cargo.toml"), manifest("api", "").replace("1.0.0", version));
    scratch.write(&format!("{folder}/.cargo-checksum.json"), r#"{"files":{}}"#);
    scratch.write(&format!("{folder}/src/lib.rs"), STORE);
}

/// A repository `app` that is committed against `api` 1.0.0 in `old`, and updated to 1.1.0 in `new`.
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
fn a_lock_file_that_was_never_committed_is_said_to_hide_upgrades() {
    let scratch = upgraded("../store", "store/old", "store/new");
    git(&scratch.path("app"), "rm -q --cached Cargo.lock");
    git(&scratch.path("app"), "commit -q -m unlock");
    for _ in ["made", "recalled"] {
        iface_in(&scratch, "app", "audit --since HEAD").exits(0).says("has no `Cargo.lock`");
    }
}
