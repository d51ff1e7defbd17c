//! Records calls, and works out what their results are.

use super::build::Builder;
use super::locals::Meaning;
use super::value::{Declared, Future, Layer, Origin, Value};
use super::{Call, Callee, Node, Operand};
use crate::resolve::{Def, Namespace, Resolution};
use crate::syntax::ast::{Ident, ItemKind, Path};
use crate::syntax::body::{Expr, ExprKind};
use crate::syntax::types::Type;
use crate::syntax::{Name, Span};

/// Methods that leave an error an error.
const KEEP_ERROR: [&str; 7] =
    ["boxed", "boxed_local", "context", "into", "map_err", "with_context", "wrap_err"];

impl Builder<'_> {
    pub(super) fn path(&mut self, path: &Path) -> Value {
        match self.variable(path) {
            Some(value) => {
                self.captured.extend(&value.futures);
                value
            }
            None => Value { is_error: self.is_std_variant(path, "Pending"), ..Value::default() },
        }
    }

    pub(super) fn call(&mut self, span: Span, callee: &Expr, arguments: &[Expr]) -> Value {
        let mut is_from_self = false;
        let (name, target) = self.callee(callee).unwrap_or_else(|| {
            is_from_self = self.value(callee).origin != Origin::Unrelated;
            (Ident { name: Name::new("_"), span }, Callee::Local { never_returns: false })
        });
        let operands = self.operands(Vec::new(), arguments);
        let first = operands.first().map(|(value, _)| value.clone()).unwrap_or_default();
        let is_err =
            matches!(&callee.kind, ExprKind::Path(path) if self.is_std_variant(path, "Err"));
        let is_pin = match &target {
            Callee::Path(path) => matches!(*path.segments, [.., owner, _] if owner == "Pin"),
            _ => false,
        };
        let mut result = self.record(span, name, target, operands);
        // What a function held in `self` returns is reached from `self`, as in `(self.open)()`.
        if is_from_self {
            result.origin = Origin::Reached;
        }
        match name.name.as_str() {
            "new" | "new_unchecked" if is_pin => {
                Value { futures: result.futures, ..first.behind(Layer::Pin) }
            }
            "Ok" | "Ready" | "Some" | "pin" | "ready" => Value {
                is_error: first.is_error && name.name != "Ok",
                result_of: first.result_of,
                ..result
            },
            _ => Value { is_error: is_err, ..result },
        }
    }

    pub(super) fn method_call(
        &mut self,
        span: Span,
        receiver: &Expr,
        name: Ident,
        arguments: &[Expr],
    ) -> Value {
        let value = self.value(receiver);
        let operands = self.operands(vec![(value.clone(), receiver.span)], arguments);
        let result = self.record(span, name, Callee::Method, operands);
        value.through(name.name).unwrap_or_else(|| Value {
            declared: value.part(|receiver| Declared::Returned(receiver, name.name)).declared,
            is_error: value.is_error && KEEP_ERROR.contains(&name.name.as_str()),
            ..result
        })
    }

    /// A closure or function among the arguments may be called with what comes before it.
    fn operands(
        &mut self,
        mut operands: Vec<(Value, Span)>,
        arguments: &[Expr],
    ) -> Vec<(Value, Span)> {
        let mut given = Value::made_from(operands.iter().map(|(value, _)| value));
        for argument in arguments {
            let parameter = Value { origin: given.origin.clone(), ..Value::default() };
            let value = match &argument.kind {
                ExprKind::Closure(parameters, body) => self.closure(parameters, body, &parameter),
                _ => self.value(argument),
            };
            let is_associated = match &argument.kind {
                ExprKind::Path(path) => path.segments.len() > 1,
                kind => matches!(kind, ExprKind::Qualified { .. }),
            };
            if is_associated
                && parameter.origin == Origin::Reached
                && let Some((name, callee)) = self.callee(argument)
            {
                self.maybe(|this| {
                    drop(this.record(argument.span, name, callee, vec![(parameter, argument.span)]))
                });
            }
            given = Value::made_from([&given, &value]);
            operands.push((value, argument.span));
        }
        operands
    }

    fn record(
        &mut self,
        span: Span,
        name: Ident,
        callee: Callee,
        operands: Vec<(Value, Span)>,
    ) -> Value {
        let index = self.flow.calls.len();
        let mut result = Value::made_from(operands.iter().map(|(value, _)| value));
        result.futures.extend(self.is_in_async.then_some(Future::Call(index)));
        let operands = operands.into_iter().map(|(value, span)| Operand {
            origin: value.origin,
            span,
            declared: value.declared,
        });
        let is_in_async = self.is_in_async;
        self.flow.calls.push(Call {
            name: name.name,
            name_span: name.span,
            span,
            callee,
            operands: operands.collect(),
            is_returned: false,
            is_in_loop: self.is_in_loop(),
            is_in_async,
        });
        self.emit(Node::Call(index));
        Value { result_of: Some(index), ..result }
    }

    /// `None` when what is called is a value.
    fn callee(&mut self, callee: &Expr) -> Option<(Ident, Callee)> {
        let written = match &callee.kind {
            ExprKind::Qualified { ty, trait_, name } => {
                return Some((*name, Callee::Qualified(ty.clone(), trait_.clone())));
            }
            ExprKind::Path(path) if self.variable(path).is_none() => path,
            _ => return None,
        };
        let last = written.last()?;
        let start = if written.span.is_written() {
            written.span.end.saturating_sub(last.len() as u32)
        } else {
            written.span.start
        };
        let span = Span { start: start.max(written.span.start), ..written.span };
        Some(match self.locals.meaning(self.function, written, Namespace::Values) {
            Meaning::Outer(path) => (Ident { name: path.last()?, span }, Callee::Path(path)),
            Meaning::Local(item) => {
                let signature = match &item.kind {
                    ItemKind::Fn { signature, .. } => {
                        self.function.parse(|parser| parser.signature(signature)).ok()
                    }
                    _ => None,
                };
                let never_returns =
                    signature.is_some_and(|signature| matches!(signature.output, Type::Never));
                (Ident { name: last, span }, Callee::Local { never_returns })
            }
        })
    }

    fn variable(&mut self, path: &Path) -> Option<Value> {
        self.locals.variable(Ident { name: path.as_name()?, span: path.span }).cloned()
    }

    /// Whether the path is this variant of one of std's enums, by whatever name.
    fn is_std_variant(&self, path: &Path, variant: &str) -> bool {
        let Some(last) = path.last().filter(|last| last.starts_with(char::is_uppercase)) else {
            return false;
        };
        let Meaning::Outer(path) = self.locals.meaning(self.function, path, Namespace::Values)
        else {
            return false;
        };
        let crates = &self.function.model.crates;
        let mut resolver =
            if last == variant { crates.resolver() } else { crates.resolver().staying_local() };
        match resolver.resolve(self.function.data.place, &path, Namespace::Values) {
            Resolution::Found(Def::Variant(id, name)) => name == variant && crates.is_std(id.krate),
            Resolution::Found(_) => false,
            // An alias of `Result` has its variants too.
            _ => last == variant,
        }
    }
}
