//! Gives a pattern's variables their types.

use super::Inferrer;
use crate::bodies::hir::{Pattern, Shape};
use crate::resolve::Reason;
use crate::syntax::body::BindingMode;
use crate::types::{Head, Ty};

impl Inferrer<'_, '_> {
    /// `borrow` is the default binding mode: whether a reference was passed on the way, and whether
    /// all of those were `&mut`.
    pub(super) fn pattern(&mut self, pattern: &Pattern, ty: &Ty, borrow: Option<bool>) {
        match pattern {
            Pattern::Wildcard | Pattern::Refutable => {}
            &Pattern::Bind(local, mode) => {
                let borrow = match mode {
                    BindingMode::Reference { is_mut } => Some(is_mut),
                    BindingMode::Mutable => None,
                    BindingMode::Value => borrow,
                };
                self.locals[local.0 as usize] =
                    Some(borrow.map_or(ty.clone(), |is_mut| Ty::reference(is_mut, ty.clone())));
            }
            Pattern::At(binding, inner) => {
                [binding, inner].into_iter().for_each(|it| self.pattern(it, ty, borrow))
            }
            Pattern::Or(cases) => cases.iter().for_each(|case| self.pattern(case, ty, borrow)),
            Pattern::Typed(inner, written) => {
                let written = self.written(written);
                self.coerce(ty, &written);
                self.pattern(inner, &written, None);
            }
            Pattern::Reference(inner) => {
                let ty = self.known(ty);
                self.pattern(
                    inner,
                    &ty.as_reference().map_or_else(|| part_of(&ty), |(target, _)| target.clone()),
                    None,
                );
            }
            Pattern::Slice(parts) => {
                let (ty, borrow) = self.peeled(ty, borrow);
                let element = ty.args.first().cloned().unwrap_or_else(|| part_of(&ty));
                parts.iter().for_each(|(part, is_rest)| {
                    self.pattern(part, if *is_rest { &ty } else { &element }, borrow)
                });
            }
            Pattern::Parts { shape, parts } => {
                let (mut ty, borrow) = self.peeled(ty, borrow);
                if *shape == Shape::Tuple
                    && matches!(ty.head, Head::Infer(_))
                    && parts.iter().all(|(name, _)| name.is_some())
                {
                    let tuple = Ty {
                        head: Head::Tuple,
                        args: parts.iter().map(|_| self.solver.fresh()).collect(),
                    };
                    self.solver.unify(&ty, &tuple);
                    ty = tuple;
                }
                for (name, part) in parts {
                    let field = name.and_then(|name| self.solver.field(&ty, shape.variant(), name));
                    self.pattern(part, &field.map_or_else(|| part_of(&ty), |(_, ty)| ty), borrow);
                }
            }
        }
    }

    fn peeled(&self, ty: &Ty, mut borrow: Option<bool>) -> (Ty, Option<bool>) {
        let mut ty = &self.known(ty);
        while let Some((target, is_mut)) = ty.as_reference() {
            (ty, borrow) = (target, Some(is_mut && borrow != Some(false)));
        }
        (ty.clone(), borrow)
    }
}

/// The type of a part of something whose shape is not known.
fn part_of(whole: &Ty) -> Ty {
    Ty::unknown("..", whole.unknown_part().unwrap_or_else(Reason::not_inferred))
}
