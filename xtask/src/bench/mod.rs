//! Measures `cargo iface` beside other programs, and as its input grows.

mod adopted;
mod build_script;
mod generated;
mod measure;
mod powerset;
mod workspace;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Result;

use self::adopted::Adopted;
use self::generated::Shape;
use self::measure::{Contender, Sample, race};
use crate::corpus::copy_tree;

/// Measure `cargo iface` beside `cargo metadata` and ripgrep, and on generated workspaces
///
/// Each row is the median of runs that take turns with those it is compared to. Needs `rg`
/// and `git`.
#[derive(clap::Args)]
pub(crate) struct Bench {
    /// The root folder of the workspace, which is copied first
    workspace: PathBuf,
    /// The file that is added to before each warm run, from the workspace's root
    #[arg(long, value_name = "FILE", default_value = "datafusion-expr/src/udf.rs")]
    edit: PathBuf,
    /// Another workspace to check after `adopt`, with its target in times `cargo metadata`; may be
    /// repeated
    #[arg(long, value_name = "WORKSPACE=TARGET")]
    adopted: Vec<Adopted>,
    /// A workspace with wide visitor traits, on which `audit` is held against `check`
    #[arg(long, value_name = "WORKSPACE")]
    visitors: Option<PathBuf>,
    /// Also run clippy's `missing_trait_methods` once, which compiles the workspace
    #[arg(long)]
    clippy: bool,
    /// Also measure what `iface-build` adds to a clean build
    #[arg(long)]
    build_script: bool,
    /// Measure `--feature-powerset` instead, with `must_forward` set for this trait; may be repeated
    #[arg(long, value_name = "TRAIT")]
    powerset: Vec<String>,
    /// The `cargo-iface` to run [default: build the release binary]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Runs of each program
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
}

/// One line of the table.
struct Row {
    case: String,
    figures: String,
    value: f64,
    target: Option<f64>,
    unit: &'static str,
}

impl Bench {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let binary = crate::process::binary(self.binary.clone())?;
        let scratch = tempfile::tempdir()?;
        let (copy, mut rows) = (scratch.path().join("workspace"), Vec::new());
        if self.powerset.is_empty() {
            copy_tree(&self.workspace, &copy)?;
            rows.extend(self.cold(&binary, &copy)?);
            rows.extend(self.after_edits(&binary, &copy)?);
            if self.clippy {
                rows.extend(self.beside_clippy(&binary, &copy)?);
            }
            let own = Adopted { workspace: self.workspace.clone(), target: 6.0 };
            let marked = |index: usize| scratch.path().join(format!("adopted-{index}"));
            rows.extend(self.adopted(&binary, &own, &marked(0))?);
            rows.extend(self.adopted_after_edits(&binary, &marked(0))?);
            for (index, other) in (1..).zip(&self.adopted) {
                let [time, _] = self.adopted(&binary, other, &marked(index))?;
                rows.push(time);
            }
            if let Some(visitors) = &self.visitors {
                let cold = |verb| Contender::new(command(&binary, &[verb, "--no-cache"], visitors));
                let [audit, check] = race([cold("audit"), cold("check")], self.runs)?;
                rows.push(beside("cold `audit` of the visitors", audit, "check", check, Some(2.0)));
            }
            for shape in Shape::ALL {
                rows.push(self.on_generated(&binary, scratch.path(), shape)?);
            }
            if self.build_script {
                rows.extend(self.on_build_script(scratch.path())?);
            }
        } else {
            rows.push(self.on_powerset(&binary, &copy)?);
        }
        println!("| case | measured | result | target |\n| --- | --- | --- | --- |");
        for Row { case, figures, value, target, unit } in &rows {
            let target = match target {
                Some(target) if value > target => format!("{target}{unit}, missed"),
                Some(target) => format!("{target}{unit}"),
                None => "none".to_owned(),
            };
            let digits = if *value < 1.0 { 2 } else { 1 };
            println!("| {case} | {figures} | {value:.digits$}{unit} | {target} |");
        }
        let is_met = rows.iter().all(|row| row.target.is_none_or(|target| row.value <= target));
        Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn on_generated(&self, binary: &Path, scratch: &Path, shape: Shape) -> Result<Row> {
        let contender = |size: usize| -> Result<Contender<'static>> {
            let root = scratch.join(format!("{shape:?}-{size}"));
            shape.write(&root, size)?;
            Ok(Contender::new(command(binary, &[shape.command(), &["--no-cache"]].concat(), &root)))
        };
        let (size, name) = (shape.size(), shape.name());
        let [small, large] = race([contender(size)?, contender(size * 10)?], self.runs.min(5))?;
        Ok(Row {
            case: format!("`{}` of {size} to {} {name}", shape.command()[0], size * 10),
            figures: format!(
                "{:.3} s to {:.3} s; {:.0} MiB to {:.0} MiB",
                small.seconds, large.seconds, small.mebibytes, large.mebibytes
            ),
            value: large.seconds / small.seconds,
            target: Some(shape.target()),
            unit: "×",
        })
    }
}

fn beside(case: &str, own: Sample, peer: &str, theirs: Sample, target: Option<f64>) -> Row {
    Row {
        case: case.to_owned(),
        figures: format!("{:.3} s; `{peer}` {:.3} s", own.seconds, theirs.seconds),
        value: own.seconds / theirs.seconds,
        target,
        unit: "×",
    }
}

fn metadata(dir: &Path) -> Contender<'static> {
    Contender::new(command("cargo", &["metadata", "--format-version=1"], dir))
}

fn ripgrep(dir: &Path) -> Contender<'static> {
    Contender::new(command("rg", &["-c", "-g", "!target", "-t", "rust", "impl", "."], dir))
}

fn command(program: impl AsRef<std::ffi::OsStr>, arguments: &[&str], dir: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(dir).env_remove("CARGO_TARGET_DIR");
    command
}
