//! The cache spares the tools' runs and never changes a result.
//!
//! Shell scripts stand in front of the tools and log each run.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::thread;

use iface_tests::{Run, files_under};

use crate::workspace::fixture::{Fixture, checked, krate};

fn script(fixture: &Fixture, name: &str, body: &str) -> PathBuf {
    // A file that this process holds open for writing, even in a forked child, can't be run.
    fixture.write(&format!("tools/{name}.txt"), format!("#!/bin/sh\n{body}\n"));
    let path = fixture.path(&format!("tools/{name}"));
    Run::of(std::process::Command::new("cp").arg(path.with_extension("txt")).arg(&path)).exits(0);
    fs::set_permissions(&path, Permissions::from_mode(0o755)).unwrap();
    path
}

fn logged() -> Fixture {
    let mut fixture = Fixture::pair();
    fixture.vendored("far", "1.0.0", "[features]\ndefault = ['aaa']\naaa = []\nbbb = []");
    fixture.append("crates/app/Cargo.toml", "far = '1'\n");
    fixture.write("tools/log", "");
    let log = fixture.path("tools/log");
    for (variable, name, real) in [("CARGO", "cargo", env!("CARGO")), ("RUSTC", "rustc", "rustc")] {
        let body = format!("echo {name} >> '{}'\nexec '{real}' \"$@\"", log.display());
        fixture.set(variable, script(&fixture, name, &body));
    }
    fixture
}

/// Everything that a load gives, and whether it ran a tool.
fn observe(fixture: &Fixture, flags: &str) -> (String, bool) {
    fixture.write("tools/log", "");
    let result = fixture.try_load(flags).map(|it| (it.root, it.packages, it.graphs));
    (format!("{result:?}"), !fixture.read("tools/log").is_empty())
}

/// Warms the cache, makes the change, and gives the results before and after it.
#[track_caller]
fn across(mut fixture: Fixture, change: impl FnOnce(&mut Fixture)) -> (String, String) {
    let (before, _) = observe(&fixture, "--all-targets");
    assert_eq!(observe(&fixture, "--all-targets"), (before.clone(), false));
    change(&mut fixture);
    let (after, has_asked) = observe(&fixture, "--all-targets");
    assert!(has_asked, "the change went unnoticed");
    assert_eq!(after, observe(&fixture, "--all-targets --no-cache").0);
    (before, after)
}

#[track_caller]
fn assert_changes_the_result(change: impl FnOnce(&mut Fixture)) {
    let (before, after) = across(logged(), change);
    assert_ne!(before, after);
}

#[test]
fn a_warm_run_starts_no_process_even_after_source_is_edited() {
    let fixture = logged();
    let (cold, has_asked) = observe(&fixture, "");
    assert!(has_asked);
    fixture.write("crates/app/src/lib.rs", "mod new;");
    fixture.write("crates/app/src/new.rs", "");
    assert_eq!(observe(&fixture, ""), (cold, false));
    assert_eq!(
        observe(&fixture, "-p api --tests"),
        (observe(&fixture, "-p api --tests --no-cache").0, false)
    );
}

#[test]
fn the_cache_is_found_in_a_configured_target_directory_from_a_subfolder() {
    let mut fixture = logged();
    fixture.append(".cargo/config.toml", "[build]\ntarget-dir = 'out'\n");
    fixture.environment.current_dir = fixture.path("crates/app/src");
    assert_eq!(fixture.load("").cache_dir, Some(fixture.path("out/iface")));
    assert!(!observe(&fixture, "").1);
    assert!(fixture.path("out/CACHEDIR.TAG").exists());
}

#[test]
fn no_cache_neither_writes_nor_reads() {
    let fixture = logged();
    assert_eq!(fixture.load("--no-cache").cache_dir, None);
    assert!(!fixture.path("target").exists());
    fixture.load("");
    assert!(observe(&fixture, "--no-cache").1);
}

#[test]
fn an_edit_that_keeps_length_and_time_is_noticed() {
    for (file, old, new) in [
        ("crates/app/Cargo.toml", "['one']", "['two']"),
        ("vendor/far-1.0.0/Cargo.toml", "['aaa']", "['bbb']"),
    ] {
        assert_changes_the_result(|fixture| {
            let time = fs::metadata(fixture.path(file)).unwrap().modified().unwrap();
            fixture.edit(file, old, new);
            File::options()
                .write(true)
                .open(fixture.path(file))
                .unwrap()
                .set_modified(time)
                .unwrap();
        });
    }
}

