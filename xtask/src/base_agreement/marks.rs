//! Marks methods `augments` in a copy of a workspace.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::Result;
use regex_lite::Regex;

use super::Place;
use super::mir::{Answer, Paths};
use crate::corpus::copy_folder;

/// Returns the place of each method that it could find, with what rustc said of it.
pub(super) fn marked_copy(
    workspace: &Path,
    copy: &Path,
    answers: &[Answer],
) -> Result<BTreeMap<Place, Paths>> {
    copy_folder(workspace, copy, &["target"])?;
    if workspace.join("Cargo.lock").exists() {
        fs::copy(workspace.join("Cargo.lock"), copy.join("Cargo.lock"))?;
    }
    let (method, impl_end) = (
        Regex::new(r"^\s*(?:unsafe )?fn (\w+)")?,
        Regex::new(r"^\s*(unsafe )?impl\b[^(]*\bfor\b|^\}")?,
    );
    let mut marked = BTreeMap::new();
    for answer in answers {
        let path = copy.join(&answer.file);
        let mut lines: Vec<String> =
            fs::read_to_string(&path)?.split('\n').map(str::to_owned).collect();
        let mut inside = lines
            .iter_mut()
            .enumerate()
            .skip(answer.line)
            .take_while(|(_, line)| !impl_end.is_match(line));
        let is_it =
            |line: &str| method.captures(line).is_some_and(|found| found[1] == answer.method);
        if let Some((at, line)) = inside.find(|(_, line)| is_it(line)) {
            line.insert_str(0, "#[cfg_attr(any(), iface::augments)]");
            marked.insert((answer.file.clone(), at + 1), answer.paths);
            fs::write(path, lines.join("\n"))?;
        }
    }
    Ok(marked)
}
