//! What a forwarder gives where nothing is wrapped: what its default gave.

use crate::bodies::Callee;
use crate::fix::written;
use crate::items::{Item, Member};
use crate::resolve::{Def, Namespace};
use crate::syntax::body::{Expr, ExprKind, Pattern, Statement};
use crate::wrappers::Wrapper;

/// `Some("")` when there is nothing to do, and `None` when the default can't be repeated.
pub(super) fn result<'m>(wrapper: Wrapper<'m>, declared: Member<'m>) -> Option<&'m str> {
    let block = declared.block().ok()?;
    if declared.signature().ok()?.output.is_unit() {
        // A default that is built on plain forwarders does as little there as they do.
        let is_idle = match declared.is_derived() {
            true => wrapper.forwarded().next().is_some(),
            false => block.tail.is_none() && block.statements.iter().all(is_discard),
        };
        return is_idle.then_some("");
    }
    let only = block.tail.as_deref().filter(|_| block.items.is_empty())?;
    let typed = declared.typed_body().ok()?;
    // Only what std has is sure to be in scope as a method.
    let is_std = |callee: &Callee| {
        callee.instance().is_some_and(|it| declared.model.item(it.function).is_std())
    };
    let is_in_scope = declared.data.parent_scope.scope == wrapper.impl_.data.parent_scope.scope
        || typed.calls(*declared).all(|call| is_std(call.callee) || call.operands.is_empty());
    let is_whole = block.statements.iter().all(is_discard) && is_in_scope && !declared.is_derived();
    let text = written(*declared, only.span).filter(|text| !text.contains('\n'))?;
    (is_whole && means_the_same(only, *declared, *wrapper.impl_)).then_some(text)
}

/// `let _ = ..;` of variables, which only quiets a lint.
fn is_discard(statement: &Statement) -> bool {
    fn is_variables(expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Tuple(parts) => parts.iter().all(is_variables),
            kind => matches!(kind, ExprKind::Path(_)),
        }
    }
    matches!(statement, Statement::Let { pattern: Pattern::Wildcard, value: Some(value), .. }
        if is_variables(value))
}

/// Whether a constant expression from one place means the same in another.
fn means_the_same(expr: &Expr, from: Item<'_>, to: Item<'_>) -> bool {
    let all = |parts: &[Expr]| parts.iter().all(|part| means_the_same(part, from, to));
    match &expr.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Tuple(parts) | ExprKind::Array(parts) => all(parts),
        ExprKind::Negate(operand) | ExprKind::Borrow { operand, .. } => {
            means_the_same(operand, from, to)
        }
        ExprKind::Call { callee: first, arguments } => {
            means_the_same(first, from, to) && all(arguments)
        }
        ExprKind::MethodCall { receiver, generics, arguments, .. } => {
            generics.is_empty() && means_the_same(receiver, from, to) && all(arguments)
        }
        ExprKind::Path(path) if path.generics.is_empty() && path.owner_generics.is_empty() => {
            let resolves = |path, namespace| {
                let meant = from.resolve(path, namespace).found();
                meant.is_some() && meant == to.resolve(path, namespace).found()
            };
            // A type's functions and consts may be private to its crate.
            let owner = path.path.split_last().map(|(owner, _)| owner);
            let is_reachable = |owner| {
                let is_foreign = |def| match def {
                    Def::Item(id) => !from.model.crates.is_std(id.krate),
                    _ => false,
                };
                let is_far = from.data.parent_scope.scope != to.data.parent_scope.scope;
                resolves(owner, Namespace::Types)
                    && !(is_far
                        && from.resolve(owner, Namespace::Types).found().is_some_and(is_foreign))
            };
            resolves(&path.path, Namespace::Values) || owner.as_ref().is_some_and(is_reachable)
        }
        _ => false,
    }
}
