//! Refuses tokens that would overflow the stack in syn, which recurses without a limit.
//!
//! Each operator, keyword and bracket may cost a level, in parsing or in walking the tree, until a
//! separator that no tree spans. The count may be too high, but never too low.

use super::Parsed;
use super::bridge::{GroupDetail, is_macro_arguments};
use crate::diagnostics::limits;
use crate::syntax::token::{
    Delimiter, Kind, contents, is_path_word, starts_with_operator, tree_starts,
};
use crate::syntax::{SyntaxError, Token};

/// What a level of a type counts for: syn's frames are several times those of an expression.
const TYPE_LEVEL: usize = limits::CHAIN / limits::TYPE_NESTING;

/// What the brackets around a tree count for.
const GROUP_LEVEL: usize = 3;

/// The tree that is being read.
#[derive(Default)]
struct Tree {
    levels: usize,
    /// The height of its tallest group, which a long chain may leave at its very bottom.
    tallest: usize,
    /// The levels at each `<` that is still open, where a comma goes back to.
    angles: Vec<usize>,
    /// The most levels that such a comma has set aside.
    set_aside: usize,
    /// A comma ends nothing among a closure's parameters.
    may_be_in_parameters: bool,
}

pub(super) fn check(tokens: &[Token], groups: GroupDetail) -> Parsed<()> {
    if tokens.len() <= limits::TYPE_NESTING { Ok(()) } else { height(tokens, groups).map(drop) }
}

fn height(tokens: &[Token], groups: GroupDetail) -> Parsed<usize> {
    let (mut tree, mut most) = (Tree::default(), 0);
    let mut before: [Option<&Token>; 3] = [None; 3];
    for at in tree_starts(tokens) {
        let token = &tokens[at];
        if ends_tree(token, before[2], &tree) {
            tree = Tree::default();
        }
        tree.add(&tokens[at..], before);
        if token.width() > 1 && groups == GroupDetail::Whole && !is_macro_arguments(before) {
            tree.tallest = tree.tallest.max(height(contents(tokens, at), groups)? + GROUP_LEVEL);
        }
        most = most.max(tree.levels + tree.tallest.max(tree.set_aside));
        if most > limits::CHAIN {
            let message = format!(
                "this goes past the limit of {} chained operators or {} nested types",
                limits::CHAIN,
                limits::TYPE_NESTING
            );
            return Err(SyntaxError::new(message, token.span));
        }
        before = [before[1], before[2], Some(token)];
    }
    Ok(most)
}

fn ends_tree(token: &Token, previous: Option<&Token>, tree: &Tree) -> bool {
    let follows_braces = previous.and_then(Token::delimiter) == Some(Delimiter::Brace);
    match token.kind {
        Kind::Punct(b';', _) => true,
        Kind::Punct(b',', _) => tree.angles.is_empty() && !tree.may_be_in_parameters,
        Kind::Punct(b'>', _) => previous.is_some_and(|it| it.kind == Kind::Punct(b'=', true)),
        Kind::Punct(b'#', _) | Kind::Lifetime(_) => follows_braces,
        Kind::Word(word) => follows_braces && !matches!(word.as_str(), "as" | "else" | "in"),
        _ => false,
    }
}

impl Tree {
    /// Counts the first of `tokens`.
    fn add(&mut self, tokens: &[Token], before: [Option<&Token>; 3]) {
        let is_attribute = before[1..].iter().flatten().any(|token| token.is_punct(b'#'));
        let is_after = |punct| before[2].is_some_and(|it| it.kind == Kind::Punct(punct, true));
        let is_infix = |punct| match is_after(punct) {
            true => ends_operand(before[1], before[0]),
            false => ends_operand(before[2], before[1]),
        };
        // No list of generic arguments holds these, so each open `<` has compared.
        if tokens[0].is_word("else")
            || b"&|".iter().any(|&it| tokens[0].is_punct(it) && is_infix(it))
        {
            self.levels -= self.angles.drain(..).count() * (TYPE_LEVEL - 1);
        }
        match tokens[0].kind {
            Kind::Punct(b'#' | b';' | b':', _) => {}
            Kind::Punct(b'!', _) | Kind::Group(Delimiter::Bracket, _) if is_attribute => {}
            Kind::Punct(b',', _) if self.may_be_in_parameters => {}
            Kind::Punct(b',', _) => {
                let start = self.angles.last().copied().unwrap_or(self.levels);
                self.set_aside = self.set_aside.max(self.levels - start);
                self.levels = start;
            }
            Kind::Punct(b'<', _) if may_open_angles(tokens, before[2]) => {
                self.levels += TYPE_LEVEL;
                self.angles.push(self.levels);
            }
            Kind::Punct(b'>', _) if !is_after(b'-') => {
                self.levels += usize::from(self.angles.pop().is_none());
            }
            Kind::Punct(b'>', _) => self.levels += TYPE_LEVEL,
            Kind::Punct(punct @ (b'&' | b'*'), _) if !is_infix(punct) => self.levels += TYPE_LEVEL,
            Kind::Punct(b'|', _) => {
                // In `|a||b|`, the second half of `||` opens.
                let opens =
                    if is_after(b'|') { self.may_be_in_parameters } else { !is_infix(b'|') };
                if tokens[0].kind == Kind::Punct(b'|', false) {
                    self.may_be_in_parameters = opens;
                }
                self.levels += 1;
            }
            Kind::Punct(..) | Kind::Group(..) | Kind::Skipped(_) => self.levels += 1,
            Kind::Word(word) => {
                self.levels += usize::from(!is_path_word(&word) && !is_value(&word))
            }
            _ => {}
        }
    }
}

/// False for what can only compare or shift, so that a long table of those is no deep type.
fn may_open_angles(tokens: &[Token], previous: Option<&Token>) -> bool {
    let is_mark = |token: &&Token| matches!(token.kind, Kind::Punct(b',' | b';' | b'<' | b'>', _));
    let is_closed = |rest: &[Token]| {
        let mark = tree_starts(rest).map(|at| &rest[at]).find(is_mark);
        mark.is_some_and(|mark| mark.is_punct(b'<') || mark.is_punct(b'>'))
    };
    match previous.map(|token| token.kind) {
        Some(Kind::Literal(_)) => false,
        // The second `<` of a `<<` in a type opens a qualified path, which holds no comma.
        Some(Kind::Punct(b'<', true)) => is_closed(&tokens[1..]),
        _ if starts_with_operator(tokens, "<<") => is_closed(&tokens[2..]),
        _ => !starts_with_operator(tokens, "<=") && !starts_with_operator(tokens, "<<="),
    }
}

fn ends_operand(token: Option<&Token>, previous: Option<&Token>) -> bool {
    token.is_some_and(|token| match token.kind {
        Kind::Word(word) => is_path_word(&word) || is_value(&word),
        Kind::Punct(punct, _) => punct == b'?',
        Kind::Group(Delimiter::Bracket, _) => !previous.is_some_and(|it| it.is_punct(b'#')),
        kind => !matches!(kind, Kind::Lifetime(_)),
    })
}

fn is_value(keyword: &str) -> bool {
    matches!(keyword, "_" | "await" | "false" | "true")
}
