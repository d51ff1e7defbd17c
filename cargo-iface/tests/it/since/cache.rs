//! The old side is reused, and never stale.

use std::fs;

use crate::since::*;

/// Removes the committed text of a file from the repository, so that only a cache can know it.
fn lose(scratch: &Scratch, file: &str) {
    let id = git(scratch.root(), &format!("rev-parse HEAD:{file}"));
    fs::remove_file(scratch.path(&format!(".git/objects/{}/{}", &id[..2], &id[2..]))).unwrap();
}

#[test]
fn a_second_run_does_not_read_the_revision_again() {
    let scratch = committed();
    assert_eq!(headlines(&scratch, "audit --since HEAD"), NOTHING);
    lose(&scratch, API);
    gain(&scratch, API, "peek");
    for name in ["HEAD", "main"] {
        scratch
            .iface(&format!("audit --since {name}"))
            .exits(0)
            .says(&format!("`peek` is new since `{name}`"));
    }
    scratch.iface("audit --since HEAD --no-cache").exits(2).says("the clone lacks it");
}

#[test]
fn another_commit_or_command_is_not_answered_from_the_cache() {
    let scratch = committed();
    gain(&scratch, API, "peek");
    assert_eq!(headlines(&scratch, "check --since HEAD"), [LOSES_PEEK]);
    assert_eq!(headlines(&scratch, "audit --since HEAD"), [LOSES_PEEK]);
    assert_eq!(headlines(&scratch, "check"), NOTHING);
    git(scratch.root(), "commit -q -a -m gain");
    assert_eq!(headlines(&scratch, "check --since HEAD"), NOTHING);
    git(scratch.root(), "replace HEAD HEAD~");
    assert_eq!(headlines(&scratch, "check --since HEAD"), [LOSES_PEEK]);
}

#[test]
#[cfg(unix)]
fn a_path_dependency_outside_the_repository_is_taken_as_it_is_today() {
    let scratch = Scratch::empty();
    lay_out(&scratch, ".");
    fs::remove_file(scratch.path("Cargo.toml")).unwrap();
    scratch.commit("app");
    assert_eq!(headlines_in(&scratch, "app", "audit --since HEAD"), NOTHING);
    gain(&scratch, API, "peek");
    assert_eq!(headlines_in(&scratch, "app", "audit --since HEAD"), NOTHING);
}

#[test]
fn other_compiler_flags_are_not_answered_from_the_cache() {
    let scratch = committed();
    scratch.write(APP, format!("#[cfg(logging)]\nmod log {{ {LOGGED} }}"));
    scratch.commit("");
    scratch.iface("audit --since HEAD").exits(0).says("0 older");
    let mut command = scratch.command("audit --since HEAD");
    Run::of(command.env("RUSTFLAGS", "--cfg logging")).says("0 warnings since `HEAD`; 1 older");
}
