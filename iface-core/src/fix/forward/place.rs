//! An expression on the way to the wrapped value, and what the borrow checker allows with it.

use crate::types::{Head, Solver, Ty};

/// `Deref` is followed this far, as it may form a cycle.
const MAX_LAYERS: usize = 16;

#[derive(Clone)]
pub(super) struct PlaceExpr {
    pub(super) base: String,
    /// The value of `base`, of `*base`, of `**base` and so on.
    pub(super) layers: Vec<Layer>,
    /// No field has been entered, so a value of the wrapper's type is the wrapper.
    pub(super) is_whole: bool,
}

#[derive(Clone)]
pub(super) struct Layer {
    pub(super) ty: Ty,
    pub(super) access: Mutability,
    /// The method holds it, so that a borrow of it ends with the method.
    pub(super) is_owned: bool,
    pub(super) can_move: bool,
    /// It was reached through such a borrow.
    pub(super) is_short: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mutability {
    /// Behind a shared reference.
    Shared,
    /// In a variable that is not `mut`.
    Bound,
    /// In the receiver, which can be made `mut`.
    Receiver,
    Mutable,
}

/// How a value is handed on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UseKind {
    Move,
    Borrow,
    BorrowMut,
}

impl PlaceExpr {
    pub(super) fn new(
        base: String,
        first: Layer,
        is_whole: bool,
        solver: &Solver<'_>,
    ) -> PlaceExpr {
        let layers = std::iter::successors(Some(first), |layer| layer.deref(solver));
        PlaceExpr { base, layers: layers.take(MAX_LAYERS).collect(), is_whole }
    }

    /// What stands before the dot of a field or method.
    pub(super) fn before_dot(&self, derefs: usize) -> String {
        match derefs {
            0 => self.base.clone(),
            _ => format!("({}{})", "*".repeat(derefs), self.base),
        }
    }

    /// The layer as an argument or a scrutinee.
    pub(super) fn operand(&self, at: usize, use_: UseKind) -> String {
        let first = &self.layers[0];
        let (prefix, is_at_hand) = match use_ {
            UseKind::Move => ("", false),
            UseKind::Borrow => ("&", first.ty.head == Head::Reference { is_mut: false }),
            UseKind::BorrowMut => ("&mut ", first.ty.head == Head::Reference { is_mut: true }),
        };
        match is_at_hand && at == 1 && first.can_move {
            true => self.base.clone(),
            false => format!("{prefix}{}{}", "*".repeat(at), self.base),
        }
    }
}

impl Layer {
    pub(super) fn owned(ty: Ty, access: Mutability, is_short: bool) -> Layer {
        Layer { ty, access, is_owned: true, can_move: true, is_short }
    }

    pub(super) fn allows(&self, use_: UseKind, solver: &Solver<'_>) -> bool {
        match use_ {
            UseKind::Borrow => true,
            UseKind::BorrowMut => matches!(self.access, Mutability::Receiver | Mutability::Mutable),
            UseKind::Move if self.can_move => !solver.is_maybe_unsized(&self.ty),
            UseKind::Move => solver.has_std_trait(&self.ty, "marker::Copy"),
        }
    }

    /// Whether what that use gives may not outlive the method.
    pub(super) fn is_short_after(&self, use_: UseKind) -> bool {
        self.is_short || (self.is_owned && use_ != UseKind::Move)
    }

    /// The type that the use gives.
    pub(super) fn ty_after(&self, use_: UseKind) -> Ty {
        match use_ {
            UseKind::Move => self.ty.clone(),
            _ => Ty::reference(use_ == UseKind::BorrowMut, self.ty.clone()),
        }
    }

    fn deref(&self, solver: &Solver<'_>) -> Option<Layer> {
        let ty = solver.deref(&self.ty).ok()??;
        let behind = |access, is_short| Layer {
            ty: ty.clone(),
            access,
            is_owned: false,
            can_move: false,
            is_short,
        };
        Some(match self.ty.head {
            Head::Reference { is_mut: true } if self.access != Mutability::Shared => {
                behind(Mutability::Mutable, self.is_short)
            }
            Head::Reference { .. } => behind(Mutability::Shared, self.is_short),
            _ if solver.model.std_type_name(&self.ty) == Some("Box") => {
                Layer { ty, ..self.clone() }
            }
            _ => {
                let is_mutable = solver.has_std_trait(&self.ty, "ops::DerefMut");
                let access = if is_mutable { self.access } else { Mutability::Shared };
                behind(access, self.is_short_after(UseKind::Borrow))
            }
        })
    }
}
