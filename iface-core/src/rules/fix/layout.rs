//! Lays out new code like the code around it.

use super::replace;
use crate::finding::Suggestion;
use crate::model::{Impl, Item, SpelledSignature};
use crate::syntax::Span;

/// rustfmt's default.
const LINE_WIDTH: usize = 100;

/// How the members of one trait or impl are indented.
pub(super) struct Layout {
    pub(super) outer: String,
    /// One level.
    pub(super) step: String,
}

impl Layout {
    pub(super) fn of(owner: Item<'_>) -> Layout {
        let outer = indentation(owner, owner.data.ast.span);
        let steps = owner
            .members()
            .filter_map(|member| indentation(*member, member.data.ast.span).strip_prefix(outer));
        let step = steps
            .into_iter()
            .find(|step| !step.is_empty())
            .unwrap_or(if outer.contains('\t') { "\t" } else { "    " });
        Layout { outer: outer.to_owned(), step: step.to_owned() }
    }

    pub(super) fn member(&self) -> String {
        format!("{}{}", self.outer, self.step)
    }

    /// A signature that starts at a member's indentation, without what follows it.
    pub(super) fn signature(&self, signature: &SpelledSignature) -> String {
        let SpelledSignature { head, inputs, output, predicates } = signature;
        let (indent, step) = (self.member(), &self.step);
        let mut text = format!("{head}({}){output}", inputs.join(", "));
        if indent.len() + text.chars().count() + " {".len() > LINE_WIDTH {
            let lines: String =
                inputs.iter().flat_map(|input| ["\n", &indent, step, input, ","]).collect();
            text = format!("{head}({lines}\n{indent}){output}");
        }
        if !predicates.is_empty() {
            text += &format!(
                "\n{indent}where\n{indent}{step}{}",
                predicates.join(&format!(",\n{indent}{step}"))
            );
        }
        text
    }

    /// A whole method. `body` has its braces.
    pub(super) fn method(
        &self,
        attributes: &[String],
        signature: &SpelledSignature,
        body: &str,
    ) -> String {
        let indent = self.member();
        let attributes: String =
            attributes.iter().flat_map(|attribute| [attribute, "\n", &indent]).collect();
        let gap =
            if signature.predicates.is_empty() { " ".to_owned() } else { format!(",\n{indent}") };
        format!("{indent}{attributes}{}{gap}{body}", self.signature(signature))
    }

    /// A body of one expression.
    pub(super) fn block(&self, expression: &str) -> String {
        format!("{{\n{0}{1}{expression}\n{0}}}", self.member(), self.step)
    }
}

/// Adds members at the end of an impl.
pub(super) fn append_members(
    impl_: Impl<'_>,
    members: &[String],
    message: String,
) -> Option<Suggestion> {
    let (braces, source) = (impl_.ast.braces, &impl_.data.file.source.text);
    let inside = source.get(braces.start as usize + 1..(braces.end as usize).checked_sub(1)?)?;
    let content = inside.trim_end();
    let is_dense =
        impl_.members().count() > 1 && !content.lines().skip(1).any(|line| line.trim().is_empty());
    let separator = if is_dense { "\n" } else { "\n\n" };
    let before = if content.is_empty() { "\n" } else { separator };
    let end = braces.start + 1 + content.len() as u32;
    let (end_span, after) = match inside[content.len()..].contains('\n') {
        true => (Span { start: end, end, ..braces }, String::new()),
        false => (
            Span { start: end, end: braces.end - 1, ..braces },
            format!("\n{}", Layout::of(*impl_).outer),
        ),
    };
    let text = format!("{before}{}{after}", members.join(separator));
    replace(*impl_, end_span, &text, message).filter(|_| !members.is_empty())
}

/// What stands before a span on its line.
pub(super) fn line_before<'m>(item: Item<'m>, span: Span) -> &'m str {
    let before = &item.data.file.source.text[..span.start as usize];
    before.rsplit('\n').next().unwrap_or(before).trim_start_matches('\u{feff}')
}

pub(super) fn indentation<'m>(item: Item<'m>, span: Span) -> &'m str {
    let line = line_before(item, span);
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}
