//! The outward shape of each kind of item: its keyword, and where it ends.

use super::{leading_path, leading_visibility, skip_attributes};
use crate::syntax::Token;
use crate::syntax::ast::AdtKind;
use crate::syntax::token::{
    Delimiter, Kind, Specifier, find_outside_angles, is_keyword, starts_with_operator, tree_starts,
};

/// The tokens of one item, from its qualifiers on.
pub(super) struct ItemShape<'t> {
    pub(super) keyword: Keyword,
    pub(super) tokens: &'t [Token],
    /// The index of the keyword.
    pub(super) at: usize,
    /// The index of the `;` or the group that ends the item.
    pub(super) last: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keyword {
    Adt(AdtKind),
    Const,
    ExternCrate,
    Fn,
    Foreign,
    Impl,
    Macro,
    MacroCall,
    MacroRules,
    Mod,
    /// Nightly's delegation.
    Reuse,
    Trait,
    Type,
    Use,
}

/// The number of tokens in the item that starts `tokens`, attributes included.
pub(in crate::syntax) fn item_width(tokens: &[Token]) -> Option<usize> {
    let rest = skip_attributes(tokens);
    let rest = &rest[leading_visibility(rest).1..];
    let width = match rest.first()? {
        group if group.delimiter() == Some(Delimiter::Invisible(Specifier::Item)) => group.width(),
        _ => ItemShape::of(rest)?.tokens.len(),
    };
    Some(tokens.len() - rest.len() + width)
}

impl<'t> ItemShape<'t> {
    pub(super) fn of(tokens: &'t [Token]) -> Option<ItemShape<'t>> {
        let (keyword, at) = keyword(tokens)?;
        let is_semicolon = |at: usize| tokens[at].is_punct(b';');
        let last = match keyword {
            Keyword::Const | Keyword::ExternCrate | Keyword::Type | Keyword::Use => {
                tree_starts(tokens).find(|&at| is_semicolon(at))?
            }
            Keyword::MacroCall | Keyword::MacroRules => {
                at + 1 + usize::from(keyword == Keyword::MacroRules)
            }
            // Braces after `::` list what is reused.
            Keyword::Reuse => tree_starts(tokens).find(|&at| {
                is_semicolon(at)
                    || (tokens[at].delimiter() == Some(Delimiter::Brace)
                        && !tokens[at - 1].is_punct(b':'))
            })?,
            _ => find_outside_angles(tokens, |at| match tokens[at].delimiter() {
                // Braces after `name!` are the arguments of a type macro.
                Some(Delimiter::Brace) => !ends_in_macro_name(&tokens[..at]),
                delimiter => {
                    is_semicolon(at) || delimiter == Some(Delimiter::Invisible(Specifier::Block))
                }
            })?,
        };
        let mut end = last + tokens.get(last)?.width();
        if matches!(keyword, Keyword::MacroCall | Keyword::MacroRules) {
            let is_braced = tokens[last].delimiter()? == Delimiter::Brace;
            end += usize::from(!is_braced && end < tokens.len() && is_semicolon(end));
        }
        Some(ItemShape { keyword, tokens: &tokens[..end], at, last })
    }

    pub(super) fn is_macro_call(&self) -> bool {
        self.keyword == Keyword::MacroCall
    }

    /// Whether it holds what could start an item, as it does when a `;` or a body is missing, or
    /// two names in a row, as when `for` is misspelled. Valid items may, too.
    pub(super) fn may_hold_another_item(&self) -> bool {
        const KEYWORDS: [&str; 12] = [
            "const", "enum", "extern", "fn", "impl", "mod", "pub", "static", "struct", "trait",
            "type", "use",
        ];
        let head = match self.keyword {
            Keyword::MacroCall | Keyword::MacroRules => return false,
            _ => self.tokens.get(self.at + 1..self.last).unwrap_or_default(),
        };
        let is_name = |token: &Token| token.name().is_some_and(|name| !is_keyword(&name));
        let starts_item = |token: &Token| {
            matches!(token.kind, Kind::Punct(b'#' | b'!', _))
                || matches!(token.kind, Kind::Word(word) if KEYWORDS.contains(&word.as_str()))
        };
        head.iter().any(starts_item) || head.windows(2).any(|pair| pair.iter().all(is_name))
    }

    pub(super) fn has_braces(&self) -> bool {
        self.tokens[self.last].delimiter().is_some()
    }
}

/// The keyword after any qualifiers, and its index. For a macro, the index is that of the `!`.
fn keyword(tokens: &[Token]) -> Option<(Keyword, usize)> {
    let word = |at: usize| match tokens.get(at).map(|token| token.kind) {
        Some(Kind::Word(word)) => word.as_str(),
        _ => "",
    };
    let is_name = |at: usize| tokens.get(at).is_some_and(|token| token.name().is_some());
    let mut at = 0;
    loop {
        let keyword = match (word(at), word(at + 1)) {
            ("const", "async" | "extern" | "fn" | "impl" | "trait" | "unsafe") => None,
            ("async" | "auto" | "default" | "final" | "gen" | "safe" | "unsafe", next)
                if is_keyword(next) || matches!(next, "auto" | "gen") =>
            {
                None
            }
            ("extern", "crate") => Some(Keyword::ExternCrate),
            ("extern", _) => {
                let abi = tokens.get(at + 1)?;
                if matches!(abi.kind, Kind::Literal(_) | Kind::Group(Delimiter::Invisible(_), _)) {
                    at += abi.width();
                }
                (word(at + 1) != "fn").then_some(Keyword::Foreign)
            }
            ("const" | "static", next) if is_name(at + 1) && next != "move" => Some(Keyword::Const),
            ("enum", _) => Some(Keyword::Adt(AdtKind::Enum)),
            ("struct", _) => Some(Keyword::Adt(AdtKind::Struct)),
            ("union", next) if is_name(at + 1) && !is_keyword(next) => {
                Some(Keyword::Adt(AdtKind::Union))
            }
            ("fn", _) => Some(Keyword::Fn),
            // Nightly's `impl(crate) trait`.
            ("impl", "")
                if tokens.get(at + 1).is_some_and(|group| {
                    matches!(word(at + 1 + group.width()), "auto" | "const" | "trait" | "unsafe")
                        && group.delimiter() == Some(Delimiter::Paren)
                }) =>
            {
                at += tokens[at + 1].width();
                None
            }
            ("impl", _) => Some(Keyword::Impl),
            ("macro", _) => Some(Keyword::Macro),
            ("macro_rules", _) if is_name(at + 2) && tokens[at + 1].is_punct(b'!') => {
                return Some((Keyword::MacroRules, at + 1));
            }
            ("mod", _) => Some(Keyword::Mod),
            ("reuse", _) if is_name(at + 1) => Some(Keyword::Reuse),
            ("trait", _) => Some(Keyword::Trait),
            ("type", _) => Some(Keyword::Type),
            ("use", _) => Some(Keyword::Use),
            _ => {
                let (_, bang) = leading_path(tokens)?;
                return starts_with_operator(&tokens[bang..], "!")
                    .then_some((Keyword::MacroCall, bang));
            }
        };
        match keyword {
            Some(keyword) => return Some((keyword, at)),
            None => at += 1,
        }
    }
}

fn ends_in_macro_name(tokens: &[Token]) -> bool {
    let [.., name, bang] = tokens else { return false };
    bang.is_punct(b'!') && name.name().is_some_and(|name| !is_keyword(&name))
}
