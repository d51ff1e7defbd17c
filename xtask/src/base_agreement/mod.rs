//! Compares the every-path proof with the compiler's control flow, method by method.

pub(crate) mod mir;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};
use cargo_metadata::Message;

use self::mir::Paths;
use crate::corpus::copy_tree;
use crate::marks::Marker;
use crate::process::binary;

/// Compare the every-path proof with rustc's MIR on a workspace
///
/// MIR shows which methods of trait impls call their namesake on something that comes from `self`,
/// and whether on every path. In a copy of the workspace each is marked `augments`: it should be
/// proved or be `skipped_base`, as MIR has it. MIR does not look into helpers and knows a trait by
/// its bare name, so read each difference.
#[derive(clap::Args)]
pub(crate) struct BaseAgreement {
    /// The root folder of the workspace
    workspace: PathBuf,
    /// The `cargo-iface` to run [default: build the release binary]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Where rustc's answers are kept between runs [default: WORKSPACE/base-answers.tsv]
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// Exit with status 1 when fewer of the methods agree
    #[arg(long, value_name = "PERCENT", default_value_t = 99.0)]
    at_least: f64,
}

/// A file of the workspace, and a line that counts from 1.
type Place = (String, usize);

/// The rule and the headline of the finding at each place.
pub(crate) type Findings = BTreeMap<Place, (String, String)>;

impl BaseAgreement {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let binary = binary(self.binary)?;
        let kept = self.answers.unwrap_or_else(|| self.workspace.join("base-answers.tsv"));
        let answers = mir::load_or_ask(&binary, &self.workspace, &kept)?;
        let copy = tempfile::tempdir()?;
        copy_tree(&self.workspace, copy.path())?;
        let (marker, mut marked) = (Marker::new()?, BTreeMap::new());
        for answer in answers {
            let line = marker.mark(&copy.path().join(&answer.file), answer.line, &answer.method)?;
            marked.extend(line.map(|line| ((answer.file, line), answer.paths)));
        }
        ensure!(!marked.is_empty(), "no method calls its namesake");
        let findings = findings(&binary, copy.path(), &[])?;

        let mut differences = BTreeMap::from([("errors", 0), ("passes", 0), ("unverified", 0)]);
        for (place @ (file, line), paths) in &marked {
            let finding = findings.get(place);
            let kind = match (finding.map(|(rule, _)| rule.as_str()), paths) {
                (None, Paths::Always) | (Some("iface::skipped_base"), Paths::Sometimes) => continue,
                (None, Paths::Sometimes) => "passes",
                (Some("iface::unverified"), _) => "unverified",
                (Some(_), _) => "errors",
            };
            *differences.entry(kind).or_default() += 1;
            println!(
                "{file}:{line}: rustc: {paths}; iface: {}",
                finding.map_or("proved", |(_, text)| text)
            );
        }
        let agreeing = marked.len() - differences.values().sum::<usize>();
        let percent = 100.0 * agreeing as f64 / marked.len() as f64;
        let others: Vec<String> =
            differences.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        println!(
            "{agreeing} of {} methods agree ({percent:.1}%); the others: {}",
            marked.len(),
            others.join(", ")
        );
        Ok(if percent >= self.at_least { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// What `check` finds with these flags.
pub(crate) fn findings(binary: &Path, workspace: &Path, flags: &[&str]) -> Result<Findings> {
    let output = Command::new(binary)
        .args(["iface", "check", "--message-format", "json"])
        .args(flags)
        .current_dir(workspace)
        .output()?;
    ensure!(
        matches!(output.status.code(), Some(0 | 1)),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let finding = |message| {
        let Ok(Message::CompilerMessage(message)) = message else { return None };
        let diagnostic = message.message;
        let span = diagnostic.spans.into_iter().find(|span| span.is_primary)?;
        Some(((span.file_name, span.line_start), (diagnostic.code?.code, diagnostic.message)))
    };
    Ok(Message::parse_stream(&output.stdout[..]).filter_map(finding).collect())
}
