//! Names by which a code host knows a finding again. Nothing in one changes when lines move.

use std::collections::HashMap;
use std::path::Path;

use iface_core::diagnostics::{Finding, Location, relative_path};

/// One for each finding, no two alike.
pub(super) fn of_findings(findings: &[Finding], root: &Path) -> Vec<String> {
    let mut seen = HashMap::<u64, usize>::new();
    let numbered = findings.iter().map(|finding| {
        let hash = of(finding.rule.name(), &finding.primary.location, &finding.item, root);
        let occurrence = seen.entry(hash).or_default();
        *occurrence += 1;
        format!("{hash:016x}:{occurrence}")
    });
    numbered.collect()
}

pub(super) fn of(rule: &str, location: &Location, subject: &str, root: &Path) -> u64 {
    let file = relative_path(root, &location.file.path);
    xxhash_rust::xxh3::xxh3_64(format!("{rule}\0{file}\0{subject}").as_bytes())
}
