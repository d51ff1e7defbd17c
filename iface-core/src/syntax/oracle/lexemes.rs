//! Where the tokens of a text are, by the lexer and by syn's.

use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};

use crate::syntax::Text;
use crate::syntax::token::Kind;

pub(super) fn by_lexer(text: Text<'_>) -> Result<Vec<Range<usize>>, String> {
    let tokens = text.lex(text.code()).map_err(|error| format!("not lexed: {error:?}"))?;
    let mut ranges = Vec::new();
    for token in tokens {
        let range = token.span.range();
        match token.kind {
            Kind::Lifetime(_) => {
                ranges.extend([range.start..range.start + 1, range.start + 1..range.end]);
            }
            _ => ranges.push(range),
        }
    }
    Ok(comparable(ranges, text.text))
}

pub(super) fn by_syn(text: &str) -> Vec<Range<usize>> {
    fn add(stream: TokenStream, ranges: &mut Vec<Range<usize>>) {
        for tree in stream {
            ranges.push(tree.span().byte_range());
            if let TokenTree::Group(group) = tree {
                add(group.stream(), ranges);
            }
        }
    }
    let mut ranges = Vec::new();
    add(text.parse().unwrap_or_default(), &mut ranges);
    comparable(ranges, text)
}

/// Leaves out what the two may rightly see otherwise: the `\r` that ends a doc comment, and the
/// numbers and dots of `pair.0.1`, which syn takes for a float and splits later.
fn comparable(mut ranges: Vec<Range<usize>>, text: &str) -> Vec<Range<usize>> {
    for range in &mut ranges {
        range.end -= usize::from(text[range.clone()].ends_with('\r'));
    }
    let is_numeric = |c: char| c.is_ascii_alphanumeric() || "._+-".contains(c);
    ranges.retain(|range| {
        let start = text[..range.start].trim_end_matches(is_numeric).len();
        let run = text[start..].bytes().take(range.end + 1 - start);
        let run: Vec<u8> = run.take_while(|&byte| is_numeric(char::from(byte))).collect();
        run.len() < range.end - start
            || !run.windows(2).any(|pair| pair[0] == b'.' && pair[1].is_ascii_digit())
    });
    ranges
}
