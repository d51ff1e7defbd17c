//! The part of a help that says how to end a suspicion about a method.

use crate::diagnostics::Rule;
use crate::items::Member;
use crate::syntax::ast::ItemKind;

/// Starts with "mark". A method that a macro's call writes has no place for an attribute.
pub(super) fn advice(method: Member<'_>, rule: Rule, reason: &str) -> String {
    let is_from_macro =
        method.ancestors().next().is_some_and(|it| matches!(it.kind(), ItemKind::MacroCall(_)));
    let (item, noun) = match (is_from_macro, method.owner.as_impl()) {
        (false, _) => (*method, "method"),
        (true, Some(_)) => (method.owner, "impl"),
        (true, None) => (method.owner, "trait"),
    };
    format!("mark the {noun} `{}`", item.exemption_for(rule, reason))
}
