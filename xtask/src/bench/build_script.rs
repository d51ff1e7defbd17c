//! Measures what `iface-build` adds to a clean debug build, beside an earlier revision's.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::measure::{Contender, race};
use super::{Bench, Row, command};
use crate::process::output_of;
use crate::project_root;

impl Bench {
    pub(super) fn on_build_script(&self, revision: &str, scratch: &Path) -> Result<Row> {
        let earlier = scratch.join("earlier");
        output_of(
            command("git", &["clone", "-q", "-n"], scratch).arg(project_root()).arg(&earlier),
        )?;
        let commit =
            output_of(&mut command("git", &["rev-parse", "--verify", revision], project_root()))?;
        output_of(&mut command("git", &["checkout", "-q", commit.trim()], &earlier))?;

        let target = scratch.join("target");
        let clean = |_| if target.exists() { fs::remove_dir_all(&target) } else { Ok(()) };
        let build = |name, project| -> Result<Contender<'_>> {
            let mut cargo = user(&scratch.join(name), project)?;
            cargo.arg("--target-dir").arg(&target);
            Ok(Contender::new(cargo).after(&clean))
        };
        let builds = [
            build("now", Some(project_root()))?,
            build("then", Some(&earlier))?,
            build("bare", None)?,
        ];
        let [now, then, bare] = race(builds, self.runs.min(5))?;
        let [now, then] = [now, then].map(|sample| sample.cpu_seconds - bare.cpu_seconds);
        Ok(Row {
            case: "CPU that `iface-build` adds to a clean debug build".to_owned(),
            figures: format!("{now:.1} s; at `{revision}` {then:.1} s"),
            value: now / then,
            target: Some(0.9),
            unit: "×",
        })
    }
}

/// Writes an empty package whose build script uses that checkout's helper, and gives its build.
fn user(root: &Path, project: Option<&Path>) -> Result<Command> {
    let mut manifest = "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n".to_owned();
    let mut script = "fn main() {}";
    fs::create_dir_all(root.join("src"))?;
    if let Some(project) = project {
        let path = serde_json::to_string(&project.join("iface-build"))?;
        manifest += &format!("[build-dependencies]\niface-build.path = {path}\n");
        script = "fn main() { iface_build::check() }";
        fs::copy(project.join("Cargo.lock"), root.join("Cargo.lock"))?;
    }
    for (file, text) in [("Cargo.toml", &*manifest), ("build.rs", script), ("src/lib.rs", "")] {
        fs::write(root.join(file), text)?;
    }
    Ok(command("cargo", &["build"], root))
}
