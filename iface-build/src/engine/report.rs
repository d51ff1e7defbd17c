//! The result of a check.

use iface_core::diagnostics as core;
use iface_core::diagnostics::Rule;
use iface_core::report::{Renderer, count};
use iface_core::workspace::Workspace;

use crate::{Finding, Level, cargo};

/// What a check found.
///
/// ```no_run
/// let report = iface_build::Config::new().run()?;
/// if report.findings().iter().any(|finding| finding.rule() == "unverified") {
///     println!("cargo::warning=see CONTRIBUTING.md for what to do about `unverified`");
/// }
/// report.emit();
/// # Ok::<(), iface_build::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use = "a report fails the build only through `emit`"]
pub struct Report {
    findings: Vec<Finding>,
    missing_sources: Vec<String>,
    proved: usize,
    is_skipped: bool,
}

impl Report {
    pub(crate) fn new(workspace: &Workspace, findings: &[core::Finding], proved: usize) -> Report {
        let renderer = Renderer::plain(&workspace.root);
        Report {
            findings: findings.iter().map(|finding| Finding::new(finding, &renderer)).collect(),
            missing_sources: workspace.missing_sources().into_iter().map(str::to_owned).collect(),
            proved,
            is_skipped: false,
        }
    }

    pub(crate) fn skipped() -> Report {
        Report { findings: Vec::new(), missing_sources: Vec::new(), proved: 0, is_skipped: true }
    }

    /// The errors and warnings, in the order in which `cargo iface` prints them.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.errors() > 0
    }

    /// How many promises were proved.
    pub fn proved(&self) -> usize {
        self.proved
    }

    /// The dependencies whose source was not found for certain, so that nothing was checked against them.
    pub fn missing_sources(&self) -> &[String] {
        &self.missing_sources
    }

    /// Whether nothing was checked, because this is someone else's build or `IFACE_SKIP` is set.
    pub fn is_skipped(&self) -> bool {
        self.is_skipped
    }

    /// Shows the findings in Cargo's output. If one is an error, this ends the script with a
    /// failure.
    pub fn emit(&self) {
        if !self.missing_sources.is_empty() {
            cargo::warning(&format!(
                "iface is not sure where Cargo has the source of `{}`, and checked nothing against \
                 it; `cargo iface check` asks Cargo",
                self.missing_sources.join("`, `"),
            ));
        }
        if self.has_errors() {
            let diagnostics: Vec<&str> = self.findings.iter().map(Finding::rendered).collect();
            let (diagnostics, errors) = (diagnostics.join("\n\n"), count(self.errors(), "error"));
            cargo::fail(&format!("{diagnostics}\n\nerror: iface found {errors}"));
        }
        for finding in self.findings.iter().filter(|it| !self.is_for_missing_source(it)) {
            cargo::warning(&finding.to_string());
        }
    }

    /// The one warning about missing sources speaks for all that they leave unverified.
    fn is_for_missing_source(&self, finding: &Finding) -> bool {
        let blames = |name| finding.message().contains(&format!("source of the crate `{name}`"));
        finding.rule() == Rule::Unverified.name() && self.missing_sources.iter().any(blames)
    }

    fn errors(&self) -> usize {
        self.findings.iter().filter(|finding| finding.level() == Level::Deny).count()
    }
}
