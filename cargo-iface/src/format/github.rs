//! GitHub Actions' workflow commands, which become annotations on a pull request.

use std::path::Path;

use iface_core::Error;
use iface_core::diagnostics::{Finding, Level, Location, relative_path};
use iface_core::report::{Renderer, code, printable};

/// One command, with its line end. Paths are relative to `root`.
pub(super) fn line(finding: &Finding, root: &Path) -> String {
    let mut lines = super::details(finding, root);
    lines.insert(0, finding.message.clone());
    command(finding.level, &code(finding.rule), &finding.primary.location, &lines.join("\n"), root)
}

/// The same for an error or a warning about the run itself.
pub(super) fn notice(level: Level, error: &Error, root: &Path) -> String {
    let text = super::with_help(error);
    match &error.location {
        Some(location) => command(level, super::SETTINGS, location, &text, root),
        None => format!("::{} title=iface::{}\n", super::level(level), data(&printable(&text))),
    }
}

fn command(level: Level, title: &str, location: &Location, text: &str, root: &Path) -> String {
    let (start, end) = (location.start(), location.end());
    let file = property(&relative_path(root, &location.file.path));
    // GitHub takes columns only for an annotation on one line.
    let columns = match start.line == end.line {
        true => format!(",col={},endColumn={}", start.column, end.column),
        false => String::new(),
    };
    // The job's log shows the text and none of the properties.
    let text = format!("{}: {text}", Renderer::plain(root).place(location));
    format!(
        "::{} file={file},line={},endLine={}{columns},title={}::{}\n",
        super::level(level),
        start.line,
        end.line,
        property(title),
        data(&printable(&text)),
    )
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
