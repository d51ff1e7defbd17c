//! Walks a body's statements and expressions, in the order that they run.

use super::control::Target;
use std::sync::Arc;

use super::locals::Locals;
use super::value::{Declared, Future, Layer, Value};
use super::{Exit, ExitKind, Flow, Node, NodeId, Opaque};
use crate::items::Item;
use crate::resolve::{Expander, Reason};
use crate::syntax::ast::Ident;
use crate::syntax::body::{Block, Expr, ExprKind, Pattern, Statement};
use crate::syntax::{Name, Span};

/// Expressions inside one another, through macros too, each of which takes stack.
const MAX_DEPTH: usize = 2 * crate::diagnostics::limits::CHAIN;

pub(super) struct Builder<'m> {
    pub(super) function: Item<'m>,
    pub(super) flow: Flow,
    pub(super) locals: Locals,
    pub(super) expander: Expander,
    pub(super) macro_depth: u32,
    pub(super) is_in_async: bool,
    /// The futures in the variables that have been read since the innermost closure began.
    pub(super) captured: Vec<Future>,
    /// The sequence that is being built.
    pub(super) steps: Vec<NodeId>,
    pub(super) targets: Vec<Target>,
    pub(super) depth: usize,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Usage {
    Plain,
    /// It is the operand of `?`.
    Tried,
    /// It leaves the function, so each branch ends in an exit of its own.
    Returned,
}

/// `subject` is the index of the input that plays the part of `self`, when it is not the receiver.
pub(crate) fn build(function: Item<'_>, subject: Option<usize>) -> Result<Flow, Reason> {
    let (signature, block) = (function.signature()?, function.block()?);
    let mut builder = Builder {
        function,
        flow: Flow::default(),
        locals: Locals::default(),
        expander: Expander::for_body(),
        macro_depth: 0,
        is_in_async: signature.is_async,
        captured: Vec::new(),
        steps: Vec::new(),
        targets: Vec::new(),
        depth: 0,
    };
    let subject = subject.or(signature.has_receiver.then_some(0));
    for (index, input) in signature.inputs.iter().enumerate() {
        let other = || Value {
            declared: Declared::Written(Arc::new(input.ty.clone())),
            ..Value::default()
        };
        builder.locals.bind(
            &input.pattern,
            &if subject == Some(index) { Value::receiver(&input.ty) } else { other() },
        );
    }
    builder.capture(|this| this.block(block, Usage::Returned));
    Ok(builder.flow)
}

