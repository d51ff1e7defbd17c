//! The JSON protocol of `rust-analyzer-proc-macro-srv`, in its versions 4 to 6. No other module
//! knows it.
//!
//! It is not stable. rust-analyzer's own client, `ra_ap_proc_macro_api`, is no more so: it brings
//! some eighty crates, and each release needs nearly the newest compiler.
//!
//! Each message is one line. A tree of tokens travels as flat arrays of numbers, with its groups
//! in breadth-first order.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Invocation;
use crate::diagnostics::limits;
use crate::syntax::procedural::{Bracket, SpanId, TokenTree, TreeKind};

/// Those of Rust 1.80 and later, as far as they are known.
pub(super) const VERSIONS: RangeInclusive<u32> = 4..=6;

/// From this version on, a literal is split into its parts, and an identifier says if it is raw.
const SPLIT_LEAVES: u32 = 5;

/// The server exits unless this is set.
pub(super) const CONSENT: (&str, &str) = ("RUST_ANALYZER_INTERNALS_DO_NOT_USE", "this is unstable");

/// By their numbers.
const BRACKETS: [Bracket; 4] = [Bracket::None, Bracket::Round, Bracket::Curly, Bracket::Square];

/// The number of each kind of quoted literal, with its prefix and its quote.
const QUOTED: [(u32, &str, char); 8] = [
    (1, "b", '\''),
    (2, "", '\''),
    (5, "", '"'),
    (6, "r", '"'),
    (7, "b", '"'),
    (8, "br", '"'),
    (9, "c", '"'),
    (10, "cr", '"'),
];
const INTEGER: u32 = 3;
const FLOAT: u32 = 4;
const NO_SUFFIX: u32 = u32::MAX;

/// The low bits of an entry in `token_tree`.
const GROUP: u32 = 0;
const LITERAL: u32 = 1;
const PUNCT: u32 = 2;
const IDENT: u32 = 3;

#[derive(Serialize)]
pub(super) enum Request<'a> {
    ApiVersionCheck {},
    ExpandMacro(Box<Expand<'a>>),
}

#[derive(Serialize)]
pub(super) struct Expand<'a> {
    lib: &'a Path,
    macro_name: &'a str,
    macro_body: FlatTree,
    attributes: Option<FlatTree>,
    env: &'a [(String, String)],
    current_dir: &'a Path,
    has_global_spans: GlobalSpans,
}

#[derive(Serialize)]
struct GlobalSpans {
    def_site: u32,
    call_site: u32,
    mixed_site: u32,
}

#[derive(Deserialize)]
pub(super) enum Reply {
    ApiVersionCheck(u32),
    /// An error is a panic's message, or says why the library was not loaded.
    ExpandMacro(Result<FlatTree, String>),
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct FlatTree {
    /// Opening span, closing span, bracket, and the range in `token_tree`.
    subtree: Vec<u32>,
    /// Span, text, and then kind and suffix.
    literal: Vec<u32>,
    /// Span, character, and whether it is joint.
    punct: Vec<u32>,
    /// Span, text, and then whether it is raw.
    ident: Vec<u32>,
    token_tree: Vec<u32>,
    text: Vec<String>,
}

impl<'a> Request<'a> {
    pub(super) fn expand(call: &'a Invocation<'a>, version: u32) -> Request<'a> {
        Request::ExpandMacro(Box::new(Expand {
            lib: call.library,
            macro_name: call.name,
            macro_body: FlatTree::of(call.input, version),
            attributes: call.arguments.map(|trees| FlatTree::of(trees, version)),
            env: &call.caller.variables,
            current_dir: &call.caller.current_dir,
            has_global_spans: GlobalSpans {
                def_site: SpanId::DEF_SITE.0,
                call_site: SpanId::CALL_SITE.0,
                mixed_site: SpanId::MIXED_SITE.0,
            },
        }))
    }
}

