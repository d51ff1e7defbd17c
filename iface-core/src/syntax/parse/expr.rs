//! Lowers statements and expressions.

use syn::Expr as E;

use super::bridge::Lower;
use crate::syntax::ast::ItemKind;
use crate::syntax::body::{Arm, Block, Expr, ExprKind, Statement};
use crate::syntax::{Position, Span, Token, outline_tokens};

impl Lower<'_> {
    /// `tokens` are the ones that the statements were parsed from.
    pub(super) fn statements(
        &self,
        statements: &[syn::Stmt],
        tokens: &[Token],
        span: Span,
    ) -> Block {
        let mut block = Block { span, ..Block::default() };
        for statement in statements {
            let (statement, is_open) = match statement {
                syn::Stmt::Local(local) if self.is_active(&local.attrs) => {
                    let value = local.init.as_ref().map(|init| self.expr(&init.expr));
                    let otherwise = local.init.as_ref().and_then(|init| init.diverge.as_ref());
                    let otherwise = otherwise.map(|(_, otherwise)| self.boxed(otherwise));
                    (Statement::Let { pattern: self.pattern(&local.pat), value, otherwise }, false)
                }
                syn::Stmt::Expr(expr, semicolon) if self.is_active(attributes(expr)) => {
                    (Statement::Expr(self.expr(expr)), semicolon.is_none())
                }
                syn::Stmt::Macro(call) if self.is_active(&call.attrs) => {
                    (Statement::Expr(self.macro_expr(&call.mac)), call.semi_token.is_none())
                }
                _ => continue,
            };
            block.statements.extend(block.tail.take().map(|earlier| Statement::Expr(*earlier)));
            match statement {
                Statement::Expr(expr) if is_open => block.tail = Some(expr.into()),
                statement => block.statements.push(statement),
            }
        }
        if statements.iter().any(|statement| matches!(statement, syn::Stmt::Item(_))) {
            block.items = outline_tokens(tokens, Position::Block).unwrap_or_default().items.into();
            block.items.retain(|item| {
                !matches!(item.kind, ItemKind::Block(_) | ItemKind::MacroCall(_))
                    && item.attrs.iter().all(|attr| attr.failing_cfg(self.holds).is_none())
            });
        }
        block
    }

    pub(super) fn expr(&self, expr: &E) -> Expr {
        match expr {
            E::Group(group) => self.expr(&group.expr),
            E::Paren(paren) => {
                Expr { span: self.span(paren.paren_token.span.join()), ..self.expr(&paren.expr) }
            }
            E::Macro(call) => self.macro_expr(&call.mac),
            _ => {
                let (kind, span) = self
                    .control_flow(expr)
                    .or_else(|| self.access(expr))
                    .unwrap_or_else(|| self.value(expr));
                Expr { kind, span }
            }
        }
    }

    fn control_flow(&self, expr: &E) -> Option<(ExprKind, Span)> {
        let label = |label: &Option<syn::Label>| {
            label.as_ref().map(|label| self.ident(label.name.apostrophe))
        };
        let target = |label: &Option<syn::Lifetime>| {
            label.as_ref().map(|label| self.ident(label.apostrophe))
        };
        let optional = |expr: &Option<Box<E>>| expr.as_deref().map(|expr| self.boxed(expr));
        let (kind, keyword) = match expr {
            E::Async(e) => (ExprKind::Async(self.block(&e.block)), e.async_token.span),
            E::Block(e) => (
                ExprKind::Block(label(&e.label), self.block(&e.block)),
                e.block.brace_token.span.join(),
            ),
            E::Unsafe(e) => (ExprKind::Block(None, self.block(&e.block)), e.unsafe_token.span),
            E::Break(e) => {
                (ExprKind::Break(target(&e.label), optional(&e.expr)), e.break_token.span)
            }
            E::Continue(e) => (ExprKind::Continue, e.continue_token.span),
            E::Return(e) => (ExprKind::Return(optional(&e.expr)), e.return_token.span),
            E::Closure(e) => {
                let parameters = e.inputs.iter().map(|input| self.pattern(input)).collect();
                (ExprKind::Closure(parameters, self.boxed(&e.body)), e.inputs_begin.span)
            }
            E::ForLoop(e) => (
                ExprKind::For(
                    label(&e.label),
                    self.pattern(&e.pat),
                    self.boxed(&e.expr),
                    self.block(&e.body),
                ),
                e.for_token.span,
            ),
            E::If(e) => {
                let otherwise = e.else_branch.as_ref().map(|(_, otherwise)| self.boxed(otherwise));
                (
                    ExprKind::If {
                        condition: self.boxed(&e.cond),
                        then: self.block(&e.then_branch),
                        otherwise,
                    },
                    e.if_token.span,
                )
            }
            E::Let(e) => {
                (ExprKind::Let(self.pattern(&e.pat), self.boxed(&e.expr)), e.let_token.span)
            }
            E::Loop(e) => (ExprKind::Loop(label(&e.label), self.block(&e.body)), e.loop_token.span),
            E::Match(e) => {
                let arms =
                    e.arms.iter().filter(|arm| self.is_active(&arm.attrs)).map(|arm| self.arm(arm));
                (ExprKind::Match(self.boxed(&e.expr), arms.collect()), e.match_token.span)
            }
            E::While(e) => (
                ExprKind::While(label(&e.label), self.boxed(&e.cond), self.block(&e.body)),
                e.while_token.span,
            ),
            _ => return None,
        };
        Some((kind, self.span(keyword)))
    }

    /// Names, calls, and the ways from one value to another. Their spans are whole.
    fn access(&self, expr: &E) -> Option<(ExprKind, Span)> {
        let postfix =
            |operand: &E, last: proc_macro2::Span, make: &dyn Fn(Box<Expr>) -> ExprKind| {
                let operand = self.boxed(operand);
                let span = operand.span.to(self.span(last));
                (make(operand), span)
            };
        let prefix = |first: proc_macro2::Span, operand: &E, make: fn(Box<Expr>) -> ExprKind| {
            let operand = self.boxed(operand);
            let span = self.span(first).to(operand.span);
            (make(operand), span)
        };
        Some(match expr {
            E::Path(e) => self.path_expr(e),
            E::Await(e) => postfix(&e.base, e.await_token.span, &ExprKind::Await),
            E::Try(e) => postfix(&e.expr, e.question_token.span, &ExprKind::Try),
            E::Cast(e) => postfix(&e.expr, e.as_token.span, &|value| {
                ExprKind::Cast(value, self.ty(&e.ty).into())
            }),
            E::Call(e) => postfix(&e.func, e.paren_token.span.join(), &|callee| ExprKind::Call {
                callee,
                arguments: self.list(&e.args),
            }),
            E::MethodCall(e) => {
                postfix(&e.receiver, e.paren_token.span.join(), &|receiver| ExprKind::MethodCall {
                    receiver,
                    name: self.ident(e.method.span()),
                    arguments: self.list(&e.args),
                })
            }
            E::Field(e) => {
                let last = match &e.member {
                    syn::Member::Named(name) => name.span(),
                    syn::Member::Unnamed(index) => index.span,
                };
                postfix(&e.base, last, &|base| ExprKind::Field(base, self.member(&e.member)))
            }
            E::Index(e) => postfix(&e.expr, e.bracket_token.span.join(), &|base| {
                ExprKind::Index(base, self.boxed(&e.index))
            }),
            E::Reference(e) => prefix(e.and_token.span, &e.expr, ExprKind::Borrow),
            E::RawAddr(e) => prefix(e.and_token.span, &e.expr, ExprKind::Borrow),
            E::Unary(e) => match e.op {
                syn::UnOp::Deref(star) => prefix(star.span, &e.expr, ExprKind::Deref),
                syn::UnOp::Not(bang) => prefix(bang.span, &e.expr, ExprKind::Not),
                syn::UnOp::Neg(minus) => {
                    prefix(minus.span, &e.expr, |operand| ExprKind::Operation(vec![*operand]))
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    fn value(&self, expr: &E) -> (ExprKind, Span) {
        let infix = |left: &E, right: &E, make: fn(Box<Expr>, Box<Expr>) -> ExprKind| {
            let (left, right) = (self.boxed(left), self.boxed(right));
            let span = left.span.to(right.span);
            (make(left, right), span)
        };
        match expr {
            E::Assign(e) => infix(&e.left, &e.right, ExprKind::Assign),
            E::Binary(e) => match e.op {
                syn::BinOp::And(_) => infix(&e.left, &e.right, ExprKind::And),
                syn::BinOp::Or(_) => infix(&e.left, &e.right, ExprKind::Or),
                _ => {
                    infix(&e.left, &e.right, |left, right| ExprKind::Operation(vec![*left, *right]))
                }
            },
            E::Array(e) => {
                (ExprKind::Operation(self.list(&e.elems)), self.span(e.bracket_token.span.join()))
            }
            E::Repeat(e) => (
                ExprKind::Operation(vec![self.expr(&e.expr)]),
                self.span(e.bracket_token.span.join()),
            ),
            E::Range(e) => {
                let dots = match e.limits {
                    syn::RangeLimits::HalfOpen(dots) => dots.spans[0],
                    syn::RangeLimits::Closed(dots) => dots.spans[0],
                };
                (
                    ExprKind::Operation(
                        self.list(e.start.as_deref().into_iter().chain(e.end.as_deref())),
                    ),
                    self.span(dots),
                )
            }
            E::Struct(e) => {
                let span = self
                    .path(&e.path, e.path.segments.len())
                    .span
                    .to(self.span(e.brace_token.span.join()));
                let fields = e.fields.iter().filter(|field| self.is_active(&field.attrs));
                (
                    ExprKind::Operation(
                        self.list(fields.map(|field| &field.expr).chain(e.rest.as_deref())),
                    ),
                    span,
                )
            }
            E::Tuple(e) => {
                (ExprKind::Tuple(self.list(&e.elems)), self.span(e.paren_token.span.join()))
            }
            E::Lit(e) => (ExprKind::Operation(Vec::new()), self.span(e.lit.span())),
            E::Const(e) => (ExprKind::Operation(Vec::new()), self.span(e.const_token.span)),
            E::Infer(e) => (ExprKind::Operation(Vec::new()), self.span(e.underscore_token.span)),
            // What syn makes of a stray semicolon.
            E::Verbatim(tokens) if tokens.is_empty() => {
                (ExprKind::Operation(Vec::new()), Span::default())
            }
            _ => (
                ExprKind::Unsupported,
                self.tokens.first().map_or(Span::default(), |token| token.span),
            ),
        }
    }

    fn path_expr(&self, expr: &syn::ExprPath) -> (ExprKind, Span) {
        let len = expr.path.segments.len();
        let (Some(qself), Some(last)) = (&expr.qself, expr.path.segments.last()) else {
            let path = self.path(&expr.path, len);
            let span = path.span;
            return (ExprKind::Path(path), span);
        };
        let name = self.ident(last.ident.span());
        let trait_ = (qself.position > 0 && qself.position + 1 == len)
            .then(|| self.type_path(&expr.path, qself.position).into());
        let ty = self.projection(qself, &expr.path, len - 1).into();
        (ExprKind::Qualified { ty, trait_, name }, self.span(qself.lt_token.span).to(name.span))
    }

    fn block(&self, block: &syn::Block) -> Block {
        let braces = block.brace_token.span;
        self.statements(&block.stmts, self.inside(braces), self.span(braces.join()))
    }

    fn arm(&self, arm: &syn::Arm) -> Arm {
        let guard = match &arm.pat {
            syn::Pat::Guard(guarded) => Some(self.expr(&guarded.guard)),
            _ => None,
        };
        Arm { pattern: self.pattern(&arm.pat), guard, body: self.expr(&arm.body) }
    }

    fn macro_expr(&self, call: &syn::Macro) -> Expr {
        let call = self.macro_call(call);
        Expr { span: call.span, kind: ExprKind::Macro(call.into()) }
    }

    fn boxed(&self, expr: &E) -> Box<Expr> {
        self.expr(expr).into()
    }

    fn list<'s>(&self, exprs: impl IntoIterator<Item = &'s E>) -> Vec<Expr> {
        exprs
            .into_iter()
            .filter(|expr| self.is_active(attributes(expr)))
            .map(|expr| self.expr(expr))
            .collect()
    }
}

/// The attributes written before an expression, which syn hangs on its leftmost operand.
fn attributes(expr: &E) -> &[syn::Attribute] {
    macro_rules! of_variants {
        ($($variant:ident)*) => {
            match expr {
                E::Assign(syn::ExprAssign { left, .. })
                | E::Binary(syn::ExprBinary { left, .. })
                | E::Cast(syn::ExprCast { expr: left, .. }) => attributes(left),
                $(E::$variant(expr) => &expr.attrs,)*
                _ => &[],
            }
        };
    }
    of_variants! {
        Array Async Await Block Break Call Closure Continue Field ForLoop Group If Index Lit Loop Macro
        Match MethodCall Paren Path Reference Return Struct Try Tuple Unary Unsafe While
    }
}
