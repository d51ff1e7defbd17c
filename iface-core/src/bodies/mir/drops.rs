//! Runs destructors where scopes end.
//!
//! ```ignore
//! let _guard = CloseOnDrop(&mut self.inner);
//! if idle { return; }   // drops `_guard`, as the end of the block does
//! ```
//!
//! As in rustc, each such variable has a flag that says whether it has been moved.

use super::builder::Builder;
use super::{Local, Property, Rvalue, Statement, Test};
use crate::bodies::hir::{Expr, ExprId, Pattern};
use crate::items::Item;
use crate::types::{Head, Ty};

/// Each exit drops every guard in scope, so any more than these are treated as moved away.
const MAX_GUARDS: usize = 16;
/// A guard is looked for this deep in fields and type arguments.
const MAX_GUARD_DEPTH: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Guard {
    variable: Local,
    is_live: Local,
    /// The expression that made its value.
    value: ExprId,
}

impl Builder<'_> {
    /// `let pattern = value;`
    pub(super) fn let_(&mut self, pattern: &Pattern, value: ExprId) {
        let has_destructor = self.has_destructor(value);
        match pattern {
            Pattern::Typed(inner, _) => self.let_(inner, value),
            Pattern::Wildcard if has_destructor && !self.is_place(value) => {
                let temporary = self.operand(value);
                self.push(Statement::Drop(temporary, value));
            }
            &Pattern::Bind(variable, _) => {
                let (variable, moved) = (variable.into(), self.operand(value));
                self.bind(pattern, &moved.into(), value);
                self.push(Statement::Hold(variable, value));
                if has_destructor && self.guards.len() == MAX_GUARDS {
                    self.push(Statement::Leak(variable, value));
                } else if has_destructor {
                    let guard = Guard { variable, is_live: self.temporary(), value };
                    self.set_live(guard, true);
                    self.guards.push(guard);
                }
            }
            _ => {
                let place = self.place(value);
                self.bind(pattern, &place, value);
            }
        }
    }

    /// Drops all but the `kept` outermost guards.
    pub(super) fn drop_guards(&mut self, kept: usize) {
        for at in (kept..self.guards.len()).rev() {
            let (guard, after) = (self.guards[at], self.new_block());
            self.require(Test::Is(guard.is_live.into(), Property::True), after);
            self.push(Statement::Drop(guard.variable, guard.value));
            self.fall_into(after);
        }
    }

    /// Notes a use of the variable by value. Returns what made its value, if it is a guard.
    pub(super) fn move_out(&mut self, variable: Local) -> Option<ExprId> {
        let guard = *self.guards.iter().find(|guard| guard.variable == variable)?;
        self.set_live(guard, false);
        Some(guard.value)
    }

    /// Whether the expression's type has an `impl Drop` whose body can be read.
    pub(super) fn has_destructor(&self, id: ExprId) -> bool {
        let ty = self.typed.ty(id);
        self.function.model.std_type_name(ty).is_none() && self.function.implements_drop(ty)
    }

    fn set_live(&mut self, guard: Guard, is_live: bool) {
        let value = self.define(Rvalue::Bool(is_live), guard.value);
        self.push(Statement::Assign { variable: guard.is_live, value, expr: guard.value });
    }

    fn is_place(&self, id: ExprId) -> bool {
        matches!(self.typed.body[id], Expr::Local(_) | Expr::Field { .. } | Expr::Deref { .. })
    }
}

impl Item<'_> {
    /// Whether dropping such a value in this function may do more than free memory.
    pub(in crate::bodies) fn may_be_guard(self, ty: &Ty) -> bool {
        self.has_guard_within(ty, MAX_GUARD_DEPTH)
    }

    fn implements_drop(self, ty: &Ty) -> bool {
        struct ImplementsDrop(bool);
        let (Head::Adt(id), model) = (ty.head, self.model) else { return false };
        let adt = model.item(id);
        let has_impl = |drop| !adt.solver().impls_for(&adt.own_ty(), drop).is_empty();
        adt.memo(|| ImplementsDrop(model.std_trait("ops::Drop").is_some_and(has_impl))).0
    }

    /// Of std's types, those with a destructor and a lifetime are guards: `MutexGuard`, `RefMut`.
    fn has_guard_within(self, ty: &Ty, depth: usize) -> bool {
        let model = self.model;
        let in_part = |part: &Ty| depth > 0 && self.has_guard_within(part, depth - 1);
        match (ty.head, model.std_type_name(ty)) {
            (Head::Unknown(..) | Head::Impl, _) => !model.is_future(ty),
            (_, Some("Arc" | "Rc")) => false,
            (_, Some(name)) if ty.args.iter().any(Ty::is_lifetime) => {
                matches!(name, "Ref" | "RefMut") || self.implements_drop(ty)
            }
            (Head::Tuple, _) | (_, Some(_)) => ty.type_args().any(in_part),
            (Head::Adt(_), None) => {
                let fields = || self.solver().fields(ty);
                self.implements_drop(ty) || fields().iter().any(|(.., ty)| in_part(ty))
            }
            _ => false,
        }
    }
}
