//! Source text, and places in it.

use std::ffi::OsStr;
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::stdx::encoded;

/// A line with more bytes than this is generated or minified, and no message repeats it whole.
const LONG_LINE: usize = 1000;

/// A file exactly as it was read: a byte-order mark and `\r` are still there.
#[derive(Clone)]
pub struct SourceFile {
    /// The absolute path by which the file was reached; symbolic links are not resolved. Files of
    /// the built-in table of std have a relative one.
    pub path: PathBuf,
    /// The contents. They are not cached with a place, but read again.
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
    /// How many characters start before each multiple of [`LONG_LINE`] bytes.
    char_counts: OnceLock<Vec<usize>>,
    is_generated: OnceLock<bool>,
}

/// A range of bytes in a file.
#[derive(Debug, Clone)]
pub struct Location {
    /// The file.
    pub file: Arc<SourceFile>,
    /// Offsets into the file's text, on character boundaries.
    pub range: Range<usize>,
    /// The macro that made the code. The range is then the token as the invocation wrote it, or
    /// else the whole invocation.
    pub in_macro: Option<String>,
}

encoded! {
    struct SourceFile {
        path as path, text as skipped, line_starts as skipped, char_counts as skipped,
        is_generated as skipped,
    }
    struct Location { file, range, in_macro }
}

/// A line and a column as rustc counts them: from 1, in characters, without a byte-order mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl SourceFile {
    /// A file with this path and contents.
    pub fn new(path: PathBuf, text: String) -> SourceFile {
        let (line_starts, char_counts, is_generated) = Default::default();
        SourceFile { path, text, line_starts, char_counts, is_generated }
    }

    /// The position of a byte offset.
    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts().partition_point(|&start| start <= offset).max(1);
        let start = self.line_range(line).start;
        let before = match self.text.get(start..offset).unwrap_or_default() {
            short if short.len() <= LONG_LINE => short.chars().count(),
            _ => self.chars_before(offset) - self.chars_before(start),
        };
        Position { line, column: before + 1 }
    }

    /// Whether a line, counted from 1, is too long to show whole.
    pub fn is_long(&self, line: usize) -> bool {
        self.line_range(line).len() > LONG_LINE
    }

    /// The bytes of a line, counted from 1, without its line end. Empty past the last line.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        let start = starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len());
        let end = starts.get(line.max(1)).copied().unwrap_or(self.text.len());
        let text = &self.text[start..end];
        let text = text.strip_suffix("\r\n").or(text.strip_suffix('\n')).unwrap_or(text);
        start..start + text.len()
    }

    /// Whether its first ten lines say that a tool wrote it.
    pub(crate) fn is_generated(&self) -> bool {
        *self.is_generated.get_or_init(|| {
            let mut head = self.text.lines().take(10).map(str::to_ascii_lowercase);
            head.any(|line| line.contains("@generated") || line.contains("do not edit"))
        })
    }

    fn chars_before(&self, offset: usize) -> usize {
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let counts = self.char_counts.get_or_init(|| {
            let totals = self.text.as_bytes().chunks(LONG_LINE).scan(0, |total, chunk| {
                *total += count(chunk);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        let chunk = offset / LONG_LINE;
        counts[chunk] + count(&self.text.as_bytes()[chunk * LONG_LINE..offset])
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let first = if self.text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
            let rest = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|end| end + 1);
            std::iter::once(first).chain(rest).collect()
        })
    }
}

impl fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}

impl Location {
    /// A range that no macro made.
    pub fn new(file: Arc<SourceFile>, range: Range<usize>) -> Location {
        Location { file, range, in_macro: None }
    }

    /// Where the range starts.
    pub fn start(&self) -> Position {
        self.file.position(self.range.start)
    }

    /// Where the range ends, exclusively.
    pub fn end(&self) -> Position {
        self.file.position(self.range.end)
    }

    /// Orders places by file and position, and tells which are the same.
    pub fn key(&self) -> (&OsStr, usize, usize) {
        (self.file.path.as_os_str(), self.range.start, self.range.end)
    }

    /// The text in the range.
    pub fn text(&self) -> &str {
        self.file.text.get(self.range.clone()).unwrap_or_default()
    }
}
