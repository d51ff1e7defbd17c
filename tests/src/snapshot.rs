//! Compares output with what is on file.

use std::path::Path;

use snapbox::assert::DEFAULT_ACTION_ENV;
use snapbox::data::DataFormat;
use snapbox::{Assert, Data};

/// Whether this run writes snapshots rather than comparing them.
pub fn is_blessing() -> bool {
    std::env::var(DEFAULT_ACTION_ENV).is_ok_and(|action| action == "overwrite")
}

/// Asserts that a file holds exactly this text.
#[track_caller]
pub fn assert_snapshot(path: &Path, actual: &str) {
    let expected = Data::read_from(path, Some(DataFormat::Text)).raw();
    Assert::new().action_env(DEFAULT_ACTION_ENV).eq(actual, expected);
}

/// Writes each ` in 1.23s` as ` in 0.00s`.
pub fn without_times(text: &str) -> String {
    let pieces = text.split(" in ").enumerate().map(|(index, piece)| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        match index > 0 && rest.len() < piece.len() && rest.starts_with('s') {
            true => format!("0.00{rest}"),
            false => piece.to_owned(),
        }
    });
    pieces.collect::<Vec<_>>().join(" in ")
}
