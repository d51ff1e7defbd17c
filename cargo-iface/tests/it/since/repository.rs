//! The repository is only read, and nothing that it configures is run.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use crate::since::*;

/// Every file but those of the target directory, git's own included.
fn contents(scratch: &Scratch) -> BTreeMap<PathBuf, Vec<u8>> {
    let files = [scratch.root(), &scratch.path(".git")].map(iface_tests::files_under).concat();
    let files = files.into_iter().chain([scratch.path("Cargo.lock")]);
    files.map(|file| (file.clone(), fs::read(file).unwrap())).collect()
}

/// With a stash, a staged edit that adds `peek`, and an untracked file.
fn busy() -> Scratch {
    let scratch = committed();
    append(&scratch, APP, "// Stashed.\n");
    git(scratch.root(), "stash -q");
    gain(&scratch, API, "peek");
    git(scratch.root(), "add api");
    scratch.write("notes.txt", "untracked");
    scratch.iface("check").exits(0);
    scratch
}

#[cfg(unix)]
fn script(scratch: &Scratch, path: &str, text: &str) -> PathBuf {
    use std::os::unix::fs::PermissionsExt;
    scratch.write(path, format!("#!/bin/sh\n{text}\n"));
    fs::set_permissions(scratch.path(path), fs::Permissions::from_mode(0o755)).unwrap();
    scratch.path(path)
}

#[test]
fn a_run_leaves_no_trace() {
    let (scratch, temporary) = (busy(), Scratch::empty());
    let before = contents(&scratch);
    let mut command = scratch.command("audit --since HEAD");
    Run::of(command.env("TMPDIR", temporary.root())).exits(0).says(LOSES_PEEK);
    assert!(contents(&scratch) == before);
    assert_eq!(fs::read_dir(temporary.root()).unwrap().count(), 0);
}

#[test]
#[cfg(unix)]
fn a_run_that_is_killed_on_the_old_side_leaves_the_repository_as_it_was() {
    let (scratch, tools) = (busy(), Scratch::empty());
    let text = format!(
        "case \"$*\" in *iface-since-*) kill -9 $PPID; exit 1;; esac\nexec '{}' \"$@\"",
        env!("CARGO")
    );
    let before = contents(&scratch);
    let mut command = scratch.command("audit --since HEAD");
    command.env("CARGO", script(&tools, "cargo", &text)).env("TMPDIR", tools.root());
    assert_eq!(Run::of(&mut command).status, None);
    assert!(contents(&scratch) == before);
    assert_eq!(headlines(&scratch, "audit --since HEAD"), [LOSES_PEEK]);
}

#[test]
#[cfg(unix)]
fn no_configured_program_is_run() {
    let (scratch, tools) = (committed(), Scratch::empty());
    let text = format!("touch '{}'", tools.path("ran").display());
    let program = script(&tools, "program", &text).display().to_string();
    scratch.write(".gitattributes", "* filter=spy diff=spy export-ignore\n");
    scratch.write(".cargo/config.toml", format!("build.rustc-wrapper = '{program}'"));
    scratch.commit("");
    fs::remove_dir_all(scratch.path(".cargo")).unwrap();
    for hook in ["post-checkout", "post-index-change", "reference-transaction"] {
        script(&scratch, &format!(".git/hooks/{hook}"), &text);
    }
    for key in
        "core.fsmonitor core.pager filter.spy.smudge filter.spy.clean diff.spy.textconv".split(' ')
    {
        git(scratch.root(), &format!("config {key} {program}"));
    }
    gain(&scratch, API, "peek");
    assert_eq!(headlines(&scratch, "check --since HEAD"), [LOSES_PEEK]);
    scratch.iface("check --since :api/Cargo.toml").exits(2);
    assert!(!tools.path("ran").exists());
}

#[test]
fn it_works_in_a_hook_of_a_linked_work_tree() {
    let scratch = Scratch::empty();
    lay_out(&scratch, "main/rust");
    scratch.commit("main");
    git(&scratch.path("main"), "worktree add -q ../linked");
    gain(&scratch, "linked/rust/api/src/lib.rs", "peek");
    let git_dir = scratch.path("main/.git/worktrees/linked");
    let mut command = scratch.command("check --since HEAD --manifest-path rust/Cargo.toml");
    command
        .current_dir(scratch.path("linked"))
        .env("GIT_DIR", git_dir)
        .env("GIT_INDEX_FILE", "index.lock");
    Run::of(&mut command).exits(0).says(LOSES_PEEK);
}

#[test]
fn it_works_where_only_variables_name_the_repository() {
    let (scratch, elsewhere) = (committed(), Scratch::empty());
    fs::rename(scratch.path(".git"), elsewhere.path("store")).unwrap();
    gain(&scratch, API, "peek");
    let mut command = scratch.command("check --since HEAD");
    command.env("GIT_DIR", elsewhere.path("store")).env("GIT_WORK_TREE", ".");
    Run::of(&mut command).exits(0).says(LOSES_PEEK);
}

#[test]
fn runs_may_overlap() {
    let scratch = busy();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| assert_eq!(headlines(&scratch, "audit --since HEAD"), [LOSES_PEEK]));
        }
    });
}
