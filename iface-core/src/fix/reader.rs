//! Finds the forwarding body in the syntax of an existing method.

use super::body::Body;
use super::call::Target;
use super::{find_word, written};
use crate::bodies::{Call, Callee};
use crate::items::Member;
use crate::syntax::body::{Arm, Block, Expr, ExprKind, Pattern, Statement};
use crate::syntax::{Parser, Span, escape_keyword};

/// Each method returns `None` for code that does more than forward.
struct Reader<'m> {
    method: Member<'m>,
    /// The method's own arguments, as written.
    arguments: Option<Vec<&'m str>>,
}

/// The method's whole body if it does nothing but forward, or else its one forwarding call; and
/// which of the two it is. `calls` are those that forward.
pub(super) fn read(method: Member<'_>, calls: &[&Call]) -> Option<(Body, bool)> {
    let inputs = method.signature().ok()?.arguments().iter();
    let names = inputs.map(|input| written(*method, input.pattern.as_ident()?.span));
    let reader = Reader { method, arguments: names.collect() };
    let block = reader.block_in_every_configuration()?;
    match reader.block(&block).or_else(|| reader.macro_call(&block)) {
        Some(whole) => Some((whole, true)),
        None => Some((reader.lone_call(&block, calls)?, false)),
    }
}

/// Whether an expression is made of literals and names of the prelude, so that it does nothing and
/// means the same everywhere.
pub(super) fn is_constant(text: &str) -> bool {
    let is_constant = |word: &str| {
        !word.starts_with(|first: char| first.is_alphabetic() || first == '_')
            || ["None", "Ok", "Some", "String", "Vec", "false", "new", "true"].contains(&word)
    };
    let outside_strings = text.split('"').step_by(2);
    outside_strings
        .flat_map(|code| code.split(|it: char| !it.is_alphanumeric() && it != '_'))
        .all(is_constant)
}

impl<'m> Reader<'m> {
    /// The new method needs the arms that `cfg` turns off here, too.
    fn block_in_every_configuration(&self) -> Option<Block> {
        let text = self.method.data.file.text();
        let tokens = self.method.data.ast.body()?.code.tokens(text).ok()?;
        match (Parser { text, holds: &|_| true }).statements(&tokens).ok()?.tail?.kind {
            ExprKind::Block(_, block) => Some(block).filter(|block| block.items.is_empty()),
            _ => None,
        }
    }

    fn block(&self, block: &Block) -> Option<Body> {
        let (mut lets, mut steps) = (Vec::new(), Vec::new());
        let mut at = block.span.start + 1;
        for statement in &block.statements {
            match statement {
                Statement::Let { value: Some(value), otherwise: None, .. } if steps.is_empty() => {
                    let text = self.between(block.span, at, value.span.end)?;
                    lets.push(format!("{};", text.trim_start_matches(';').trim()));
                    at = value.span.end;
                }
                Statement::Let { .. } => return None,
                Statement::Expr(expr) => steps.push(self.expr(expr)?),
            }
        }
        if let Some(tail) = &block.tail {
            steps.push(self.expr(tail)?);
        }
        let makes_call = |text: &String| text.contains(&format!("{}(", self.method.name()));
        let has_attribute = written(*self.method, block.span)?.contains("#[");
        match (&lets[..], &steps[..]) {
            ([], []) => Some(Body::Nothing),
            ([], [_]) => steps.pop(),
            _ if has_attribute || lets.iter().any(makes_call) => None,
            _ => Some(Body::Steps(lets, steps)),
        }
    }

    fn expr(&self, expr: &Expr) -> Option<Body> {
        let text = |part: &Expr| written(*self.method, part.span);
        let until = |block: &Block| self.between(expr.span, expr.span.start, block.span.start);
        match &expr.kind {
            ExprKind::Await(call) => self.expr(call),
            ExprKind::MethodCall { name, arguments, .. } if name.name == self.method.name() => {
                self.passes_all(arguments).then(|| self.target(expr.span, name.span, None))?
            }
            ExprKind::Call { callee, arguments } => {
                let (operand, arguments) = arguments.split_first()?;
                let (owner, _) = text(callee)?
                    .rsplit_once(&format!("::{}", escape_keyword(&self.method.name())))?;
                let target = Target::Path {
                    owner: owner.to_owned(),
                    operand: Some(text(operand)?.to_owned()),
                };
                self.passes_all(arguments).then_some(Body::Call(target))
            }
            // An `unsafe` block may be there for the call, or for the way to its value.
            ExprKind::Block(None, block) => {
                let is_unsafe = text(expr)?.starts_with("unsafe");
                (!is_unsafe).then(|| self.block(block))?
            }
            ExprKind::Match(value, arms) => {
                let mut at = value.span.end;
                let arms = arms.iter().map(|arm| {
                    let start = std::mem::replace(&mut at, arm.body.span.end);
                    self.arm(arm, self.between(expr.span, start, arm.body.span.start)?)
                });
                Some(Body::Match(text(value)?.to_owned(), arms.collect::<Option<_>>()?))
            }
            ExprKind::If { condition, then, otherwise: None } => {
                let ExprKind::Let(_, value) = &condition.kind else { return None };
                let head = self.between(expr.span, expr.span.start, value.span.start)?;
                let pattern = head.strip_prefix("if let ")?.strip_suffix('=')?.trim_end();
                let arms = vec![
                    (pattern.to_owned(), self.block(then)?),
                    ("None".to_owned(), Body::Nothing),
                ];
                pattern.starts_with("Some(").then_some(Body::Match(text(value)?.to_owned(), arms))
            }
            ExprKind::For(None, _, _, block) => {
                Some(Body::For(until(block)?.to_owned(), self.block(block)?.into()))
            }
            _ => None,
        }
    }

