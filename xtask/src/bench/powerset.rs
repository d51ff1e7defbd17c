//! Measures `--feature-powerset` beside a plain check.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::measure::{Contender, race};
use super::{Bench, Row, command, copy_tree};

impl Bench {
    pub(super) fn on_powerset(&self, binary: &Path, copy: &Path) -> Result<Row> {
        copy_tree(&self.workspace, copy)?;
        let mut manifest = fs::read_to_string(copy.join("Cargo.toml"))?;
        for path in &self.powerset {
            manifest +=
                &format!("\n[workspace.metadata.iface.traits.{path:?}]\nmust_forward = true\n");
        }
        fs::write(copy.join("Cargo.toml"), manifest)?;

        let check = |flags: &[&str]| {
            let mut check =
                command(binary, &["check", "--no-cache", "-W", "missing_forward"], copy);
            check.args(flags);
            check
        };
        let said =
            String::from_utf8(check(&["--feature-powerset", "--color=never"]).output()?.stderr)?;
        let coverage = said.lines().find_map(|line| line.trim().strip_prefix("Tried "));
        let coverage = coverage.with_context(|| format!("the run tried nothing:\n{said}"))?;
        let contenders = [check(&["--feature-powerset"]), check(&[])].map(Contender::new);
        let [powerset, plain] = race(contenders, self.runs)?;
        Ok(Row {
            case: format!("`--feature-powerset`, which tries {coverage}"),
            figures: format!("{:.3} s; `check` {:.3} s", powerset.seconds, plain.seconds),
            value: powerset.seconds / plain.seconds,
            target: Some(5.0),
            unit: "×",
        })
    }
}
