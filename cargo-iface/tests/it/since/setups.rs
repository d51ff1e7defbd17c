//! The ways in which people and CI services lay a repository out.

use std::fs;

use crate::since::*;

const AUDIT: &str = "audit --since HEAD";
/// What [`AUDIT`] says when [`LOGGED`] was seen on both sides.
const ONLY_OLDER: &str = "0 warnings since `HEAD`; 1 older";

/// The packages `api` and `app` in no workspace, with `app` looking for `api` at `path`.
fn apart(path: &str) -> Scratch {
    let scratch = Scratch::empty();
    lay_out(&scratch, ".");
    fs::remove_file(scratch.path("Cargo.toml")).unwrap();
    scratch.write("app/.gitignore", "target\n");
    scratch.edit("app/Cargo.toml", "../api", path);
    scratch
}

/// The same with `api` as the submodule `upstream` of `app`.
fn with_submodule(prepare: impl Fn(&Scratch)) -> Scratch {
    let scratch = apart("api");
    prepare(&scratch);
    scratch.commit("api");
    git(&scratch.path("app"), "init -q");
    let add = format!("submodule -q add --name upstream {} api", scratch.path("api").display());
    git(&scratch.path("app"), &add);
    scratch.commit("app");
    scratch
}

#[test]
fn a_second_checkout_inside_the_work_tree_is_taken_as_it_is_today() {
    let scratch = apart("deps/api");
    scratch.commit("app");
    fs::create_dir(scratch.path("app/deps")).unwrap();
    fs::rename(scratch.path("api"), scratch.path("app/deps/api")).unwrap();
    scratch.commit("app/deps/api");
    let run = iface_in(&scratch, "app", AUDIT).exits(0).says(ONLY_OLDER);
    run.says("can't see what is new in `api`");
}

#[test]
fn a_submodule_is_followed_to_its_new_folder() {
    let scratch = with_submodule(|_| {});
    git(&scratch.path("app"), "mv api moved");
    scratch.edit("app/Cargo.toml", "'api'", "'moved'");
    gain(&scratch, "app/moved/src/lib.rs", "peek");
    assert_eq!(headlines_in(&scratch, "app", "check --since HEAD"), [LOSES_PEEK]);

    git(&scratch.path("app"), "rm -qf moved");
    scratch.edit("app/Cargo.toml", "'moved'", "'../api'");
    gain(&scratch, API, "peek");
    assert_eq!(headlines_in(&scratch, "app", "check --since HEAD"), [LOSES_PEEK]);
}

#[test]
fn what_a_submodule_ignores_is_taken_as_it_is_today() {
    let scratch = with_submodule(|scratch| {
        scratch.write(API, "mod generated;\npub use generated::*;");
        scratch.write("api/.gitignore", "generated.rs");
    });
    scratch.write("app/api/src/generated.rs", STORE);
    iface_in(&scratch, "app", AUDIT).exits(0).says(ONLY_OLDER);
}

#[test]
fn a_sparse_clone_needs_only_the_files_that_are_read() {
    let scratch = Scratch::empty();
    lay_out(&scratch, "origin/rust");
    scratch.write("origin/rust/apart/Cargo.toml", manifest("apart", ""));
    scratch.write("origin/rust/apart/src/lib.rs", "pub struct Apart;");
    scratch.write("origin/rust/apart/copy.rs", STORE);
    scratch.write("origin/rust/app/src/main.rs", "fn main() {}");
    scratch.commit("origin");
    scratch.write("origin/rust/app/src/main.rs", "fn main() { println!() }");
    scratch.commit("origin");
    git(&scratch.path("origin"), "config uploadpack.allowFilter true");
    let origin = scratch.path("origin");
    git(
        scratch.root(),
        &format!("clone -q --filter=blob:none --sparse file://{} clone", origin.display()),
    );
    git(&scratch.path("clone"), "sparse-checkout set rust/api rust/app");
    iface_in(&scratch, "clone/rust", AUDIT).exits(0).says(ONLY_OLDER);
    let run = iface_in(&scratch, "clone/rust", "audit --since HEAD~").exits(2);
    run.says("main.rs`: the clone lacks it").says("the clone is partial");
}

#[test]
fn the_temporary_folder_may_lie_in_a_workspace() {
    let scratch = apart("../api");
    scratch.commit("app");
    scratch.write("outer/Cargo.toml", "[workspace]");
    let mut command = scratch.command(AUDIT);
    command.current_dir(scratch.path("app")).env("TMPDIR", scratch.path("outer"));
    Run::of(&mut command).exits(0).says(ONLY_OLDER);
}

