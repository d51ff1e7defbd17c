//! Source text that remembers the line on which each byte first stood, and its items as tokens.

use std::ops::Range;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(Clone, Default)]
pub(super) struct Source {
    text: String,
    /// For each byte; 0 for one that a rewrite added.
    lines: Vec<usize>,
}

impl Source {
    pub(super) fn new(text: String) -> Source {
        let lines = (1..).zip(text.split_inclusive('\n'));
        Source { lines: lines.flat_map(|(number, line)| vec![number; line.len()]).collect(), text }
    }

    pub(super) fn added(text: &str) -> Source {
        Source { text: text.to_owned(), lines: vec![0; text.len()] }
    }

    pub(super) fn joined(parts: impl IntoIterator<Item = Source>) -> Source {
        parts.into_iter().fold(Source::default(), |mut all, part| {
            all.text += &part.text;
            all.lines.extend(part.lines);
            all
        })
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn first_line(&self, offset: usize) -> usize {
        self.lines.get(offset).copied().unwrap_or(0)
    }

    pub(super) fn slice(&self, range: Range<usize>) -> Source {
        Source { text: self.text[range.clone()].to_owned(), lines: self.lines[range].to_vec() }
    }

    /// `text` in the place of a range, and on its line.
    pub(super) fn in_place_of(&self, range: &Range<usize>, text: &str) -> Source {
        Source { text: text.to_owned(), lines: vec![self.lines[range.start]; text.len()] }
    }

    /// Makes replacements that don't overlap.
    pub(super) fn edit(&mut self, mut edits: Vec<(Range<usize>, Source)>) {
        edits.sort_by_key(|(range, _)| range.start);
        let (mut parts, mut done) = (Vec::new(), 0);
        for (range, new) in edits {
            parts.extend([self.slice(done..range.start), new]);
            done = range.end;
        }
        parts.push(self.slice(done..self.text.len()));
        *self = Source::joined(parts);
    }

    /// None for a file that does not lex.
    pub(super) fn trees(&self) -> Vec<TokenTree> {
        self.text.parse::<TokenStream>().into_iter().flatten().collect()
    }
}

/// Splits the inside of a module, trait or impl into its items, past any inner attributes.
pub(super) fn items(mut trees: &[TokenTree]) -> Vec<&[TokenTree]> {
    while matches!(trees, [hash, bang, _, ..] if is(hash, "#") && is(bang, "!")) {
        trees = &trees[3..];
    }
    let mut items = Vec::new();
    while !trees.is_empty() {
        let head = trees.iter().take_while(|it| !is(it, ";") && braces(it).is_none()).count();
        let before_type = trees[..head].split(|it| is(it, ":")).next().unwrap_or_default();
        let is_value = !has(before_type, "fn") && !has(before_type, "<");
        let has_no_body = has(&trees[..head], "type")
            || (is_value && ["const", "static", "use"].iter().any(|it| has(before_type, it)));
        let is_argument =
            |at: usize| trees.get(at + 1).is_some_and(|it| is(it, ">") || is(it, ","));
        let is_body = |at: usize| !has_no_body && braces(&trees[at]).is_some() && !is_argument(at);
        let end = (0..trees.len()).find(|&at| is(&trees[at], ";") || is_body(at));
        let (item, rest) = trees.split_at(end.map_or(trees.len(), |end| end + 1));
        items.push(item);
        trees = rest;
    }
    items
}

/// Every tree, at any depth.
pub(super) fn flattened(trees: &[TokenTree]) -> Vec<TokenTree> {
    let with_inside = |tree: &TokenTree| [vec![tree.clone()], flattened(&inside(tree))].concat();
    trees.iter().flat_map(with_inside).collect()
}

pub(super) fn inside(tree: &TokenTree) -> Vec<TokenTree> {
    let TokenTree::Group(group) = tree else { return Vec::new() };
    group.stream().into_iter().collect()
}

pub(super) fn braces(tree: &TokenTree) -> Option<Vec<TokenTree>> {
    matches!(tree, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace).then(|| inside(tree))
}

pub(super) fn is(tree: &TokenTree, text: &str) -> bool {
    match tree {
        TokenTree::Ident(ident) => ident == text,
        TokenTree::Punct(punct) => text.len() == 1 && text.starts_with(punct.as_char()),
        _ => false,
    }
}

pub(super) fn has(trees: &[TokenTree], text: &str) -> bool {
    trees.iter().any(|tree| is(tree, text))
}

/// The bytes of some trees, of which there is one at least.
pub(super) fn extent(trees: &[TokenTree]) -> Range<usize> {
    trees[0].span().byte_range().start..trees[trees.len() - 1].span().byte_range().end
}
