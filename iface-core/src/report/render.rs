//! Draws findings and errors with their source.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{
    AnnotationKind, Element, Group, Level as Severity, Origin, Patch, Snippet,
};

use super::excerpt::{Excerpt, excerpts, underlined};
use super::text::{count, one_line, printable};
use crate::diagnostics::{
    Edit, Error, Finding, Label, Level, Location, Rule, Suggestion, relative_path,
};

/// Turns findings into text. No result ends with a line break.
#[derive(Debug, Clone)]
pub struct Renderer {
    root: PathBuf,
    pub(super) is_styled: bool,
    snippets: annotate_snippets::Renderer,
}

impl Renderer {
    /// Writes plain text, with paths relative to `root`.
    pub fn plain(root: &Path) -> Renderer {
        let snippets = annotate_snippets::Renderer::plain();
        Renderer { root: root.to_owned(), is_styled: false, snippets }
    }

    /// Writes text with ANSI colours, with paths relative to `root`.
    pub fn styled(root: &Path) -> Renderer {
        let snippets = annotate_snippets::Renderer::styled();
        Renderer { root: root.to_owned(), is_styled: true, snippets }
    }

    /// Cuts source lines to fit a terminal of this many columns.
    pub fn with_width(self, columns: usize) -> Renderer {
        Renderer { snippets: self.snippets.term_width(columns), ..self }
    }

    /// A finding in full.
    pub fn finding(&self, finding: &Finding) -> String {
        let primary = (&finding.primary, AnnotationKind::Primary);
        let others = visible_labels(finding).map(|label| (label, AnnotationKind::Context));
        let marks = std::iter::once(primary).chain(others).map(|(label, kind)| {
            (&*label.location.file, underlined(&label.location), (kind, label.text.as_str()))
        });
        let snippets = excerpts(marks).into_iter().flat_map(|excerpt| self.annotated(excerpt));
        let notes = notes(finding);
        let notes = notes.iter().map(|note| Severity::NOTE.message(printable(note)));
        let is_repeated = |help: &str| finding.suggestions.iter().any(|it| it.message == help);
        let help = finding.help.as_deref().filter(|help| !is_repeated(help));

        let title = severity(finding.level).primary_title(printable(&finding.message));
        let main = title
            .id(code(finding.rule))
            .elements(snippets)
            .elements(notes)
            .elements(help.map(|help| Severity::HELP.message(printable(help))));
        let suggestions = finding.suggestions.iter().map(|it| self.suggestion(it));
        self.render(&std::iter::once(main).chain(suggestions).collect::<Vec<_>>())
    }

    /// A finding on one line, as in rustc's `short` format.
    pub fn short(&self, finding: &Finding) -> String {
        let mut message = one_line(&finding.message);
        if !finding.primary.text.is_empty() {
            message = format!("{message}: {}", one_line(&finding.primary.text));
        }
        let title = severity(finding.level).primary_title(message).id(code(finding.rule));
        let title = self.snippets.render(&[Group::with_title(title)]);
        format!("{}: {title}", self.place(&finding.primary.location))
    }

    /// A failure that stopped the run.
    pub fn error(&self, error: &Error) -> String {
        self.notice(Level::Deny, error)
    }

    /// [`Renderer::notice`] on one line, if it has a place.
    pub fn short_notice(&self, level: Level, error: &Error) -> Option<String> {
        let help = error.help.as_ref().map(|help| format!(": help: {help}")).unwrap_or_default();
        let title = severity(level).primary_title(one_line(&format!("{error}{help}")));
        let title = self.snippets.render(&[Group::with_title(title)]);
        Some(format!("{}: {title}", self.place(error.location.as_ref()?)))
    }

    /// An error or a warning about the run itself.
    pub fn notice(&self, level: Level, error: &Error) -> String {
        let marks = error
            .location
            .iter()
            .map(|location| (&*location.file, underlined(location), (AnnotationKind::Primary, "")));
        // What follows the first line is often another tool's diagnostic, with its own layout.
        let message = printable(error.message.trim_end());
        let (headline, rest) = message.split_once('\n').unzip();
        let title = severity(level).primary_title(headline.unwrap_or(&message));
        let help = error.help.as_deref().map(printable);
        if let (Some(rest), None) = (rest, &error.location) {
            let title = self.snippets.render(&[Group::with_title(title)]);
            let help = help.map(|help| Group::with_title(Severity::HELP.secondary_title(help)));
            let help = help.map(|help| format!("\n{}", self.snippets.render(&[help])));
            return format!("{title}\n{rest}{}", help.unwrap_or_default());
        }
        let group = title
            .elements(excerpts(marks).into_iter().flat_map(|excerpt| self.annotated(excerpt)))
            .elements(rest.map(|rest| Severity::NOTE.message(rest)))
            .elements(help.map(|help| Severity::HELP.message(help)));
        self.render(&[group])
    }

    /// A place as `path:line:column`.
    pub fn place(&self, location: &Location) -> String {
        let start = location.start();
        format!("{}:{}:{}", self.path(&location.file.path), start.line, start.column)
    }

