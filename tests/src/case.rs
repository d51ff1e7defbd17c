//! A case: a whole workspace in one text, with the findings written on their lines.
//!
//! ```text
//! //! What the case shows.
//! //! run: audit --all-targets     the command; `check` by default
//! //! rustc: rejects               for a case that does not compile
//! //! fix                          `--fix` must give NAME.fixed, which must compile, and which
//!                                  ends with what is only offered and why
//! //- api/src/lib.rs               starts a file; its first folder is a package
//! //- app/src/lib.rs deps: api     adds path dependencies; `new=old` renames one
//! //- app/Cargo.toml               follows [dependencies]; an `edition` line sets the edition
//! //- Cargo.toml                   is appended to the workspace's manifest
//! fn len(&self) {} //~ rule rule   findings whose primary span starts on this line
//! ```
//!
//! Every package depends on the marker crate, and may on those of `tests/third-party/Cargo.toml`.

use std::collections::BTreeMap;
use std::fmt;

use iface_core::diagnostics::{Level, Rule, relative_path};
use iface_core::workspace::{BuildLog, Selection, Workspace};
use iface_core::{Engine, Error, LevelFlag, Mode, Outcome, Query, Since, Workers};

use crate::{Scratch, isolated, project, rustc_answers, third_party};

/// A parsed case.
pub struct Case {
    /// The subcommand and its flags.
    pub run: String,
    /// Whether it has the header line `//! fix`.
    pub is_fix: bool,
    /// The findings written in it, sorted.
    pub expected: Vec<Found>,
    files: Vec<CaseFile>,
}

struct CaseFile {
    path: String,
    dependencies: Vec<String>,
    text: String,
}

/// A finding, reduced to what a case can say about it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    /// The file, relative to the workspace.
    pub file: String,
    /// The line on which its primary span starts.
    pub line: usize,
    /// The rule's name.
    pub rule: String,
}

/// The result of checking a case in this process.
pub struct Checked {
    /// The workspace as the engine saw it.
    pub workspace: Workspace,
    /// What the engine returned.
    pub outcome: Outcome,
}

impl Case {
    /// Reads a case. A text with no file header is the library of one package, `app`.
    pub fn parse(text: &str) -> Case {
        if !text.lines().any(|line| line.starts_with("//- ")) {
            return Case::parse(&format!("//- app/src/lib.rs\n{text}"));
        }
        let run = "check".to_owned();
        let mut case = Case { run, is_fix: false, expected: Vec::new(), files: Vec::new() };
        let mut number = 0;
        for line in text.lines() {
            number += 1;
            if let Some(header) = line.strip_prefix("//- ") {
                let (path, names) = header.split_once(" deps: ").unwrap_or((header, ""));
                let dependencies =
                    names.replace(',', " ").split_whitespace().map(str::to_owned).collect();
                let path = path.trim().to_owned();
                case.files.push(CaseFile { path, dependencies, text: String::new() });
                number = 0;
            } else if let Some(file) = case.files.last_mut() {
                let marked = line.split_once("//~");
                let (code, rules) =
                    marked.map_or((line, ""), |(a, b)| (a.trim_end_matches(' '), b));
                file.text += code;
                file.text.push('\n');
                case.expected.extend(rules.split_whitespace().map(|rule| Found {
                    file: file.path.clone(),
                    line: number,
                    rule: rule.to_owned(),
                }));
            } else if let Some(run) = line.strip_prefix("//! run: ") {
                case.run = run.to_owned();
            } else {
                case.is_fix |= line == "//! fix";
            }
        }
        case.expected.sort();
        case
    }

    /// Writes the workspace into a new temporary folder.
    pub fn lay_out(&self) -> Scratch {
        let scratch = Scratch::empty();
        let mut packages = BTreeMap::<&str, Vec<&str>>::new();
        for file in self.files.iter().filter(|file| !file.path.ends_with("Cargo.toml")) {
            let (package, _) = file.path.split_once('/').expect("a file lies in a package");
            packages.entry(package).or_default().extend(file.dependencies.iter().map(|it| &**it));
            scratch.write(&file.path, &file.text);
        }
        for (name, dependencies) in &packages {
            let path = format!("{name}/Cargo.toml");
            scratch.write(&path, manifest(name, dependencies, self.text_of(&path)));
        }
        let members = serde_json::json!(packages.keys().collect::<Vec<_>>());
        let extra = self.text_of("Cargo.toml");
        scratch.write(
            "Cargo.toml",
            format!("[workspace]\nresolver = \"3\"\nmembers = {members}\n{extra}"),
        );
        let mut manifests = self.files.iter().filter(|file| file.path.ends_with("Cargo.toml"));
        match manifests.any(|file| third_party::is_used_in(&file.text)) {
            true => scratch.write("Cargo.lock", third_party::lock_file()),
            false => scratch.pin_versions("Cargo.lock"),
        }
        scratch
    }

    /// Checks the laid-out workspace in this process, as `run` says.
    pub fn check(&self, scratch: &Scratch) -> Result<Checked, Error> {
        self.check_with(scratch, |_| {})
    }

    /// The same, with a change to the workspace once it is loaded.
    pub fn check_with(
        &self,
        scratch: &Scratch,
        adjust: impl FnOnce(&mut Workspace),
    ) -> Result<Checked, Error> {
        self.check_against(scratch, adjust, None)
    }

