//! The forms in which findings are printed.

mod github;
mod json;
mod sarif;

use std::path::{Path, PathBuf};

use iface_core::Error;
use iface_core::diagnostics::Finding;
use iface_core::report::Renderer;
use iface_core::workspace::Workspace;

use crate::args::MessageFormat;
use crate::shell::Shell;

/// Text for people goes to standard error and text for programs to standard output, as in Cargo.
pub(crate) fn print(
    format: MessageFormat,
    findings: &[Finding],
    workspace: &Workspace,
    shell: &Shell,
) -> Result<(), Error> {
    let renderer = shell.renderer();
    let plain = Renderer::plain(&workspace.root);
    let all = |render: &dyn Fn(&Finding) -> String| findings.iter().map(render).collect::<String>();
    let json = |render: &dyn Fn(&Finding) -> String| {
        shell.print(&all(&|it| json::line(it, render(it), workspace)))
    };
    match format {
        MessageFormat::Human => shell.say_lines(&all(&|it| renderer.finding(it) + "\n\n")),
        MessageFormat::Short => shell.say_lines(&all(&|it| renderer.short(it) + "\n")),
        MessageFormat::Json => json(&|it| plain.finding(it) + "\n\n")?,
        MessageFormat::JsonDiagnosticShort => json(&|it| plain.short(it) + "\n")?,
        MessageFormat::JsonDiagnosticRenderedAnsi => {
            let styled = Renderer::styled(&workspace.root);
            json(&|it| styled.finding(it) + "\n\n")?;
        }
        MessageFormat::Github => {
            let root = repository_root(&workspace.root);
            shell.print(&all(&|it| github::line(it, &root)))?;
        }
        MessageFormat::Sarif => {
            shell.print(&sarif::document(findings, &repository_root(&workspace.root)))?;
        }
    }
    Ok(())
}

/// Puts a failure that has a place where an editor will show it.
pub(crate) fn print_error(
    format: MessageFormat,
    error: &Error,
    shell: &Shell,
) -> Result<(), Error> {
    let is_json = matches!(
        format,
        MessageFormat::Json
            | MessageFormat::JsonDiagnosticShort
            | MessageFormat::JsonDiagnosticRenderedAnsi
    );
    match &error.location {
        Some(location) if is_json => shell.print(&json::error_line(error, location)),
        _ => Ok(()),
    }
}

/// Code hosts name files from the top of the repository, which may lie above the workspace.
fn repository_root(workspace: &Path) -> PathBuf {
    let checkout = workspace.ancestors().find(|folder| folder.join(".git").exists());
    let job = std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from);
    let job = job.filter(|job| job.is_absolute() && workspace.starts_with(job));
    checkout.map(Path::to_owned).or(job).unwrap_or_else(|| workspace.to_owned())
}

/// Everything below a finding's headline, for formats that draw no source.
fn details(finding: &Finding, root: &Path) -> Vec<String> {
    let renderer = Renderer::plain(root);
    let primary = Some(finding.primary.text.clone()).filter(|text| !text.is_empty());
    let labels = iface_core::report::visible_labels(finding).filter(|it| !it.text.is_empty());
    let labels = labels.map(|label| format!("{}: {}", renderer.place(&label.location), label.text));
    let notes = iface_core::report::notes(finding).into_iter().map(|note| format!("note: {note}"));
    let suggestion = finding.suggestions.first().map(|suggestion| &suggestion.message);
    let help = finding.help.as_ref().or(suggestion).map(|help| format!("help: {help}"));
    primary.into_iter().chain(labels).chain(notes).chain(help).collect()
}