#[test]
fn a_member_that_comes_or_goes_is_noticed() {
    assert_changes_the_result(|fixture| fixture.package("crates/new", ""));
    assert_changes_the_result(|fixture| fs::remove_dir_all(fixture.path("crates/app")).unwrap());
}

#[test]
fn a_target_that_comes_or_goes_is_noticed() {
    for file in [
        "build.rs",
        "src/main.rs",
        "src/bin/a.rs",
        "tests/a/main.rs",
        "examples/a.rs",
        "benches/a.rs",
    ] {
        assert_changes_the_result(|fixture| fixture.write(&format!("crates/app/{file}"), ""));
    }
    assert_changes_the_result(|it| fs::remove_file(it.path("crates/app/src/lib.rs")).unwrap());
}

#[test]
fn new_settings_are_noticed() {
    let settings = "[workspace.metadata.iface]\nexplicit = true\n";
    assert_changes_the_result(|fixture| fixture.append("Cargo.toml", settings));
}

#[test]
fn other_feature_flags_are_another_question() {
    let fixture = logged();
    fixture.edit("crates/app/Cargo.toml", "far = '1'", "far = { version = '1', optional = true }");
    assert_eq!(krate(&fixture.load(""), "app").dependencies.len(), 1);
    assert!(krate(&fixture.load("--features far"), "app").dependencies[1].krate.is_some());
}

#[test]
fn a_changed_lock_file_is_noticed() {
    assert_changes_the_result(|fixture| {
        fixture.vendored("far", "1.1.0", "");
        Run::of(&mut fixture.cargo("update")).exits(0);
    });
    across(logged(), |fixture| fs::remove_file(fixture.path("Cargo.lock")).unwrap());
}

#[test]
fn a_lock_file_that_was_moved_is_watched_where_it_is() {
    let mut fixture = Fixture::new();
    fixture.set("RUSTC_BOOTSTRAP", "1");
    fixture.set("CARGO_UNSTABLE_LOCKFILE_PATH", "true");
    fixture.set("CARGO_RESOLVER_LOCKFILE_PATH", "locks/Cargo.lock");
    fixture.package("crates/app", "[dependencies]\ndep = '1'");
    fixture.vendored("dep", "1.0.0", "");
    let root = || krate(&fixture.load(""), "dep").root.clone();
    assert_eq!([root(), root()], [(); 2].map(|()| fixture.path("vendor/dep-1.0.0/src/lib.rs")));
    fixture.vendored("dep", "1.1.0", "");
    assert_eq!(root(), fixture.path("vendor/dep-1.0.0/src/lib.rs"));
    iface_tests::Run::of(&mut fixture.cargo("update")).exits(0);
    assert_eq!(root(), fixture.path("vendor/dep-1.1.0/src/lib.rs"));
}

#[test]
fn a_wrapper_of_rustc_is_asked_and_an_edit_to_it_is_noticed() {
    let mut fixture = Fixture::pair();
    for option in ["first", "second"] {
        let wrapper = script(&fixture, "wrapper", &format!("exec \"$@\" --cfg {option}"));
        fixture.set("RUSTC_WRAPPER", wrapper);
        assert!(krate(&fixture.load(""), "app").cfg.contains(option, None));
    }
}

#[test]
fn an_unused_patch_that_comes_to_fit_is_noticed() {
    let fixture = logged();
    fixture.append("Cargo.toml", "[patch.crates-io]\nfar.path = 'patched'\n");
    fixture.versioned("patched", "far", "2.0.0", "");
    across(fixture, |fixture| fixture.edit("patched/Cargo.toml", "2.0.0", "1.2.0"));
}

#[test]
fn changed_configuration_and_variables_are_noticed() {
    let flags = "[build]\nrustflags = ['--cfg=new']\n";
    assert_changes_the_result(|fixture| fixture.append(".cargo/config.toml", flags));
    assert_changes_the_result(|fixture| fixture.write("home/config.toml", flags));
    assert_changes_the_result(|fixture| fixture.set("RUSTFLAGS", "--cfg=new"));
    assert_changes_the_result(|fixture| fixture.set("CARGO_BUILD_RUSTFLAGS", "--cfg=new"));
    assert_changes_the_result(|fixture| {
        fixture.set("CARGO_BUILD_TARGET", "wasm32-unknown-unknown")
    });
}

