//! Finds the code blocks of a page.

use std::ops::Range;

/// A fenced block that starts at the left margin.
#[derive(Debug, Clone)]
pub struct Block {
    /// What follows the opening fence, such as `rust`.
    pub language: String,
    /// The heading above it, without its `#`.
    pub heading: String,
    /// The line of the opening fence.
    pub line: usize,
    /// The text between the fences.
    pub text: String,
    /// Where that text is in the page.
    pub range: Range<usize>,
}

/// The blocks of a page, in order.
pub fn blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut open: Option<Block> = None;
    let (mut heading, mut offset) = ("", 0);
    for (index, line) in page.split_inclusive('\n').enumerate() {
        offset += line.len();
        match (&mut open, line.strip_prefix("```")) {
            (Some(_), Some(_)) => blocks.extend(open.take()),
            (Some(block), None) => {
                block.text += line;
                block.range.end = offset;
            }
            (None, Some(language)) => {
                open = Some(Block {
                    language: language.trim().to_owned(),
                    heading: heading.to_owned(),
                    line: index + 1,
                    text: String::new(),
                    range: offset..offset,
                });
            }
            (None, None) if line.starts_with('#') => heading = line.trim_start_matches('#').trim(),
            (None, None) => {}
        }
    }
    assert!(open.is_none(), "a block is never closed: {open:?}");
    blocks
}