    /// `before` is the source from the end of the previous arm to this one's body.
    fn arm(&self, arm: &Arm, before: &str) -> Option<(String, Body)> {
        let pattern = before.trim_start_matches(['{', ',']).strip_suffix("=>")?.trim();
        // A wildcard or a variant with fields may hold a value that this method just has no use
        // for.
        let holds_nothing = match &arm.pattern {
            Pattern::Bind(ident) => ident.name.starts_with(char::is_uppercase),
            _ => pattern.contains("::") && !pattern.ends_with([')', '}']),
        };
        let body = match holds_nothing {
            true => is_constant(written(*self.method, arm.body.span)?).then_some(Body::Nothing)?,
            false => self.expr(&arm.body).filter(|body| !matches!(body, Body::Nothing))?,
        };
        arm.guard.is_none().then(|| (pattern.to_owned(), body))
    }

    /// A body such as `for_both!(self, inner => inner.name(arguments))`.
    fn macro_call(&self, block: &Block) -> Option<Body> {
        let ExprKind::Macro(call) = &block.only_expr()?.kind else { return None };
        let name = escape_keyword(self.method.name().as_str());
        let pattern = format!("{name}({})", self.arguments.as_ref()?.join(", "));
        let (before, after) = written(*self.method, call.span)?.split_once(&pattern)?;
        let after = after.strip_prefix(".await").unwrap_or(after);
        let is_all = before.ends_with(['.', ':']) && after.trim().len() == 1;
        is_all.then(|| Body::Call(Target::Macro(before.to_owned(), after.to_owned())))
    }

    /// The one forwarding call of a method that does more, if `self` alone leads to its value.
    fn lone_call(&self, block: &Block, calls: &[&Call]) -> Option<Body> {
        let [call] = calls else { return None };
        let operand =
            (!matches!(call.callee, Callee::Method)).then_some(call.operands.first()?.span);
        let Body::Call(target) = self.target(call.span, call.name_span, operand)? else {
            return None;
        };
        let projection = block.statements.iter().find_map(|statement| match statement {
            Statement::Let { pattern: Pattern::Bind(ident), value: Some(value), .. } => {
                let is_projection = written(*self.method, value.span)?.ends_with(".project()");
                is_projection.then(|| format!("{}.", ident.name))
            }
            _ => None,
        });
        let from_self = |text: &str| {
            let projected =
                projection.as_ref().and_then(|variable| text.strip_prefix(variable.as_str()));
            let field = projected.map(|field| field.trim_end_matches(".as_mut()"));
            let text = field.map_or(text.to_owned(), |field| format!("self.project().{field}"));
            let start = text.trim_start_matches("Pin::new(").trim_start_matches(['(', '&', '*']);
            let start = start.trim_start_matches("mut ").trim_start_matches('*');
            // The method may have made sure of what it unwraps.
            let may_be_absent =
                ["as_ref().unwrap", "as_mut().unwrap"].iter().any(|it| start.contains(it));
            let takes_no_arguments = start.matches('(').count() == start.matches("()").count();
            (find_word(start, "self").next() == Some(0)
                && takes_no_arguments
                && !may_be_absent
                && !start.contains('['))
            .then_some(text)
        };
        Some(Body::Call(match target {
            Target::Path { owner, operand } => {
                Target::Path { owner, operand: Some(from_self(&operand?)?) }
            }
            target => Target::Value(from_self(target.texts()[0])?),
        }))
    }

    /// The target of a call, which is by path if it has an operand.
    fn target(&self, call: Span, name: Span, operand: Option<Span>) -> Option<Body> {
        let before = self.between(name, call.start, name.start).filter(|_| call.is_written())?;
        Some(Body::Call(match operand {
            Some(operand) => Target::Path {
                owner: before.strip_suffix("::")?.to_owned(),
                operand: Some(written(*self.method, operand)?.to_owned()),
            },
            None => Target::Value(before.strip_suffix('.')?.trim_end().to_owned()),
        }))
    }

    fn passes_all(&self, arguments: &[Expr]) -> bool {
        let passed = arguments.iter().map(|argument| written(*self.method, argument.span));
        self.arguments.as_ref().is_some_and(|own| passed.eq(own.iter().copied().map(Some)))
    }

    /// Trimmed source, if `around` is written in place.
    fn between(&self, around: Span, start: u32, end: u32) -> Option<&'m str> {
        written(*self.method, Span { start, end, ..around }).map(str::trim)
    }
}