#[test]
fn a_vendored_git_dependency_is_taken_from_the_revision_though_its_rev_has_changed() {
    let scratch = apart("../api");
    let vendor = || {
        scratch.commit("api");
        let (url, rev) = (scratch.path("api"), git(&scratch.path("api"), "rev-parse HEAD"));
        let api = format!("api = {{ git = 'file://{}', rev = '{rev}' }}", url.display());
        scratch.write("app/Cargo.toml", manifest("app", &api));
        scratch.write("app/.cargo/config.toml", "");
        let mut cargo = isolated(env!("CARGO"), &scratch.path("app"));
        cargo.arg("vendor").env("CARGO_HOME", scratch.path("home")).env_remove("CARGO_NET_OFFLINE");
        scratch.write("app/.cargo/config.toml", Run::of(&mut cargo).exits(0).stdout);
    };
    vendor();
    scratch.commit("app");
    gain(&scratch, API, "peek");
    vendor();
    assert_eq!(headlines_in(&scratch, "app", "check --since HEAD --frozen"), [LOSES_PEEK]);
}

#[test]
fn vendored_packages_of_a_private_registry_are_taken_from_the_revision() {
    let scratch = apart("../api");
    let config = "registries.own.index = 'sparse+https://example.invalid/'
        source.own = { registry = 'sparse+https://example.invalid/', replace-with = 'vendored' }
        source.vendored.directory = 'vendor'";
    scratch.write("app/.cargo/config.toml", config);
    scratch.write("app/Cargo.toml", manifest("app", "api = { version = '1', registry = 'own' }"));
    scratch.write("api/.cargo-checksum.json", r#"{"files":{}}"#);
    fs::create_dir(scratch.path("app/vendor")).unwrap();
    fs::rename(scratch.path("api"), scratch.path("app/vendor/api")).unwrap();
    iface_in(&scratch, "app", "check").exits(0);
    scratch.commit("app");
    fs::remove_file(scratch.path("app/Cargo.lock")).unwrap();
    scratch.edit("app/vendor/api/Cargo.toml", "1.0.0", "1.1.0");
    gain(&scratch, "app/vendor/api/src/lib.rs", "peek");
    assert_eq!(headlines_in(&scratch, "app", "check --since HEAD"), [LOSES_PEEK]);
}

#[test]
fn a_repository_that_git_refuses_is_not_said_to_be_missing() {
    let scratch = committed();
    for arguments in [AUDIT, "check --fix"] {
        let mut command = scratch.command(arguments);
        let run = Run::of(command.env("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")).exits(2);
        let advice = ["git init", "commit it"].map(|it| run.stderr.contains(it));
        assert_eq!(advice, [false; 2], "{}", run.stderr);
        run.says("safe.directory");
    }
}

#[test]
#[cfg(unix)]
fn a_fix_in_a_hook_sees_what_the_commit_stages() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::empty();
    lay_out(&scratch, "main/rust");
    scratch.commit("main");
    git(&scratch.path("main"), "worktree add -q ../linked");
    let (hook, binary) = ("main/.git/hooks/pre-commit", iface_tests::binary());
    scratch.write(hook, format!("#!/bin/sh\ncd rust && exec {binary:?} --fix --allow-staged"));
    fs::set_permissions(scratch.path(hook), fs::Permissions::from_mode(0o755)).unwrap();
    for tree in ["main", "linked"] {
        let file = format!("{tree}/rust/{APP}");
        scratch.edit(&file, "impl<", "#[cfg_attr(any(), iface::forwards)]\nimpl<");
        git(&scratch.path(tree), "commit -qam marked");
        assert!(scratch.read(&file).contains("self.0.flush()"));
    }
}

/// As on Windows without the privilege, by a library that takes the place of `symlink`.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn what_cannot_be_linked_is_copied() {
    let scratch = apart("../api");
    scratch.write("refuse.c", "#include <errno.h>\nint symlink() { errno = EPERM; return -1; }");
    let cc = ["-shared", "-fPIC", "-o", "refuse.so", "refuse.c"];
    Run::of(isolated("cc", scratch.root()).args(cc)).exits(0);

    scratch.write(APP, "mod generated;\nmod linked;");
    scratch.write("app/.gitignore", "target\ngenerated\n");
    scratch.write("app/src/generated/mod.rs", LOGGED);
    scratch.write("app/shared/mod.rs", LOGGED.replace("Logged", "Timed"));
    std::os::unix::fs::symlink("../shared", scratch.path("app/src/linked")).unwrap();
    std::os::unix::fs::symlink("..", scratch.path("app/shared/cycle")).unwrap();
    scratch.commit("app");
    let mut command = scratch.command(AUDIT);
    command.current_dir(scratch.path("app")).env("LD_PRELOAD", scratch.path("refuse.so"));
    Run::of(&mut command).exits(0).says("0 warnings since `HEAD`; 2 older");
}
