//! Infers the types of expressions other than calls and operators.

use super::Inferrer;
use crate::bodies::hir::{
    Closure, ClosureKind, Expr, ExprId, For, Pattern, ScopeIndex, Statement, TargetId,
};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::syntax::body::Literal;
use crate::types::{Head, Ty};

/// Each expression's type may have this many parts, and all of them together so many more.
const USUAL_SIZE: usize = 16;
const MAX_EXCESS: usize = 500_000;

const NEVER: Ty = Ty::leaf(Head::Never);

impl Inferrer<'_, '_> {
    pub(super) fn infer(&mut self, id: ExprId) -> Ty {
        let ty = match self.control(id) {
            Some(ty) => ty,
            None => self.value(id),
        };
        // Resolving also keeps the type within its limit of size.
        let mut ty = self.solver.resolved(&ty);
        self.excess += ty.size().saturating_sub(USUAL_SIZE);
        if self.excess > MAX_EXCESS && ty.size() > USUAL_SIZE {
            ty = Ty::unknown("..", Reason::new("the types in the body go past the limit of size"));
        }
        self.types[id.0 as usize] = Some(ty.clone());
        ty
    }

    pub(super) fn check(&mut self, id: ExprId, expected: &Ty) {
        let ty = self.infer(id);
        self.coerce(&ty, expected);
    }

    fn control(&mut self, id: ExprId) -> Option<Ty> {
        let boolean = || Ty::primitive("bool");
        Some(match &self.body[id] {
            Expr::Block { statements, tail } => {
                let diverging = statements
                    .iter()
                    .filter(|statement| self.statement(statement).head == Head::Never)
                    .count();
                tail.map_or(if diverging > 0 { NEVER } else { Ty::UNIT }, |tail| self.infer(tail))
            }
            &Expr::If { condition, then, otherwise } => {
                self.infer(condition);
                let (then, otherwise) =
                    (self.infer(then), otherwise.map_or(Ty::UNIT, |it| self.infer(it)));
                self.either(then, otherwise)
            }
            Expr::Let(pattern, value) => {
                let ty = self.infer(*value);
                self.pattern(pattern, &ty, None);
                boolean()
            }
            &(Expr::And(left, right) | Expr::Or(left, right)) => {
                self.infer(left);
                self.infer(right);
                boolean()
            }
            Expr::Match(scrutinee, arms) => {
                let matched = self.infer(*scrutinee);
                arms.iter().fold(NEVER, |others, arm| {
                    self.pattern(&arm.pattern, &matched, None);
                    arm.guard.map(|guard| self.infer(guard));
                    let ty = self.infer(arm.body);
                    self.either(others, ty)
                })
            }
            &Expr::Labelled(target, body) => {
                let ty = self.infer(body);
                self.leave(target, ty);
                self.breaks.remove(&target).unwrap_or(NEVER)
            }
            &Expr::Loop { target, body, .. } => {
                self.infer(body);
                self.breaks.remove(&target).unwrap_or(NEVER)
            }
            Expr::For(for_) => self.for_(for_),
            &Expr::Break(target, value) => {
                let ty = value.map_or(Ty::UNIT, |value| self.infer(value));
                self.leave(target, ty);
                NEVER
            }
            &Expr::Return(Some(value)) => {
                self.check(value, &self.output.clone());
                NEVER
            }
            Expr::Return(None) | Expr::Continue(_) | Expr::Diverge => NEVER,
            &Expr::Uncertain(inner, _) => {
                Some(self.infer(inner)).filter(|ty| ty.head != Head::Never).unwrap_or(Ty::UNIT)
            }
            _ => return None,
        })
    }

