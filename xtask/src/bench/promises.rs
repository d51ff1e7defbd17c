//! Measures `check` on a workspace in which real methods carry promises.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use super::measure::{Contender, race};
use super::{Bench, Row, beside, command};
use crate::corpus::copy_tree;
use crate::marks::Marker;
use crate::process::output_of;

const PROMISES: usize = 1000;

impl Bench {
    pub(super) fn on_promises(&self, binary: &Path, copy: &Path) -> Result<[Row; 2]> {
        copy_tree(&self.workspace, copy)?;
        let count = mark_forwarders(binary, copy)?;
        let (file, name) = self.helper.rsplit_once(':').context("`--helper` takes FILE:NAME")?;
        let (file, head) = (copy.join(file), format!("fn {name}"));
        let original =
            fs::read_to_string(&file).with_context(|| format!("could not read {}", self.helper))?;
        let body = original.find(&head).and_then(|at| Some(at + original[at..].find('{')? + 1));
        let (before, after) =
            original.split_at(body.with_context(|| format!("there is no `{head}`"))?);
        let edit = |round| fs::write(&file, format!("{before} let _ = {round};{after}"));
        // Not every real forwarder makes its call on every path.
        let check = |flags: &[&str]| {
            Contender::new(command(
                binary,
                &[&["check", "-W", "skipped_base"], flags].concat(),
                copy,
            ))
        };
        let [cold, metadata, warm, search] = race(
            [
                check(&["--no-cache"]),
                Contender::new(command("cargo", &["metadata", "--format-version=1"], copy)),
                check(&[]).after(&edit),
                Contender::new(command("rg", &["-c", "-t", "rust", "impl", "."], copy)),
            ],
            self.runs,
        )?;
        Ok([
            beside(
                &format!("cold `check`, with {count} promises"),
                cold,
                "cargo metadata",
                metadata,
                None,
            ),
            beside("the same, after an edit to a helper of one", warm, "rg", search, None),
        ])
    }
}

/// Marks methods that wrappers pass on `augments`, those of the workspace's own traits first, and
/// returns how many.
fn mark_forwarders(binary: &Path, copy: &Path) -> Result<usize> {
    let listing: Value = serde_json::from_str(&output_of(&mut command(
        binary,
        &["list", "--format", "json"],
        copy,
    ))?)?;
    let mut impls: Vec<&Value> = listing["impls"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|it| it["from_macro"] == false)
        .collect();
    impls.sort_by_key(|it| it["trait"].as_str().is_none_or(|path| path.starts_with("core::")));
    let (marker, mut count) = (Marker::new()?, 0);
    for impl_ in impls {
        let (file, line) =
            impl_["file"].as_str().zip(impl_["line"].as_u64()).context("an impl has no place")?;
        for method in impl_["forwards"].as_array().into_iter().flatten().filter_map(Value::as_str) {
            if count < PROMISES
                && marker.mark(&copy.join(file), line.try_into()?, method)?.is_some()
            {
                count += 1;
            }
        }
    }
    Ok(count)
}
