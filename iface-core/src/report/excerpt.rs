//! Cuts out the lines that a diagnostic shows, so that its cost does not grow with the file.

use std::ops::{Range, RangeInclusive};

use crate::diagnostics::{Location, Position, SourceFile};

/// Places further apart than this many lines get an excerpt each.
const MAX_GAP: usize = 40;

/// Of a long line, this many bytes are kept on each side of where a mark starts or ends.
const CONTEXT: usize = 40;

const ELLIPSIS: &str = "...";

/// Consecutive lines of a file, with `\n` line ends and no byte-order mark.
pub(super) struct Excerpt<'a, T> {
    pub(super) file: &'a SourceFile,
    pub(super) first_line: usize,
    pub(super) text: String,
    /// Where the first mark is, if parts of its line are left out and `text` no longer tells.
    pub(super) origin: Option<Position>,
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
        let mut ends = Vec::from_iter(marks.iter().flat_map(|(at, _)| [at.start, at.end]));
        ends.sort_unstable();
        // Each part of the file that is kept, and where it starts in the text.
        let mut parts = Vec::new();
        for line in lines {
            let whole = file.line_range(line);
            let mut resumed = whole.start;
            for part in kept_parts(file, line, &ends) {
                text.extend((part.start > resumed).then_some(ELLIPSIS));
                parts.push((part.clone(), text.len()));
                resumed = part.end;
                text.extend(file.text[part].chars().map(without_c1_control));
            }
            text.extend((whole.end > resumed).then_some(ELLIPSIS));
            // The renderer sees an empty last line only when a line end follows it.
            text.push('\n');
        }
        let moved = |offset: usize| {
            let at = parts.partition_point(|(part, _)| part.start <= offset).saturating_sub(1);
            let (part, start) = &parts[at];
            start + offset.clamp(part.start, part.end) - part.start
        };
        let first = marks.first().map(|(at, _)| file.position(at.start));
        let origin = first.filter(|first| file.is_long(first.line));
        let marks = marks.into_iter().map(|(at, mark)| (moved(at.start)..moved(at.end), mark));
        Excerpt { file, first_line, origin, marks: marks.collect(), text }
    }
}

/// The whole of a line, or of a long one what is around these sorted offsets, or else its start.
fn kept_parts(file: &SourceFile, line: usize, offsets: &[usize]) -> Vec<Range<usize>> {
    let whole = file.line_range(line);
    if !file.is_long(line) {
        return vec![whole];
    }
    let around = |offset: usize| {
        let (start, end) = (offset.saturating_sub(CONTEXT), offset + CONTEXT);
        inside(file, start.clamp(whole.start, whole.end)..end.clamp(whole.start, whole.end))
    };
    let offsets = offsets.iter().filter(|&&at| file.position(at).line == line);
    let mut parts = Vec::from_iter(offsets.map(|&offset| around(offset)));
    parts.dedup_by(|next, part| {
        let touches = next.start <= part.end;
        if touches {
            part.end = next.end;
        }
        touches
    });
    if parts.is_empty() { vec![around(whole.start)] } else { parts }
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
