//! Measures `check` on a workspace after `adopt`, so that every wrapper carries promises.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Error, Result};

use super::measure::{Contender, race};
use super::workspace::appender;
use super::{Bench, Row, beside, command, metadata, ripgrep};
use crate::corpus::copy_tree;
use crate::process::output_of;

/// A workspace, and how many times `cargo metadata` its cold `check` may take.
#[derive(Clone)]
pub(super) struct Adopted {
    pub(super) workspace: PathBuf,
    pub(super) target: f64,
}

impl FromStr for Adopted {
    type Err = Error;

    fn from_str(text: &str) -> Result<Adopted> {
        let (workspace, target) = text.rsplit_once('=').context("expected `WORKSPACE=TARGET`")?;
        Ok(Adopted { workspace: workspace.into(), target: target.parse()? })
    }
}

impl Bench {
    /// Gives the time and the peak memory. The adopted workspace stays in `copy`.
    pub(super) fn adopted(&self, binary: &Path, it: &Adopted, copy: &Path) -> Result<[Row; 2]> {
        copy_tree(&it.workspace, copy)?;
        output_of(&mut command(binary, &["adopt", "--allow-no-vcs", "--quiet"], copy))?;
        let check = || command(binary, &["check", "--no-cache", "--color=never"], copy);
        let said = String::from_utf8(check().output()?.stderr)?;
        let proved = said.rsplit_once(" proved").and_then(|(before, _)| before.rsplit_once(": "));
        let (_, promises) = proved.with_context(|| format!("the run proved nothing:\n{said}"))?;
        let name = it.workspace.file_name().unwrap_or_default().display();
        let [cold, metadata] = race([Contender::new(check()), metadata(copy)], self.runs)?;
        let case = format!("cold `check` of `{name}` after `adopt`, with {promises}");
        let memory = Row {
            case: "its peak memory".to_owned(),
            figures: String::new(),
            value: cold.mebibytes,
            target: Some(250.0),
            unit: " MiB",
        };
        Ok([beside(&case, cold, "cargo metadata", metadata, Some(it.target)), memory])
    }

    pub(super) fn adopted_after_edits(&self, binary: &Path, copy: &Path) -> Result<[Row; 2]> {
        let add = appender(&copy.join(&self.edit))?;
        let (add_impl, add_function) =
            (|round| add(round, ""), |round| add(round, "fn newly_added() {}"));
        let check = || Contender::new(command(binary, &["check"], copy));
        let contenders = [check().after(&add_impl), check().after(&add_function), ripgrep(copy)];
        let [impl_, function, search] = race(contenders, self.runs)?;
        Ok([
            beside("that `check` after a function is added", function, "rg", search, Some(2.5)),
            beside("that `check` after an impl is added", impl_, "rg", search, Some(30.0)),
        ])
    }
}
