//! Refuses tokens that would overflow the stack in syn, which recurses without a limit.
//!
//! Each operator, keyword and bracket may cost a level, until a separator that no tree spans.

use super::Parsed;
use super::bridge::{Groups, is_macro_arguments};
use crate::limits;
use crate::syntax::token::{Delimiter, Kind, contents, is_path_word, tree_starts};
use crate::syntax::{SyntaxError, Token};

pub(super) fn check(tokens: &[Token], groups: Groups) -> Parsed<()> {
    if tokens.len() <= limits::CHAIN { Ok(()) } else { check_group(tokens, groups, 0) }
}

fn check_group(tokens: &[Token], groups: Groups, outer: usize) -> Parsed<()> {
    let mut depth = outer;
    // A comma ends nothing among generic arguments or a closure's parameters.
    let (mut angles, mut is_in_parameters) = (0_usize, false);
    let mut before: [Option<&Token>; 3] = [None; 3];
    for at in tree_starts(tokens) {
        let token = &tokens[at];
        let previous = before[2].map(|token| token.kind);
        let follows_braces = before[2].and_then(Token::delimiter) == Some(Delimiter::Brace);
        let ends_tree = match token.kind {
            Kind::Punct(b';', _) => true,
            Kind::Punct(b',', _) => angles == 0 && !is_in_parameters,
            Kind::Punct(b'>', _) => previous == Some(Kind::Punct(b'=', true)),
            Kind::Punct(b'#', _) | Kind::Lifetime(_) => follows_braces,
            Kind::Word(word) => follows_braces && !matches!(word.as_str(), "as" | "else" | "in"),
            _ => false,
        };
        if ends_tree {
            (depth, angles, is_in_parameters) = (outer, 0, false);
        }
        let is_attribute = before[1..].iter().flatten().any(|token| token.is_punct(b'#'));
        depth += match token.kind {
            Kind::Punct(b'#' | b',' | b';' | b':', _) => 0,
            Kind::Punct(b'!', _) if previous == Some(Kind::Punct(b'#', false)) => 0,
            Kind::Group(Delimiter::Bracket, _) if is_attribute => 0,
            Kind::Punct(..) | Kind::Group(..) | Kind::Skipped(_) => 1,
            Kind::Word(word) => usize::from(!is_path_word(&word)),
            _ => 0,
        };
        match token.kind {
            _ if depth > limits::CHAIN => {
                let message =
                    format!("this chains more than the limit of {} operators", limits::CHAIN);
                return Err(SyntaxError::new(message, token.span));
            }
            Kind::Punct(b'<', false) if previous != Some(Kind::Punct(b'<', true)) => angles += 1,
            Kind::Punct(b'>', _) if previous != Some(Kind::Punct(b'-', true)) => {
                angles = angles.saturating_sub(1)
            }
            Kind::Punct(b'|', _) => is_in_parameters = !is_in_parameters && !ends_operand(previous),
            Kind::Group(..) if groups == Groups::Whole && !is_macro_arguments(before) => {
                check_group(contents(tokens, at), groups, depth + 1)?;
            }
            _ => {}
        }
        before = [before[1], before[2], Some(token)];
    }
    Ok(())
}

fn ends_operand(kind: Option<Kind>) -> bool {
    match kind {
        Some(Kind::Word(word)) => is_path_word(&word),
        Some(Kind::Punct(punct, is_joint)) => punct == b'|' && is_joint,
        Some(Kind::Lifetime(_) | Kind::Group(Delimiter::Bracket, _)) | None => false,
        Some(_) => true,
    }
}
