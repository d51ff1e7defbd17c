//! The old side writes nowhere but in its temporary folder, whatever Cargo is configured to do.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::since::*;

/// Every file and its time, apart from the tool's own cache and the downloads in Cargo's home.
fn state(folder: &Path) -> BTreeMap<PathBuf, SystemTime> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        if !entry.file_type().unwrap().is_dir() {
            files.insert(entry.path(), entry.metadata().unwrap().modified().unwrap());
        } else if entry.file_name() != "iface" {
            files.extend(state(&entry.path()));
        }
    }
    files
}

/// Commits twice, with a dependency that the first commit lacks. The second run finds today's
/// answers in the cache, so whatever it writes is the old side's doing.
#[track_caller]
fn assert_contained(config: &str, variables: &[(&str, &str)], flags: &str) {
    let scratch = Scratch::empty();
    lay_out(&scratch, "repo");
    scratch.write("repo/.cargo/config.toml", config);
    let run = |arguments: &str| {
        let mut command = scratch.command(&format!("{arguments} {flags}"));
        command.current_dir(scratch.path("repo")).env("RUSTC_BOOTSTRAP", "1");
        Run::of(command.envs(variables.iter().copied())).exits(0)
    };
    run("check");
    scratch.commit("repo");
    scratch.write("repo/app2/Cargo.toml", manifest("app2", "api.path = '../api'"));
    scratch.write("repo/app2/src/lib.rs", "");
    gain(&scratch, "repo/api/src/lib.rs", "peek");
    for _ in ["locks", "remembers"] {
        run("check");
    }
    for dir in ["out", "repo/target"] {
        scratch.write(&format!("{dir}/.rustc_info.json"), "stale");
    }
    run("check --locked");

    let before = state(scratch.root());
    run("check --locked --since HEAD").says(LOSES_PEEK);
    assert_eq!(state(scratch.root()), before);
}

#[test]
fn a_moved_lock_file_is_left_alone() {
    let unstable = "unstable.lockfile-path = true\n";
    let key = "resolver.lockfile-path='locks/Cargo.lock'";
    assert_contained(&format!("{unstable}{key}"), &[], "");
    assert_contained(unstable, &[("CARGO_RESOLVER_LOCKFILE_PATH", "../out/Cargo.lock")], "");
    assert_contained("", &[], &format!("-Zlockfile-path --config {key}"));
    assert_contained(key, &[], "");
}

#[test]
fn the_target_and_build_directories_are_left_alone() {
    assert_contained("", &[], "");
    assert_contained("build.target-dir = '../out'", &[], "");
    assert_contained("build.build-dir = '../out'", &[], "");
    assert_contained("", &[("CARGO_BUILD_BUILD_DIR", "../out")], "");
    assert_contained("", &[("CARGO_TARGET_DIR", "../out")], "");
}

#[test]
fn no_trace_of_cargo_is_written() {
    assert_contained("", &[("CARGO_LOG_PROFILE", "1")], "");
}

#[test]
fn an_old_root_beside_the_repository_is_refused_and_not_locked() {
    let scratch = Scratch::empty();
    scratch.write("outer/Cargo.toml", "[workspace]\nmembers = ['../app']");
    scratch.write("app/Cargo.toml", "[package]\nname = 'app'\nworkspace = '../outer'");
    scratch.write(APP, "");
    scratch.commit("app");
    scratch.write("app/Cargo.toml", manifest("app", ""));
    let run = iface_in(&scratch, "app", "check --since HEAD").exits(2);
    run.says("is outside the repository");
    assert!(!scratch.path("outer/Cargo.lock").exists());
}
