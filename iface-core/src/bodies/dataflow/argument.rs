//! What a helper is told of its arguments.
//!
//! ```ignore
//! fn eq(&self, other: &Self) -> bool { range_eq(self.buffer(), self.offset + 1, self.len - 1, other) }
//! ```
//!
//! A helper has a summary for each set of arguments. That its two numbers came from `offset` and
//! `len` changes no answer, and every other mix of fields would take one more summary.

use super::value::Value;
use super::{Analysis, Fidelity, Origin};
use crate::types::{Head, Ty};

impl Analysis<'_, '_> {
    /// The operand of a call, for a parameter of this type.
    pub(super) fn argument(&self, operand: &Value, ty: Option<&Ty>) -> Value {
        let (mut value, model) = (operand.clone(), self.root.model);
        if ty.is_some_and(|ty| matches!(model.pointee(ty).head, Head::Primitive(_))) {
            value.thunk = None;
        }
        let origin = &mut value.origin;
        if !origin.is_reached() {
            return value;
        }

        if origin.fidelity == Fidelity::Derived {
            *origin = match ty.is_some_and(|ty| self.is_plain_data(ty)) {
                true => Origin::whole(origin.source, Fidelity::Derived),
                false => origin.cut_at(self.goal.targets()),
            };
        }
        value
    }

    /// Whether it is a number, a text or the like, or some of those in one of std's types.
    fn is_plain_data(&self, ty: &Ty) -> bool {
        !ty.any(&|part| {
            part.is_abstract()
                || matches!(part.head, Head::Unknown(..) | Head::Fn { .. })
                || part.head.adt().is_some_and(|id| !self.root.model.crates.is_std(id.krate))
        })
    }
}
