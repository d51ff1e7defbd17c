//! `endless_recursion`: a trait's method calls itself on every path, or on every path for one
//! variant of `self`, where rustc does not say so.

use super::{Context, Draft, exemption};

use crate::diagnostics::Rule;
use crate::items::{Item, Member, Trait};

/// `owner` is the trait, or one of its impls.
pub(super) fn check<'m>(cx: &mut Context<'m>, owner: Item<'m>, trait_: Trait<'m>) {
    if !(cx.is_on)(Rule::EndlessRecursion, owner) {
        return;
    }
    for method in owner.members().filter(|method| method.is_method()) {
        if let Some(draft) = suspicion(method, trait_) {
            cx.report(draft);
        }
    }
}

fn suspicion<'m>(method: Member<'m>, trait_: Trait<'m>) -> Option<Draft> {
    let recursion = method.endless_recursion(trait_)?;
    let (name, model) = (method.name(), method.model);
    let is_pointer =
        method.owner.as_impl().is_some_and(|it| model.pointer_target(it.self_ty()).is_some());
    let advice = match is_pointer {
        true => format!("call `{name}` on what the pointer holds, with one more `*`"),
        false if trait_.is_std() && name == "fmt" => "format the parts of `self`".to_owned(),
        false => format!("call `{name}` on the value that was meant"),
    };
    let exempt = exemption::advice(method, Rule::EndlessRecursion, "it is never called");
    let message = match recursion.variant {
        Some(variant) => {
            format!("`{name}` calls itself for `{variant}`, so it never returns for that")
        }
        None => format!("`{name}` calls itself on every path, so it never returns"),
    };
    let draft = Draft::new(Rule::EndlessRecursion, *method, message)
        .saying("a call of this overflows the stack")
        .label(method.locate(recursion.call.span), format!("this runs the same `{name}` again"))
        .help(format!("{advice}, or {exempt}"));
    Some(draft.strength(1000))
}
