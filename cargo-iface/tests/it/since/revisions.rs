//! What `REV` may be, and what is said when it can't be had.

use crate::since::*;

/// `main` has two commits, the second of which adds `peek`.
fn with_history() -> Scratch {
    let scratch = committed();
    gain(&scratch, API, "peek");
    git(scratch.root(), "commit -q -a -m gain");
    scratch
}

fn clone(origin: &Scratch, flags: &str) -> Scratch {
    let clone = Scratch::empty();
    git(clone.root(), &format!("clone -q {flags} file://{} .", origin.root().display()));
    clone
}

/// Runs the git command that the help of a failed run quotes.
fn follow_help(scratch: &Scratch, run: Run) {
    let run = run.exits(2);
    let (_, help) = run.stderr.split_once("run `git ").expect(&run.stderr);
    git(scratch.root(), help.split('`').next().unwrap());
}

#[test]
fn any_name_of_one_commit_will_do() {
    let scratch = with_history();
    git(scratch.root(), "tag -a -m release v1 HEAD~");
    for name in ["HEAD~", "v1", "main@{1}", ":/test", &git(scratch.root(), "rev-parse --short v1")]
    {
        assert_eq!(headlines(&scratch, &format!("check --since {name}")), [LOSES_PEEK], "{name}");
    }
    assert_eq!(headlines(&scratch, "check --since HEAD"), NOTHING);
}

#[test]
fn three_dots_name_the_merge_base() {
    let scratch = with_history();
    git(scratch.root(), "switch -q -c topic HEAD~");
    gain(&scratch, API, "peek");
    scratch.commit("");
    assert_eq!(headlines(&scratch, "check --since main"), NOTHING);
    for name in ["main...", "main...topic", "...main"] {
        assert_eq!(headlines(&scratch, &format!("check --since {name}")), [LOSES_PEEK], "{name}");
    }
}

#[test]
fn what_is_no_commit_is_refused_and_never_read_as_an_option() {
    let scratch = with_history();
    for name in
        ["nowhere", "HEAD~9", "HEAD:api", "HEAD^{tree}", "^HEAD", "HEAD~..HEAD", "--all", "-h", ""]
    {
        let run = scratch.iface(&format!("check --since={name}")).exits(2);
        run.says(&format!("`{name}` is not a commit")).says("help: ");
    }
    scratch.iface("check --since --all...").exits(2).says("`--all` is not a commit");
}

#[test]
fn a_folder_with_no_repository_or_no_commit_is_refused() {
    let scratch = Scratch::empty();
    lay_out(&scratch, ".");
    scratch.iface("check --since HEAD").exits(2).says("needs a git repository").says("`git init`");
    git(scratch.root(), "init -q");
    scratch.iface("check --since HEAD").exits(2).says("`git commit`");
}

#[test]
#[cfg(unix)]
fn a_path_that_leads_out_of_the_tree_is_not_written() {
    let (scratch, temporary) = (with_history(), Scratch::empty());
    // Far enough up to leave the folder that the tree is written to.
    let ups = scratch.root().components().count();
    let script = format!(
        "tree=$(printf '100644 blob %s\\tstray' $(git rev-parse HEAD:Cargo.toml) | git mktree)
        for _ in $(seq {ups}); do tree=$(printf '40000 tree %s\\t..' $tree | git mktree); done
        echo $tree"
    );
    let tree = Run::of(isolated("sh", scratch.root()).args(["-ec", &script])).exits(0).stdout;
    let commit = git(scratch.root(), &format!("commit-tree -m odd {}", tree.trim()));
    let mut command = scratch.command(&format!("check --since {commit}"));
    Run::of(command.env("TMPDIR", temporary.root())).exits(0);
    assert!(!temporary.path("stray").exists());
}

#[test]
fn the_help_mends_a_shallow_clone() {
    let origin = with_history();
    git(origin.root(), "branch base HEAD~");
    let cases = [
        ("--depth=1", "HEAD~"),
        ("--depth=1", "origin/base..."),
        ("--depth=1 --no-single-branch", "origin/base..."),
    ];
    for (flags, name) in cases {
        let (clone, check) = (clone(&origin, flags), format!("check --since {name}"));
        follow_help(&clone, clone.iface(&check).says("--unshallow"));
        assert_eq!(headlines(&clone, &check), [LOSES_PEEK]);
    }
}

#[test]
fn a_partial_clone_fetches_nothing_and_the_help_mends_it() {
    let origin = with_history();
    git(origin.root(), "config uploadpack.allowFilter true");
    let clone = clone(&origin, "--filter=blob:none");
    follow_help(&clone, clone.iface("check --since HEAD~").says("the clone is partial"));
    assert_eq!(headlines(&clone, "check --since HEAD~"), [LOSES_PEEK]);
}
