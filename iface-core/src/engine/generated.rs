//! What becomes of a finding about code that the user can't edit or mark.
//!
//! ```text
//! #[auto_impl(Box)] trait T { #[iface::no_override] fn f(&self) {} }    `Box`'s forwarder is excused
//! include!(concat!(env!("OUT_DIR"), "/jobs.rs"));                       a broken promise is shown here
//! ```

use crate::bodies::Paths;
use crate::diagnostics::{Finding, Label, Rule};
use crate::files::Files;
use crate::items::Item;
use crate::resolve::Origin;
use crate::workspace::{Crate, CrateGraph, CrateKind, Workspace};

/// Whether a marker or a setting may ask something of a macro's output, going by the files that have
/// been read. Those of a package that is not checked have not been searched.
pub(super) fn has_promises(workspace: &Workspace, files: &Files<'_>) -> bool {
    let may_promise = |graph: &CrateGraph, krate: &Crate| {
        let package = workspace.package(krate.package);
        let is_marker_crate =
            |krate: &Crate| workspace.package(krate.package).name == "iface-markers";
        let mut used =
            krate.dependencies.iter().filter_map(|it| graph.crates.get(it.krate?.0 as usize));
        match krate.is_checked {
            true => package.settings.binds_traits() || !package.settings.rules.is_empty(),
            false if package.is_local => krate.kind != CrateKind::ProcMacro,
            false => used.any(is_marker_crate),
        }
    };
    files.have_marker()
        || workspace.graphs.iter().any(|graph| graph.crates.iter().any(|it| may_promise(graph, it)))
}

/// Whether the finding is about a method that a procedural macro wrote, and changes nothing that
/// the promise is there to protect.
pub(super) fn is_excused(rule: Rule, owner: Item<'_>) -> bool {
    let Some(member) = owner.as_member().filter(|member| member.has_generated_body()) else {
        return false;
    };
    let is_mock = member.data.origin == Origin::Mock;
    let forward = || member.forwarding().to_any();
    let always_forwards = || forward().paths() == Some(Paths::All);
    match rule {
        Rule::UnmarkedOverride => true,
        Rule::UnmarkedAugment => is_mock || always_forwards(),
        Rule::ForbiddenOverride => {
            is_mock
                || (always_forwards() && forward().keeps_arguments() && forward().keeps_result())
        }
        Rule::BrokenForward | Rule::SkippedBase => is_mock,
        _ => false,
    }
}

/// Moves a finding about a promise out of a build script's file, to the code that brings that file
/// in. Any other finding stays where it is, and so is not reported.
pub(super) fn move_to_include(finding: &mut Finding, owner: Item<'_>) {
    let is_output = |file| owner.model.crates.is_script_output(owner.krate(), file);
    let is_about_promise = !finding.rule.is_suspicion()
        && !matches!(finding.rule, Rule::UnreadableSource | Rule::UnusedExemption);
    if is_about_promise
        && is_output(&finding.primary.location.file.path)
        && let Some(include) = owner.ancestors().find(|it| !is_output(&it.data.file.source.path))
    {
        let text = "a build script writes it, in this file".to_owned();
        let primary = Label { location: include.location(), text };
        finding.labels.insert(0, std::mem::replace(&mut finding.primary, primary));
        finding.suggestions.clear();
    }
}
