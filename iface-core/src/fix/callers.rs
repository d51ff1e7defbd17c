//! Whether anything in view calls a trait's method, and so relies on its signature.

use super::written;
use crate::bodies::Callee;
use crate::bodies::hir::{Expr, Path};
use crate::items::{Item, Member};
use crate::syntax::ast::ItemKind;

/// Where a call can't be resolved, or is in code that the configuration leaves out, the name counts.
pub(super) fn is_used(member: Member<'_>) -> bool {
    let (model, name) = (member.model, member.name());
    let downstream = |&krate: &_| model.crates.depends_on(krate, member.krate());
    model.crates.members().filter(downstream).any(|krate| {
        let mut left_out = model.crates.map(krate).left_out.iter();
        left_out.any(|it| mentions(it.source(), &name))
            || model.items(krate).any(|item| item != *member && uses(item, member))
    })
}

fn uses<'m>(item: Item<'m>, member: Member<'m>) -> bool {
    let is_mentioned = || mentions(written(item, item.data.ast.span), &member.name());
    match item.kind() {
        ItemKind::Fn { .. } if item.data.ast.body().is_none() => false,
        ItemKind::Fn { .. } => {
            (item.data.made_by.is_some() || is_mentioned()) && calls(item, member)
        }
        ItemKind::Const { .. } => item.name() != member.name() && is_mentioned(),
        ItemKind::MacroRules(_) => is_mentioned(),
        _ => false,
    }
}

fn calls<'m>(function: Item<'m>, member: Member<'m>) -> bool {
    let Ok(typed) = function.typed_body() else { return true };
    typed.body.exprs().any(|(id, expr)| match (expr, typed.function_value(id, function)) {
        (Expr::Opaque(opaque), _) => opaque.words.contains(&member.name()),
        (_, Some(call)) if call.name == member.name() => match call.callee {
            Callee::Function { instance, .. } => instance.function == member.id,
            Callee::Unknown(_) => true,
            Callee::PinProjection => false,
        },
        // Inference does not note what a path to a const selects.
        (Expr::Path(Path::Associated { name, .. } | Path::OfTrait { name, .. }), _) => {
            !member.is_method() && *name == member.name()
        }
        _ => false,
    })
}

fn mentions(text: Option<&str>, name: &str) -> bool {
    let is_apart = |character: char| !character.is_alphanumeric() && character != '_';
    text.is_some_and(|text| text.contains(name) && text.split(is_apart).any(|word| word == name))
}
