//! Breaks real forwarding methods, and counts how many of the slips are reported.

mod change;
mod method;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;

use self::change::Change;
use self::method::{Method, methods_at};
use crate::base_agreement::mir::{self, Answer, Paths};
use crate::base_agreement::{Findings, findings};
use crate::corpus::copy_tree;
use crate::process::{binary, output_of};

/// Count how many slips in a workspace's forwarding methods are reported
///
/// The methods are those that rustc's MIR shows to call their namesake on every path. In a copy of
/// the workspace, one of each impl is deleted, made a stub, given an early return, sent to a
/// sibling, or made to drop one of two values. An `unverified` is a miss. Edits that change nothing
/// of what a method does must give no finding.
#[derive(clap::Args)]
pub(crate) struct Mutants {
    /// The root folder of the workspace
    workspace: PathBuf,
    /// What is to report the slips
    #[arg(long)]
    guard: Guard,
    /// The `cargo-iface` to run [default: build the release binary]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Where rustc's answers are kept between runs [default: WORKSPACE/base-answers.tsv]
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// Exit with status 1 when fewer of the slips are caught
    #[arg(long, value_name = "PERCENT", default_value_t = 95.0)]
    at_least: f64,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Guard {
    /// `check --since HEAD`, with no marker anywhere
    Since,
    /// `check`, after one `adopt`; only wrappers are changed
    Adopt,
}

/// The copy in which methods are changed.
struct Trial<'a> {
    binary: &'a Path,
    root: &'a Path,
    guard: Guard,
}

/// An impl with methods to change.
struct Subject {
    file: String,
    line: usize,
    methods: Vec<Method>,
    /// The names of those that always make their call, and of those that the trait provides.
    forwarding: BTreeSet<String>,
    provided: BTreeSet<String>,
}

#[derive(Deserialize)]
struct Listing {
    traits: Vec<ListedTrait>,
    impls: Vec<ListedImpl>,
}

#[derive(Deserialize)]
struct ListedTrait {
    path: String,
    provided: Vec<String>,
}

#[derive(Deserialize)]
struct ListedImpl {
    #[serde(rename = "trait")]
    trait_: Option<String>,
    file: String,
    line: usize,
    from_macro: bool,
    inherits: Vec<String>,
    forwards: Option<Vec<String>>,
}

impl Mutants {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let binary = binary(self.binary)?;
        let kept = self.answers.unwrap_or_else(|| self.workspace.join("base-answers.tsv"));
        let answers = mir::load_or_ask(&binary, &self.workspace, &kept)?;
        let copy = tempfile::tempdir()?;
        copy_tree(&self.workspace, copy.path())?;
        let trial = Trial { binary: &binary, root: copy.path(), guard: self.guard };
        let subjects = trial.prepare(&answers)?;

        let (mut caught, mut slips, mut alarms, mut edits) = (0, 0, 0, 0);
        for change in Change::SLIPS {
            let (changed, found) = trial.try_change(change, &subjects)?;
            let mut count = 0;
            for (Subject { file, line, .. }, Method { name, lines, .. }) in &changed {
                let mut found =
                    lines.clone().chain([*line]).filter_map(|it| found.get(&(file.clone(), it)));
                match found.any(|(rule, _)| rule != "iface::unverified") {
                    true => count += 1,
                    false => println!("  missed, {change}: {file}:{} {name}", lines.start()),
                }
            }
            println!("{change}: {count} of {}", changed.len());
            (caught, slips) = (caught + count, slips + changed.len());
        }
        for change in Change::HARMLESS {
            let (changed, found) = trial.try_change(change, &subjects)?;
            for ((file, line), (_, message)) in &found {
                println!("  after a harmless `{change}`: {file}:{line}: {message}");
            }
            (alarms, edits) = (alarms + found.len(), edits + changed.len());
        }
        ensure!(slips > 0, "no method calls its namesake");
        let percent = 100.0 * caught as f64 / slips as f64;
        println!(
            "{caught} of {slips} slips caught ({percent:.1}%); {alarms} findings after {edits} harmless edits"
        );
        Ok(if percent >= self.at_least && alarms == 0 {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        })
    }
}