    fn value(&mut self, id: ExprId) -> Ty {
        match &self.body[id] {
            Expr::Local(local) => {
                self.locals[local.0 as usize].get_or_insert_with(|| self.solver.fresh()).clone()
            }
            Expr::Path(path) => self.path(id, path),
            Expr::Call { callee, arguments } => self.call(*callee, arguments),
            Expr::MethodCall { name, generics, operands, scope } => {
                self.method_call(id, *name, generics, operands, *scope)
            }
            Expr::Operator { kind, trait_path, method, operands } => {
                self.operator(id, *kind, trait_path, *method, operands)
            }
            &Expr::Deref { operand, is_mut } => self.deref(id, operand, is_mut),
            &Expr::Field { base, name, scope } => self.field(base, name, scope),
            &Expr::Literal(literal) => self.literal(literal),
            &Expr::Borrow { operand, is_mut, is_raw: false } => {
                Ty::reference(is_mut, self.infer(operand))
            }
            &Expr::Borrow { operand, is_mut, .. } => {
                Ty::new(Head::Pointer { is_mut }, [self.infer(operand)])
            }
            Expr::Cast(operand, ty) => {
                let (from, to) = (self.infer(*operand), self.written(ty));
                if !matches!(to.head, Head::Primitive(_) | Head::Infer(_)) {
                    self.coerce(&from, &to);
                }
                to
            }
            &Expr::Await(operand) => {
                let future = self.infer(operand);
                self.solver.awaited(&self.known(&future))
            }
            &Expr::Try(operand) => self.try_(operand),
            &Expr::Assign(place, value) => {
                let (from, to) = (self.infer(value), self.infer(place));
                self.coerce(&from, &to);
                Ty::UNIT
            }
            Expr::Tuple(parts) => {
                Ty { head: Head::Tuple, args: parts.iter().map(|&part| self.infer(part)).collect() }
            }
            Expr::Sequence(path, elements) => self.sequence(*path, elements),
            &Expr::Repeat { once, length } => {
                self.infer(length);
                self.infer(once)
            }
            Expr::Record { ty, variant, fields, rest } => self.record(ty, *variant, fields, *rest),
            Expr::Closure(closure) => self.closure(id, closure),
            &Expr::LocalFunction(closure) => match self.types[closure.0 as usize].clone() {
                Some(ty) => ty,
                None => self.infer(closure),
            },
            Expr::Combine(operands, ty) => {
                operands.iter().for_each(|&operand| drop(self.infer(operand)));
                ty.clone().unwrap_or_else(|| self.solver.fresh())
            }
            Expr::Opaque(opaque) => Ty::unknown("..", opaque.reason),
            _ => self.solver.fresh(),
        }
    }

    fn statement(&mut self, statement: &Statement) -> Ty {
        match statement {
            Statement::Expr(expr) => self.infer(*expr),
            Statement::Let { pattern, value, otherwise } => {
                let ty = value.map(|value| self.infer(value)).filter(|ty| ty.head != Head::Never);
                self.pattern(pattern, &ty.unwrap_or_else(|| self.solver.fresh()), None);
                otherwise.map(|otherwise| self.infer(otherwise));
                Ty::UNIT
            }
        }
    }

    /// The type of two branches: the first's, unless that says nothing.
    fn either(&self, first: Ty, second: Ty) -> Ty {
        self.coerce(&second, &first);
        let is_mute = |ty: &Ty| matches!(ty.head, Head::Never | Head::Unknown(..));
        if second.head != Head::Never && is_mute(&first) { second } else { first }
    }

    fn leave(&mut self, target: TargetId, ty: Ty) {
        let others = self.breaks.remove(&target).unwrap_or(NEVER);
        self.breaks.insert(target, self.either(others, ty));
    }

    fn for_(&mut self, for_: &For) -> Ty {
        self.locals[for_.iterator.0 as usize] = Some(self.infer(for_.start));
        let next = self.infer(for_.next);
        let item = next.args.first().cloned().unwrap_or(next);
        self.pattern(&for_.pattern, &item, None);
        self.infer(for_.body);
        Ty::UNIT
    }

    fn field(&mut self, base: ExprId, name: Name, scope: ScopeIndex) -> Ty {
        let (base, model) = (self.infer(base), self.solver.model);
        let viewer = self.body.scopes[scope.0 as usize];
        for step in self.solver.autoderef(&self.known(&base)) {
            let step = match step {
                Ok(step) => step,
                Err(reason) => return Ty::unknown(name, reason),
            };
            match (self.solver.field(&step, None, name), step.head) {
                (Some((Some(field), _)), Head::Adt(id))
                    if !model.crates.resolver().is_field_visible(id, &field.visibility, viewer) => {
                }
                (Some((_, ty)), _) => return ty,
                (None, _) => {}
            }
        }
        Ty::unknown(name, Reason::new(format!("no field `{name}` is found for this type")))
    }

