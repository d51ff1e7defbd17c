//! The members that the input of a procedural macro lists, as that of `delegate!` does.

use std::sync::Arc;

use super::shape::{ItemShape, Keyword};
use super::{Position, leading_visibility, outline_tokens, skip_attributes};
use crate::syntax::Token;
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::token::{Delimiter, contents, tree_starts};

/// Looks at any depth. `None` if the input lists no method, or may stand for more than it lists:
/// it pastes a name together, or has another macro's call among the members.
pub(crate) fn listed_members(tokens: &[Token]) -> Option<Vec<Arc<Item>>> {
    // With each run of tokens goes whether a member of any kind could start there.
    let (mut members, mut pending) = (Vec::new(), vec![(tokens, true)]);
    while let Some((tokens, is_boundary)) = pending.pop() {
        let rest = skip_attributes(tokens);
        let Some(first) = rest.first() else { continue };
        let item = &rest[leading_visibility(rest).1..];
        let shape = (is_boundary || starts_function(item)).then(|| ItemShape::of(item)).flatten();
        match shape {
            Some(ItemShape {
                keyword: Keyword::Const | Keyword::Fn | Keyword::Type,
                tokens: own,
                ..
            }) => {
                let (member, rest) = tokens.split_at(tokens.len() - item.len() + own.len());
                if tree_starts(own).filter(|&at| names_function(&own[at..])).count() > 1 {
                    return None;
                }
                members.extend(outline_tokens(member, Position::Impl).ok()?.items);
                pending.push((rest, true));
            }
            Some(_) => return None,
            None if names_function(item) => return None,
            None => {
                let is_block =
                    matches!(first.delimiter(), Some(Delimiter::Brace | Delimiter::Invisible(_)));
                pending.push((&rest[first.width()..], first.is_punct(b';') || is_block));
                pending.push((contents(rest, 0), is_block));
            }
        }
    }
    members.iter().any(|member| matches!(member.kind, ItemKind::Fn { .. })).then_some(members)
}

fn starts_function(tokens: &[Token]) -> bool {
    let is_qualifier =
        |token: &&Token| ["async", "const", "unsafe"].iter().any(|it| token.is_word(it));
    names_function(&tokens[tokens.iter().take(3).take_while(is_qualifier).count()..])
}

/// Whether the tokens start with a `fn` that is not that of a pointer type.
fn names_function(tokens: &[Token]) -> bool {
    matches!(tokens, [keyword, next, ..]
        if keyword.is_word("fn") && next.delimiter() != Some(Delimiter::Paren))
}