#[test]
fn a_changed_compiler_is_noticed() {
    assert_changes_the_result(|fixture| {
        drop(script(fixture, "rustc", "exec rustc --cfg=new \"$@\""))
    });
}

#[test]
fn a_changed_choice_of_toolchain_is_noticed() {
    // The tools are the real ones, so that no toolchain need be installed for the choice.
    let without_rustup = || {
        let mut fixture = logged();
        let sysroot = Run::of(std::process::Command::new("rustc").arg("--print=sysroot")).stdout;
        script(&fixture, "rustc", &format!("exec '{}/bin/rustc' \"$@\"", sysroot.trim()));
        fixture.set("RUSTUP_HOME", fixture.path("rustup"));
        fixture
    };
    across(without_rustup(), |it| it.write("rust-toolchain.toml", "toolchain.channel = 'beta'"));
    across(without_rustup(), |it| it.write("rustup/settings.toml", "[overrides]\n'/' = 'beta'"));
    across(without_rustup(), |it| it.set("RUSTUP_TOOLCHAIN", "beta"));
}

#[test]
fn a_dependency_that_is_deleted_is_noticed() {
    assert_changes_the_result(|it| fs::remove_dir_all(it.path("vendor/far-1.0.0")).unwrap());
}

#[test]
fn a_download_that_is_deleted_is_fetched_again() {
    let mut fixture = logged();
    fixture.package("upstream/remote", "");
    fixture.commit("upstream");
    let dependency = format!("remote.git = 'file://{}'\n", fixture.path("upstream").display());
    fixture.append("crates/app/Cargo.toml", &dependency);
    // Offline, Cargo refuses even a repository on this disk.
    fixture.set("CARGO_NET_OFFLINE", "false");
    let root = krate(&fixture.load(""), "remote").root.clone();
    assert!(!observe(&fixture, "").1);
    fs::remove_dir_all(fixture.path("home/git/checkouts")).unwrap();
    fixture.load("");
    assert!(root.exists());
}

#[test]
fn an_edit_while_cargo_runs_is_not_remembered_as_seen() {
    let fixture = logged();
    let edit =
        "sed s/one/two/ crates/app/Cargo.toml > tools/new; cp tools/new crates/app/Cargo.toml";
    script(&fixture, "cargo", &format!("'{}' \"$@\"\n{edit}", env!("CARGO")));
    assert!(krate(&fixture.load(""), "api").cfg.features.contains("one"));
    assert!(krate(&fixture.load(""), "api").cfg.features.contains("two"));
}

#[test]
fn a_truncated_or_foreign_entry_is_ignored() {
    let other = Fixture::pair();
    other.load("");
    let entry = |fixture: &Fixture| files_under(&fixture.path("target/iface")).remove(0);
    let (before, after) = across(logged(), |it| _ = fs::copy(entry(&other), entry(it)).unwrap());
    assert_eq!(before, after);
    let (before, after) = across(logged(), |fixture| {
        File::options().write(true).open(entry(fixture)).unwrap().set_len(100).unwrap();
    });
    assert_eq!(before, after);
}

#[test]
fn runs_at_once_agree() {
    let fixture = logged();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(checked(&fixture.load("")), ["api", "app"]));
        }
    });
    assert_eq!(observe(&fixture, "").0, observe(&fixture, "--no-cache").0);
}

#[test]
fn a_target_directory_that_cannot_be_written_only_costs_time() {
    let fixture = logged();
    // Permissions do not stop root, but a file in the folder's place stops anyone.
    fixture.write("target/iface", "");
    fs::set_permissions(fixture.path("target"), Permissions::from_mode(0o555)).unwrap();
    let (first, second) = (observe(&fixture, ""), observe(&fixture, ""));
    fs::set_permissions(fixture.path("target"), Permissions::from_mode(0o755)).unwrap();
    assert!(first.0.starts_with("Ok"));
    assert_eq!(first, second);
}
