//! Compares `cargo iface list` with the compiler, impl by impl.

mod answers;
mod compare;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};

use self::answers::Answers;
use self::compare::Comparison;
use crate::process::{binary, output_of};

/// Compare `cargo iface list` with the compiler on a workspace
///
/// For every trait impl, `clippy::missing_trait_methods` names the provided methods that it
/// inherits. An impl agrees when both sides name the same set. Left out on both sides: std's
/// unstable and hidden methods, generated files, and impls that a procedural macro or another
/// package's macro writes.
#[derive(clap::Args)]
pub(crate) struct Agreement {
    /// The root folder of the workspace
    workspace: PathBuf,
    /// The `cargo-iface` to run [default: build the release binary]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Where clippy's answers are kept between runs [default: WORKSPACE/clippy-answers.tsv]
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// Exit with status 1 when fewer of the impls agree
    #[arg(long, value_name = "PERCENT", default_value_t = 99.5)]
    at_least: f64,
}

impl Agreement {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let workspace = &self.workspace;
        ensure!(
            workspace.join("Cargo.toml").exists(),
            "no `Cargo.toml` in {}",
            workspace.display()
        );
        let binary = binary(self.binary)?;
        let kept = self.answers.unwrap_or_else(|| workspace.join("clippy-answers.tsv"));
        let answers = Answers::load_or_ask(workspace, &kept)?;
        let comparison = Comparison::new(&answers, &listing(&binary, workspace)?)?;
        print!("{comparison}");
        Ok(if comparison.percent() >= self.at_least {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        })
    }
}

fn listing(binary: &Path, workspace: &Path) -> Result<String> {
    output_of(
        Command::new(binary).args(["iface", "list", "--format", "json"]).current_dir(workspace),
    )
}