    fn literal(&self, Literal(text): Literal) -> Ty {
        let bytes = || Ty::new(Head::Array, [Ty::primitive("u8"), self.solver.fresh()]);
        match text.as_bytes() {
            [b't' | b'f', ..] => Ty::primitive("bool"),
            [b'\'', ..] => Ty::primitive("char"),
            [b'b', b'\'', ..] => Ty::primitive("u8"),
            [b'b', ..] => Ty::reference(false, bytes()),
            [b'c', ..] => Ty::reference(false, self.solver.model.std_type("ffi::CStr", Vec::new())),
            [b'"' | b'r', ..] => Ty::reference(false, Ty::primitive("str")),
            _ => {
                let is_hex = text.starts_with("0x");
                match text.find(|it| it == 'i' || it == 'u' || (it == 'f' && !is_hex)) {
                    Some(suffix) => Ty::primitive(&text[suffix..]),
                    None => self.solver.fresh_number(!is_hex && text.contains(['.', 'e', 'E'])),
                }
            }
        }
    }

    fn try_(&mut self, operand: ExprId) -> Ty {
        let tried = self.infer(operand);
        let tried = self.known(&tried);
        match (self.solver.model.std_type_name(&tried), tried.args.first()) {
            (Some("Option" | "Result"), Some(value)) => value.clone(),
            _ => self.solver.std_projection(&tried, "ops::Try", "Output"),
        }
    }

    fn sequence(&mut self, path: Option<&str>, elements: &[ExprId]) -> Ty {
        let element = self.solver.fresh();
        elements.iter().for_each(|&it| self.check(it, &element));
        match path {
            None => Ty::new(Head::Array, [element, self.solver.fresh()]),
            Some(path @ "ops::RangeFull") => self.solver.model.std_type(path, Vec::new()),
            Some(path) => self.solver.model.std_type(path, vec![element]),
        }
    }

    fn record(
        &mut self,
        ty: &Ty,
        variant: Option<Name>,
        fields: &[(Name, ExprId)],
        rest: Option<ExprId>,
    ) -> Ty {
        let ty = self.written(ty);
        for &(name, value) in fields {
            let expected = self
                .solver
                .field(&ty, variant, name)
                .map_or_else(|| self.solver.fresh(), |(_, ty)| ty);
            self.check(value, &expected);
        }
        rest.map(|rest| self.infer(rest));
        ty
    }

    /// A body waits while the types of its parameters may yet come from where the closure is used.
    fn closure(&mut self, id: ExprId, closure: &Closure) -> Ty {
        let input = |pattern: &Pattern| match pattern {
            Pattern::Typed(_, ty) => self.written(ty),
            _ => self.solver.fresh(),
        };
        let inputs: Vec<Ty> = closure.parameters.iter().map(input).collect();
        let output =
            closure.output.as_ref().map_or_else(|| self.solver.fresh(), |ty| self.written(ty));
        let is_ready = inputs.iter().all(Ty::is_closed);
        let ty = match closure.kind {
            ClosureKind::Plain => Ty::callable(inputs, output),
            ClosureKind::Async => Ty::callable(inputs, self.solver.model.future_of(output)),
            ClosureKind::AsyncBlock => self.solver.model.future_of(output),
        };
        self.types[id.0 as usize] = Some(ty.clone());
        // A declared function has said all that its callers need, and may be one of a long chain.
        match is_ready && closure.output.is_none() {
            true => self.closure_body(id),
            false => self.waiting.push(id),
        }
        ty
    }

    pub(super) fn closure_body(&mut self, id: ExprId) {
        let (Expr::Closure(closure), Some(ty)) =
            (&self.body[id], self.types[id.0 as usize].clone())
        else {
            return;
        };
        for (pattern, input) in closure.parameters.iter().zip(&ty.args) {
            self.pattern(pattern, input, None);
        }
        let made = if closure.kind == ClosureKind::AsyncBlock { Some(&ty) } else { ty.args.last() };
        let output = match closure.kind {
            ClosureKind::Plain => made,
            _ => made.and_then(|future| self.solver.model.future_output(future)),
        };
        let output = output.cloned().unwrap_or_else(|| self.solver.fresh());
        let outer = std::mem::replace(&mut self.output, output.clone());
        self.check(closure.body, &output);
        self.output = outer;
    }
}
