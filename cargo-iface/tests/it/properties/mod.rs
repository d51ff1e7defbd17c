//! What must hold of any code, tried on generated code. The seeds are fixed.

mod edits;
mod every_path;
mod fixes;
mod order;
mod powerset;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

/// The same values on every run. One run of the engine judges them all, so none is shrunk.
fn samples<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}
