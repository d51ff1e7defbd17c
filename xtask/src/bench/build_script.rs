//! Measures what `iface-build` adds to a clean debug build.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::measure::{Contender, Sample, race};
use super::{Bench, Row, command};
use crate::project_root;

impl Bench {
    pub(super) fn on_build_script(&self, scratch: &Path) -> Result<[Row; 2]> {
        let target = scratch.join("target");
        let clean = |_| if target.exists() { fs::remove_dir_all(&target) } else { Ok(()) };
        let build = |name, has_engine| -> Result<Contender<'_>> {
            let mut cargo = user(&scratch.join(name), has_engine)?;
            cargo.arg("--target-dir").arg(&target);
            Ok(Contender::new(cargo).after(&clean))
        };
        let builds =
            [build("full", Some(true))?, build("light", Some(false))?, build("bare", None)?];
        let [full, light, bare] = race(builds, self.runs.min(3))?;
        let row = |case: &str, sample: Sample| Row {
            case: case.to_owned(),
            figures: format!("{:.1} s; without it {:.1} s", sample.cpu_seconds, bare.cpu_seconds),
            value: sample.cpu_seconds - bare.cpu_seconds,
            target: None,
            unit: " s",
        };
        Ok([
            row("CPU that `iface-build` adds to a clean debug build", full),
            row("the same without its feature `engine`", light),
        ])
    }
}

/// Writes an empty package whose build script uses the helper, with its engine or without, or with
/// `None` not at all. Gives its build.
fn user(root: &Path, has_engine: Option<bool>) -> Result<Command> {
    let mut manifest = "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n".to_owned();
    let mut script = "fn main() {}";
    fs::create_dir_all(root.join("src"))?;
    if let Some(has_engine) = has_engine {
        let project = project_root();
        let path = serde_json::to_string(&project.join("iface-build"))?;
        manifest += &format!(
            "[build-dependencies.iface-build]\npath = {path}\ndefault-features = {has_engine}\n"
        );
        script = "fn main() { iface_build::check() }";
        fs::copy(project.join("Cargo.lock"), root.join("Cargo.lock"))?;
    }
    for (file, text) in [("Cargo.toml", &*manifest), ("build.rs", script), ("src/lib.rs", "")] {
        fs::write(root.join(file), text)?;
    }
    Ok(command("cargo", &["build"], root))
}
