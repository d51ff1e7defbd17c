//! SARIF 2.1.0, which code-scanning services read.

use std::path::Path;

use iface_core::Error;
use iface_core::diagnostics::{Finding, Level, Location, Rule, Suggestion, relative_path};
use iface_core::report::{code, visible_labels};
use serde_json::{Value, json};

use super::{SETTINGS, fingerprint, level};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";

/// The whole log. Paths are relative to `root`, which the log calls `%SRCROOT%`.
pub(super) fn document(findings: &[Finding], warnings: &[Error], root: &Path) -> String {
    let warnings = warnings.iter().filter_map(|warning| of_settings(Level::Warn, warning, root));
    let findings = findings.iter().zip(fingerprint::of_findings(findings, root));
    let findings = findings.map(|(finding, fingerprint)| result(finding, &fingerprint, root));
    log(json!({ "results": warnings.chain(findings).collect::<Value>() }))
}

/// The log of a run that could not check, which no reader may take for one that found nothing.
pub(super) fn failure(error: &Error, root: &Path) -> String {
    let notification = json!({ "level": "error", "message": message(&super::with_help(error)) });
    let mut run = json!({ "invocations": [{
        "executionSuccessful": false,
        "toolExecutionNotifications": [notification],
    }]});
    if let Some(result) = of_settings(Level::Deny, error, root) {
        run["results"] = json!([result]);
    }
    log(run)
}

fn log(mut run: Value) -> String {
    run["columnKind"] = json!("unicodeCodePoints");
    run["tool"] = json!({ "driver": {
        "name": env!("CARGO_PKG_NAME"),
        "semanticVersion": env!("CARGO_PKG_VERSION"),
        "rules": Rule::ALL.iter().copied().map(rule).collect::<Vec<_>>(),
    }});
    format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

fn of_settings(severity: Level, error: &Error, root: &Path) -> Option<Value> {
    Some(json!({
        "ruleId": SETTINGS,
        "level": level(severity),
        "message": message(&super::with_help(error)),
        "locations": [{ "physicalLocation": physical(error.location.as_ref()?, root) }],
    }))
}

fn rule(rule: Rule) -> Value {
    let configuration = match rule.default_level() {
        Level::Allow => json!({ "enabled": false, "level": "warning" }),
        default => json!({ "level": level(default) }),
    };
    let description = rule.manual().split("\n###").next().unwrap_or_default().trim();
    json!({
        "id": code(rule),
        "name": rule.name(),
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": description },
        "help": { "text": rule.manual(), "markdown": rule.manual() },
        "defaultConfiguration": configuration,
    })
}

fn result(finding: &Finding, fingerprint: &str, root: &Path) -> Value {
    let mut lines = super::details(finding, root);
    lines.insert(0, finding.message.clone());
    let related = visible_labels(finding).enumerate().map(|(id, label)| {
        let mut related = json!({ "id": id, "physicalLocation": physical(&label.location, root) });
        if !label.text.is_empty() {
            related["message"] = message(&label.text);
        }
        related
    });
    let fixes = finding.suggestions.iter().filter(|suggestion| !suggestion.edits.is_empty());
    json!({
        "ruleId": code(finding.rule),
        "ruleIndex": Rule::ALL.iter().position(|&rule| rule == finding.rule),
        "level": level(finding.level),
        "message": message(&lines.join("\n")),
        "locations": [{
            "physicalLocation": physical(&finding.primary.location, root),
            "logicalLocations": [{ "fullyQualifiedName": finding.item }],
        }],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": { "ifaceItem/v1": fingerprint },
        "fixes": fixes.map(|suggestion| fix(suggestion, root)).collect::<Vec<_>>(),
    })
}

fn fix(suggestion: &Suggestion, root: &Path) -> Value {
    let mut changes: Vec<(Value, Vec<Value>)> = Vec::new();
    for edit in &suggestion.edits {
        let file = artifact(&edit.location, root);
        let replacement = json!({
            "deletedRegion": region(&edit.location),
            "insertedContent": { "text": edit.replacement },
        });
        match changes.iter_mut().find(|(known, _)| *known == file) {
            Some((_, replacements)) => replacements.push(replacement),
            None => changes.push((file, vec![replacement])),
        }
    }
    let changes = changes.into_iter().map(
        |(file, replacements)| json!({ "artifactLocation": file, "replacements": replacements }),
    );
    json!({
        "description": message(&suggestion.message),
        "artifactChanges": changes.collect::<Vec<_>>(),
    })
}

fn physical(location: &Location, root: &Path) -> Value {
    json!({ "artifactLocation": artifact(location, root), "region": region(location) })
}

fn artifact(location: &Location, root: &Path) -> Value {
    let path = relative_path(root, &location.file.path);
    if !Path::new(&path).has_root() {
        return json!({ "uri": percent_encoded(&path), "uriBaseId": "%SRCROOT%" });
    }
    // The colon of a Windows drive stays as it is.
    let path = percent_encoded(path.trim_start_matches('/')).replace("%3A", ":");
    json!({ "uri": format!("file:///{path}") })
}

fn region(location: &Location) -> Value {
    let (start, end) = (location.start(), location.end());
    json!({
        "startLine": start.line,
        "startColumn": start.column,
        "endLine": end.line,
        "endColumn": end.column,
    })
}

/// In a message, braces make placeholders (section 3.11.5) and `[text](target)` a link (3.11.6).
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    match text.contains("](") {
        true => {
            json!({ "text": text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]") })
        }
        false => json!({ "text": text }),
    }
}

fn percent_encoded(path: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(encode).collect()
}
