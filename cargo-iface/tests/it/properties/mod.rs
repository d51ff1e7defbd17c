//! What must hold of any code, tried on generated code and on the cases. The seeds are fixed.

mod edits;
mod every_path;
mod fixes;
mod meaning;
mod order;
mod powerset;
mod shortcuts;

use std::fs;

use iface_core::diagnostics::relative_path;
use iface_tests::{files_under, project};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use sha2::{Digest, Sha256};

/// The same values on every run. One run of the engine judges them all, so none is shrunk.
fn samples<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// The name and text of one in `stride` of the project's cases, chosen by name so that a new case
/// moves no other. `CASES=text` keeps those whose name has the text. None of them needs a build.
fn cases(stride: usize) -> Vec<(String, String)> {
    let (folder, filter) = (project().join("tests/cases"), std::env::var("CASES"));
    let paths = files_under(&folder).into_iter();
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "case"));
    let all = paths.map(|path| (relative_path(&folder, &path), fs::read_to_string(path).unwrap()));
    let is_chosen = |(name, text): &(String, String)| {
        usize::from(Sha256::digest(name)[0]) % stride == 0
            && filter.as_ref().map_or(true, |filter| name.contains(filter))
            && !text.contains("--with-cargo-check")
    };
    let chosen = Vec::from_iter(all.filter(is_chosen));
    assert!(!chosen.is_empty());
    chosen
}
