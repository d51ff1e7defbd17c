//! Tells syntax that only a nightly compiler accepts from a mistake.
//!
//! syn rejects both. A mistake makes its file unreadable. Nightly's syntax stays in the outline,
//! and only what needs that one item parsed is unverified.

use crate::syntax::token::{Delimiter, Kind};
use crate::syntax::{SyntaxError, Text, Token};

/// Runs of tokens at which syn gives up. `_` is any name, and a bracket opens a group.
#[rustfmt::skip]
const SPELLINGS: &[&str] = &[
    // Const traits, generic constants and `const` blocks as arguments.
    "impl const", "> const", "~ const", "[ const", "type const", "= const {", "where",
    // Other bounds: async, negative, and on a method's return type.
    "impl async", ": async", "+ async", "> async", ": !", "+ !", "impl !", "_ ( . .",
    // Fields and members.
    "unsafe _ :", "mut (", "final", "reuse _", "_ . {",
    // Generators and coroutines.
    "gen {", "gen { _", "gen move", "gen fn", "async gen", "static |", "static move", "for await",
    // Other expressions.
    ". match", ". yield", ". use", "use |", "async use", "move (", "try bikeshed", "do yeet",
    "super let",
    // Patterns and pinned references.
    "mut ref", "ref pin", "& pin", "pin mut", "pin const", "( !", ", !", "{ !", "| !", "let !",
];

/// Whether the error that syn found in these tokens may be no error to a nightly compiler.
pub(super) fn explains(error: &SyntaxError, tokens: &[Token], text: Text<'_>) -> bool {
    let at = tokens.partition_point(|token| token.span.start < error.span.start);
    let touches_error = |spelling: &&str| {
        let words: Vec<&str> = spelling.split_whitespace().collect();
        (at.saturating_sub(words.len())..=at + 1).any(|start| {
            let run = tokens.get(start..start + words.len());
            run.is_some_and(|run| run.iter().zip(&words).all(|(token, word)| is(token, word)))
        })
    };
    SPELLINGS.iter().any(touches_error) || is_guard_pattern(tokens, at) || enables_features(text)
}

/// `(x if x > 0)`. Directly inside braces, an unexpected `if` follows a missing `;`.
fn is_guard_pattern(tokens: &[Token], at: usize) -> bool {
    let around = || (0..at).rev().find(|&start| start + tokens[start].width() > at);
    tokens.get(at).is_some_and(|token| token.is_word("if"))
        && around().is_some_and(|start| tokens[start].delimiter() != Some(Delimiter::Brace))
}

/// A crate's root that asks for unstable features may use any, even one newer than this program.
fn enables_features(text: Text<'_>) -> bool {
    let lines = text.text[text.code()].lines().map(str::trim_start);
    let mut head = lines.take_while(|line| !line.contains('{') || line.starts_with(['/', '#']));
    head.any(|line| line.starts_with("#![") && line.contains("feature("))
}

fn is(token: &Token, word: &str) -> bool {
    match word.as_bytes() {
        b"_" => token.name().is_some(),
        b"(" => token.delimiter() == Some(Delimiter::Paren),
        b"[" => token.delimiter() == Some(Delimiter::Bracket),
        b"{" => token.delimiter() == Some(Delimiter::Brace),
        &[punct] => token.is_punct(punct),
        _ => matches!(token.kind, Kind::Word(name) if name == word),
    }
}
