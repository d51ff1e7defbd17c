//! Lays out new code like the code around it, and otherwise as rustfmt would.

use super::{replace, written};
use crate::diagnostics::Suggestion;
use crate::fix::SpelledSignature;
use crate::items::{Impl, Item};
use crate::syntax::Span;

/// rustfmt's `max_width`.
const LINE_WIDTH: usize = 100;

/// rustfmt's `tab_spaces`.
const TAB_WIDTH: usize = 4;

/// Where no member shows the indentation, this many lines of the file are searched for it.
const SAMPLED_LINES: usize = 1000;

/// How one trait or impl is indented. It stands at depth 0, and its members at depth 1.
pub(super) struct Formatting {
    outer: String,
    step: String,
}

impl Formatting {
    pub(super) fn of(owner: Item<'_>) -> Formatting {
        let outer = indentation(owner, owner.data.ast.span);
        let of_members = owner
            .members()
            .filter_map(|member| indentation(*member, member.data.ast.span).strip_prefix(outer));
        let lines = owner.data.file.source.text.lines().take(SAMPLED_LINES);
        let of_file = lines
            .filter(|line| !line.starts_with(" *") && !line.trim().is_empty())
            .map(leading_space);
        let step = of_members.chain(of_file).find(|step| !step.is_empty()).unwrap_or("    ");
        Formatting { outer: outer.to_owned(), step: step.to_owned() }
    }

    /// A line end, and the indentation of the next line.
    pub(super) fn newline(&self, depth: usize) -> String {
        format!("\n{}{}", self.outer, self.step.repeat(depth))
    }

    pub(super) fn step_width(&self) -> usize {
        width(&self.step)
    }

    /// The columns that a line has past its indentation.
    pub(super) fn room(&self, depth: usize) -> usize {
        LINE_WIDTH.saturating_sub(width(&self.outer) + depth * self.step_width())
    }

    /// Whether the text is one line that leaves room for a `,` or `;`.
    pub(super) fn fits(&self, depth: usize, text: &str) -> bool {
        !text.contains('\n') && width(text) < self.room(depth)
    }

    /// Lines in braces.
    pub(super) fn block(&self, depth: usize, lines: &[String]) -> String {
        let inside: String = lines.iter().map(|line| self.newline(depth + 1) + line).collect();
        if inside.is_empty() {
            "{}".to_owned()
        } else {
            format!("{{{inside}{}}}", self.newline(depth))
        }
    }

    /// A list in parentheses, one element a line.
    pub(super) fn column(&self, depth: usize, elements: &[impl AsRef<str>]) -> String {
        format!("({}{})", self.each_on_a_line(depth + 1, elements), self.newline(depth))
    }

    /// What stands between a header and its `{`.
    pub(super) fn before_block(&self, depth: usize, predicates: &[String]) -> String {
        if predicates.is_empty() {
            return " ".to_owned();
        }
        let newline = self.newline(depth);
        format!("{newline}where{}{newline}", self.each_on_a_line(depth + 1, predicates))
    }

    /// What stands between a member's signature and its `;`.
    pub(super) fn before_semicolon(&self, predicates: &[String]) -> String {
        self.before_block(1, predicates).trim_end().trim_end_matches(',').to_owned()
    }

    /// A method's signature up to its `{` or `;`.
    pub(super) fn signature(&self, signature: &SpelledSignature, has_body: bool) -> String {
        let SpelledSignature { head, inputs, output, predicates } = signature;
        let end = if has_body {
            self.before_block(1, predicates)
        } else {
            self.before_semicolon(predicates)
        };
        let line = format!("{head}({}){output}", inputs.join(", "));
        let space = if predicates.is_empty() { end.as_str() } else { "" };
        if inputs.is_empty() || self.fits(1, &format!("{line}{space}")) {
            return line + &end;
        }
        format!("{head}{}{output}{end}", self.column(1, inputs))
    }

    /// Members as they follow each other in an impl, from the line end before the first.
    pub(super) fn members(&self, members: &[String], is_dense: bool) -> String {
        let members: Vec<String> = members.iter().map(|member| self.newline(1) + member).collect();
        members.join(if is_dense { "" } else { "\n" })
    }

    fn each_on_a_line(&self, depth: usize, elements: &[impl AsRef<str>]) -> String {
        elements.iter().map(|element| self.newline(depth) + element.as_ref() + ",").collect()
    }
}

/// Adds members at the end of an impl.
pub(super) fn append_members(
    impl_: Impl<'_>,
    members: &[String],
    message: String,
) -> Option<Suggestion> {
    let braces = impl_.ast.braces;
    let inside = Span { start: braces.start + 1, end: braces.end.checked_sub(1)?, ..braces };
    let (old, layout) =
        (written(*impl_, inside).filter(|_| !members.is_empty())?, Formatting::of(*impl_));
    let content = old.trim_end();
    let is_dense = impl_.members().filter(|member| member.is_method()).count() > 1
        && !content.lines().skip(1).any(|line| line.trim().is_empty());
    let gap = if is_dense || impl_.members().next().is_none() { "" } else { "\n" };
    let new = format!("{gap}{}", layout.members(members, is_dense));
    let end = inside.start + content.len() as u32;
    if content.is_empty() {
        replace(*impl_, inside, &(new + &layout.newline(0)), message)
    } else if !old.contains('\n') {
        let text = layout.newline(1) + content.trim_start() + &new + &layout.newline(0);
        replace(*impl_, inside, &text, message)
    } else if old[content.len()..].contains('\n') {
        replace(*impl_, Span { start: end, end, ..inside }, &new, message)
    } else {
        replace(*impl_, Span { start: end, ..inside }, &(new + &layout.newline(0)), message)
    }
}

/// What stands before a span on its line.
pub(super) fn line_before<'m>(item: Item<'m>, span: Span) -> &'m str {
    let before = &item.data.file.source.text[..span.start as usize];
    before.rsplit('\n').next().unwrap_or(before).trim_start_matches('\u{feff}')
}

pub(super) fn indentation<'m>(item: Item<'m>, span: Span) -> &'m str {
    leading_space(line_before(item, span))
}

fn leading_space(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

fn width(text: &str) -> usize {
    text.chars().map(|character| if character == '\t' { TAB_WIDTH } else { 1 }).sum()
}