    /// The same as under `--since HEAD`, where that revision is the other case.
    pub fn check_since(&self, scratch: &Scratch, earlier: &Case) -> Result<Checked, Error> {
        self.check_against(scratch, |_| {}, Some(&earlier.lay_out()))
    }

    fn check_against(
        &self,
        scratch: &Scratch,
        adjust: impl FnOnce(&mut Workspace),
        earlier: Option<&Scratch>,
    ) -> Result<Checked, Error> {
        let (mode, flags, mut selection) = self.arguments();
        selection.manifest_path = Some(scratch.path("Cargo.toml"));
        selection.config.push(format!("build.build-dir={:?}", rustc_answers()));
        if let Some(log) = &mut selection.build_log {
            let mut cargo = isolated(env!("CARGO"), scratch.root());
            let run =
                scratch.compile(cargo.args(["check", "--workspace", "--message-format=json"]));
            run.stdout.lines().for_each(|line| log.read(line.as_bytes()));
        }
        let workers = Workers::start(None)?;
        let mut workspace = workers.load(&selection)?;
        adjust(&mut workspace);
        workers.choose_builds(&mut workspace, mode, &flags)?;
        let engine = Engine { workspace: &workspace, workers: &workers, progress: &|_| {} };
        let mut since = None;
        if let Some(earlier) = earlier {
            selection.manifest_path = Some(earlier.path("Cargo.toml"));
            let old = Engine { workspace: &workers.load(&selection)?, ..engine };
            let (baseline, _) = old.baseline(mode, &flags, &workspace)?;
            since = Some(Since { revision: "HEAD".to_owned(), baseline });
        }
        let outcome = engine.answer(Query {
            mode,
            flags: &flags,
            since: since.as_ref(),
            with_patches: true,
        })?;
        Ok(Checked { workspace, outcome })
    }

    fn text_of(&self, path: &str) -> &str {
        self.files.iter().find(|file| file.path == path).map_or("", |file| &file.text)
    }

    fn arguments(&self) -> (Mode, Vec<LevelFlag>, Selection) {
        let mut selection = Selection { offline: true, no_cache: true, ..Selection::default() };
        let (mut mode, mut flags) = (Mode::Check, Vec::new());
        let mut words = self.run.split_whitespace();
        while let Some(word) = words.next() {
            let mut value = || words.next().expect("the flag has a value").to_owned();
            match word {
                "check" => mode = Mode::Check,
                "audit" => mode = Mode::Audit,
                "--pedantic" => mode = Mode::Pedantic,
                "--workspace" => {}
                "-p" | "--package" => selection.packages.push(value()),
                "--exclude" => selection.exclude.push(value()),
                "-F" | "--features" => {
                    selection.features.extend(value().split(',').map(Into::into))
                }
                "--all-features" => selection.all_features = true,
                "--no-default-features" => selection.no_default_features = true,
                "--feature-powerset" => selection.feature_powerset = true,
                "--target" => selection.targets.push(value()),
                "--all-targets" => selection.filter.all = true,
                "--tests" => selection.filter.tests.all = true,
                "--with-cargo-check" => selection.build_log = Some(BuildLog::default()),
                "-A" => flags.push(level_flag(Level::Allow, &value())),
                "-W" => flags.push(level_flag(Level::Warn, &value())),
                "-D" => flags.push(level_flag(Level::Deny, &value())),
                _ => panic!("a case can't run with `{word}`"),
            }
        }
        (mode, flags, selection)
    }
}

impl Checked {
    /// The findings, sorted.
    pub fn found(&self) -> Vec<Found> {
        let found = self.outcome.findings.iter().map(|finding| Found {
            file: relative_path(&self.workspace.root, &finding.primary.location.file.path),
            line: finding.primary.location.start().line,
            rule: finding.rule.name().to_owned(),
        });
        let mut found: Vec<Found> = found.collect();
        found.sort();
        found
    }

    /// The findings as the command prints them.
    pub fn rendered(&self) -> String {
        let renderer = iface_core::report::Renderer::plain(&self.workspace.root);
        let findings = self.outcome.findings.iter().map(|it| renderer.finding(it) + "\n");
        findings.collect::<Vec<_>>().join("\n")
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{} {}", self.file, self.line, self.rule)
    }
}

fn level_flag(level: Level, name: &str) -> LevelFlag {
    match name {
        "warnings" => LevelFlag::Warnings(level),
        _ => LevelFlag::Rule(Rule::from_name(name).expect("the rule exists"), level),
    }
}

fn manifest(name: &str, dependencies: &[&str], extra: &str) -> String {
    let (edition, extra): (Vec<_>, Vec<_>) =
        extra.split_inclusive('\n').partition(|line| line.starts_with("edition = "));
    let edition = edition.first().unwrap_or(&"edition = \"2024\"\n");
    let markers = serde_json::json!(project().join("iface-markers"));
    let mut text = format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\n{edition}\
         [dependencies]\niface-markers = {{ path = {markers} }}\n"
    );
    for dependency in dependencies {
        text += &match dependency.split_once('=') {
            Some((new, old)) => format!("{new} = {{ path = \"../{old}\", package = \"{old}\" }}\n"),
            None => format!("{dependency} = {{ path = \"../{dependency}\" }}\n"),
        };
    }
    text + &extra.concat()
}
