//! Lays out text in a given number of columns.

use std::fmt::Display;

use clap::builder::styling::Style;
use clap_cargo::style::HEADER;
use console::measure_text_width as width_of;
use iface_core::report::printable;

pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();

/// Text with ANSI styles, which the output stream drops where they are not wanted.
pub(super) struct Page {
    pub(super) width: usize,
    pub(super) text: String,
}

impl Page {
    pub(super) fn line(&mut self, line: impl Display) {
        self.text += line.to_string().trim_end();
        self.text.push('\n');
    }

    /// Starts a paragraph.
    pub(super) fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub(super) fn heading(&mut self, heading: &str) {
        self.gap();
        self.line(styled(HEADER, heading));
    }

    /// A label with a list beside it that wraps; nothing when the list is empty.
    pub(super) fn field(&mut self, label: &str, items: impl IntoIterator<Item = impl AsRef<str>>) {
        const INDENT: usize = 19;
        let mut line = format!("  {}", padded(&styled(DIM, label), INDENT - 3));
        let mut items = items.into_iter().peekable();
        let mut is_empty = true;
        while let Some(item) = items.next() {
            let item = clean(item.as_ref()) + if items.peek().is_some() { "," } else { "" };
            if !is_empty && width_of(&line) + 1 + width_of(&item) > self.width {
                self.line(std::mem::replace(&mut line, " ".repeat(INDENT - 1)));
            }
            line = format!("{line} {item}");
            is_empty = false;
        }
        if !is_empty {
            self.line(line);
        }
    }

    /// Indented rows whose columns line up.
    pub(super) fn table<const N: usize>(&mut self, rows: &[[String; N]]) {
        let widths: [usize; N] = std::array::from_fn(|i| widest(rows.iter().map(|row| &row[i])));
        for row in rows {
            let cells = row.iter().zip(widths).filter(|&(_, width)| width > 0);
            let cells: Vec<String> = cells.map(|(cell, width)| padded(cell, width)).collect();
            self.line(format!("  {}", cells.join("  ")));
        }
    }
}

/// Users' text on one line, with nothing in it that would steer a terminal.
pub(super) fn clean(text: &str) -> String {
    printable(text).split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn styled(style: Style, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{style}{text}{style:#}") }
}

pub(super) fn padded(text: &str, width: usize) -> String {
    console::pad_str(text, width, console::Alignment::Left, None).into_owned()
}

pub(super) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>) -> usize {
    texts.into_iter().map(|text| width_of(text.as_ref())).max().unwrap_or_default()
}

/// The start of a text that is too wide.
pub(super) fn cut(text: &str, width: usize) -> String {
    match width_of(text) <= width {
        true => text.to_owned(),
        false => console::truncate_str(text, width.max(1), "…").into_owned(),
    }
}

/// As many of a path's last parts as fit, and at least one.
pub(super) fn tail(path: &str, separator: &str, width: usize) -> String {
    let mut shown = path.to_owned();
    for (index, _) in path.match_indices(separator) {
        if width_of(&shown) > width {
            shown = format!("…{}", &path[index..]);
        }
    }
    shown
}
