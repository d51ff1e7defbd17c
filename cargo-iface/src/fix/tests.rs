//! Planning and writing, on findings made by hand, for what a real run can't be made to meet.

use std::fs;
use std::ops::Range;
use std::sync::Arc;

use iface_core::diagnostics::{
    Applicability, Edit, Finding, Label, Level, Location, Rule, SourceFile, Suggestion,
};
use iface_core::workspace::{CrateId, CrateRef};
use tempfile::TempDir;

use super::plan::Planner;
use super::{real, write};

/// A selected package.
struct Package {
    folder: TempDir,
    planner: Planner,
}

impl Package {
    fn new() -> Package {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("Cargo.toml"), "").unwrap();
        Package { planner: Planner::new([real(folder.path())].into()), folder }
    }

    fn file(&self, name: &str, text: &str) -> Arc<SourceFile> {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        Arc::new(SourceFile::new(path, text.to_owned()))
    }

    fn fix(&mut self, findings: &[Finding]) {
        write::replace(&self.planner.plan(super::fixes_of(findings)), |_| {}).unwrap();
    }

    fn reasons(&self) -> Vec<&str> {
        self.planner.left_alone().values().map(String::as_str).collect()
    }
}

fn finding(edits: &[(&Arc<SourceFile>, Range<usize>, &str)]) -> Finding {
    let edit = |(file, range, text): &(&Arc<SourceFile>, Range<usize>, &str)| Edit {
        location: Location::new(Arc::clone(file), range.clone()),
        replacement: (*text).to_owned(),
    };
    let edits: Vec<Edit> = edits.iter().map(edit).collect();
    Finding {
        rule: Rule::MissingForward,
        level: Level::Deny,
        message: String::new(),
        primary: Label { location: edits[0].location.clone(), text: String::new() },
        labels: Vec::new(),
        notes: Vec::new(),
        help: None,
        suggestions: vec![Suggestion {
            message: String::new(),
            edits,
            applicability: Applicability::MachineApplicable,
        }],
        item: "app::Item".to_owned(),
        krate: CrateRef { graph: 0, id: CrateId(0) },
        strength: 0,
    }
}

fn on_disk(file: &SourceFile) -> String {
    fs::read_to_string(&file.path).unwrap()
}

#[test]
fn identical_edits_are_applied_once() {
    let mut package = Package::new();
    let file = package.file("a.rs", "0123456");
    package.fix(&[
        finding(&[(&file, 0..0, "use;"), (&file, 2..3, "a")]),
        finding(&[(&file, 0..0, "use;"), (&file, 5..6, "b")]),
    ]);
    assert_eq!(on_disk(&file), "use;01a34b6");
}

#[test]
fn a_suggestion_that_overlaps_another_waits_as_a_whole() {
    let mut package = Package::new();
    let (a, b) = (package.file("a.rs", "0123456"), package.file("b.rs", "b"));
    package.fix(&[
        finding(&[(&a, 1..3, "x")]),
        finding(&[(&b, 0..1, "y"), (&a, 2..4, "y")]),
        finding(&[(&a, 6..6, "first")]),
        finding(&[(&a, 6..6, "second")]),
    ]);
    assert_eq!((on_disk(&a), on_disk(&b)), ("0x345first6".to_owned(), "b".to_owned()));
}

#[test]
fn edits_of_one_suggestion_may_meet() {
    let mut package = Package::new();
    let file = package.file("a.rs", "012");
    package.fix(&[finding(&[(&file, 1..2, "x"), (&file, 1..1, "("), (&file, 2..2, ")")])]);
    assert_eq!(on_disk(&file), "0(x)2");
}

#[test]
fn an_uncertain_or_malformed_suggestion_is_not_applied() {
    let mut package = Package::new();
    let file = package.file("a.rs", "é");
    let mut uncertain = finding(&[(&file, 0..0, "x")]);
    uncertain.suggestions[0].applicability = Applicability::MaybeIncorrect;
    package.fix(&[uncertain, finding(&[(&file, 1..2, "x")]), finding(&[(&file, 2..9, "x")])]);
    assert_eq!(on_disk(&file), "é");
}

#[test]
fn a_file_that_changed_since_it_was_read_is_left_alone_with_its_whole_suggestion() {
    let mut package = Package::new();
    let (a, b) = (package.file("a.rs", "aa"), package.file("b.rs", "bb"));
    fs::write(&b.path, "BB").unwrap();
    package.fix(&[finding(&[(&a, 0..0, "x"), (&b, 0..0, "x")]), finding(&[(&a, 2..2, "y")])]);
    assert_eq!((on_disk(&a), on_disk(&b)), ("aay".to_owned(), "BB".to_owned()));
    assert_eq!(package.reasons(), ["it changed after it was read"]);
}

#[test]
fn a_change_between_planning_and_writing_stops_the_round_and_leaves_no_litter() {
    let mut package = Package::new();
    let (a, b) = (package.file("a.rs", "a"), package.file("b.rs", "b"));
    let changes =
        package.planner.plan(super::fixes_of(&[finding(&[(&a, 0..0, "x"), (&b, 0..0, "x")])]));
    fs::write(&b.path, "B").unwrap();
    let error = write::replace(&changes, |_| {}).unwrap_err();
    assert!(error.message.ends_with("changed while it was being fixed"), "{error}");
    assert_eq!((on_disk(&a), on_disk(&b)), ("a".to_owned(), "B".to_owned()));
    assert_eq!(fs::read_dir(package.folder.path()).unwrap().count(), 3);
}

#[test]
fn a_package_nested_in_a_selected_one_is_left_alone() {
    let mut package = Package::new();
    package.file("vendor/dep/Cargo.toml", "");
    let file = package.file("vendor/dep/src/lib.rs", "a");
    package.fix(&[finding(&[(&file, 0..0, "x")])]);
    assert_eq!(on_disk(&file), "a");
    assert_eq!(package.reasons(), ["it lies outside the selected packages"]);
}

#[test]
fn a_fix_that_did_not_mend_its_finding_is_not_repeated() {
    let mut package = Package::new();
    let file = package.file("a.rs", "a");
    package.fix(&[finding(&[(&file, 0..0, "x")])]);
    let file = package.file("a.rs", &on_disk(&file));
    package.fix(&[finding(&[(&file, 1..1, "x")])]);
    assert_eq!(on_disk(&file), "xa");
}

#[cfg(unix)]
#[test]
fn a_file_reached_by_two_paths_gets_the_edits_of_both() {
    let mut package = Package::new();
    let file = package.file("a.rs", "012");
    let link = Arc::new(SourceFile::new(package.folder.path().join("b.rs"), file.text.clone()));
    std::os::unix::fs::symlink("a.rs", &link.path).unwrap();
    package.fix(&[finding(&[(&file, 0..1, "a")]), finding(&[(&link, 2..3, "b")])]);
    assert_eq!(on_disk(&file), "a1b");
    assert!(link.path.is_symlink());
}
