//! GitHub Actions' workflow commands, which become annotations on a pull request.

use std::path::Path;

use iface_core::diagnostics::{Finding, Level, relative_path};
use iface_core::report::{code, printable};

/// One command, with its line end. Paths are relative to `root`.
pub(super) fn line(finding: &Finding, root: &Path) -> String {
    let location = &finding.primary.location;
    let (start, end) = (location.start(), location.end());
    let level = if finding.level == Level::Deny { "error" } else { "warning" };
    let file = property(&relative_path(root, &location.file.path));
    // GitHub takes columns only for an annotation on one line.
    let columns = match start.line == end.line {
        true => format!(",col={},endColumn={}", start.column, end.column),
        false => String::new(),
    };
    let title = property(&code(finding.rule));
    let mut lines = super::details(finding, root);
    lines.insert(0, finding.message.clone());
    format!(
        "::{level} file={file},line={},endLine={}{columns},title={title}::{}\n",
        start.line,
        end.line,
        data(&printable(&lines.join("\n"))),
    )
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
