//! Whether a default is built on the value that it is called on.

use rustc_hash::FxHashSet;

use super::hir::{Body, Expr, ExprId, Pattern, Statement};
use crate::items::Member;

impl Member<'_> {
    /// Whether its body calls a method on `self` or hands `self` on. With no receiver: whether it
    /// names `Self`.
    pub(crate) fn is_derived(self) -> bool {
        if !self.body_words().mentions_self {
            return false;
        }
        // The table of std says no more than that.
        let body = (self.has_receiver() && !self.is_std()).then(|| self.lowered_body().ok());
        body.flatten().is_none_or(|body| uses_receiver(body))
    }
}

fn uses_receiver(body: &Body) -> bool {
    let Some(Pattern::Bind(receiver, _)) = body.parameters.first() else { return true };
    let discarded = body.discarded();
    body.exprs().any(|(id, expr)| match expr {
        Expr::Local(local) => local == receiver && !discarded.contains(&id),
        Expr::Opaque(opaque) => opaque.locals.contains(receiver),
        _ => false,
    })
}

impl Body {
    /// The expressions that only quiet a lint, as those in `let _ = (self, key);` do.
    pub(crate) fn discarded(&self) -> FxHashSet<ExprId> {
        let mut pending = Vec::new();
        for (_, expr) in self.exprs() {
            let Expr::Block { statements, .. } = expr else { continue };
            pending.extend(statements.iter().filter_map(|statement| match *statement {
                Statement::Let { pattern: Pattern::Wildcard, value, .. } => value,
                Statement::Let { .. } => None,
                Statement::Expr(id) => Some(id),
            }));
        }
        let mut discarded = FxHashSet::default();
        while let Some(id) = pending.pop() {
            match &self[id] {
                Expr::Tuple(parts) => pending.extend(parts),
                Expr::Borrow { operand, .. } => pending.push(*operand),
                _ => drop(discarded.insert(id)),
            }
        }
        discarded
    }
}
