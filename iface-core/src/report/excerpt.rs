//! Cuts out the lines that a diagnostic shows, so that its cost does not grow with the file.

use std::ops::{Range, RangeInclusive};

use crate::diagnostics::{Location, SourceFile};

/// Places further apart than this many lines get an excerpt each.
const MAX_GAP: usize = 40;

/// Consecutive lines of a file, with `\n` line ends and no byte-order mark.
pub(super) struct Excerpt<'a, T> {
    pub(super) file: &'a SourceFile,
    pub(super) first_line: usize,
    pub(super) text: String,
    /// Ranges of `text`, each with what is to be drawn there.
    pub(super) marks: Vec<(Range<usize>, T)>,
}

/// Groups marks that lie close together in one file. Excerpts are in the order of their first mark.
pub(super) fn excerpts<'a, T>(
    marks: impl IntoIterator<Item = (&'a SourceFile, Range<usize>, T)>,
) -> Vec<Excerpt<'a, T>> {
    let mut clusters: Vec<Cluster<'a, T>> = Vec::new();
    for (file, range, mark) in marks {
        let range = inside(file, range);
        let (first, last) = (file.position(range.start).line, file.position(range.end).line);
        match clusters.iter_mut().find(|cluster| cluster.is_near(file, first..=last)) {
            Some(cluster) => {
                cluster.lines = first.min(*cluster.lines.start())..=last.max(*cluster.lines.end());
                cluster.marks.push((range, mark));
            }
            None => {
                clusters.push(Cluster { file, lines: first..=last, marks: vec![(range, mark)] })
            }
        }
    }
    clusters.into_iter().map(Cluster::cut).collect()
}

/// The range to underline: only the first line of one that would fill the screen.
pub(super) fn underlined(location: &Location) -> Range<usize> {
    const MAX_LINES: usize = 8;
    let first = location.start().line;
    if location.end().line < first + MAX_LINES {
        return location.range.clone();
    }
    location.range.start..location.file.line_range(first).end
}

struct Cluster<'a, T> {
    file: &'a SourceFile,
    lines: RangeInclusive<usize>,
    marks: Vec<(Range<usize>, T)>,
}

impl<'a, T> Cluster<'a, T> {
    fn is_near(&self, file: &SourceFile, lines: RangeInclusive<usize>) -> bool {
        self.file.path == file.path
            && self.file.text.len() == file.text.len()
            && *lines.start() <= self.lines.end() + MAX_GAP
            && *self.lines.start() <= lines.end() + MAX_GAP
    }

    fn cut(self) -> Excerpt<'a, T> {
        let Cluster { file, lines, marks } = self;
        let first_line = *lines.start();
        let mut text = String::new();
        let mut starts = Vec::new();
        for line in lines {
            if line > first_line {
                text.push('\n');
            }
            starts.push(text.len());
            text.extend(file.text[file.line_range(line)].chars().map(without_c1_control));
        }
        // The renderer sees an empty last line only when a line end follows it.
        text.push('\n');
        let moved = |offset: usize| {
            let line = file.position(offset).line;
            let range = file.line_range(line);
            starts[line - first_line] + offset.clamp(range.start, range.end) - range.start
        };
        let marks = marks.into_iter().map(|(at, mark)| (moved(at.start)..moved(at.end), mark));
        Excerpt { file, first_line, marks: marks.collect(), text }
    }
}

/// The renderer panics on a range that is reversed, past the end or inside a character.
fn inside(file: &SourceFile, range: Range<usize>) -> Range<usize> {
    let start = file.text.floor_char_boundary(range.start);
    start..file.text.floor_char_boundary(range.end).max(start)
}

/// The renderer replaces only ASCII's controls. The stand-in has the same length in bytes.
fn without_c1_control(c: char) -> char {
    if c.is_control() && !c.is_ascii() { '¤' } else { c }
}
