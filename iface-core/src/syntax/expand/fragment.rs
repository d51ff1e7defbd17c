//! Where each kind of fragment may start, and where it ends.

use crate::syntax::outline::{item_width, leading_path, leading_visibility};
use crate::syntax::parse::fragment_width;
use crate::syntax::token::{
    Delimiter, Kind, Specifier, contents, glued_width, is_path_word, starts_with_operator,
    tree_starts, unwrapped,
};
use crate::syntax::{Edition, Token};

/// The trees that syn is handed at first, when no separator comes sooner.
const STRIDE: usize = 48;

/// Whether rustc would try to parse this fragment here. Once it tries, it tries nothing else.
pub(super) fn may_start(specifier: Specifier, tokens: &[Token], edition: Edition) -> bool {
    use Specifier as S;
    let Some(first) = tokens.first() else { return false };
    let is_operator =
        |operators: &[&str]| operators.iter().any(|op| starts_with_operator(tokens, op));
    match (specifier, first.kind) {
        (S::Item | S::Stmt | S::Tt, _) => true,
        (S::Ident, Kind::Word(word)) => word != "_",
        (S::Ident, kind) => matches!(kind, Kind::Escaped(_) | Kind::Crate(_)),
        (S::Lifetime, kind) => matches!(kind, Kind::Lifetime(_)),
        (S::Literal, _) => literal_width(tokens).is_some(),
        (
            S::Vis,
            Kind::Word(_) | Kind::Punct(b',', _) | Kind::Group(Delimiter::Invisible(_), _),
        ) => true,
        (S::Vis, _) => may_start(S::Ty, tokens, edition),
        (_, Kind::Group(Delimiter::Invisible(held), _)) => match specifier {
            S::Expr => matches!(held, S::Block | S::Expr | S::Literal | S::Path),
            S::Pat | S::PatParam => !matches!(held, S::Block | S::Item | S::Stmt | S::Vis),
            S::Meta => matches!(held, S::Meta | S::Path | S::Ty),
            S::Path | S::Ty => matches!(held, S::Path | S::Ty),
            _ => held == specifier,
        },
        (S::Block, _) => first.delimiter() == Some(Delimiter::Brace),
        (_, Kind::Escaped(_) | Kind::Crate(_)) | (S::Meta | S::Path, Kind::Word(_)) => true,
        (S::Meta | S::Path, _) => is_operator(&["::"]),
        (S::Ty, Kind::Word(word)) => {
            is_path_word(&word)
                || ["_", "dyn", "extern", "fn", "for", "impl", "unsafe"].contains(&&*word)
        }
        (S::Ty, Kind::Punct(..)) => is_operator(&["!", "*", "&", "&&", "?", "<", "<<", "::"]),
        (S::Ty, Kind::Literal(_)) => false,
        (S::Expr, Kind::Word(word)) => match word.as_str() {
            "_" | "const" => edition >= Edition::E2024,
            "async" | "break" | "continue" | "false" | "for" | "if" | "loop" | "match" | "move"
            | "return" | "static" | "true" | "try" | "unsafe" | "while" | "yield" => true,
            word => is_path_word(word),
        },
        (S::Expr, Kind::Punct(..)) => {
            is_operator(&["!", "-", "*", "|", "||", "&", "&&", "..", "..=", "<", "<<", "::", "#"])
        }
        (S::Expr, _) => true,
        (S::Pat | S::PatParam, Kind::Punct(..)) => {
            is_operator(&["&", "&&", "-", "..", "..=", "...", "::", "<", "<<"])
                || (specifier == S::Pat && edition >= Edition::E2021 && is_operator(&["|"]))
        }
        (S::Pat | S::PatParam, Kind::Lifetime(_)) => false,
        _ => first.delimiter() != Some(Delimiter::Brace),
    }
}

