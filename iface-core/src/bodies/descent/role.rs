//! What a visitor's method is there for.

use crate::bodies::TypedBody;
use crate::bodies::hir::{Expr, ExprId, Path, Statement};
use crate::items::{Impl, Item, Member, Trait};
use crate::types::{Head, Ty};

/// An expression with parts this deep is not taken for an empty one.
const MAX_IDLE_DEPTH: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum VisitorRole {
    /// It is empty, only panics, or looks at neither the visitor nor the node.
    Prunes,
    /// It only chooses what to visit next.
    Steers,
    /// It only stores constants, so a second call changes nothing.
    Detects,
    Acts,
}

impl<'m> Impl<'m> {
    pub(crate) fn role_of(self, method: Member<'m>) -> VisitorRole {
        *method.memo(|| {
            method.typed_body().map_or(VisitorRole::Acts, |typed| self.role(method, typed))
        })
    }

    fn role(self, method: Member<'m>, typed: &TypedBody) -> VisitorRole {
        let body = &typed.body;
        let gives_nothing = method.generics().output.as_ref().is_none_or(|it| *it == Ty::UNIT);
        let uses_variables =
            body.exprs().any(|(_, it)| matches!(it, Expr::Local(_) | Expr::Opaque(_)));
        let effects = || body.exprs().filter(|(_, expr)| !is_plumbing(expr));
        let stores_constant = |expr: &Expr| match *expr {
            Expr::Assign(_, value) => matches!(body[value], Expr::Literal(_)),
            _ => false,
        };
        if is_idle(*method, typed, body.root) || (gives_nothing && !uses_variables) {
            VisitorRole::Prunes
        } else if gives_nothing && effects().all(|(id, _)| self.is_descent(method, typed, id)) {
            VisitorRole::Steers
        } else if effects().all(|(_, expr)| stores_constant(expr)) {
            VisitorRole::Detects
        } else {
            VisitorRole::Acts
        }
    }

    /// Whether the expression is a step of `for`, or calls or names something that takes a visitor.
    fn is_descent(self, method: Member<'m>, typed: &TypedBody, id: ExprId) -> bool {
        if let Expr::Operator { trait_path, .. } = typed.body[id] {
            return trait_path.starts_with("iter::");
        }
        let callee = typed.call(id, *method).map(|it| it.callee).or_else(|| typed.callee(id));
        let function = callee.and_then(|it| it.instance()).map(|it| self.model.item(it.function));
        function.zip(self.known_trait()).is_some_and(|(it, trait_)| takes_visitor(it, trait_))
    }
}

/// Whether a function is a method of the trait, or takes any of its implementors.
pub(super) fn takes_visitor(function: Item<'_>, trait_: Trait<'_>) -> bool {
    let extends = |id| {
        let bound = function.model.item(id).as_trait().filter(|it| !it.is_std());
        bound.is_some_and(|it| it.extends(trait_.id) == Ok(true))
    };
    let is_object = |part: &Ty| matches!(part.head, Head::Trait(id) if extends(id));
    let generics = function.generics();
    generics.bounds.iter().any(|bound| extends(bound.trait_))
        || generics.inputs.iter().any(|input| input.any(&is_object))
}

/// Whether the expression does nothing but panic, report success or give a variable back.
pub(super) fn is_idle(function: Item<'_>, typed: &TypedBody, id: ExprId) -> bool {
    is_idle_within(function, typed, id, MAX_IDLE_DEPTH)
}

fn is_idle_within(function: Item<'_>, typed: &TypedBody, id: ExprId, depth: usize) -> bool {
    let is_idle = |id: &ExprId| depth > 0 && is_idle_within(function, typed, *id, depth - 1);
    match &typed.body[id] {
        Expr::Diverge => true,
        Expr::Local(_) => !matches!(typed.ty(id).head, Head::Primitive(_)),
        Expr::Tuple(parts) => parts.is_empty(),
        Expr::Block { statements, tail } => {
            let is_idle_statement = |statement: &Statement| match statement {
                Statement::Expr(expr) => is_idle(expr),
                Statement::Let { value, .. } => value.iter().all(is_idle),
            };
            statements.iter().all(is_idle_statement) && tail.iter().all(is_idle)
        }
        // As `cfg!(..)` is.
        Expr::If { condition, then, otherwise } => {
            matches!(&typed.body[*condition], Expr::Combine(parts, _) if parts.is_empty())
                && is_idle(then)
                && otherwise.iter().all(is_idle)
        }
        Expr::Call { callee, arguments } => match &typed.body[*callee] {
            Expr::Path(Path::Constructor { ty, variant: Some(name) }) => {
                function.model.std_type_name(ty).is_some()
                    && (*name == "Ok" || *name == "Continue")
                    && arguments.iter().all(is_idle)
            }
            _ => typed.ty(id).head == Head::Never,
        },
        _ => false,
    }
}

/// Whether the expression, its parts aside, has no effect.
fn is_plumbing(expr: &Expr) -> bool {
    use Expr::*;
    matches!(
        expr,
        Local(_)
            | Literal(_)
            | Field { .. }
            | Deref { .. }
            | Borrow { .. }
            | Block { .. }
            | If { .. }
            | Let(..)
            | And(..)
            | Or(..)
            | Match(..)
            | For(_)
            | Return(_)
            | Tuple(_)
    )
}
