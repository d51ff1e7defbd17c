//! SARIF 2.1.0, which code-scanning services read.

use std::collections::HashMap;
use std::path::Path;

use iface_core::diagnostics::{Finding, Level, Location, Rule, Suggestion, relative_path};
use iface_core::report::{code, visible_labels};
use serde_json::{Value, json};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";

/// The whole log. Paths are relative to `root`, which the log calls `%SRCROOT%`.
pub(super) fn document(findings: &[Finding], root: &Path) -> String {
    let mut seen = HashMap::new();
    let results = findings.iter().map(|finding| {
        let fingerprint = fingerprint(finding, root);
        let occurrence: &mut usize = seen.entry(fingerprint).or_default();
        *occurrence += 1;
        result(finding, &format!("{fingerprint:016x}:{occurrence}"), root)
    });
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": env!("CARGO_PKG_NAME"),
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Rule::ALL.iter().copied().map(rule).collect::<Vec<_>>(),
            }},
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Vec<_>>(),
        }],
    });
    format!("{log:#}\n")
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

/// Nothing in it changes when lines move.
fn fingerprint(finding: &Finding, root: &Path) -> u64 {
    let file = relative_path(root, &finding.primary.location.file.path);
    let key = format!("{}\0{file}\0{}", finding.rule.name(), finding.item);
    xxhash_rust::xxh3::xxh3_64(key.as_bytes())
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

fn level(level: Level) -> &'static str {
    if level == Level::Deny { "error" } else { "warning" }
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