impl Builder<'_> {
    pub(super) fn block(&mut self, block: &Block, usage: Usage) -> Value {
        self.scoped(|this| this.statements(block, usage))
    }

    /// A block's contents, in the scope around it.
    pub(super) fn statements(&mut self, block: &Block, usage: Usage) -> Value {
        self.locals.declare(&block.items);
        for statement in &block.statements {
            match statement {
                Statement::Expr(expr) => drop(self.value(expr)),
                Statement::Let { pattern, value, otherwise } => {
                    let value = value.as_ref().map(|value| self.value(value)).unwrap_or_default();
                    if let Some(otherwise) = otherwise {
                        self.maybe(|this| {
                            this.value(otherwise);
                            this.diverge();
                        });
                    }
                    self.locals.bind(pattern, &value);
                }
            }
        }
        match &block.tail {
            Some(tail) => self.expr(tail, usage),
            None => self.finish(Value::default(), usage, block.span, ExitKind::End),
        }
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        self.expr(expr, Usage::Plain)
    }

    pub(super) fn expr(&mut self, expr: &Expr, usage: Usage) -> Value {
        if self.depth >= MAX_DEPTH {
            return self.opaque(
                expr.span,
                Reason::new("the body nests past the limit of depth"),
                None,
            );
        }
        self.depth += 1;
        let value = match &expr.kind {
            ExprKind::Block(None, block) => self.block(block, usage),
            ExprKind::If { condition, then, otherwise } => {
                self.if_(expr.span, condition, then, otherwise.as_deref(), usage)
            }
            ExprKind::Match(scrutinee, arms) => self.match_(scrutinee, arms, usage),
            ExprKind::Macro(call) => self.macro_call(call, usage),
            _ => {
                let value = self.jump(expr, usage).unwrap_or_else(|| self.operation(expr, usage));
                self.finish(value, usage, expr.span, ExitKind::Value)
            }
        };
        self.depth -= 1;
        value
    }

    fn operation(&mut self, expr: &Expr, usage: Usage) -> Value {
        match &expr.kind {
            ExprKind::Path(path) => self.path(path),
            ExprKind::Call { callee, arguments } => self.call(expr.span, callee, arguments),
            ExprKind::MethodCall { receiver, name, arguments } => {
                self.method_call(expr.span, receiver, *name, arguments)
            }
            ExprKind::Field(base, name) => {
                self.value(base).part(|base| Declared::Field(base, None, *name))
            }
            ExprKind::Index(base, index) => {
                (self.value(base), self.value(index)).0.part(Declared::Element)
            }
            ExprKind::Borrow(operand) => self.value(operand).behind(Layer::Borrowed),
            ExprKind::Deref(operand) => self.value(operand).dereferenced(),
            ExprKind::Cast(operand, ty) => Value {
                declared: Declared::Written(Arc::new((**ty).clone())),
                ..self.value(operand)
            },
            ExprKind::Await(operand) => {
                let future = self.value(operand);
                self.run(&future, usage != Usage::Plain);
                Value { futures: Vec::new(), parts: Arc::default(), ..future }
            }
            ExprKind::Try(operand) => {
                let value = self.expr(operand, Usage::Tried);
                self.try_(
                    &value,
                    Span { start: expr.span.end.saturating_sub(1), ..expr.span },
                    expr.span,
                )
            }
            ExprKind::Async(block) => {
                let (body, _) = self.nested(true, |this| this.block(block, Usage::Returned));
                Value { futures: vec![Future::Block(body)], ..Value::default() }
            }
            ExprKind::Closure(parameters, body) => {
                self.closure(parameters, body, &Value::default())
            }
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Not(_) | ExprKind::Let(..) => {
                let (holds, fails) = self.scoped(|this| this.condition(expr));
                self.emit(Node::Choice(vec![holds, fails]));
                Value::default()
            }
            ExprKind::Assign(place, value) => self.assign(place, value),
            ExprKind::Tuple(parts) => {
                Value::tuple(parts.iter().map(|part| self.value(part)).collect())
            }
            ExprKind::Operation(parts) => {
                Value::made_from(&parts.iter().map(|part| self.value(part)).collect::<Vec<_>>())
            }
            ExprKind::Unsupported => self.opaque(
                expr.span,
                Reason::new("the body uses syntax that stable Rust lacks"),
                None,
            ),
            _ => Value::default(),
        }
    }

    fn assign(&mut self, place: &Expr, value: &Expr) -> Value {
        let value = self.value(value);
        self.store(place, &value);
        Value::default()
    }

    fn store(&mut self, place: &Expr, value: &Value) {
        let variable = match &place.kind {
            // `(a, b) = ..`, and likewise an array, a struct or a tuple struct.
            ExprKind::Tuple(parts)
            | ExprKind::Operation(parts)
            | ExprKind::Call { arguments: parts, .. } => {
                return parts.iter().for_each(|part| self.store(part, value));
            }
            ExprKind::Path(path) => path
                .as_name()
                .and_then(|name| self.locals.variable(Ident { name, span: path.span })),
            _ => None,
        };
        match variable {
            // The assignment may be in one branch only, so what the variable held still counts.
            Some(held) => *held = Value::made_from([&*held, value]),
            None => drop(self.value(place)),
        }
    }

    /// It may never run, so its body is no part of the flow. Its parameters are bound to
    /// `argument`.
    pub(super) fn closure(
        &mut self,
        parameters: &[Pattern],
        body: &Expr,
        argument: &Value,
    ) -> Value {
        let outer = std::mem::take(&mut self.captured);
        let (_, result) = self.nested(false, |this| {
            parameters.iter().for_each(|parameter| this.locals.bind(parameter, argument));
            this.value(body)
        });
        // A closure that polls a future, as in `poll_fn`, runs it when it is awaited itself.
        let futures = std::mem::replace(&mut self.captured, outer);
        self.captured.extend(&futures);
        Value::made_from([&Value { futures, ..result }])
    }

    pub(super) fn try_(&mut self, value: &Value, mark: Span, whole: Span) -> Value {
        let exit = Exit {
            span: if whole.is_written() { mark } else { whole },
            kind: ExitKind::Try,
            is_error: true,
        };
        self.maybe(|this| this.emit(Node::Exit(exit)));
        if value.is_error {
            self.diverge()
        } else {
            Value {
                result_of: value.result_of,
                ..value.part(|tried| Declared::Returned(tried, Name::new("unwrap")))
            }
        }
    }

    /// Ends the path here if the value is returned.
    pub(super) fn finish(
        &mut self,
        value: Value,
        usage: Usage,
        span: Span,
        kind: ExitKind,
    ) -> Value {
        if usage != Usage::Returned {
            return value;
        }
        if !self.is_in_async {
            self.run(&value, true);
        }
        if let Some(call) = value.result_of {
            self.flow.calls[call].is_returned = true;
        }
        self.emit(Node::Exit(Exit { span, kind, is_error: value.is_error }));
        Value::default()
    }

    fn run(&mut self, value: &Value, passes_errors_on: bool) {
        for &future in &value.futures {
            self.emit(match future {
                Future::Call(call) => Node::Awaited(call),
                Future::Block(body) => Node::Run { body, passes_errors_on },
            });
        }
    }

    pub(super) fn opaque(&mut self, span: Span, reason: Reason, words: Option<Vec<Name>>) -> Value {
        self.flow.opaque.push(Opaque { span, reason, words });
        self.emit(Node::Opaque(self.flow.opaque.len() - 1));
        Value { origin: super::Origin::Reached, ..Value::default() }
    }

    pub(super) fn diverge(&mut self) -> Value {
        self.emit(Node::Choice(Vec::new()));
        Value::default()
    }

    /// Adds steps that may not run.
    pub(super) fn maybe(&mut self, build: impl FnOnce(&mut Self)) {
        let choice = vec![self.capture(build).0, self.capture(|_| ()).0];
        self.emit(Node::Choice(choice));
    }

    pub(super) fn emit(&mut self, node: Node) {
        let node = self.push(node);
        self.steps.push(node);
    }

    /// The body of a closure or `async` block, which no `break` leaves.
    fn nested(
        &mut self,
        is_async: bool,
        build: impl FnOnce(&mut Self) -> Value,
    ) -> (NodeId, Value) {
        let outer =
            (std::mem::replace(&mut self.is_in_async, is_async), std::mem::take(&mut self.targets));
        let built = self.capture(|this| this.scoped(build));
        (self.is_in_async, self.targets) = outer;
        built
    }

    pub(super) fn after(
        &mut self,
        first: NodeId,
        build: impl FnOnce(&mut Self) -> Value,
    ) -> (NodeId, Value) {
        self.capture(|this| {
            this.steps.push(first);
            build(this)
        })
    }

    /// Builds a sequence apart from the current one.
    pub(super) fn capture<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (NodeId, T) {
        let outer = std::mem::take(&mut self.steps);
        let built = build(self);
        let steps = std::mem::replace(&mut self.steps, outer);
        (self.push(Node::Sequence(steps)), built)
    }

    pub(super) fn scoped<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.locals.depth();
        let built = build(self);
        self.locals.leave(depth);
        built
    }

    pub(super) fn push(&mut self, node: Node) -> NodeId {
        self.flow.nodes.push(node);
        NodeId(self.flow.nodes.len() - 1)
    }
}
