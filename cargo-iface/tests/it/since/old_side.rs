//! What the workspace is taken to have been.

use std::fs;

use crate::since::*;

const CHECK: &str = "check --since HEAD";

#[test]
fn a_package_that_did_not_exist_is_all_new() {
    let scratch = committed();
    let features = "api.path = '../api'\n[features]\nfast = []";
    scratch.write("app2/Cargo.toml", manifest("app2", features));
    scratch.write("app2/src/lib.rs", LOGGED);
    for flags in ["", "-p app2", "-p app -p app2 --features fast", "-F app2/fast"] {
        let run = scratch.iface(&format!("audit --since HEAD --message-format json {flags}"));
        assert_eq!(run.exits(0).findings(), ["app2/src/lib.rs:2:1 warning suspect_wrapper"]);
    }
    assert_eq!(headlines(&scratch, "check --since HEAD -p app2"), NOTHING);
}

#[test]
fn a_target_and_a_profile_that_did_not_exist_can_be_named() {
    let scratch = committed();
    scratch.write(
        "app/src/bin/tool.rs",
        format!("fn main() {{}}\n{}", LOGGED.replace("Logged", "Timed")),
    );
    append(&scratch, "Cargo.toml", "[profile.ci]\ninherits = 'dev'\n");
    let found = headlines(&scratch, "audit --since HEAD --lib --bin tool --profile ci");
    assert_eq!(found, [loses_flush("Timed<S>")]);
}

#[test]
fn a_workspace_that_did_not_exist_is_all_new() {
    let scratch = Scratch::empty();
    scratch.write("notes.txt", "");
    scratch.commit("");
    lay_out(&scratch, "rust");
    iface_in(&scratch, "rust", "audit --since HEAD")
        .exits(0)
        .says("1 warning since `HEAD`; 0 older");
}

#[test]
fn a_workspace_that_moved_is_found() {
    let scratch = committed();
    git(scratch.root(), "rm -qr .");
    lay_out(&scratch, "rust");
    gain(&scratch, "rust/api/src/lib.rs", "peek");
    assert_eq!(headlines_in(&scratch, "rust", "audit --since HEAD"), [LOSES_PEEK]);
}

#[test]
fn both_sides_get_the_same_flags() {
    let scratch = committed();
    append(&scratch, "app/Cargo.toml", "[features]\nlog = []\n");
    scratch.write(APP, format!("#[cfg(feature = \"log\")]\nmod log {{ {LOGGED} }}"));
    scratch.commit("");
    scratch.iface("audit --since HEAD").exits(0).says("0 older");
    scratch.iface("audit --since HEAD -F log").exits(0).says("0 warnings since `HEAD`; 1 older");
}

#[test]
fn the_workspace_may_be_in_a_subfolder_with_a_path_dependency_beside_it() {
    let scratch = Scratch::empty();
    lay_out(&scratch, "a folder");
    fs::remove_file(scratch.path("a folder/Cargo.toml")).unwrap();
    scratch.commit("");
    gain(&scratch, "a folder/api/src/lib.rs", "peek");
    assert_eq!(headlines_in(&scratch, "a folder/app/src", CHECK), [LOSES_PEEK]);
    let named = "check --since HEAD --manifest-path ../app/Cargo.toml";
    assert_eq!(headlines_in(&scratch, "a folder/api", named), [LOSES_PEEK]);
}

#[test]
fn an_absolute_path_into_the_work_tree_is_said_to_hide_changes() {
    let scratch = Scratch::empty();
    lay_out(&scratch, ".");
    fs::remove_file(scratch.path("Cargo.toml")).unwrap();
    scratch.edit("app/Cargo.toml", "../api", scratch.path("api").to_str().unwrap());
    scratch.commit("");
    iface_in(&scratch, "app", CHECK).exits(0).says("can't see what is new in `api`");
}

#[test]
fn a_submodule_is_taken_at_its_commit_of_then() {
    let scratch = Scratch::empty();
    lay_out(&scratch, ".");
    fs::remove_file(scratch.path("Cargo.toml")).unwrap();
    scratch.commit("api");
    scratch.edit("app/Cargo.toml", "../api", "api");
    git(&scratch.path("app"), "init -q");
    git(&scratch.path("app"), &format!("submodule -q add {} api", scratch.path("api").display()));
    scratch.commit("app");
    gain(&scratch, "app/api/src/lib.rs", "peek");
    scratch.commit("app/api");
    assert_eq!(headlines_in(&scratch, "app", CHECK), [LOSES_PEEK]);
}

#[test]
#[cfg(unix)]
fn symbolic_links_lead_to_the_old_files_and_nothing_is_written_through_one() {
    use std::os::unix::fs::symlink;
    let (scratch, outside) = (committed(), Scratch::empty());
    scratch.write("shared/store.rs", STORE);
    fs::remove_file(scratch.path(API)).unwrap();
    symlink("../../shared/store.rs", scratch.path(API)).unwrap();
    outside.write("stale.lock", "version = 4\n");
    symlink(outside.path("stale.lock"), scratch.path("Cargo.lock")).unwrap();
    scratch.commit("");
    fs::remove_file(scratch.path("Cargo.lock")).unwrap();
    gain(&scratch, "shared/store.rs", "peek");
    assert_eq!(headlines(&scratch, CHECK), [LOSES_PEEK]);
    assert_eq!(outside.read("stale.lock"), "version = 4\n");
}

#[test]
#[cfg(unix)]
fn what_git_ignores_is_taken_as_it_is_today() {
    let scratch = committed();
    append(&scratch, ".gitignore", "generated.rs\n");
    scratch.write(APP, "mod generated;\n");
    scratch.write("app/src/generated.rs", LOGGED);
    scratch.commit("");
    scratch.iface("audit --since HEAD").exits(0).says("0 warnings since `HEAD`; 1 older");
}

#[test]
fn a_fault_in_the_old_settings_does_not_stop_its_mend_but_a_broken_manifest_is_reported() {
    let scratch = committed();
    let good = scratch.read("Cargo.toml");
    append(&scratch, "Cargo.toml", "metadata.iface.traits.'api::Stor'.explicit = true\n");
    scratch.commit("");
    append(&scratch, "Cargo.toml", "[[[");
    scratch.commit("");
    scratch.write("Cargo.toml", good);
    scratch.iface("check --since HEAD~").exits(0);
    scratch.iface(CHECK).exits(2).says("could not load the workspace as it was at `HEAD`");
}
