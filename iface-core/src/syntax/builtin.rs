//! The arguments of macros that are built into the compiler.

use super::outline::leading_path;
use super::token::{Delimiter, contents, starts_with_operator, tree_starts, unwrapped};
use super::{Cfg, Token, only_string, split_at_commas};

/// The string that `include!` is given: a literal, or `concat!` of literals and of the variables
/// whose values are known.
pub(crate) fn included_path<'v>(
    tokens: &[Token],
    variable: &dyn Fn(&str) -> Option<&'v str>,
) -> Option<String> {
    let tokens = unwrapped(split_at_commas(unwrapped(tokens)).next()?);
    let Some((path, bang)) = leading_path(tokens) else { return only_string(tokens) };
    let mut arguments = split_at_commas(contents(tokens, bang + 1));
    match path.last()?.as_str() {
        "concat" => arguments.map(|part| included_path(part, variable)).collect(),
        "env" => variable(&only_string(arguments.next()?)?).map(str::to_owned),
        "stringify" => Some(super::print(arguments.next()?)),
        _ => None,
    }
}

/// The tokens that `cfg_select!` keeps of its arguments.
pub(crate) fn select_arm<'t>(mut tokens: &'t [Token], holds: &dyn Fn(&Cfg) -> bool) -> &'t [Token] {
    while let Some(arrow) =
        tree_starts(tokens).find(|&at| starts_with_operator(&tokens[at..], "=>"))
    {
        let (predicate, rest) = (&tokens[..arrow], &tokens[arrow + 2..]);
        let is_block = rest.first().and_then(Token::delimiter) == Some(Delimiter::Brace);
        let arm =
            if is_block { contents(rest, 0) } else { split_at_commas(rest).next().unwrap_or(rest) };
        if matches!(predicate, [only] if only.is_word("_")) || holds(&Cfg::parse(predicate)) {
            return arm;
        }
        let rest = &rest[arm.len() + usize::from(is_block)..];
        tokens = &rest[usize::from(rest.first().is_some_and(|token| token.is_punct(b',')))..];
    }
    &[]
}
