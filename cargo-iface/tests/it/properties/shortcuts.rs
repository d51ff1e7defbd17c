//! The engine finds the same with every shortcut off.
//!
//! `WORKSPACES=folder:folder cargo test --test it -- --ignored real_workspaces` tries real code.

use std::path::Path;

use iface_core::listing::{Details, Listing};
use iface_core::workspace::{Selection, Workspace};
use iface_core::{Engine, Mode, Outcome, Query, Workers};
use iface_tests::{Case, Checked};

use super::cases;

#[test]
fn shortcuts_change_nothing_in_some_cases() {
    assert_same_in_cases(12);
}

#[test]
#[ignore = "takes minutes"]
fn shortcuts_change_nothing_in_any_case() {
    assert_same_in_cases(1);
}

#[test]
#[ignore = "needs `WORKSPACES`"]
fn shortcuts_change_nothing_in_real_workspaces() {
    let folders = std::env::var_os("WORKSPACES").expect("`WORKSPACES` lists some folders");
    let differences = std::env::split_paths(&folders).filter_map(|folder| {
        let [with, without] =
            [true, false].map(|takes_shortcuts| said_of(&folder, takes_shortcuts));
        println!("{}: {} lines compared", folder.display(), with.len());
        difference(&folder.display().to_string(), &with, &without)
    });
    assert_none(differences);
}

fn assert_same_in_cases(stride: usize) {
    assert_none(cases(stride).into_iter().filter_map(|(name, text)| {
        let case = Case::parse(&text);
        let scratch = case.lay_out();
        let [with, without] = [true, false].map(|takes_shortcuts| {
            let adjust = |workspace: &mut Workspace| workspace.takes_shortcuts = takes_shortcuts;
            let Checked { outcome, .. } = case.check_with(&scratch, adjust).unwrap();
            lines(&outcome)
        });
        difference(&name, &with, &without)
    }));
}

/// All that `audit --pedantic` and `list` say.
fn said_of(folder: &Path, takes_shortcuts: bool) -> Vec<String> {
    let manifest_path = Some(folder.join("Cargo.toml"));
    let selection = Selection { manifest_path, no_cache: true, locked: true, ..Default::default() };
    let workers = Workers::start(None).unwrap();
    let mut workspace = workers.load(&selection).unwrap();
    workspace.takes_shortcuts = takes_shortcuts;
    let engine = Engine { workspace: &workspace, workers: &workers, progress: &|_| {} };
    let query = Query { mode: Mode::Pedantic, flags: &[], since: None, with_patches: true };
    let outcome = engine.answer(query).unwrap();
    let every_impl =
        |it: &Listing| Details { impls: (0..it.impls.len()).collect(), ..Details::default() };
    let impls = engine.list(None, every_impl).unwrap().impls.into_iter().map(|it| {
        let (ty, trait_) = (it.self_type, it.trait_as_written);
        let (file, line) = (it.location.file.path.display(), it.location.start().line);
        format!("{file}:{line} {trait_} for {ty}: {:?}, {:?}", it.forwards, it.inherits)
    });
    lines(&outcome).into_iter().chain(impls).collect()
}

fn lines(outcome: &Outcome) -> Vec<String> {
    let findings = outcome.findings.iter().map(|it| {
        let location = &it.primary.location;
        let (file, line) = (location.file.path.display(), location.start().line);
        format!("{file}:{line} {} {:?}, {} fixes", it.message, it.notes, it.suggestions.len())
    });
    findings.chain([format!("{} proved, {:?}", outcome.proved, outcome.left_out)]).collect()
}

fn difference(name: &str, with: &[String], without: &[String]) -> Option<String> {
    let only = |one: &[String], other: &[String]| {
        let other = std::collections::HashSet::<&String>::from_iter(other);
        Vec::from_iter(one.iter().filter(|it| !other.contains(it)).cloned())
    };
    let (gained, lost) = (only(with, without), only(without, with));
    (with != without).then(|| format!("{name}: shortcuts add {gained:#?} and lose {lost:#?}"))
}

#[track_caller]
fn assert_none(differences: impl Iterator<Item = String>) {
    let differences = Vec::from_iter(differences);
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