impl Reply {
    /// What a macro prints lands among the replies, even at the start of a reply's line.
    pub(super) fn in_line(line: &[u8]) -> Option<Reply> {
        let keys: [&[u8]; 2] = [br#"{"ExpandMacro":"#, br#"{"ApiVersionCheck":"#];
        let start = keys.into_iter().find_map(|key| memchr::memmem::rfind(line, key))?;
        serde_json::from_slice(&line[start..]).ok()
    }
}

impl FlatTree {
    fn of(trees: &[TokenTree], version: u32) -> FlatTree {
        let mut flat = FlatTree::default();
        let mut groups = VecDeque::from([(Bracket::None, trees, SpanId::CALL_SITE)]);
        while let Some((bracket, trees, SpanId(span))) = groups.pop_front() {
            let bracket = BRACKETS.iter().take_while(|&&other| other != bracket).count();
            let start = flat.token_tree.len() as u32;
            flat.subtree.extend([span, span, bracket as u32, start, start + trees.len() as u32]);
            for tree in trees {
                let (tag, index) = match &tree.kind {
                    TreeKind::Group(bracket, inside) => {
                        groups.push_back((*bracket, inside, tree.span));
                        (GROUP, flat.subtree.len() / 5 + groups.len() - 1)
                    }
                    &TreeKind::Punct { char, is_joint } => (
                        PUNCT,
                        append(&mut flat.punct, &[tree.span.0, char.into(), is_joint.into()]),
                    ),
                    TreeKind::Ident { text, is_raw } => {
                        (IDENT, flat.add_ident(tree.span, text, *is_raw, version))
                    }
                    TreeKind::Literal(text) => {
                        (LITERAL, flat.add_literal(tree.span, text, version))
                    }
                };
                flat.token_tree.push((index as u32) << 2 | tag);
            }
        }
        flat
    }

    fn add_ident(&mut self, SpanId(span): SpanId, text: &str, is_raw: bool, version: u32) -> usize {
        if version < SPLIT_LEAVES {
            let text = self.add_text(&[if is_raw { "r#" } else { "" }, text].concat());
            return append(&mut self.ident, &[span, text]);
        }
        let text = self.add_text(text);
        append(&mut self.ident, &[span, text, is_raw.into()])
    }

    fn add_literal(&mut self, SpanId(span): SpanId, written: &str, version: u32) -> usize {
        if version < SPLIT_LEAVES {
            let text = self.add_text(written);
            return append(&mut self.literal, &[span, text]);
        }
        let (kind, text, suffix) = split_quoted(written).unwrap_or_else(|| split_number(written));
        let text = self.add_text(text);
        let suffix = if suffix.is_empty() { NO_SUFFIX } else { self.add_text(suffix) };
        append(&mut self.literal, &[span, text, kind, suffix])
    }

    fn add_text(&mut self, text: &str) -> u32 {
        self.text.push(text.to_owned());
        self.text.len() as u32 - 1
    }

    /// `None` if the arrays don't fit together, or brackets nest past the limit.
    pub(super) fn trees(&self, version: u32) -> Option<Vec<TokenTree>> {
        let root = self.group(0, version, 0)?;
        Some(match root.kind {
            TreeKind::Group(Bracket::None, trees) => trees,
            _ => vec![root],
        })
    }

    fn group(&self, index: u32, version: u32, depth: usize) -> Option<TokenTree> {
        let &[span, _, bracket, start, end] = row(&self.subtree, index, 5)? else { return None };
        let entries = self.token_tree.get(start as usize..end as usize)?;
        let tree = |&entry: &u32| match entry & 3 {
            GROUP if depth >= limits::EXPANDED_NESTING => None,
            GROUP => self.group(entry >> 2, version, depth + 1),
            tag => self.leaf(tag, entry >> 2, usize::from(version >= SPLIT_LEAVES)),
        };
        let inside = entries.iter().map(tree).collect::<Option<_>>()?;
        let kind = TreeKind::Group(*BRACKETS.get(bracket as usize)?, inside);
        Some(TokenTree { kind, span: SpanId(span) })
    }