impl Trial<'_> {
    /// Sets the guard up.
    fn prepare(&self, answers: &[Answer]) -> Result<Vec<Subject>> {
        fs::write(self.root.join(".gitignore"), "/target\n")?;
        let before = self.list()?;
        let commit = "-c user.name=xtask -c user.email=xtask@example.invalid commit -qm before";
        for arguments in ["init -q", "add -A", commit] {
            output_of(Command::new("git").args(arguments.split(' ')).current_dir(self.root))?;
        }
        if self.guard == Guard::Adopt {
            self.iface(&["adopt", "--quiet"])?;
            let left = self.check()?;
            ensure!(left.is_empty(), "after `adopt`, `check` still finds {left:?}");
        }
        let now = self.list()?;
        let mut provided = BTreeMap::<&str, BTreeSet<String>>::new();
        let declared = now.traits.iter().map(|it| (&it.path, &it.provided));
        let inherited = now.impls.iter().filter_map(|it| Some((it.trait_.as_ref()?, &it.inherits)));
        for (path, names) in declared.chain(inherited) {
            provided.entry(path).or_default().extend(names.iter().cloned());
        }
        // Markers move an impl's line, and not its place in the list.
        let mut subjects = Vec::new();
        for (old, ListedImpl { trait_, file, line, .. }) in before.impls.iter().zip(&now.impls) {
            let always = answers.iter().filter(|it| {
                (&it.file, it.line) == (file, old.line) && matches!(it.paths, Paths::Always)
            });
            let forwarding: BTreeSet<String> = always.map(|it| it.method.clone()).collect();
            if forwarding.is_empty() || (self.guard == Guard::Adopt && old.forwards.is_none()) {
                continue;
            }
            let text = fs::read_to_string(self.root.join(file))?;
            let tokens = text.parse().map_err(|error| anyhow!("{file}: {error}"))?;
            subjects.push(Subject {
                file: file.clone(),
                line: *line,
                methods: methods_at(tokens, *line).unwrap_or_default(),
                forwarding,
                provided: trait_
                    .as_deref()
                    .and_then(|it| provided.get(it))
                    .cloned()
                    .unwrap_or_default(),
            });
        }
        Ok(subjects)
    }

    /// Changes one method of each impl, checks, and changes them back.
    fn try_change<'s>(
        &self,
        change: Change,
        subjects: &'s [Subject],
    ) -> Result<(Vec<(&'s Subject, &'s Method)>, Findings)> {
        let (mut changed, mut originals) = (Vec::new(), Vec::new());
        for in_file in subjects.chunk_by(|a, b| a.file == b.file) {
            let path = self.root.join(&in_file[0].file);
            let original = fs::read_to_string(&path)?;
            let (mut text, mut untouched) = (original.clone(), original.len());
            for subject in in_file.iter().rev() {
                let methods =
                    subject.methods.iter().filter(|it| subject.forwarding.contains(&it.name));
                let edits =
                    methods.filter_map(|it| Some((it, change.edit(subject, it, &original)?)));
                let edits: Vec<_> =
                    edits.filter(|(_, (range, _))| range.end <= untouched).collect();
                let Some((method, (range, new))) = edits.get(changed.len() % edits.len().max(1))
                else {
                    continue;
                };
                text.replace_range(range.clone(), new);
                untouched = range.start;
                changed.push((subject, *method));
            }
            fs::write(&path, text)?;
            originals.push((path, original));
        }
        let found = self.check()?;
        originals.into_iter().try_for_each(|(path, text)| fs::write(path, text))?;
        Ok((changed, found))
    }

    /// With the impls that are written out, by file and line.
    fn list(&self) -> Result<Listing> {
        let mut listing: Listing =
            serde_json::from_str(&self.iface(&["list", "--format", "json"])?)?;
        listing.impls.retain(|it| !it.from_macro);
        listing.impls.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        listing.impls.dedup_by(|a, b| (&a.file, a.line) == (&b.file, b.line));
        Ok(listing)
    }

    fn check(&self) -> Result<Findings> {
        let flags: &[&str] = if self.guard == Guard::Since { &["--since", "HEAD"] } else { &[] };
        findings(self.binary, self.root, flags)
    }

    fn iface(&self, arguments: &[&str]) -> Result<String> {
        output_of(Command::new(self.binary).args(arguments).current_dir(self.root))
    }
}
