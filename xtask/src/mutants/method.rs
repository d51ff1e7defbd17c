//! Finds the methods of an impl by their tokens, so that one inside a macro's call is found too.

use std::ops::{Range, RangeInclusive};

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

#[derive(Clone)]
pub(super) struct Method {
    pub(super) name: String,
    /// In bytes, from its first attribute on.
    pub(super) whole: Range<usize>,
    /// With the braces.
    pub(super) body: Range<usize>,
    pub(super) lines: RangeInclusive<usize>,
    /// All between the name and the body.
    pub(super) signature: String,
}

/// Those of the impl whose keyword is on this line.
pub(super) fn methods_at(file: TokenStream, line: usize) -> Option<Vec<Method>> {
    let mut trees = file.into_iter();
    while let Some(tree) = trees.next() {
        match tree {
            TokenTree::Ident(word) if word == "impl" && word.span().start().line == line => {
                return trees.find_map(|tree| braces(&tree).map(methods_in));
            }
            TokenTree::Group(group) if group.span().end().line >= line => {
                if let Some(methods) = methods_at(group.stream(), line) {
                    return Some(methods);
                }
            }
            _ => {}
        }
    }
    None
}

fn methods_in(impl_: &Group) -> Vec<Method> {
    let trees = Vec::from_iter(impl_.stream());
    let ends_member = |tree: &TokenTree| {
        braces(tree).is_some() || matches!(tree, TokenTree::Punct(it) if it.as_char() == ';')
    };
    let method = |member: &[TokenTree]| {
        let is_keyword = |tree: &TokenTree| matches!(tree, TokenTree::Ident(word) if word == "fn");
        let [keyword, name, signature @ .., body] =
            &member[member.iter().position(is_keyword)?..]
        else {
            return None;
        };
        let body = braces(body)?.span();
        Some(Method {
            name: name.to_string(),
            whole: member[0].span().byte_range().start..body.byte_range().end,
            body: body.byte_range(),
            lines: keyword.span().start().line..=body.end().line,
            signature: TokenStream::from_iter(signature.iter().cloned()).to_string(),
        })
    };
    trees.split_inclusive(ends_member).filter_map(method).collect()
}

fn braces(tree: &TokenTree) -> Option<&Group> {
    match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group),
        _ => None,
    }
}
