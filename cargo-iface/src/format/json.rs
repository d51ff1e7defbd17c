//! Cargo's `compiler-message`, holding a diagnostic in rustc's JSON.

use std::path::Path;

use iface_core::Error;
use iface_core::diagnostics::{
    Applicability, Finding, Label, Level, Location, Suggestion, relative_path,
};
use iface_core::report::{Renderer, code, notes, visible_labels};
use iface_core::workspace::{Crate, CrateKind, Edition, Target, Workspace};
use serde_json::{Value, json};

/// One line, with its line end.
pub(super) fn line(finding: &Finding, rendered: String, workspace: &Workspace) -> String {
    let diagnostic = diagnostic(finding, rendered, &workspace.root);
    message(&diagnostic, workspace.krate(finding.krate), workspace)
}

/// A warning about a manifest, as a message of its package or else of any that is checked.
pub(super) fn warning_line(warning: &Error, workspace: &Workspace) -> Option<String> {
    let location = warning.location.as_ref()?;
    let crates = workspace.graphs.iter().flat_map(|graph| &graph.crates);
    let is_elsewhere =
        |it: &&Crate| workspace.package(it.package).manifest_path != location.file.path;
    let krate = crates.filter(|krate| krate.is_checked).min_by_key(is_elsewhere)?;
    Some(message(&notice(Level::Warn, warning, location, &workspace.root), krate, workspace))
}

/// A failure belongs to no package or target, so it is a bare diagnostic, as rustc itself prints.
/// Nor need the workspace's root be known, so its path is absolute.
pub(super) fn error_line(error: &Error) -> Option<String> {
    Some(format!("{}\n", notice(Level::Deny, error, error.location.as_ref()?, Path::new(""))))
}

/// The last line, after which a reader expects no finding.
pub(super) fn finished_line(is_success: bool) -> String {
    format!("{{\"reason\":\"build-finished\",\"success\":{is_success}}}\n")
}

/// `reason` comes first, as readers of Cargo's output may expect.
fn message(diagnostic: &Value, krate: &Crate, workspace: &Workspace) -> String {
    let package = workspace.package(krate.package);
    format!(
        "{{\"reason\":\"compiler-message\",\"package_id\":{},\"manifest_path\":{},\"target\":{},\"\
         message\":{diagnostic}}}\n",
        json!(package.cargo_id),
        json!(package.manifest_path.to_string_lossy()),
        target(krate, workspace.target(krate)),
    )
}

fn notice(level: Level, error: &Error, location: &Location, root: &Path) -> Value {
    let mut diagnostic =
        child(super::level(level), &error.message, vec![span(location, true, root)]);
    diagnostic["children"] =
        error.help.iter().map(|help| child("help", help, Vec::new())).collect();
    diagnostic["rendered"] = json!(Renderer::plain(root).notice(level, error) + "\n\n");
    diagnostic
}

/// As `cargo metadata` has it.
fn target(krate: &Crate, target: &Target) -> Value {
    let kind = match krate.kind {
        CrateKind::Lib | CrateKind::ProcMacro => json!(target.crate_types),
        CrateKind::Bin => json!(["bin"]),
        CrateKind::Test => json!(["test"]),
        CrateKind::Example => json!(["example"]),
        CrateKind::Bench => json!(["bench"]),
        CrateKind::BuildScript => json!(["custom-build"]),
    };
    let edition = match krate.edition {
        Edition::E2015 => "2015",
        Edition::E2018 => "2018",
        Edition::E2021 => "2021",
        Edition::E2024 => "2024",
    };
    let mut described = json!({
        "kind": kind,
        "crate_types": target.crate_types,
        "name": target.cargo_name,
        "src_path": krate.root.to_string_lossy(),
        "edition": edition,
        "doc": target.is_documented,
        "doctest": target.is_doctested,
        "test": target.is_tested,
    });
    if !target.required_features.is_empty() {
        described["required-features"] = json!(target.required_features);
    }
    described
}

fn diagnostic(finding: &Finding, rendered: String, root: &Path) -> Value {
    let labelled = |label: &Label, is_primary: bool| {
        let mut span = span(&label.location, is_primary, root);
        span["label"] = json!(Some(&label.text).filter(|text| !text.is_empty()));
        span
    };
    let mut spans = vec![labelled(&finding.primary, true)];
    spans.extend(visible_labels(finding).map(|label| labelled(label, false)));

    let mut children: Vec<Value> =
        notes(finding).iter().map(|note| child("note", note, Vec::new())).collect();
    children.extend(finding.help.iter().map(|help| child("help", help, Vec::new())));
    children.extend(
        finding.suggestions.iter().map(|it| suggestion(it, &finding.primary.location, root)),
    );
    json!({
        "$message_type": "diagnostic",
        "message": finding.message,
        "code": { "code": code(finding.rule), "explanation": null },
        "level": super::level(finding.level),
        "spans": spans,
        "children": children,
        "rendered": rendered,
    })
}

/// rust-analyzer offers a suggestion only where the cursor touches one of its spans, so the place
/// of the finding is among them, with no replacement.
fn suggestion(suggestion: &Suggestion, finding: &Location, root: &Path) -> Value {
    let applicability = match suggestion.applicability {
        Applicability::MachineApplicable => "MachineApplicable",
        Applicability::MaybeIncorrect => "MaybeIncorrect",
    };
    let spans = suggestion.edits.iter().map(|edit| {
        let mut span = span(&edit.location, true, root);
        span["suggested_replacement"] = json!(edit.replacement);
        span["suggestion_applicability"] = json!(applicability);
        span
    });
    let covers = |edit: &Location| {
        edit.file.path == finding.file.path
            && edit.range.start <= finding.range.start
            && finding.range.end <= edit.range.end
    };
    let is_reached = suggestion.edits.iter().any(|edit| covers(&edit.location));
    let anchor = (!is_reached && !suggestion.edits.is_empty()).then(|| span(finding, true, root));
    child("help", &suggestion.message, spans.chain(anchor).collect())
}

fn child(level: &str, message: &str, spans: Vec<Value>) -> Value {
    json!({
        "message": message,
        "code": null,
        "level": level,
        "spans": spans,
        "children": [],
        "rendered": null,
    })
}

/// Byte offsets count the file as it is on disk, with its byte-order mark and `\r`, as rustc's do.
fn span(location: &Location, is_primary: bool, root: &Path) -> Value {
    let (file, start, end) = (&location.file, location.start(), location.end());
    // Each message would repeat a minified file. rustc too gives no text where it has no source.
    let is_shown = !(start.line..=end.line).any(|line| file.is_long(line));
    let lines = (start.line..=end.line).filter(|_| is_shown).map(|line| {
        let text = &file.text[file.line_range(line)];
        json!({
            "text": text,
            "highlight_start": if line == start.line { start.column } else { 1 },
            "highlight_end": if line == end.line { end.column } else { text.chars().count() + 1 },
        })
    });
    json!({
        "file_name": relative_path(root, &file.path),
        "byte_start": location.range.start,
        "byte_end": location.range.end,
        "line_start": start.line,
        "line_end": end.line,
        "column_start": start.column,
        "column_end": end.column,
        "is_primary": is_primary,
        "text": lines.collect::<Vec<_>>(),
        "label": null,
        "suggested_replacement": null,
        "suggestion_applicability": null,
        "expansion": null,
    })
}
