//! Evaluates statements, and the rvalues that are no calls.

use super::frame::Frame;
use super::outcome::Outcomes;
use super::thunk::Thunk;
use super::value::{Results, Value};
use super::{Fidelity, Mode, Origin};
use crate::bodies::hir::{Expr, ExprId};
use crate::bodies::mir::{AggregateKind, Local, Projection, Rvalue, Statement, Tried};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::types::{Head, Ty};

impl Frame<'_, '_, '_> {
    /// `None` if no path goes on after it.
    pub(super) fn statement(&mut self, statement: &Statement) -> Option<()> {
        match *statement {
            Statement::Define(local, ref rvalue, expr) => {
                let mut value = self.rvalue(rvalue, expr)?;
                // Each part of a holder is taken for one, unless its type shows that it is none.
                let is_holder = value.thunk.is_some_and(|it| self.analysis.thunks.is_holder(it));
                if is_holder && !self.analysis.goal.may_hold_target(&self.ty(expr)) {
                    value.thunk = None;
                }
                self.define(local, value);
            }
            Statement::Merge { target, value } => {
                self.merge_into(target, &self.given(self.local(value)));
            }
            Statement::Assign { variable, value, expr } => {
                let value = self.local(value);
                if self.captured.iter().any(|&captured| variable == captured.into()) {
                    self.store(&value, expr)?;
                }
                self.assign(variable, value);
            }
            Statement::Store { target, value, expr } => {
                self.effects.change(self.local(target).origin);
                self.store(&self.local(value), expr)?;
            }
            Statement::Mutate(variable, ref with) => self.mutate(variable, &self.read_all(with)),
            Statement::Hold(variable, expr) => {
                if self.analysis.goal.minds_guards()
                    && self.function.may_be_guard(self.typed.ty(expr))
                {
                    self.effects.hold(self.local(variable).origin);
                }
            }
            Statement::Drop(local, expr) => self.drop_value(&self.local(local), expr)?,
            Statement::Leak(local, expr) => {
                let (value, span) = (self.local(local), self.span(expr));
                let reason = || Reason::new("a value whose destructor may call it is moved away");
                self.in_doubt(span, reason, |this| {
                    this.drop_value(&value, expr).map(|()| Value::default())
                })?;
            }
        }
        Some(())
    }

    /// The value behind other pointers. What `Self` itself points to is no longer `self`.
    pub(super) fn seen_as(&self, mut value: Value, from: ExprId, to: impl FnOnce() -> Ty) -> Value {
        if value.origin.may_be_self()
            && self.analysis.points_to_own(&self.ty(from))
            && !self.analysis.points_to_own(&to())
        {
            value.origin = value.origin.at_best(Fidelity::View);
        }
        value
    }

    fn rvalue(&mut self, rvalue: &Rvalue, id: ExprId) -> Option<Value> {
        Some(match *rvalue {
            Rvalue::Use(ref place) if matches!(self.typed.body[id], Expr::Local(_)) => {
                self.after_coercion(self.read(place), place.projections.is_empty().then_some(id))
            }
            Rvalue::Use(ref place) => self.read(place),
            Rvalue::Bool(truth) => {
                let variant = Some(Name::new(if truth { "true" } else { "false" }));
                Value { variant, ..Value::with(Outcomes::SUCCESS) }
            }
            Rvalue::Constant => Value::with(Outcomes::SUCCESS),
            Rvalue::Path => self.function_value(id),
            Rvalue::Closure(closure) => self.closure(closure),
            Rvalue::Deref(operand, from) => self.seen_as(self.local(operand), from, || self.ty(id)),
            Rvalue::Aggregate(kind, ref fields) => {
                let fields = fields.iter().map(|&(key, field)| (key, self.local(field)));
                self.aggregate(kind, fields.collect(), id)?
            }
            Rvalue::Collection(ref elements) => {
                let elements = self.read_all(elements);
                self.analysis.thunks.collection(&elements)
            }
            Rvalue::NonEmpty(operand) => {
                Value { outcomes: Outcomes::NOT_EMPTY, ..self.local(operand) }
            }
            Rvalue::Derived(ref operands) => {
                // That is what std's printing macros come to.
                self.effects.is_any |=
                    matches!(&self.typed.body[id], Expr::Combine(_, Some(ty)) if *ty == Ty::UNIT);
                let operands = self.read_all(operands);
                self.analysis.thunks.holding(&operands)
            }
            Rvalue::Residual(operand, tried) => residual(&self.local(operand), tried),
            Rvalue::Call { ref operands, variable } => {
                let value = self.named_call(id, self.read_all(operands), variable)?;
                self.after_coercion(value, Some(id))
            }
            Rvalue::CallValue(callee, ref arguments) => {
                self.call_value(&self.local(callee), &self.read_all(arguments), self.span(id))?
            }
            Rvalue::Await(future) => self.await_(&self.local(future), self.span(id))?,
            Rvalue::Opaque => self.opaque(id)?,
        })
    }

    /// A `return`, a `let` or a parameter may have turned `self` into what it derefs to.
    fn after_coercion(&self, mut value: Value, typed: Option<ExprId>) -> Value {
        let Some(id) = typed.filter(|_| value.origin.may_be_self()) else { return value };
        let (model, ty) = (self.function.model, self.ty(id));
        let is_own = |ty: &Ty| self.analysis.own.as_ref().is_none_or(|own| own.head == ty.head);
        if model.pointer_target(&ty).is_some()
            && matches!(model.pointee(&ty).head, Head::Adt(_) | Head::Primitive(_) | Head::Slice)
            && !model.pointer_chain(&ty).any(is_own)
        {
            value.origin = value.origin.at_best(Fidelity::View);
        }
        value
    }

    fn aggregate(
        &mut self,
        kind: AggregateKind,
        mut fields: Vec<(Projection, Value)>,
        id: ExprId,
    ) -> Option<Value> {
        let variant = match kind {
            AggregateKind::Std(Some(variant)) if fields.len() <= 1 => {
                let payload = fields.pop().map_or(Value::with(Outcomes::SUCCESS), |(_, it)| it);
                return Some(payload.inside(variant));
            }
            AggregateKind::Tuple | AggregateKind::Std(_) => {
                return Some(self.analysis.thunks.record(fields));
            }
            AggregateKind::Adt(variant) => variant,
        };
        let is_traced =
            |(_, field): &(_, Value)| field.thunk.is_some() || field.origin.is_reached();
        if !fields.iter().any(is_traced) {
            return Some(Value { variant, ..self.analysis.thunks.record(fields) });
        }
        let (ty, span) = (self.ty(id), self.span(id));
        let types = Vec::from_iter(fields.iter().map(|&(key, _)| {
            let (Projection::Field(name) | Projection::Variant(_, name)) = key else { return None };
            Some(self.analysis.solver.field(&ty, variant, name)?.1)
        }));
        let holds_target = fields.iter().zip(&types).any(|((_, field), ty)| {
            let is_target = |ty: &Ty| self.analysis.goal.is_target(ty);
            field.origin.is_view_of_part() && ty.iter().any(is_target)
        });
        let value = Value { variant, ..self.analysis.thunks.record(fields) };
        if self.mode != Mode::Survey
            && value.thunk.is_some_and(|it| !self.analysis.thunks.is_holder(it))
        {
            let reason = || Reason::new("a closure or future with the call is stored in a value");
            self.escape(&value, &[], span, reason)?;
        }
        let mut value = self.as_future(value, &ty, &types, id);
        if holds_target && value.thunk.is_none() {
            value.thunk = Some(self.analysis.thunks.intern(Thunk::Holder));
        }
        Some(value)
    }

    fn store(&mut self, value: &Value, target: ExprId) -> Option<()> {
        self.effects.is_any = true;
        let reason = || Reason::new("a value that may call it is stored for later");
        self.escape(value, &[], self.span(target), reason)
    }

    fn mutate(&mut self, variable: Local, with: &[Value]) {
        let before = self.local(variable);
        let mut after = before.forgotten();
        if !with.is_empty() && !before.origin.is_place() && !before.origin.may_be_self() {
            after.origin =
                Origin::derived(std::iter::once(&before).chain(with).map(|it| &it.origin));
            if before.origin.is_reached() && with.iter().all(|it| it.origin != before.origin) {
                after.origin = before.origin.clone();
            }
            if with.iter().any(|it| it.origin.is_reached() && it.origin != before.origin) {
                after.fields = None;
            }
        }
        if after != before {
            self.assign(variable, after);
        }
    }

    fn opaque(&mut self, id: ExprId) -> Option<Value> {
        let Expr::Opaque(opaque) = &self.typed.body[id] else { return Some(Value::default()) };
        let span = self.span(id);
        let operands = Vec::from_iter(opaque.locals.iter().map(|&it| self.local(it.into())));
        self.effects.is_any = true;
        // It may put a method's name together from other words.
        if opaque.is_unbounded || operands.iter().any(|it| it.origin.is_view_of_part()) {
            self.doubt(span, opaque.reason)?;
        }
        for &word in &opaque.words {
            if self.analysis.goal.cares_for(word) {
                self.hidden_call(word, id, opaque.reason)?;
            }
        }
        self.escape_all(&operands, span, || opaque.reason)?;
        Some(Value::derived(&operands))
    }
}

/// It is the operand's own failure, so it is a call's result where the operand is.
fn residual(operand: &Value, tried: Tried) -> Value {
    let outcomes = match tried {
        Tried::Result | Tried::Poll => Outcomes::ERROR,
        Tried::Option => Outcomes::RESIDUAL,
        Tried::Other => Outcomes::ERROR | Outcomes::RESIDUAL,
    };
    let is_result = operand.own_outcomes() == Outcomes::NEVER;
    let results = if is_result { operand.results.clone() } else { Results::default() };
    Value { results, ..Value::with(outcomes) }
}
