//! Walks the expressions that make a value.

use super::frame::Frame;
use super::outcome::Outcomes;
use super::proof::ExitKind;
use super::value::{FieldKey, Value};
use super::{Fidelity, Mode, Origin};
use crate::bodies::hir::{Expr, ExprId, LocalId, Opaque, Path};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::types::{Head, Ty};

impl Frame<'_, '_, '_> {
    pub(super) fn value(&mut self, id: ExprId) -> Option<Value> {
        if let Some(call) = self.typed.call(id, self.function) {
            return self.named_call(call).map(|value| self.after_coercion(value, id));
        }
        Some(match &self.typed.body[id] {
            &Expr::Local(local) => self.after_coercion(self.local(local), id),
            Expr::Path(Path::Constructor { ty, variant }) => {
                self.construct(id, ty, *variant, Vec::new())?
            }
            Expr::Path(_) => self.function_value(id),
            &Expr::LocalFunction(closure) => self.closure(closure),
            Expr::Closure(_) => self.closure(id),
            Expr::Call { callee, arguments } => match &self.typed.body[*callee] {
                Expr::Path(Path::Constructor { ty, variant }) => {
                    let fields = self.numbered(arguments)?;
                    self.construct(id, ty, *variant, fields)?
                }
                _ => {
                    let (callee, arguments) = (self.eval(*callee)?, self.eval_all(arguments)?);
                    self.call_value(&callee, &arguments, self.span(id))?
                }
            },
            &Expr::Field { base, name, .. } => self.eval(base)?.field((None, name)),
            &Expr::Deref { operand, .. } => {
                let value = self.eval(operand)?;
                self.seen_as(value, operand, |this| this.ty(id))
            }
            &Expr::Borrow { operand, is_mut, .. } => {
                let value = self.eval(operand)?;
                if let Expr::Local(local) = self.typed.body[operand]
                    && is_mut
                {
                    self.assign(
                        local,
                        Value { outcomes: Outcomes::ANY, parts: None, ..value.clone() },
                    );
                }
                value
            }
            Expr::Cast(operand, Ty { head: Head::Primitive(_), .. }) => {
                Value::derived([&self.eval(*operand)?])
            }
            Expr::Cast(operand, _) => self.eval(*operand)?,
            &Expr::Await(operand) => {
                let future = self.eval(operand)?;
                self.await_(&future, self.span(id))?
            }
            &Expr::Assign(place, value) => {
                let value = self.eval(value)?;
                self.store(place, value)?;
                Value::plain()
            }
            Expr::Tuple(elements) => {
                let parts =
                    self.numbered(elements)?.into_iter().map(|(name, part)| ((None, name), part));
                self.walker.record(parts.collect())
            }
            Expr::Record { ty, variant, fields, rest } => {
                let fields = fields.iter().map(|&(name, value)| Some((name, self.eval(value)?)));
                let mut fields: Vec<_> = fields.collect::<Option<_>>()?;
                if let Some(rest) = rest {
                    fields.push((Name::new(".."), self.eval(*rest)?));
                }
                self.construct(id, ty, *variant, fields)?
            }
            Expr::Sequence(_, operands)
            | Expr::Combine(operands, _)
            | Expr::Operator { operands, .. } => {
                let operands = self.eval_all(operands)?;
                self.walker.holding(&operands)
            }
            Expr::Opaque(opaque) => self.opaque(id, opaque)?,
            _ => Value::plain(),
        })
    }

    pub(super) fn eval_all(&mut self, operands: &[ExprId]) -> Option<Vec<Value>> {
        operands.iter().map(|&operand| self.eval(operand)).collect()
    }

    /// The value of `from` behind other pointers. What `Self` itself points to is no longer `self`.
    pub(super) fn seen_as(
        &self,
        mut value: Value,
        from: ExprId,
        to: impl FnOnce(&Self) -> Ty,
    ) -> Value {
        if value.origin.as_self() != Fidelity::Derived
            && self.walker.points_to_own(&self.ty(from))
            && !self.walker.points_to_own(&to(self))
        {
            value.origin.fidelity = Fidelity::Derived;
        }
        value
    }

    /// A `return`, a `let` or a parameter may have turned `self` into what it derefs to.
    fn after_coercion(&self, mut value: Value, id: ExprId) -> Value {
        if value.origin.as_self() == Fidelity::Derived {
            return value;
        }
        let (model, ty) = (self.function.model, self.ty(id));
        let is_own = |ty: &Ty| self.walker.own.as_ref().is_none_or(|own| own.head == ty.head);
        if model.pointer_target(&ty).is_some()
            && matches!(model.pointee(&ty).head, Head::Adt(_) | Head::Primitive(_) | Head::Slice)
            && !model.pointer_chain(&ty).any(is_own)
        {
            value.origin.fidelity = Fidelity::Derived;
        }
        value
    }

    fn numbered(&mut self, operands: &[ExprId]) -> Option<Vec<(Name, Value)>> {
        let names = (0_usize..).map(|at| Name::new(&at.to_string()));
        Some(names.zip(self.eval_all(operands)?).collect())
    }

    fn construct(
        &mut self,
        id: ExprId,
        ty: &Ty,
        variant: Option<Name>,
        fields: Vec<(Name, Value)>,
    ) -> Option<Value> {
        let model = self.function.model;
        let inner = fields.first().map_or_else(Value::plain, |(_, inner)| inner.clone());
        let parts: Vec<(FieldKey, Value)> =
            fields.into_iter().map(|(name, part)| ((variant, name), part)).collect();
        let value = self.walker.record(parts);
        if let Some(variant) = variant.filter(|_| model.std_type_name(ty).is_some()) {
            return Some(Value {
                outcomes: inner.outcomes.inside(variant),
                answers: inner.answers,
                ..value
            });
        }
        let has_drop = || {
            model
                .std_trait("ops::Drop")
                .is_some_and(|drop| !self.walker.solver.impls_for(&self.ty(id), drop).is_empty())
        };
        if value.work.is_some() && has_drop() {
            self.escape(&value, &[], self.span(id), || {
                Reason::new("a closure or future is left to a destructor")
            })?;
        }
        Some(value)
    }

    fn store(&mut self, place: ExprId, value: Value) -> Option<()> {
        match &self.typed.body[place] {
            &Expr::Local(local) if !self.captured.contains(&local) => {
                self.assign(local, value);
                return Some(());
            }
            &Expr::Local(local) => self.assign(local, value.clone()),
            Expr::Tuple(places)
            | Expr::Sequence(_, places)
            | Expr::Call { arguments: places, .. } => {
                return places.iter().try_for_each(|&place| self.store(place, value.content()));
            }
            &Expr::Field { base, .. } if let Expr::Local(local) = self.typed.body[base] => {
                self.mutate(local, std::slice::from_ref(&value))
            }
            _ => drop(self.eval(place)?),
        }
        self.escape(&value, &[], self.span(place), || {
            Reason::new("a closure or future is stored for later")
        })
    }

    /// Notes that a variable has been changed in place, with the help of these values.
    pub(super) fn mutate(&mut self, local: LocalId, operands: &[Value]) {
        let before = self.local(local);
        let origin = match before.origin.is_reached() {
            true => before.origin.clone(),
            false => Origin::derived(std::iter::once(&before).chain(operands).map(|it| &it.origin)),
        };
        self.assign(local, Value { origin, ..before.content() });
    }

    fn opaque(&mut self, id: ExprId, opaque: &Opaque) -> Option<Value> {
        let span = self.span(id);
        let operands: Vec<Value> = opaque.locals.iter().map(|&local| self.local(local)).collect();
        if opaque.may_return {
            match self.walker.mode {
                Mode::Optimistic => self.walker.distrust(self.function, span, opaque.reason),
                _ => drop(self.perhaps(|this| this.exit(Value::default(), span, ExitKind::Return))),
            }
        }
        if self.walker.goal.may_hide_in(opaque) {
            self.doubt(span, opaque.reason)?;
        }
        operands
            .iter()
            .try_for_each(|operand| self.escape(operand, &operands, span, || opaque.reason))?;
        Some(Value::derived(&operands))
    }
}
