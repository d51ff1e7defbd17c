//! Writes a marker above an item, and breaks its lines as rustfmt does.

use super::layout::{indentation, line_before};
use super::replace;
use crate::diagnostics::{Applicability, Edit};
use crate::items::Item;
use crate::syntax::Span;
use crate::syntax::marker::MarkerKind;
use crate::workspace::RustfmtConfig;

/// Lays out the lists of one attribute.
struct Printer<'a> {
    config: RustfmtConfig,
    /// That of the item.
    indent: &'a str,
}

/// Whether an attribute can be written on the item, and on it alone. Not so if a macro writes it.
pub(crate) fn can_mark(item: Item<'_>) -> bool {
    insertion(item, "").is_some()
}

pub(crate) fn mark(
    item: Item<'_>,
    kind: MarkerKind,
    arguments: &str,
    config: RustfmtConfig,
) -> Option<Edit> {
    let (span, attribute) = (item.data.ast.span, item.attribute_for(kind, arguments));
    let indent = can_mark(item).then(|| indentation(item, span))?;
    if line_before(item, span) != indent {
        return insertion(item, &format!("{attribute} "));
    }
    insertion(item, &format!("{}\n{indent}", Printer { config, indent }.attribute(&attribute)))
}

fn insertion(item: Item<'_>, text: &str) -> Option<Edit> {
    let span = item.data.ast.span;
    let mut suggestion = replace(item, Span { end: span.start, ..span }, text, String::new())?;
    suggestion.edits.pop().filter(|_| suggestion.applicability == Applicability::MachineApplicable)
}

impl Printer<'_> {
    fn attribute(&self, text: &str) -> String {
        let inside = text.strip_prefix("#[").and_then(|it| it.strip_suffix(']')).unwrap_or(text);
        format!("#[{}]", self.meta(inside, 0, self.room(0).saturating_sub("#[".len())))
    }

    /// `room` is what is left of the line on which it starts.
    fn meta(&self, text: &str, depth: usize, room: usize) -> String {
        let Some((path, items)) = as_list(text) else { return text.to_owned() };
        // rustfmt keeps a column for the `]` at every depth.
        let one_line = room.saturating_sub(width(path) + "()]".len());
        let limit = one_line.min(self.config.attr_fn_like_width);
        if let [only] = items[..] {
            let hugged = self.meta(only, depth, one_line);
            if hugged.lines().next().is_some_and(|line| width(line) <= limit) {
                return format!("{path}({hugged})");
            }
        }
        let room = self.room(depth + 1).saturating_sub(",".len());
        let mut lines: Vec<String> =
            items.iter().map(|it| self.meta(it, depth + 1, room)).collect();
        let joined = lines.join(", ");
        if !joined.contains('\n')
            && width(&joined) <= if items.len() == 1 { one_line } else { limit }
        {
            return format!("{path}({joined})");
        }
        let is_short_word = |item: &&str| {
            !item.contains(['(', '='])
                && width(item) <= self.config.short_array_element_width_threshold
        };
        if items.iter().all(is_short_word) {
            lines = filled(&items, room);
        }
        let newline = self.newline(depth + 1);
        format!("{path}({newline}{}{})", lines.join(&format!(",{newline}")), self.newline(depth))
    }

    fn newline(&self, depth: usize) -> String {
        let RustfmtConfig { hard_tabs, tab_spaces, .. } = self.config;
        let step = if hard_tabs { "\t".to_owned() } else { " ".repeat(tab_spaces) };
        format!("\n{}{}", self.indent, step.repeat(depth))
    }

    fn room(&self, depth: usize) -> usize {
        let RustfmtConfig { max_width, tab_spaces, .. } = self.config;
        let columns = self.indent.chars().map(|it| if it == '\t' { tab_spaces } else { 1 });
        max_width.saturating_sub(columns.sum::<usize>() + depth * tab_spaces)
    }
}

/// The path and the items of `path(a, b(c))`.
fn as_list(text: &str) -> Option<(&str, Vec<&str>)> {
    let (path, inside) = text.strip_suffix(')')?.split_once('(')?;
    let (mut depth, mut is_quoted) = (0, false);
    let items = inside.split(|character| {
        is_quoted ^= character == '"';
        depth +=
            i32::from(!is_quoted && character == '(') - i32::from(!is_quoted && character == ')');
        character == ',' && depth == 0 && !is_quoted
    });
    (!inside.is_empty() && !path.contains('=')).then(|| (path, items.map(str::trim).collect()))
}

/// As many words to a line as leave room for its comma.
fn filled(words: &[&str], room: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let comma = usize::from(at + 1 < words.len());
        match lines.last_mut().filter(|line| width(line) + ", ".len() + width(word) + comma <= room)
        {
            Some(line) => *line += &format!(", {word}"),
            None => lines.push((*word).to_owned()),
        }
    }
    lines
}

fn width(text: &str) -> usize {
    text.chars().count()
}