    /// A path as a terminal may show it.
    pub fn path(&self, path: &Path) -> String {
        printable(&relative_path(&self.root, path)).replace('\n', "\\n")
    }

    /// The library heads an excerpt that follows its own origin with an empty one.
    fn render(&self, groups: &[Group<'_>]) -> String {
        let empty = if self.is_styled { "\x1b[1m\x1b[94m::: \x1b[0m\n" } else { "::: \n" };
        let text = self.snippets.render(groups);
        text.split_inclusive('\n').filter(|line| line.trim_start_matches(' ') != empty).collect()
    }

    fn annotated<'a>(
        &self,
        excerpt: Excerpt<'a, (AnnotationKind, &'a str)>,
    ) -> impl Iterator<Item = Element<'a>> + use<'a> {
        let annotations = excerpt.marks.into_iter().map(|(range, (kind, text))| {
            kind.span(range).label((!text.is_empty()).then(|| one_line(text)))
        });
        let path = self.path(&excerpt.file.path);
        let snippet =
            Snippet::source(excerpt.text).line_start(excerpt.first_line).annotations(annotations);
        let (origin, path) = match excerpt.origin {
            Some(at) => (Some(Origin::path(path).line(at.line).char_column(at.column)), None),
            None => (None, Some(path)),
        };
        origin.map(Element::from).into_iter().chain([snippet.path(path).into()])
    }

    fn suggestion<'a>(&self, suggestion: &'a Suggestion) -> Group<'a> {
        let marks = suggestion.edits.iter().map(|edit| {
            let (range, text) = as_whole_lines(edit)
                .unwrap_or_else(|| (edit.location.range.clone(), edit.replacement.clone()));
            (&*edit.location.file, range, text)
        });
        let snippets = excerpts(marks).into_iter().map(|excerpt| {
            let patches = excerpt.marks.into_iter();
            Snippet::source(excerpt.text)
                .line_start(excerpt.first_line)
                .path(self.path(&excerpt.file.path))
                .patches(patches.map(|(range, text)| Patch::new(range, abridged(&text))))
        });
        Severity::HELP.secondary_title(printable(&suggestion.message)).elements(snippets)
    }
}

/// A rule's name as a diagnostic code.
pub fn code(rule: Rule) -> String {
    format!("iface::{}", rule.name())
}

/// The secondary labels that lie in a file which the reader can open.
pub fn visible_labels(finding: &Finding) -> impl Iterator<Item = &Label> {
    finding.labels.iter().filter(|label| !is_in_std(label))
}

/// The finding's notes, with one for each label that is not visible and one that names the macro.
pub fn notes(finding: &Finding) -> Vec<Cow<'_, str>> {
    let in_std = finding.labels.iter().filter(|label| is_in_std(label) && !label.text.is_empty());
    let in_std = in_std.map(|label| {
        format!("{}: `{}` in the standard library", label.text, one_line(label.location.text()))
    });
    let in_macro = finding.primary.location.in_macro.iter().map(|name| {
        let what = if finding.level == Level::Deny { "error" } else { "warning" };
        format!("this {what} originates in the macro `{name}`")
    });
    let own = finding.notes.iter().map(|note| Cow::Borrowed(note.as_str()));
    in_std.map(Cow::Owned).chain(own).chain(in_macro.map(Cow::Owned)).collect()
}

fn is_in_std(label: &Label) -> bool {
    !label.location.file.path.has_root()
}

fn severity(level: Level) -> Severity<'static> {
    match level {
        Level::Deny => Severity::ERROR,
        Level::Warn | Level::Allow => Severity::WARNING,
    }
}

/// The same insertion moved to the start of a line, where that leaves every old line as it is.
fn as_whole_lines(edit: &Edit) -> Option<(Range<usize>, String)> {
    let Location { file, range, .. } = &edit.location;
    let number = edit.location.start().line;
    let (line, next) = (file.line_range(number), file.line_range(number + 1).start);
    let text = range.is_empty().then(|| edit.replacement.replace("\r\n", "\n"))?;
    if range.start == line.end
        && next > line.end
        && let Some(lines) = text.strip_prefix('\n')
    {
        return Some((next..next, format!("{lines}\n")));
    }
    let indent = file.text.get(line.start..range.start)?;
    let lines = text.strip_suffix(indent).filter(|lines| lines.ends_with('\n'))?;
    Some((line.start..line.start, format!("{indent}{lines}")))
}

/// New code as it is shown: the start of it, when the whole would bury the finding.
fn abridged(replacement: &str) -> String {
    const MAX_LINES: usize = 24;
    const KEPT_LINES: usize = 16;
    let text = printable(replacement);
    let lines: Vec<&str> = text.split('\n').collect();
    if lines.len() <= MAX_LINES {
        return text.into_owned();
    }
    // The last piece joins the code after the edit, so it stays.
    let (kept, last) = (lines[..KEPT_LINES].join("\n"), lines[lines.len() - 1]);
    format!("{kept}\n    // ... and {}\n{last}", count(lines.len() - KEPT_LINES - 1, "more line"))
}
