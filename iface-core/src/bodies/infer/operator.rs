//! Infers the calls that syntax makes.

use super::{Callee, Inferrer};
use crate::bodies::hir::{ExprId, OperatorKind};
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::types::{Answer, Bound, Head, Instance, Substitution, Ty, TypeFlags};

impl<'m> Inferrer<'_, 'm> {
    pub(super) fn operator(
        &mut self,
        id: ExprId,
        kind: OperatorKind,
        trait_path: &str,
        method: Name,
        operands: &[ExprId],
    ) -> Ty {
        let mut types: Vec<Ty> = operands.iter().map(|&operand| self.infer(operand)).collect();
        types.iter_mut().for_each(|ty| *ty = self.known(ty));
        if let (OperatorKind::Index, [base, index]) = (kind, &mut types[..]) {
            match self.indexed(base, index) {
                Ok(indexed) => *base = indexed,
                Err(reason) => return self.unknown_callee(id, reason),
            }
        }
        let Some((function, values)) = self.record_std_call(id, trait_path, method, &types) else {
            return self.solver.fresh();
        };
        let declared = function.generics().output.as_ref();
        let builtin = self.on_numbers(method, &types).filter(|_| kind != OperatorKind::Index);
        match (declared, builtin) {
            (Some(output), _) if !output.has(TypeFlags::PROJECTION) => output.clone(),
            (_, Some(number)) => number,
            _ => {
                let (_, output) = self.instantiate(function, &values, &[]);
                output
                    .as_reference()
                    .filter(|_| kind == OperatorKind::Index)
                    .map_or(output.clone(), |(it, _)| it.clone())
            }
        }
    }

    pub(super) fn deref(&mut self, id: ExprId, operand: ExprId, is_mut: bool) -> Ty {
        let ty = self.infer(operand);
        let ty = self.known(&ty);
        if let (Head::Reference { .. } | Head::Pointer { .. }, Some(target)) =
            (ty.head, ty.args.last())
        {
            return target.clone();
        }
        let (trait_path, method) =
            if is_mut { ("ops::DerefMut", "deref_mut") } else { ("ops::Deref", "deref") };
        self.record_std_call(id, trait_path, Name::new(method), std::slice::from_ref(&ty));
        match self.solver.deref(&ty) {
            Ok(Some(target)) => target,
            Ok(None) => Ty::unknown("..", Reason::new("no `Deref` is found for this type")),
            Err(reason) => Ty::unknown("..", reason),
        }
    }

    /// `types` are those of `Self` and of the trait's argument.
    fn record_std_call(
        &mut self,
        id: ExprId,
        trait_path: &str,
        method: Name,
        types: &[Ty],
    ) -> Option<(Item<'m>, Substitution)> {
        let function = *self.solver.model.std_trait(trait_path)?.members_named(method).next()?;
        let values = self.solver.fresh_values(&function.generics().parameters);
        values
            .iter()
            .zip(types)
            .for_each(|((_, variable), ty)| _ = self.solver.unify(variable, ty));
        let instance = Instance { function: function.id, values: values.clone() };
        self.callees.insert(id, Callee::Function { instance, derefs: 0, borrow: None });
        Some((function, values))
    }

    /// The result of arithmetic on numbers, which needs no look at the impls.
    fn on_numbers(&self, method: Name, types: &[Ty]) -> Option<Ty> {
        let plain = |ty: &Ty| self.solver.model.pointee(ty).clone();
        let is_number = |ty: &Ty| matches!(self.solver.with_fallback(ty).head, Head::Primitive(name) if name != "str");
        let (left, right) = (plain(types.first()?), plain(types.last()?));
        let may_be_number =
            is_number(&right) || matches!(right.head, Head::Infer(_) | Head::Unknown(..));
        (is_number(&left) && may_be_number).then(|| {
            if !method.starts_with("sh") && is_number(&right) {
                self.solver.unify(&left, &right);
            }
            left
        })
    }

    /// The step of autoderef that can be indexed so.
    fn indexed(&self, base: &Ty, index: &Ty) -> Result<Ty, Reason> {
        let trait_ = self.solver.model.std_trait("ops::Index").ok_or_else(Reason::not_inferred)?;
        let holds = |step: &Ty, index: &Ty| {
            self.solver.probe(|| {
                self.solver.holds(&Bound::new(step.clone(), trait_.id, vec![index.clone()]))
            })
        };
        let (usize, mut doubtful) = (Ty::primitive("usize"), None);
        for step in self.solver.autoderef(base) {
            let step = match (step, &doubtful) {
                (Ok(step), _) => step,
                (Err(reason), None) => return Err(reason),
                (Err(_), Some(_)) => break,
            };
            let is_open =
                matches!(index.head, Head::Infer(_)) && self.solver.could_unify(index, &usize);
            if is_open && holds(&step, &usize) == Answer::Yes {
                self.solver.unify(index, &usize);
                return Ok(step);
            }
            match holds(&step, index) {
                Answer::Yes => return Ok(step),
                Answer::Unknown(_) => doubtful = doubtful.or(Some(step)),
                Answer::No => {}
            }
        }
        doubtful.ok_or_else(|| Reason::new("no `Index` is found for this type"))
    }
}
