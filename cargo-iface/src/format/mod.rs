//! The forms in which findings are printed.

mod fingerprint;
mod github;
mod gitlab;
mod json;
mod sarif;

use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::diagnostics::{Finding, Level};
use iface_core::report::Renderer;
use iface_core::workspace::Workspace;

use crate::args::{JsonStyle, MessageFormat};
use crate::shell::Shell;

/// What a report calls a mistake in a manifest, where it would name a rule.
const SETTINGS: &str = "iface::settings";

/// Text for people goes to standard error and text for programs to standard output, as in Cargo.
pub(crate) fn print(
    format: MessageFormat,
    findings: &[Finding],
    workspace: &Workspace,
    shell: &Shell,
) -> Result<(), Error> {
    let Workspace { root, warnings, .. } = workspace;
    let all = |render: &dyn Fn(&Finding) -> String| findings.iter().map(render).collect::<String>();
    let text = |renderer: &Renderer, is_short: bool, finding: &Finding| match is_short {
        true => renderer.short(finding) + "\n",
        false => renderer.finding(finding) + "\n\n",
    };
    let say = |is_short| {
        let renderer = shell.renderer();
        shell.say_lines(&all(&|it| text(&renderer, is_short, it)));
        Ok(())
    };
    match format {
        MessageFormat::Human => say(false),
        MessageFormat::Short => say(true),
        MessageFormat::Json(JsonStyle { is_rendered: true, is_short, .. }) => say(is_short),
        MessageFormat::Json(JsonStyle { is_short, has_colors, .. }) => {
            let renderer = if has_colors { Renderer::styled(root) } else { Renderer::plain(root) };
            let warnings = warnings.iter().filter_map(|it| json::warning_line(it, workspace));
            let findings = all(&|it| json::line(it, text(&renderer, is_short, it), workspace));
            shell.print(&(warnings.collect::<String>() + &findings))
        }
        MessageFormat::Github => {
            let root = repository_root(root, root);
            let warnings = warnings.iter().filter(|warning| warning.location.is_some());
            let warnings = warnings.map(|warning| github::notice(Level::Warn, warning, &root));
            shell.print(&(warnings.collect::<String>() + &all(&|it| github::line(it, &root))))
        }
        MessageFormat::Gitlab => {
            shell.print(&gitlab::report(findings, warnings, &repository_root(root, root)))
        }
        MessageFormat::Sarif => {
            shell.print(&sarif::document(findings, warnings, &repository_root(root, root)))
        }
    }
}

/// Ends the output of a run that got as far as building or checking.
pub(crate) fn finish(format: MessageFormat, is_success: bool, shell: &Shell) -> Result<(), Error> {
    match format {
        MessageFormat::Json(_) => shell.print(&json::finished_line(is_success)),
        _ => Ok(()),
    }
}

/// Puts a failure where the reader of this format will see it. People get it from the shell.
pub(crate) fn print_error(
    format: MessageFormat,
    error: &Error,
    shell: &Shell,
) -> Result<(), Error> {
    let culprit = error.location.as_ref().map_or(shell.root(), |location| &location.file.path);
    let root = repository_root(culprit, shell.root());
    let text = match format {
        MessageFormat::Human | MessageFormat::Short => None,
        MessageFormat::Json(style) => json::error_line(error).filter(|_| !style.is_rendered),
        MessageFormat::Github => Some(github::notice(Level::Deny, error, &root)),
        MessageFormat::Gitlab => gitlab::failure(error, &root),
        MessageFormat::Sarif => Some(sarif::failure(error, &root)),
    };
    text.map_or(Ok(()), |text| shell.print(&text))
}

/// Code hosts name files from the top of the repository, which may lie above the workspace.
fn repository_root(inside: &Path, otherwise: &Path) -> PathBuf {
    let checkout = inside.ancestors().find(|folder| folder.join(".git").exists());
    let jobs = ["GITHUB_WORKSPACE", "CI_PROJECT_DIR"].into_iter().filter_map(std::env::var_os);
    let job = jobs.map(PathBuf::from).find(|job| job.is_absolute() && inside.starts_with(job));
    checkout.map(Path::to_owned).or(job).unwrap_or_else(|| otherwise.to_owned())
}

/// The word that rustc, GitHub and SARIF all have for a level.
fn level(level: Level) -> &'static str {
    if level == Level::Deny { "error" } else { "warning" }
}

fn with_help(error: &Error) -> String {
    let help = error.help.as_ref().map(|help| format!("\nhelp: {help}"));
    format!("{error}{}", help.unwrap_or_default())
}

/// Everything below a finding's headline, for formats that draw no source.
fn details(finding: &Finding, root: &Path) -> Vec<String> {
    let renderer = Renderer::plain(root);
    let primary = Some(finding.primary.text.clone()).filter(|text| !text.is_empty());
    let labels = iface_core::report::visible_labels(finding).filter(|it| !it.text.is_empty());
    let labels = labels.map(|label| format!("{}: {}", renderer.place(&label.location), label.text));
    let notes = iface_core::report::notes(finding).into_iter().map(|note| format!("note: {note}"));
    let help = finding.help.as_ref().map(|help| format!("help: {help}"));
    primary.into_iter().chain(labels).chain(notes).chain(help).collect()
}
