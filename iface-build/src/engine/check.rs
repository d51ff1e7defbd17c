//! Checks the package being built.
//!
//! A script is not told all about its build. So an error has to hold in each build that this one
//! may be, and is otherwise only `unverified`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use iface_core::diagnostics::{self as core, Rule};
use iface_core::workspace::{BuildScript, Environment, ScriptWorkspace, Versions, Workspace};
use iface_core::{LevelFlag, Mode};

use super::invocation::CommandLine;
use super::{Error, Report, with_engine, worth_watching};
use crate::{Config, Level, cargo, skip};

/// A report with the files that it rests on.
pub(crate) struct Checked {
    pub(crate) report: Report,
    inputs: BTreeSet<PathBuf>,
    package_dir: PathBuf,
}

impl Checked {
    /// Tells Cargo when to run the script again.
    pub(crate) fn watch(&self) {
        cargo::rerun_if_env_changed(skip::SWITCH);
        cargo::rerun_if_changed(&self.inputs, &self.package_dir);
    }
}

pub(crate) fn check(config: &Config) -> Result<Checked, Error> {
    let environment = Environment::current().map_err(Error::unplaced)?;
    let script = BuildScript::new(&environment);
    let package_dir = script.package_dir().map_err(Error::unplaced)?.to_owned();
    if skip::is_skipped(&package_dir) {
        return Ok(Checked { report: Report::skipped(), inputs: BTreeSet::new(), package_dir });
    }
    let command_line = CommandLine::of_cargo();
    let script = BuildScript {
        invocation: command_line.as_ref().and_then(|it| it.invocation.as_ref()),
        cfg: &config.cfg,
        rust_minor: config.rust_minor,
        ..script
    };
    let flags = flags(config).map_err(Error::unplaced)?;
    let ScriptWorkspace { workspace, mut inputs } = script.load().map_err(Error::unplaced)?;
    let mode = if config.is_audit { Mode::Audit } else { Mode::Check };
    let check = |workspace: &Workspace, inputs: &mut BTreeSet<PathBuf>| {
        let outcome = with_engine(workspace, &environment, |engine| engine.check(mode, &flags))?;
        inputs.extend(worth_watching(outcome.files, &outcome.findings));
        Ok((outcome.findings, outcome.proved))
    };

    let mut result = check(&workspace, &mut inputs);
    for (other, condition) in other_builds(script, command_line.as_ref()) {
        if result.as_ref().is_ok_and(|(findings, _)| !findings.iter().any(is_error)) {
            break;
        }
        let differs = |it: &ScriptWorkspace| crates(&it.workspace) != crates(&workspace);
        let Some(other) = other.load().ok().filter(differs) else { continue };
        match (&mut result, check(&other.workspace, &mut inputs)) {
            (Ok((findings, _)), Ok((there, _))) => soften(findings, &there, condition),
            // A setting names a trait that only the other build has.
            (Err(_), there @ Ok(_)) => result = there,
            (_, Err(_)) => {}
        }
        inputs.extend(other.inputs);
    }
    let (mut findings, proved) = result?;
    defer_to_rustc(&mut findings);
    Ok(Checked { report: Report::new(&workspace, &findings, proved), inputs, package_dir })
}

/// What else the build may be, each with the clause that says so after "unless".
fn other_builds<'a>(
    script: BuildScript<'a>,
    command_line: Option<&CommandLine>,
) -> Vec<(BuildScript<'a>, &'static str)> {
    let wider = BuildScript { with_other_members: true, ..script };
    let mut builds =
        vec![(wider, "another package or a test enables more features of a dependency")];
    let is_profile_of_install = script.environment.text("PROFILE") == Some("release");
    if command_line.map_or(is_profile_of_install, |it| it.ignores_lock_file) {
        let newest = BuildScript { versions: Versions::Newest, ..script };
        builds.push((newest, "`cargo install` picks a newer dependency than the lock file has"));
    }
    builds
}

fn flags(config: &Config) -> Result<Vec<LevelFlag>, iface_core::Error> {
    let flag = |(name, level): &(String, Level)| match Rule::from_name(name) {
        Some(rule) => Ok(LevelFlag::Rule(rule, core_level(*level))),
        None if name == "warnings" => Ok(LevelFlag::Warnings(core_level(*level))),
        None => Err(iface_core::Error::new(format!("unknown rule `{name}`"))
            .with_help(Rule::nearest(name).map(|it| format!("did you mean `{}`?", it.name())))),
    };
    config.levels.iter().map(flag).collect()
}

fn core_level(level: Level) -> core::Level {
    match level {
        Level::Allow => core::Level::Allow,
        Level::Warn => core::Level::Warn,
        Level::Deny => core::Level::Deny,
    }
}

fn is_error(finding: &core::Finding) -> bool {
    finding.level == core::Level::Deny
}

/// Each crate's root file and features.
fn crates(workspace: &Workspace) -> BTreeSet<(&Path, &BTreeSet<String>)> {
    let crates = workspace.graphs.iter().flat_map(|graph| &graph.crates);
    crates.map(|krate| (krate.root.as_path(), &krate.cfg.features)).collect()
}

/// Makes each error that the other build lacks an `unverified` warning.
fn soften(findings: &mut [core::Finding], there: &[core::Finding], condition: &str) {
    for finding in findings.iter_mut().filter(|finding| is_error(finding)) {
        if !there.iter().any(|other| other.rule == finding.rule && other.item == finding.item) {
            finding.message = format!("{}, unless {condition}", finding.message);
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
