//! Builds the expressions that make a value or name a place.

use super::builder::Builder;
use super::control::Destination;
use super::{
    AggregateKind, ExitKind, Local, Place, Projection, Property, Return, Rvalue, Statement,
    Terminator, Test, Tried,
};
use crate::bodies::hir::{Expr, ExprId, Opaque, OperatorKind, Path};
use crate::bodies::known::Effect;
use crate::bodies::{CallExpr, Callee};
use crate::items::Item;
use crate::syntax::Name;
use crate::types::{Head, Ty};

impl Builder<'_> {
    /// The value of an expression, which is moved if it is a variable's.
    pub(super) fn operand(&mut self, id: ExprId) -> Local {
        if let Expr::Local(variable) = self.typed.body[id] {
            self.leak(variable.into());
        }
        self.borrowed(id)
    }

    pub(super) fn place(&mut self, id: ExprId) -> Place {
        match self.typed.body[id] {
            Expr::Local(variable) => Local::from(variable).into(),
            Expr::Field { base, name, .. } => self.place(base).project(Projection::Field(name)),
            Expr::Borrow { operand, is_mut: false, .. } => self.place(operand),
            _ => self.borrowed(id).into(),
        }
    }

    /// What the table says of the function that the expression calls.
    pub(super) fn effect(&self, id: ExprId) -> Option<Effect> {
        let instance = self.typed.call(id, self.function)?.callee.instance()?;
        self.function.model.item(instance.function).effect()
    }

    /// The value of a literal or a const.
    pub(super) fn integer(&self, id: ExprId) -> Option<i128> {
        match &self.typed.body[id] {
            Expr::Literal(literal) => literal.integer()?.try_into().ok(),
            Expr::Operator { method, operands, .. } if *method == "neg" => {
                self.integer(*operands.first()?)?.checked_neg()
            }
            _ => self.function.model.integer(&Ty::leaf(Head::ConstItem(self.constant(id)?.id))),
        }
    }

    fn borrowed(&mut self, id: ExprId) -> Local {
        let result = self.temporary();
        if self.control(id, Destination::Local(result)).is_none() {
            let rvalue = self.rvalue(id);
            self.push(Statement::Define(result, rvalue, id));
        }
        result
    }

    fn operands(&mut self, ids: &[ExprId]) -> Vec<Local> {
        ids.iter().map(|&id| self.operand(id)).collect()
    }

    fn leak(&mut self, variable: Local) {
        if let Some(value) = self.move_out(variable) {
            self.push(Statement::Leak(variable, value));
        }
    }

    fn rvalue(&mut self, id: ExprId) -> Rvalue {
        let typed = self.typed;
        if let Some(call) = typed.call(id, self.function) {
            return self.call(call);
        }
        match &typed.body[id] {
            Expr::Local(_) | Expr::Field { .. } => Rvalue::Use(self.place(id)),
            Expr::Literal(literal) => literal.0.parse().map_or(Rvalue::Constant, Rvalue::Bool),
            Expr::Path(Path::Constructor { ty, variant }) => self.construct(ty, *variant, &[]),
            Expr::Path(_) => Rvalue::Path,
            &Expr::LocalFunction(closure) => Rvalue::Closure(closure),
            Expr::Closure(closure) => {
                closure.captured.iter().for_each(|&variable| self.leak(variable.into()));
                Rvalue::Closure(id)
            }
            Expr::Call { callee, arguments } => match &typed.body[*callee] {
                Expr::Path(Path::Constructor { ty, variant }) => {
                    let names = (0_usize..).map(|at| Name::new(&at.to_string()));
                    let fields = Vec::from_iter(names.zip(arguments.iter().copied()));
                    self.construct(ty, *variant, &fields)
                }
                _ => Rvalue::CallValue(self.borrowed(*callee), self.operands(arguments)),
            },
            Expr::Record { ty, variant, fields, rest } => {
                let rest = rest.map(|rest| (Name::new(".."), rest));
                self.construct(ty, *variant, &Vec::from_iter(fields.iter().copied().chain(rest)))
            }
            Expr::Tuple(parts) => {
                let fields = (0..).map(Projection::nth).zip(self.operands(parts));
                Rvalue::Aggregate(AggregateKind::Tuple, fields.collect())
            }
            &Expr::Deref { operand, .. } => Rvalue::Deref(self.borrowed(operand), operand),
            &Expr::Borrow { operand, is_mut, .. } => {
                let value = self.borrowed(operand);
                self.mutate(operand, is_mut.then(Vec::new));
                Rvalue::Use(value.into())
            }
            Expr::Cast(operand, Ty { head: Head::Primitive(_), .. }) => {
                Rvalue::Derived(vec![self.operand(*operand)])
            }
            Expr::Cast(operand, _) => Rvalue::Use(self.operand(*operand).into()),
            &Expr::Await(future) => Rvalue::Await(self.operand(future)),
            &Expr::Try(operand) => self.try_(id, operand),
            &Expr::Assign(target, value) => {
                let value = self.operand(value);
                self.assign(target, value);
                Rvalue::Constant
            }
            Expr::Sequence(path, elements) => self.sequence(*path, elements),
            &Expr::Repeat { once, length } => {
                let (once, _) = (self.operand(once), self.operand(length));
                match self.integer(length) {
                    Some(1..) => Rvalue::Use(once.into()),
                    _ => Rvalue::Derived(vec![once]),
                }
            }
            Expr::Combine(operands, _) | Expr::Operator { operands, .. } => {
                Rvalue::Derived(self.operands(operands))
            }
            Expr::Opaque(opaque) => self.opaque(id, opaque),
            _ => Rvalue::Constant,
        }
    }

    fn call(&mut self, call: CallExpr<'_>) -> Rvalue {
        let body = &self.typed.body;
        if let (Some(effect @ (Effect::Drops | Effect::Forgets)), &[operand]) =
            (self.effect(call.id), call.operands)
            && let Expr::Local(variable) = body[operand]
            && let Some(value) = self.move_out(variable.into())
        {
            if effect == Effect::Drops {
                self.push(Statement::Drop(variable.into(), value));
            }
            return Rvalue::Constant;
        }
        let (derefs, borrow) = match *call.callee {
            Callee::Function { derefs, borrow, .. } => (derefs, borrow),
            _ => (0, None),
        };
        let is_operator = matches!(body[call.id], Expr::Operator { .. } | Expr::Deref { .. });
        let mut operands = Vec::new();
        for (at, &id) in call.operands.iter().enumerate() {
            let is_borrowed = is_operator || (at == 0 && (borrow.is_some() || derefs > 0));
            let mut value = if is_borrowed { self.borrowed(id) } else { self.operand(id) };
            if at == 0 && self.has_elements(id) {
                value = self.define(Rvalue::NonEmpty(value), id);
            }
            operands.push(value);
        }
        for (at, &id) in call.operands.iter().enumerate() {
            let is_assigned =
                matches!(body[call.id], Expr::Operator { kind: OperatorKind::Plain, .. })
                    && call.name.ends_with("_assign");
            let is_changed = at == 0 && (is_assigned || borrow == Some(true));
            let is_lent = self.typed.ty(id).head == Head::Reference { is_mut: true };
            let with = if is_changed && derefs == 0 { operands.clone() } else { Vec::new() };
            self.mutate(id, (is_changed || is_lent).then_some(with));
        }
        let variable = call.operands.first().and_then(|&receiver| match body[receiver] {
            Expr::Local(variable) => Some(variable.into()),
            _ => None,
        });
        Rvalue::Call { operands, variable }
    }

    /// Notes that the variable which a place lies in is changed, unless `with` is `None`.
    fn mutate(&mut self, place: ExprId, with: Option<Vec<Local>>) {
        let base = |&id: &ExprId| match &self.typed.body[id] {
            Expr::Field { base, .. } | Expr::Deref { operand: base, .. } => Some(*base),
            Expr::Operator { kind: OperatorKind::Index, operands, .. } => operands.first().copied(),
            _ => None,
        };
        let root = with.zip(std::iter::successors(Some(place), base).last());
        if let Some((with, root)) = root
            && let Expr::Local(variable) = self.typed.body[root]
        {
            self.push(Statement::Mutate(variable.into(), with));
        }
    }

    fn assign(&mut self, target: ExprId, value: Local) {
        match &self.typed.body[target] {
            &Expr::Local(variable) => {
                self.push(Statement::Assign { variable: variable.into(), value, expr: target });
            }
            // `_ = value`, and the assignments that take a value apart.
            Expr::Combine(parts, _)
            | Expr::Tuple(parts)
            | Expr::Sequence(_, parts)
            | Expr::Call { arguments: parts, .. } => {
                let part = self.define(Rvalue::Derived(vec![value]), target);
                parts.iter().for_each(|&target| self.assign(target, part));
            }
            _ => {
                let place = self.borrowed(target);
                self.mutate(target, Some(vec![value]));
                self.push(Statement::Store { target: place, value, expr: target });
            }
        }
    }

    fn construct(&mut self, ty: &Ty, variant: Option<Name>, fields: &[(Name, ExprId)]) -> Rvalue {
        let is_std = self.function.model.std_type_name(ty).is_some();
        let fields = fields.iter().map(|&(field, value)| {
            let projection = match variant {
                Some(variant) if is_std => Projection::Payload(variant),
                Some(variant) => Projection::Variant(variant, field),
                None => Projection::Field(field),
            };
            (projection, self.operand(value))
        });
        let kind = if is_std { AggregateKind::Std(variant) } else { AggregateKind::Adt(variant) };
        Rvalue::Aggregate(kind, fields.collect())
    }

    fn try_(&mut self, id: ExprId, operand: ExprId) -> Rvalue {
        let (value, passes) = (self.operand(operand), self.new_block());
        let (tried, failure, success) =
            match self.function.model.std_type_name(self.typed.ty(operand)) {
                Some("Result") => (Tried::Result, Some("Err"), Some("Ok")),
                Some("Option") => (Tried::Option, Some("None"), Some("Some")),
                Some("Poll") => (Tried::Poll, None, None),
                _ => (Tried::Other, None, None),
            };
        let test = match failure {
            Some(variant) => Test::Is(value.into(), Property::StdVariant(Name::new(variant))),
            None if tried == Tried::Poll => Test::Is(value.into(), Property::Failed),
            None => Test::Unknown,
        };
        self.require(test, passes);
        let residual = self.define(Rvalue::Residual(value, tried), id);
        self.exit(residual, id, ExitKind::Try);
        self.resume(passes);
        match (success, tried) {
            (_, Tried::Poll) => Rvalue::Use(value.into()),
            (success, _) => {
                let payload = Projection::Payload(Name::new(success.unwrap_or("Ok")));
                Rvalue::Use(Place::from(value).project(payload))
            }
        }
    }

    fn sequence(&mut self, path: Option<&str>, elements: &[ExprId]) -> Rvalue {
        let operands = self.operands(elements);
        let bounds = || Some((self.integer(*elements.first()?)?, self.integer(*elements.get(1)?)));
        let has_element = match (path, elements) {
            (None | Some("vec::Vec"), _) => !elements.is_empty(),
            (Some("ops::RangeFrom"), _) => true,
            (Some("ops::Range"), &[_, end]) => match bounds() {
                // The indices of a collection stand for its elements.
                Some((0, _)) if self.effect(end) == Some(Effect::Counts) => {
                    return Rvalue::Use(operands[1].into());
                }
                bounds => matches!(bounds, Some((start, Some(end))) if start < end),
            },
            (Some("ops::RangeInclusive"), &[_, end]) => match bounds() {
                Some((start, Some(end))) => start <= end,
                Some((0, None)) => {
                    matches!(self.typed.ty(end).head, Head::Primitive(it) if it.starts_with('u'))
                }
                _ => false,
            },
            _ => false,
        };
        if has_element { Rvalue::Collection(operands) } else { Rvalue::Derived(operands) }
    }

    /// Whether it is an array whose length is known not to be zero, or a const that lists elements.
    fn has_elements(&self, id: ExprId) -> bool {
        let model = self.function.model;
        let ty = model.pointee(self.typed.ty(id));
        match (ty.head, ty.args.last()) {
            (Head::Array, Some(length)) => model.integer(length).is_some_and(|length| length > 0),
            (Head::Slice, _) => self.constant(id).is_some_and(|it| it.lists_elements()),
            _ => false,
        }
    }

    /// The const or static that the expression names.
    fn constant(&self, id: ExprId) -> Option<Item<'_>> {
        let model = self.function.model;
        match &self.typed.body[id] {
            Expr::Path(Path::Item { id, .. }) => Some(model.item(*id)),
            Expr::Path(Path::Associated { ty: Ty { head: Head::Adt(adt), .. }, name, .. }) => {
                let mut members = model.item(*adt).inherent_members(*name);
                members.next().filter(|_| members.next().is_none()).map(|member| *member)
            }
            _ => None,
        }
    }

    fn opaque(&mut self, id: ExprId, opaque: &Opaque) -> Rvalue {
        if opaque.may_return {
            let after = self.new_block();
            self.require(Test::Unknown, after);
            let (value, span) = (self.temporary(), self.typed.body.span(id));
            let unless = Some((opaque.reason, after));
            let exit = Return { value, span, kind: ExitKind::Return, unless };
            self.terminate(Terminator::Return(exit), after);
        }
        Rvalue::Opaque
    }
}