    /// `split` is 1 from [`SPLIT_LEAVES`] on, and else 0.
    fn leaf(&self, tag: u32, index: u32, split: usize) -> Option<TokenTree> {
        let text = |index: u32| self.text.get(index as usize).map(String::as_str);
        let numbers = match tag {
            PUNCT => row(&self.punct, index, 3),
            IDENT => row(&self.ident, index, 2 + split),
            _ => row(&self.literal, index, 2 + 2 * split),
        }?;
        let kind = match (tag, &numbers[1..]) {
            (PUNCT, &[char, joint]) => {
                TreeKind::Punct { char: char::from_u32(char)?, is_joint: joint == 1 }
            }
            (IDENT, &[name, ref flag @ ..]) => {
                let bare = text(name)?.strip_prefix("r#");
                let is_raw = bare.is_some() || flag == [1];
                TreeKind::Ident { text: bare.or(text(name))?.to_owned(), is_raw }
            }
            (_, &[whole]) => TreeKind::Literal(text(whole)?.to_owned()),
            (_, &[inside, kind, suffix]) => {
                TreeKind::Literal(join_literal(kind, text(inside)?, text(suffix).unwrap_or("")))
            }
            _ => return None,
        };
        Some(TokenTree { kind, span: SpanId(numbers[0]) })
    }
}

/// Gives the index of the new row.
fn append(array: &mut Vec<u32>, row: &[u32]) -> usize {
    array.extend(row);
    array.len() / row.len() - 1
}

fn row(array: &[u32], index: u32, width: usize) -> Option<&[u32]> {
    array.chunks_exact(width).nth(index as usize)
}

/// The kind, with the number of `#`s in its second byte; what is between the quotes; the suffix.
fn split_quoted(written: &str) -> Option<(u32, &str, &str)> {
    let (opening, rest) = written.split_at(written.find(['"', '\''])?);
    let prefix = opening.trim_end_matches('#');
    let &(kind, _, quote) = QUOTED.iter().find(|it| it.1 == prefix && rest.starts_with(it.2))?;
    let (inside, closing) = rest[1..].rsplit_once(quote)?;
    let hashes = (opening.len() - prefix.len()) as u32;
    Some((kind | hashes << 8, inside, closing.trim_start_matches('#')))
}

fn split_number(written: &str) -> (u32, &str, &str) {
    let is_hex = written.starts_with("0x");
    let starts_suffix = |(at, char): &(usize, char)| match char {
        'x' | 'o' | 'b' if *at == 1 && written.starts_with('0') => false,
        'e' | 'E' if !is_hex => !written[at + 1..].starts_with(|it| "0123456789+-_".contains(it)),
        _ => char.is_alphabetic() && !(is_hex && char.is_ascii_hexdigit()),
    };
    let end = written.char_indices().find(starts_suffix).map_or(written.len(), |(at, _)| at);
    let (digits, suffix) = written.split_at(end);
    (if !is_hex && digits.contains(['.', 'e', 'E']) { FLOAT } else { INTEGER }, digits, suffix)
}

fn join_literal(kind: u32, inside: &str, suffix: &str) -> String {
    let hashes = "#".repeat((kind >> 8 & 0xff) as usize);
    match QUOTED.iter().find(|it| it.0 == kind & 0xff) {
        Some((_, prefix, quote)) => {
            format!("{prefix}{hashes}{quote}{inside}{quote}{hashes}{suffix}")
        }
        None => format!("{inside}{suffix}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::procedural::SpanTable;
    use crate::syntax::{Edition, Text};

    #[test]
    fn trees_come_back_as_they_were_in_every_version() {
        let text = r###"fn r#fn<'a>([a, (b)]: T) { (1u8, 0xfe_i32, 1e-3, 2.f, b'\'', br##"a"#"##, "é"x) }"###;
        let text = Text { text, edition: Edition::E2024 };
        let trees = SpanTable::new(text).trees(&text.lex(text.code()).unwrap());
        for version in VERSIONS {
            assert_eq!(FlatTree::of(&trees, version).trees(version).as_ref(), Some(&trees));
        }
    }

    #[test]
    fn a_number_is_split_as_rustc_does() {
        assert_eq!(split_number("0xbeef_u32"), (INTEGER, "0xbeef_", "u32"));
        assert_eq!(split_number("0b1usize"), (INTEGER, "0b1", "usize"));
        assert_eq!(split_number("1.5e-3f32"), (FLOAT, "1.5e-3", "f32"));
        assert_eq!(split_number("2em"), (INTEGER, "2", "em"));
    }

    #[test]
    fn a_reply_is_found_behind_what_a_macro_printed() {
        let reply = Reply::in_line(br#"{"no newline {"ExpandMacro":{"Err":"boom"}}"#);
        assert!(matches!(reply, Some(Reply::ExpandMacro(Err(text))) if text == "boom"));
        assert!(Reply::in_line(b"{}").is_none());
    }

    #[test]
    fn a_group_that_holds_itself_is_refused() {
        let flat =
            FlatTree { subtree: vec![1, 1, 1, 0, 1], token_tree: vec![0], ..FlatTree::default() };
        assert_eq!(flat.trees(6), None);
    }
}
