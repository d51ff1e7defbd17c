//! Prints a declaration on one line, spaced as rustfmt would.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

pub(super) fn print(syntax: &impl ToTokens) -> String {
    let mut atoms = Vec::new();
    flatten(syntax.to_token_stream(), &mut atoms);
    let mut text = String::new();
    let mut previous = None;
    for atom in &atoms {
        if previous.is_some_and(|previous| is_spaced(previous, atom)) {
            text.push(' ');
        }
        text.push_str(atom);
        previous = Some(atom.as_str());
    }
    text
}

/// Splits `tokens` into the pieces that no space may divide.
fn flatten(tokens: TokenStream, atoms: &mut Vec<String>) {
    let mut joint = None;
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            let delimiters = match group.delimiter() {
                Delimiter::Parenthesis => Some(("(", ")")),
                Delimiter::Bracket => Some(("[", "]")),
                Delimiter::Brace => Some(("{", "}")),
                Delimiter::None => None,
            };
            atoms.extend(delimiters.map(|(open, _)| open.to_owned()));
            flatten(group.stream(), atoms);
            atoms.extend(delimiters.map(|(_, close)| close.to_owned()));
        } else {
            let text = token.to_string();
            match (joint, text.as_str(), atoms.last_mut()) {
                (Some('\''), _, Some(last))
                | (Some(':'), ":", Some(last))
                | (Some('-'), ">", Some(last)) => last.push_str(&text),
                _ => atoms.push(text),
            }
        }
        joint = match token {
            TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint => Some(punct.as_char()),
            _ => None,
        };
    }
}

fn is_spaced(left: &str, right: &str) -> bool {
    let is_name = left.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && !matches!(left, "as" | "const" | "dyn" | "mut" | "where");
    match (left, right) {
        ("(" | "[" | "<" | "&" | "*" | "?" | "#" | "::", _) => false,
        (_, ")" | "]" | ">" | "," | ";" | ":") => false,
        ("for" | "impl", "::" | "(") => true,
        (_, "(" | "<" | "::") => !is_name && left != ">",
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formatted_signature_prints_as_written() {
        let code = "fn f<'a, T: ?Sized>(&'a mut self, x: *const (u8,), y: &mut [T; 2]) \
                    -> ::a::B<<T as c::D>::E<u8>, F = ()> where T: Fn(u8) -> !";
        assert_eq!(print(&syn::parse_str::<syn::Signature>(code).unwrap()), code);
    }
}
