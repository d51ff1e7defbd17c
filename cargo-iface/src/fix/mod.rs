//! `--fix` and `adopt`: applies the suggestions that are certain, and loses nothing.

mod plan;
#[cfg(test)]
mod tests;
mod vcs;
mod write;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use iface_core::diagnostics::{Finding, Suggestion, relative_path};
use iface_core::workspace::Workspace;
use iface_core::{Error, Outcome};

use self::plan::Planner;
use crate::args::FixArgs;
use crate::paths::real;
use crate::shell::Shell;

/// A fix can uncover another, and those that overlap take turns.
const MAX_ROUNDS: usize = 32;

/// What one round would have written.
pub(crate) trait Proposal {
    /// Each with words that tell it from others once the text around it has moved.
    fn fixes(&self) -> Vec<(String, &Suggestion)>;

    /// The verb and the count for a file that got so many.
    fn status(fixes: usize) -> (&'static str, String);
}

impl Proposal for Outcome {
    fn fixes(&self) -> Vec<(String, &Suggestion)> {
        fixes_of(&self.findings)
    }

    fn status(fixes: usize) -> (&'static str, String) {
        ("Fixed", if fixes == 1 { "1 fix".to_owned() } else { format!("{fixes} fixes") })
    }
}

/// Checks and fixes until nothing applies. Returns the last check, which saw every change.
pub(crate) fn run<P: Proposal>(
    check: impl Fn() -> Result<P, Error>,
    workspace: &Workspace,
    args: FixArgs,
    shell: &Shell,
) -> Result<P, Error> {
    let packages = selected_folders(workspace);
    let asks_git = !args.allow_dirty && !args.allow_no_vcs;
    if asks_git {
        vcs::require_clean(workspace, &packages, args.allow_staged)?;
    }
    let mut planner = Planner::new(packages);
    let mut fixed = BTreeMap::<PathBuf, usize>::new();
    let mut rounds = 0;
    let mut round = || {
        let outcome = check()?;
        let changes = planner.plan(outcome.fixes());
        if changes.is_empty() {
            return Ok(Some(outcome));
        }
        if rounds == MAX_ROUNDS {
            shell.warn(&format!("stopped after {MAX_ROUNDS} rounds of fixes; run it again"));
            return Ok(Some(outcome));
        }
        rounds += 1;
        if asks_git {
            changes.iter().try_for_each(|change| vcs::require_tracked(&change.path))?;
        }
        write::replace(&changes, |it| *fixed.entry(it.path.clone()).or_default() += it.fixes)?;
        Ok(None)
    };
    let outcome = loop {
        if let Some(result) = round().transpose() {
            break result;
        }
    };

    // What was written is reported even when a later round failed.
    let root = real(&workspace.root);
    for (path, fixes) in fixed {
        let (verb, fixes) = P::status(fixes);
        shell.status(verb, &format!("{} ({fixes})", relative_path(&root, &path)));
    }
    for (path, why) in planner.left_alone() {
        shell.warn(&format!("`{}` was not fixed: {why}", relative_path(&root, path)));
    }
    outcome
}

fn fixes_of(findings: &[Finding]) -> Vec<(String, &Suggestion)> {
    let of_finding = findings.iter().flat_map(|finding| {
        let subject = format!("{} {}", finding.rule.name(), finding.item);
        finding.suggestions.iter().map(move |suggestion| (subject.clone(), suggestion))
    });
    of_finding.collect()
}

/// The real folders of the packages that are checked.
fn selected_folders(workspace: &Workspace) -> BTreeSet<PathBuf> {
    let crates = workspace.graphs.iter().flat_map(|graph| &graph.crates);
    let packages = crates.filter(|it| it.is_checked).map(|it| workspace.package(it.package));
    packages.filter(|it| it.is_local).filter_map(|it| it.manifest_path.parent()).map(real).collect()
}