/// The number of tokens in the fragment that starts `tokens`.
pub(super) fn width(specifier: Specifier, tokens: &[Token], edition: Edition) -> Option<usize> {
    match specifier {
        Specifier::Block | Specifier::Ident | Specifier::Lifetime | Specifier::Tt => {
            Some(glued_width(tokens))
        }
        Specifier::Item => item_width(tokens),
        Specifier::Literal => literal_width(tokens),
        Specifier::Vis => Some(leading_visibility(tokens).1),
        Specifier::Meta => meta_width(tokens),
        Specifier::Pat if edition < Edition::E2021 => parsed_width(Specifier::PatParam, tokens),
        Specifier::Stmt if tokens[0].delimiter() == Some(Delimiter::Invisible(Specifier::Stmt)) => {
            Some(tokens[0].width())
        }
        Specifier::Stmt if tokens[0].is_punct(b';') => Some(1),
        Specifier::Stmt if leading_path(tokens).is_none() => {
            item_width(tokens).or_else(|| parsed_width(specifier, tokens))
        }
        _ => parsed_width(specifier, tokens),
    }
}

fn literal_width(tokens: &[Token]) -> Option<usize> {
    let first = tokens.first()?;
    match first.kind {
        Kind::Literal(_) => Some(1),
        Kind::Word(word) => (word == "true" || word == "false").then_some(1),
        Kind::Punct(b'-', false) if !tokens.get(1)?.is_punct(b'-') => {
            Some(1 + literal_width(&tokens[1..])?)
        }
        Kind::Group(Delimiter::Invisible(Specifier::Literal | Specifier::Expr), _) => {
            let inside = unwrapped(contents(tokens, 0));
            (literal_width(inside)? == inside.len()).then(|| first.width())
        }
        _ => None,
    }
}

fn meta_width(tokens: &[Token]) -> Option<usize> {
    let path = match tokens[0].delimiter() {
        Some(Delimiter::Invisible(Specifier::Meta)) => return Some(tokens[0].width()),
        _ if tokens[0].is_word("unsafe") => 1,
        _ => leading_path(tokens)?.1,
    };
    match tokens.get(path) {
        Some(group) if group.delimiter().is_some() => Some(path + group.width()),
        _ if starts_with_operator(&tokens[path..], "=") => {
            Some(path + 1 + parsed_width(Specifier::Expr, &tokens[path + 1..])?)
        }
        _ => Some(path),
    }
}

/// Asks syn, handing it no more than it needs, so that a long list takes linear time.
fn parsed_width(specifier: Specifier, tokens: &[Token]) -> Option<usize> {
    let is_stop = |at: usize| {
        matches!(tokens[at].kind, Kind::Punct(b',' | b';', _))
            || starts_with_operator(&tokens[at..], "=>")
    };
    let cuts = tree_starts(tokens).enumerate();
    let cuts = cuts.filter(|&(count, at)| is_stop(at) || count % STRIDE == STRIDE - 1);
    let mut cuts = cuts.map(|(_, at)| at);
    let mut end = cuts.next().unwrap_or(tokens.len());
    let is_final = |end: usize| end == tokens.len() || is_stop(end);
    let is_one_tree = tokens.first()?.width() == end;
    let is_path = || leading_path(&tokens[..end]).is_some_and(|(_, width)| width == end);
    if is_final(end) && (is_one_tree || is_path()) {
        return Some(end);
    }
    for doubling in 0.. {
        match fragment_width(specifier, &tokens[..end]) {
            // Unless syn saw a few trees past the fragment, the cut may be what ended it.
            Some(width) if is_final(end) || tree_starts(&tokens[width..end]).count() > 4 => {
                return Some(width);
            }
            // A comma may also stand among generic arguments or a closure's parameters.
            None if is_final(end) && !tokens.get(end).is_some_and(|stop| stop.is_punct(b',')) => {
                break;
            }
            _ => end = cuts.nth((1 << doubling) - 1).unwrap_or(tokens.len()),
        }
    }
    None
}
