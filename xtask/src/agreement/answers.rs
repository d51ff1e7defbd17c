//! The compiler's side: the provided methods that each impl inherits, as clippy reports them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::Message;
use cargo_metadata::diagnostic::DiagnosticSpan;

use crate::process::output_of;

const LINT: &str = "clippy::missing_trait_methods";

/// The place of an impl, or of the outermost macro call that writes it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub(super) file: String,
    pub(super) line: usize,
}

/// On disk, a row is a file, a line and the names with spaces between them, divided by tabs.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Answers(pub(super) BTreeMap<Site, BTreeSet<String>>);

impl Answers {
    /// Reads `kept`. When there is no such file, asks clippy and writes it.
    pub(super) fn load_or_ask(workspace: &Path, kept: &Path) -> Result<Answers> {
        let context = || format!("in {}", kept.display());
        if kept.exists() {
            return Answers::parse(&fs::read_to_string(kept).with_context(context)?)
                .with_context(context);
        }
        let answers = Answers::from_clippy(&output_of(
            Command::new("cargo")
                .args(["clippy", "--quiet", "--workspace", "--message-format=json", "--"])
                .args(["--cap-lints=allow", "--force-warn", LINT])
                .current_dir(workspace),
        )?)?;
        fs::write(kept, answers.rows()).with_context(context)?;
        Ok(answers)
    }

    pub(super) fn parse(rows: &str) -> Result<Answers> {
        let parse_row = |row: &str| {
            let [file, line, names] = row.split('\t').collect::<Vec<_>>()[..] else { return None };
            let site = Site { file: file.to_owned(), line: line.parse().ok()? };
            Some((site, names.split_whitespace().map(str::to_owned).collect()))
        };
        let rows = rows.lines().zip(1..).map(|(row, number)| {
            parse_row(row).with_context(|| format!("row {number} is not a file, a line and names"))
        });
        rows.collect::<Result<_>>().map(Answers)
    }

    fn rows(&self) -> String {
        let row = |(site, names): (&Site, &BTreeSet<String>)| {
            format!("{}\t{}\t{}\n", site.file, site.line, Vec::from_iter(names.clone()).join(" "))
        };
        self.0.iter().map(row).collect()
    }

    fn from_clippy(messages: &str) -> Result<Answers> {
        let mut answers = Answers::default();
        for message in Message::parse_stream(messages.as_bytes()) {
            if let Message::CompilerMessage(message) = message?
                && let diagnostic = message.message
                && diagnostic.code.is_some_and(|code| code.code == LINT)
                && let Some(site) = diagnostic.spans.first().and_then(site_of)
            {
                let name = diagnostic.message.split('`').nth(1);
                let name =
                    name.with_context(|| format!("no method in `{}`", diagnostic.message))?;
                answers.0.entry(site).or_default().insert(name.trim_start_matches("r#").to_owned());
            }
        }
        Ok(answers)
    }
}

/// There is none for what a procedural macro wrote, or in a generated or foreign file.
fn site_of(mut span: &DiagnosticSpan) -> Option<Site> {
    while let Some(expansion) = &span.expansion {
        if expansion.macro_decl_name.starts_with('#') {
            return None;
        }
        span = &expansion.span;
    }
    let path = Path::new(&span.file_name);
    let is_generated = path.has_root() || path.starts_with("target");
    (!is_generated).then(|| Site { file: span.file_name.replace('\\', "/"), line: span.line_start })
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn span(file: &str, line: usize, called: Option<(&str, Value)>) -> Value {
        let expansion = called.map(|(name, span)| json!({"macro_decl_name": name, "span": span}));
        json!({
            "file_name": file, "line_start": line, "line_end": line, "expansion": expansion,
            "byte_start": 0, "byte_end": 0, "column_start": 1, "column_end": 1,
            "is_primary": true, "text": [],
        })
    }

    fn message(lint: &str, method: &str, span: Value) -> String {
        let message = json!({
            "reason": "compiler-message", "package_id": "app",
            "target": {"name": "app", "kind": ["lib"], "src_path": "src/lib.rs"},
            "message": {
                "message": format!("missing trait method provided by default: `{method}`"),
                "code": {"code": lint}, "level": "warning", "spans": [span], "children": [],
            },
        });
        format!("{message}\n")
    }

    #[test]
    fn clippy_is_heard_at_the_outermost_call_in_written_files() {
        let here = || span("src/lib.rs", 3, None);
        let messages = [
            message(LINT, "r#try", here()),
            message(LINT, "len", span("src/macros.rs", 9, Some(("impls!", here())))),
            message(LINT, "derived", span("src/lib.rs", 5, Some(("#[derive(Clone)]", here())))),
            message(LINT, "generated", span("target/debug/out.rs", 1, None)),
            message("dead_code", "other", here()),
        ];
        let answers = Answers::from_clippy(&messages.concat()).unwrap();
        assert_eq!(answers.rows(), "src/lib.rs\t3\tlen try\n");
        assert_eq!(Answers::parse(&answers.rows()).unwrap(), answers);
    }

    #[test]
    fn broken_row_is_named() {
        let error = Answers::parse("a.rs\t1\tlen\na.rs\tone\tlen\n").unwrap_err();
        assert_eq!(error.to_string(), "row 2 is not a file, a line and names");
    }
}
