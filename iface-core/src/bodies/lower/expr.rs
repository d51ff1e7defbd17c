//! Lowers expressions.

use super::{Lowerer, MAX_DEPTH};
use crate::bodies::hir::{
    Arm, Closure, ClosureKind, Expr, ExprId, For, Opaque, OperatorKind, Path, Pattern,
};
use crate::resolve::Reason;
use crate::syntax::ast::Ident;
use crate::syntax::body::{self as ast, ExprKind as K};
use crate::syntax::{Name, Span};
use crate::types::Ty;

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> ExprId {
        self.place(expr, false)
    }

    pub(super) fn exprs<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ast::Expr>,
    ) -> Vec<ExprId> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn opaque(&mut self, span: Span, reason: Reason) -> ExprId {
        let opaque = Opaque {
            reason,
            words: Vec::new(),
            locals: Vec::new(),
            is_unbounded: true,
            may_return: true,
        };
        self.push(Expr::Opaque(opaque.into()), span)
    }

    /// `is_mut` says that the expression is assigned to or borrowed mutably.
    fn place(&mut self, expr: &ast::Expr, is_mut: bool) -> ExprId {
        if self.depth >= MAX_DEPTH {
            return self.opaque(expr.span, Reason::new("the body nests past the limit of depth"));
        }
        self.depth += 1;
        let id = match &expr.kind {
            K::Macro(call) => self.macro_call(call),
            K::Block(None, block) => self.block(block),
            K::Conditional(cfg, inner) => {
                let inner = self.expr(inner);
                let doubt =
                    self.function.model.crates.build_script_may_flip(self.function.krate(), cfg);
                doubt.map_or(inner, |reason| self.push(Expr::Uncertain(inner, reason), expr.span))
            }
            _ => match self
                .access(expr, is_mut)
                .or_else(|| self.control(expr))
                .or_else(|| self.value(expr, is_mut))
            {
                Some(lowered) => self.push(lowered, expr.span),
                None => self
                    .opaque(expr.span, Reason::new("the body uses syntax that stable Rust lacks")),
            },
        };
        self.depth -= 1;
        id
    }

    /// Names, calls, and the ways from one value to another.
    fn access(&mut self, expr: &ast::Expr, is_mut: bool) -> Option<Expr> {
        Some(match &expr.kind {
            K::Path(path) => self.value_path(path, is_mut),
            K::Qualified { ty, trait_, name, generics } => {
                Expr::Path(self.qualified_path(ty, trait_.as_deref(), name.name, generics))
            }
            K::Call { callee, arguments } => {
                let callee = self.expr(callee);
                // As the target of an assignment, a constructor takes the value apart.
                let is_mut =
                    is_mut && matches!(self.body[callee], Expr::Path(Path::Constructor { .. }));
                let arguments = arguments.iter().map(|argument| self.place(argument, is_mut));
                Expr::Call { callee, arguments: arguments.collect() }
            }
            K::MethodCall { receiver, name, generics, arguments } => {
                let operands = self.exprs(std::iter::once(&**receiver).chain(arguments));
                if let Expr::Local(local) = self.body[operands[0]]
                    && self.mutable.contains(&local)
                {
                    self.uses.push((local, true));
                }
                Expr::MethodCall {
                    name: name.name,
                    generics: self.generics(generics),
                    operands,
                    scope: self.scope,
                }
            }
            K::Field(base, name) => {
                Expr::Field { base: self.place(base, is_mut), name: *name, scope: self.scope }
            }
            K::Index(base, index) => {
                let (trait_path, method) =
                    if is_mut { ("ops::IndexMut", "index_mut") } else { ("ops::Index", "index") };
                operator(
                    OperatorKind::Index,
                    trait_path,
                    method,
                    vec![self.place(base, is_mut), self.expr(index)],
                )
            }
            K::Deref(operand) => Expr::Deref { operand: self.expr(operand), is_mut },
            &K::Borrow { is_mut, is_raw, ref operand } => {
                Expr::Borrow { operand: self.place(operand, is_mut), is_mut, is_raw }
            }
            K::Cast(operand, ty) => Expr::Cast(self.expr(operand), self.ty(ty)),
            K::Await(operand) => Expr::Await(self.expr(operand)),
            K::Try(operand) => Expr::Try(self.expr(operand)),
            K::Not(operand) => {
                operator(OperatorKind::Not, "ops::Not", "not", vec![self.expr(operand)])
            }
            K::Negate(operand) => {
                operator(OperatorKind::Plain, "ops::Neg", "neg", vec![self.expr(operand)])
            }
            K::Binary(written, left, right) => {
                let operands =
                    vec![self.place(left, written.method.ends_with("_assign")), self.expr(right)];
                operator(OperatorKind::Plain, written.trait_path, written.method, operands)
            }
            _ => return None,
        })
    }

    fn control(&mut self, expr: &ast::Expr) -> Option<Expr> {
        Some(match &expr.kind {
            K::Block(label, block) => {
                self.with_target(*label, false, |this, id| Expr::Labelled(id, this.block(block)))
            }
            K::If { condition, then, otherwise } => {
                let (condition, then) =
                    self.scoped(|this| (this.expr(condition), this.block(then)));
                Expr::If {
                    condition,
                    then,
                    otherwise: otherwise.as_deref().map(|it| self.expr(it)),
                }
            }
            K::Let(pattern, value) => {
                let value = self.expr(value);
                Expr::Let(self.pattern(pattern), value)
            }
            K::And(left, right) => Expr::And(self.expr(left), self.expr(right)),
            K::Or(left, right) => Expr::Or(self.expr(left), self.expr(right)),
            K::Match(scrutinee, arms) => {
                Expr::Match(self.expr(scrutinee), arms.iter().map(|arm| self.arm(arm)).collect())
            }
            K::Loop(label, block) => self.loop_(*label, None, block),
            K::While(label, condition, block) => self.loop_(*label, Some(condition), block),
            K::For(label, pattern, iterated, block) => self.for_(*label, pattern, iterated, block),
            K::Break(label, value) => {
                Expr::Break(self.target(*label)?, value.as_deref().map(|it| self.expr(it)))
            }
            K::Continue(label) => Expr::Continue(self.target(*label)?),
            K::Return(value) => Expr::Return(value.as_deref().map(|it| self.expr(it))),
            _ => return None,
        })
    }

    fn value(&mut self, expr: &ast::Expr, is_mut: bool) -> Option<Expr> {
        let mut parts =
            |parts: &[ast::Expr]| parts.iter().map(|part| self.place(part, is_mut)).collect();
        Some(match &expr.kind {
            K::Literal(literal) => Expr::Literal(*literal),
            K::Inert => Expr::Combine(Vec::new(), None),
            K::Tuple(elements) => Expr::Tuple(parts(elements)),
            K::Array(elements) => Expr::Sequence(None, parts(elements)),
            K::Repeat(element, length) => self.repeat(None, element, length),
            K::Range { start, end, is_inclusive } => {
                let path = match (start.is_some(), end.is_some(), is_inclusive) {
                    (true, true, false) => "ops::Range",
                    (true, true, true) => "ops::RangeInclusive",
                    (true, false, _) => "ops::RangeFrom",
                    (false, true, false) => "ops::RangeTo",
                    (false, true, true) => "ops::RangeToInclusive",
                    (false, false, _) => "ops::RangeFull",
                };
                Expr::Sequence(
                    Some(path),
                    self.exprs(start.as_deref().into_iter().chain(end.as_deref())),
                )
            }
            K::Record { path, fields, rest } => {
                let (ty, variant) = self.record_path(path);
                let fields =
                    fields.iter().map(|(name, value)| (*name, self.place(value, is_mut))).collect();
                Expr::Record {
                    ty,
                    variant,
                    fields,
                    rest: rest.as_deref().map(|rest| self.expr(rest)),
                }
            }
            K::Assign(place, value) => {
                let value = self.expr(value);
                Expr::Assign(self.place(place, true), value)
            }
            K::Async(block) => {
                self.closure(ClosureKind::AsyncBlock, None, |this| (Vec::new(), this.block(block)))
            }
            K::Closure { is_async, parameters, output, body } => {
                let kind = if *is_async { ClosureKind::Async } else { ClosureKind::Plain };
                self.closure(kind, output.as_deref().map(|ty| self.ty(ty)), |this| {
                    (
                        parameters.iter().map(|parameter| this.pattern(parameter)).collect(),
                        this.expr(body),
                    )
                })
            }
            _ => return None,
        })
    }

    pub(super) fn repeat(
        &mut self,
        path: Option<&'static str>,
        element: &ast::Expr,
        length: &ast::Expr,
    ) -> Expr {
        let elements = vec![self.expr(element)];
        Expr::Repeat {
            once: self.push(Expr::Sequence(path, elements), element.span),
            length: self.expr(length),
        }
    }

    pub(super) fn closure(
        &mut self,
        kind: ClosureKind,
        output: Option<Ty>,
        lower: impl FnOnce(&mut Self) -> (Vec<Pattern>, ExprId),
    ) -> Expr {
        let targets = std::mem::take(&mut self.targets);
        let ((parameters, body), captured, assigned) = self.tracking(lower);
        self.targets = targets;
        Expr::Closure(Closure { kind, parameters, output, body, captured, assigned }.into())
    }

    fn arm(&mut self, arm: &ast::Arm) -> Arm {
        self.scoped(|this| Arm {
            pattern: this.pattern(&arm.pattern),
            guard: arm.guard.as_ref().map(|guard| this.expr(guard)),
            body: this.expr(&arm.body),
        })
    }

    fn loop_(
        &mut self,
        label: Option<Ident>,
        condition: Option<&ast::Expr>,
        block: &ast::Block,
    ) -> Expr {
        self.with_target(label, true, |this, target| {
            let (body, _, assigned) = this.tracking(|this| {
                let Some(written) = condition else { return this.block(block) };
                let (condition, then) = (this.expr(written), this.block(block));
                let otherwise = Some(this.push(Expr::Break(target, None), written.span));
                this.push(Expr::If { condition, then, otherwise }, written.span)
            });
            Expr::Loop { target, body, assigned }
        })
    }

    fn for_(
        &mut self,
        label: Option<Ident>,
        pattern: &ast::Pattern,
        iterated: &ast::Expr,
        block: &ast::Block,
    ) -> Expr {
        let (span, operand) = (iterated.span, self.expr(iterated));
        let start = self.push(
            operator(OperatorKind::Plain, "iter::IntoIterator", "into_iter", vec![operand]),
            span,
        );
        let iterator = self.new_local(Name::new("_"));
        let operand = self.push(Expr::Local(iterator), span);
        let next =
            self.push(operator(OperatorKind::Plain, "iter::Iterator", "next", vec![operand]), span);
        self.with_target(label, true, |this, target| {
            let ((pattern, body), _, assigned) =
                this.tracking(|this| (this.pattern(pattern), this.block(block)));

            Expr::For(For { target, start, iterator, next, pattern, body, assigned }.into())
        })
    }
}

pub(super) fn operator(
    kind: OperatorKind,
    trait_path: &'static str,
    method: &str,
    operands: Vec<ExprId>,
) -> Expr {
    Expr::Operator { kind, trait_path, method: Name::new(method), operands }
}
