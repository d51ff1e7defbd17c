//! Lowers statements and expressions.

use syn::Expr as E;

use super::bridge::Lower;
use super::operator::operator;
use crate::syntax::ast::ItemKind;
use crate::syntax::body::{Arm, Block, Expr, ExprKind, Literal, Statement, ValuePath};
use crate::syntax::token::Kind;
use crate::syntax::{Attr, AttrKind, Cfg, Fragment, Name, Position, Span, Token, outline_tokens};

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
            let (attrs, expr, is_open) = match statement {
                syn::Stmt::Local(local) if self.is_active(&local.attrs) => {
                    block
                        .statements
                        .extend(block.tail.take().map(|earlier| Statement::Expr(*earlier)));
                    block.statements.push(self.local(local));
                    continue;
                }
                syn::Stmt::Expr(expr, semicolon) => {
                    (attributes(expr), self.expr(expr), semicolon.is_none())
                }
                syn::Stmt::Macro(call) => {
                    (&call.attrs[..], self.macro_expr(&call.mac), call.semi_token.is_none())
                }
                _ => continue,
            };
            let expr = match self.condition(attrs) {
                None => expr,
                Some(cfg) if (self.holds)(&cfg) => {
                    Expr { span: expr.span, kind: ExprKind::Conditional(cfg, expr.into()) }
                }
                Some(cfg) => {
                    block.inactive.push((block.statements.len(), cfg, expr));
                    continue;
                }
            };
            block.statements.extend(block.tail.take().map(|earlier| Statement::Expr(*earlier)));
            match is_open {
                true => block.tail = Some(expr.into()),
                false => block.statements.push(Statement::Expr(expr)),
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

    fn local(&self, local: &syn::Local) -> Statement {
        let otherwise = local.init.as_ref().and_then(|init| init.diverge.as_ref());
        Statement::Let {
            pattern: self.pattern(&local.pat),
            value: local.init.as_ref().map(|init| self.expr(&init.expr)),
            otherwise: otherwise.map(|(_, otherwise)| self.boxed(otherwise)),
        }
    }

    /// All the `cfg`s among these attributes, if there are any.
    pub(super) fn condition(&self, attrs: &[syn::Attribute]) -> Option<Cfg> {
        let mut parsed = Vec::new();
        for attr in attrs {
            let tokens = self.inside(attr.bracket_token.span);
            Attr::parse(tokens, &[], &|_| Fragment::Text(0, 0), &mut parsed);
        }
        let cfgs = parsed.into_iter().filter_map(|attr| match attr.kind {
            AttrKind::Cfg(cfg) if attr.conditions.iter().all(self.holds) => Some(cfg),
            _ => None,
        });
        cfgs.reduce(|first, second| Cfg::All([first, second].into()))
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
            E::Continue(e) => (ExprKind::Continue(target(&e.label)), e.continue_token.span),
            E::Return(e) => (ExprKind::Return(optional(&e.expr)), e.return_token.span),
            E::Closure(e) => {
                let parameters = e.inputs.iter().map(|input| self.pattern(input)).collect();
                let output = match &e.output {
                    syn::ReturnType::Default => None,
                    syn::ReturnType::Type(_, ty) => Some(self.ty(ty).into()),
                };
                let (is_async, body) = (e.asyncness.is_some(), self.boxed(&e.body));
                (ExprKind::Closure { is_async, parameters, output, body }, e.inputs_begin.span)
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
        let prefix =
            |first: proc_macro2::Span, operand: &E, make: &dyn Fn(Box<Expr>) -> ExprKind| {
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
                    generics: e
                        .turbofish
                        .as_ref()
                        .map(|list| self.angle_arguments(list))
                        .unwrap_or_default(),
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
            E::Reference(e) => prefix(e.and_token.span, &e.expr, &|operand| ExprKind::Borrow {
                is_mut: e.mutability.is_some(),
                is_raw: false,
                operand,
            }),
            E::RawAddr(e) => prefix(e.and_token.span, &e.expr, &|operand| ExprKind::Borrow {
                is_mut: matches!(e.mutability, syn::PointerMutability::Mut(_)),
                is_raw: true,
                operand,
            }),
            E::Unary(e) => match &e.op {
                syn::UnOp::Deref(star) => prefix(star.span, &e.expr, &ExprKind::Deref),
                syn::UnOp::Not(bang) => prefix(bang.span, &e.expr, &ExprKind::Not),
                syn::UnOp::Neg(minus) => prefix(minus.span, &e.expr, &ExprKind::Negate),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn value(&self, expr: &E) -> (ExprKind, Span) {
        let infix = |left: &E, right: &E, make: &dyn Fn(Box<Expr>, Box<Expr>) -> ExprKind| {
            let (left, right) = (self.boxed(left), self.boxed(right));
            let span = left.span.to(right.span);
            (make(left, right), span)
        };
        match expr {
            E::Assign(e) => infix(&e.left, &e.right, &ExprKind::Assign),
            E::Binary(e) => {
                infix(&e.left, &e.right, &|left, right| match (&e.op, operator(&e.op)) {
                    (syn::BinOp::And(_), _) => ExprKind::And(left, right),
                    (syn::BinOp::Or(_), _) => ExprKind::Or(left, right),
                    (_, Some(operator)) => ExprKind::Binary(operator, left, right),
                    (_, None) => ExprKind::Unsupported,
                })
            }
            E::Array(e) => {
                (ExprKind::Array(self.list(&e.elems)), self.span(e.bracket_token.span.join()))
            }
            E::Repeat(e) => (
                ExprKind::Repeat(self.boxed(&e.expr), self.boxed(&e.len)),
                self.span(e.bracket_token.span.join()),
            ),
            E::Range(e) => {
                let (dots, is_inclusive) = match &e.limits {
                    syn::RangeLimits::HalfOpen(dots) => (dots.spans[0], false),
                    syn::RangeLimits::Closed(dots) => (dots.spans[0], true),
                };
                let [start, end] =
                    [&e.start, &e.end].map(|end| end.as_deref().map(|end| self.boxed(end)));
                (ExprKind::Range { start, end, is_inclusive }, self.span(dots))
            }
            E::Struct(e) => {
                let path = Box::new(self.type_path(&e.path, e.path.segments.len()));
                let span = path.path.span.to(self.span(e.brace_token.span.join()));
                let fields = e.fields.iter().filter(|field| self.is_active(&field.attrs));
                let fields =
                    fields.map(|field| (self.member(&field.member), self.expr(&field.expr)));
                let rest = e.rest.as_deref().map(|rest| self.boxed(rest));
                (ExprKind::Record { path, fields: fields.collect(), rest }, span)
            }
            E::Tuple(e) => {
                (ExprKind::Tuple(self.list(&e.elems)), self.span(e.paren_token.span.join()))
            }
            E::Lit(e) => (ExprKind::Literal(self.literal(&e.lit)), self.span(e.lit.span())),
            E::Const(e) => (ExprKind::Inert, self.span(e.const_token.span)),
            E::Infer(e) => (ExprKind::Inert, self.span(e.underscore_token.span)),
            // What syn makes of a stray semicolon.
            E::Verbatim(tokens) if tokens.is_empty() => (ExprKind::Inert, Span::default()),
            _ => (
                ExprKind::Unsupported,
                self.tokens.first().map_or(Span::default(), |token| token.span),
            ),
        }
    }

    fn path_expr(&self, expr: &syn::ExprPath) -> (ExprKind, Span) {
        let len = expr.path.segments.len();
        let mut segments = expr.path.segments.iter().rev();
        let mut generics =
            || segments.next().map(|it| self.arguments(&it.arguments)).unwrap_or_default();
        let (generics, owner_generics) = (generics(), generics());
        let (Some(qself), Some(last)) = (&expr.qself, expr.path.segments.last()) else {
            let path = self.path(&expr.path, len);
            let span = path.span;
            return (ExprKind::Path(ValuePath { path, owner_generics, generics }.into()), span);
        };
        let name = self.ident(last.ident.span());
        let trait_ = (qself.position > 0 && qself.position + 1 == len)
            .then(|| self.type_path(&expr.path, qself.position).into());
        let ty = self.projection(qself, &expr.path, len - 1).into();
        (
            ExprKind::Qualified { ty, trait_, name, generics },
            self.span(qself.lt_token.span).to(name.span),
        )
    }

    /// syn sees a stand-in, so the text comes from the token; a macro's fragment has it inside.
    fn literal(&self, literal: &syn::Lit) -> Literal {
        let rest = &self.tokens[self.index(literal.span())..];
        let text = rest.iter().take(3).find_map(|token| match token.kind {
            Kind::Literal(text) | Kind::Word(text) => Some(text),
            _ => None,
        });
        Literal(text.unwrap_or(Name::new("_")))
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
