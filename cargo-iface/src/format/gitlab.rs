//! GitLab's Code Quality report, which a merge request shows beside its changes.

use std::path::Path;

use iface_core::Error;
use iface_core::diagnostics::{Finding, Level, Location, relative_path};
use iface_core::report::code;
use serde_json::{Value, json};

use super::{SETTINGS, fingerprint};

/// The whole report. Paths are relative to `root`.
pub(super) fn report(findings: &[Finding], warnings: &[Error], root: &Path) -> String {
    let warnings = warnings.iter().filter_map(|warning| of_settings(warning, "minor", root));
    let findings = findings.iter().zip(fingerprint::of_findings(findings, root));
    let findings = findings.map(|(finding, fingerprint)| {
        let severity = if finding.level == Level::Deny { "major" } else { "minor" };
        let place = place(&finding.primary.location, root);
        issue(&code(finding.rule), &finding.message, severity, &fingerprint, place)
    });
    format!("{:#}\n", warnings.chain(findings).collect::<Value>())
}

/// A failure with no place gives no report, since an empty one says that all is mended.
pub(super) fn failure(error: &Error, root: &Path) -> Option<String> {
    Some(format!("{:#}\n", json!([of_settings(error, "blocker", root)?])))
}

fn of_settings(error: &Error, severity: &str, root: &Path) -> Option<Value> {
    let location = error.location.as_ref()?;
    let fingerprint = fingerprint::of(SETTINGS, location, &error.message, root);
    let fingerprint = format!("{fingerprint:016x}");
    Some(issue(SETTINGS, &error.message, severity, &fingerprint, place(location, root)))
}

fn issue(check: &str, description: &str, severity: &str, fingerprint: &str, place: Value) -> Value {
    json!({
        "check_name": check,
        "description": description,
        "severity": severity,
        "fingerprint": fingerprint,
        "location": place,
    })
}

fn place(location: &Location, root: &Path) -> Value {
    json!({
        "path": relative_path(root, &location.file.path),
        "lines": { "begin": location.start().line, "end": location.end().line },
    })
}
