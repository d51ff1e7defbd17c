//! The options of a check, and the check itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use iface_core::diagnostics as core;
use iface_core::diagnostics::Rule;
use iface_core::workspace::{BuildScript, Company, Environment, ScriptWorkspace, Workspace};
use iface_core::{LevelFlag, Mode};

use crate::{Error, Level, Report, cargo, skip};

/// A check with options.
///
/// ```no_run
/// use iface_build::{Config, Level};
///
/// Config::new().audit(true).level("suspect_wrapper", Level::Deny).check();
/// ```
#[derive(Debug, Clone, Default)]
pub struct Config {
    is_audit: bool,
    levels: Vec<(String, Level)>,
    cfg: Vec<String>,
}

/// A report with the files that it rests on.
struct Checked {
    report: Report,
    inputs: BTreeSet<PathBuf>,
    package_dir: PathBuf,
}

impl Config {
    /// The options of [`check`](crate::check).
    pub fn new() -> Config {
        Config::default()
    }

    /// Turns the suspicions on, as `cargo iface audit` does.
    pub fn audit(&mut self, is_on: bool) -> &mut Config {
        self.is_audit = is_on;
        self
    }

    /// Sets the level of a rule, or of all `"warnings"`, as `-A`, `-W` and `-D` do.
    ///
    /// It takes precedence over the settings in manifests, and over earlier calls. An unknown
    /// name is an [`Error`] when the check runs.
    pub fn level(&mut self, rule: &str, level: Level) -> &mut Config {
        self.levels.push((rule.to_owned(), level));
        self
    }

    /// Takes an option as set for this package: `name`, or `name="value"`.
    ///
    /// The check can't see what the script tells Cargo, so pass it each `rustc-cfg` too:
    ///
    /// ```no_run
    /// println!("cargo::rustc-cfg=has_io_uring");
    /// iface_build::Config::new().cfg("has_io_uring").check();
    /// ```
    pub fn cfg(&mut self, option: &str) -> &mut Config {
        self.cfg.push(option.to_owned());
        self
    }

    /// Checks the package, shows the findings, and fails the build if one is an error.
    pub fn check(&self) {
        let checked = self.checked().unwrap_or_else(|error| cargo::fail(error.rendered()));
        // Cargo reruns a failed script anyway, and would show every directive above the errors.
        checked.report.emit();
        checked.watch();
    }

    /// Checks the package and gives the findings. It shows none, and does not fail the build.
    ///
    /// # Errors
    ///
    /// When a setting or a rule's name is invalid, or when this is not a build script.
    ///
    /// ```
    /// # if std::env::var_os("OUT_DIR").is_some() { return; }
    /// let outside_a_build_script = iface_build::Config::new().run();
    /// assert!(outside_a_build_script.is_err());
    /// ```
    pub fn run(&self) -> Result<Report, Error> {
        let checked = self.checked()?;
        checked.watch();
        Ok(checked.report)
    }

    fn checked(&self) -> Result<Checked, Error> {
        let environment = Environment::current().map_err(|it| Error::new(&it, Path::new("")))?;
        let script = BuildScript {
            environment: &environment,
            cfg: &self.cfg,
            reads_settings: true,
            company: Company::Alone,
        };
        let early = |error| Error::new(&error, Path::new(""));
        let package_dir = script.package_dir().map_err(early)?.to_owned();
        if skip::is_skipped(&environment, &package_dir) {
            let inputs = BTreeSet::new();
            return Ok(Checked { report: Report::skipped(), inputs, package_dir });
        }
        let flags = self.flags().map_err(early)?;
        let ScriptWorkspace { workspace, mut inputs } = script.load().map_err(early)?;
        let mode = if self.is_audit { Mode::Audit } else { Mode::Check };
        let mut check = |workspace: &Workspace| {
            let outcome =
                cargo::with_engine(workspace, &environment, |engine| engine.check(mode, &flags))?;
            inputs.extend(cargo::worth_watching(outcome.files, &outcome.findings));
            Ok((outcome.findings, outcome.proved))
        };

        let mut result = check(&workspace);
        let is_clean = |(findings, _): &(Vec<_>, _)| !findings.iter().any(is_error);
        if !result.as_ref().is_ok_and(is_clean)
            && let Ok(wider) = (BuildScript { company: Company::Workspace, ..script }).load()
            && features(&wider.workspace) != features(&workspace)
        {
            match (&mut result, check(&wider.workspace)) {
                (Ok((findings, _)), Ok((in_company, _))) => excuse(findings, &in_company),
                // A setting names a trait that only the wider features bring.
                (Err(_), in_company @ Ok(_)) => result = in_company,
                (_, Err(_)) => {}
            }
            inputs.extend(wider.inputs);
        }
        let (mut findings, proved) = result?;
        defer_to_rustc(&mut findings);
        Ok(Checked { report: Report::new(&workspace, &findings, proved), inputs, package_dir })
    }

    fn flags(&self) -> Result<Vec<LevelFlag>, iface_core::Error> {
        let flag = |(name, level): &(String, Level)| match Rule::from_name(name) {
            Some(rule) => Ok(LevelFlag::Rule(rule, level.to_core())),
            None if name == "warnings" => Ok(LevelFlag::Warnings(level.to_core())),
            None => Err(iface_core::Error::new(format!("unknown rule `{name}`"))
                .with_help(Rule::nearest(name).map(|it| format!("did you mean `{}`?", it.name())))),
        };
        self.levels.iter().map(flag).collect()
    }
}

impl Checked {
    fn watch(&self) {
        cargo::rerun_if_env_changed(skip::SWITCH);
        cargo::rerun_if_changed(&self.inputs, &self.package_dir);
    }
}

fn is_error(finding: &core::Finding) -> bool {
    finding.level == core::Level::Deny
}

/// The features of each crate, by its root file.
fn features(workspace: &Workspace) -> BTreeSet<(&Path, &BTreeSet<String>)> {
    let crates = workspace.graphs.iter().flat_map(|graph| &graph.crates);
    crates.map(|krate| (krate.root.as_path(), &krate.cfg.features)).collect()
}

/// An error that goes away when the rest of the workspace is built too may not hold in this build.
fn excuse(findings: &mut [core::Finding], in_company: &[core::Finding]) {
    for finding in findings.iter_mut().filter(|finding| is_error(finding)) {
        if !in_company.iter().any(|other| other.rule == finding.rule && other.item == finding.item)
        {
            finding.message = format!(
                "{}, unless another package or a test enables more features of a dependency",
                finding.message
            );
            (finding.rule, finding.level) = (Rule::Unverified, core::Level::Warn);
        }
    }
}

/// A script that fails keeps rustc from running, and rustc says best why a file is no Rust. So
/// neither such a file, nor what it leaves unverified, fails the script. A limit is the checker's
/// own, which rustc would pass in silence.
fn defer_to_rustc(findings: &mut [core::Finding]) {
    let is_for_rustc = |finding: &core::Finding| {
        finding.rule == Rule::UnreadableSource && !finding.message.contains("the limit of")
    };
    if findings.iter().any(is_for_rustc) {
        let deferred =
            findings.iter_mut().filter(|it| is_for_rustc(it) || it.rule == Rule::Unverified);
        deferred.for_each(|finding| finding.level = core::Level::Warn);
    }
}
