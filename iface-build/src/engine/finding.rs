//! One finding, as data.

use std::fmt;
use std::path::{Path, PathBuf};

use iface_core::diagnostics as core;
use iface_core::diagnostics::normalize;
use iface_core::report::Renderer;

use crate::Level;

/// A broken or unprovable promise, or a suspicion.
///
/// It displays on one line, as with `cargo iface --message-format short`.
///
/// ```no_run
/// for finding in iface_build::Config::new().run()?.findings() {
///     let (file, line) = (finding.file().display(), finding.line());
///     eprintln!("{file}:{line}: {} ({})", finding.message(), finding.rule());
/// }
/// # Ok::<(), iface_build::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Finding {
    rule: &'static str,
    level: Level,
    message: String,
    help: Option<String>,
    item: String,
    file: PathBuf,
    line: usize,
    column: usize,
    short: String,
    rendered: String,
}

impl Finding {
    pub(crate) fn new(finding: &core::Finding, renderer: &Renderer) -> Finding {
        let location = &finding.primary.location;
        let start = location.start();
        Finding {
            rule: finding.rule.name(),
            level: if finding.level == core::Level::Deny { Level::Deny } else { Level::Warn },
            message: finding.message.clone(),
            help: finding.help.clone(),
            item: finding.item.clone(),
            file: normalize(&location.file.path),
            line: start.line,
            column: start.column,
            short: renderer.short(finding),
            rendered: renderer.finding(finding),
        }
    }

    /// The name of the rule that fired, such as `missing_override`.
    pub fn rule(&self) -> &str {
        self.rule
    }

    /// [`Level::Deny`] for an error and [`Level::Warn`] for a warning.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The headline. Its wording may change in any release.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The path of the item at fault, such as `<app::Cache as api::Store>::len`.
    pub fn item(&self) -> &str {
        &self.item
    }

    /// The absolute path of the file that holds the offending code.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line on which the offending code starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column at which it starts, in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The whole diagnostic, as `cargo iface` prints it, without the suggested edits.
    pub fn rendered(&self) -> &str {
        &self.rendered
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.short)
    }
}
