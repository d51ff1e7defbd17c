//! Reads an impl's forwarding methods as patterns for new ones.

use super::body::Body;
use super::call::Target;
use super::route::Receiver;
use super::{find_word, has_word, written};
use crate::model::{Call, Callee, Impl, Member};
use crate::syntax::body::{Arm, Block, Expr, ExprKind, Pattern, Statement};
use crate::syntax::types::{Signature, Type};
use crate::syntax::{Parser, Span, escape_keyword};

/// Methods of std and of pin projections whose results borrow for as long as their receivers do.
const REBORROWS: &[&str] = &[
    "as_deref",
    "as_deref_mut",
    "as_mut",
    "as_pin_mut",
    "as_ref",
    "deref",
    "deref_mut",
    "expect",
    "get_mut",
    "get_ref",
    "iter",
    "iter_mut",
    "new",
    "project",
    "project_ref",
    "unwrap",
];

pub(super) struct Template<'m> {
    pub(super) method: Member<'m>,
    pub(super) signature: &'m Signature,
    pub(super) body: Body,
    /// The method does nothing but forward. Otherwise the body is only its one forwarding call.
    pub(super) is_whole: bool,
    /// The wrapped value may be borrowed from a temporary, such as a lock's guard.
    pub(super) is_guarded: bool,
}

/// Each method returns `None` for code that does more than forward.
struct Reader<'m> {
    method: Member<'m>,
    /// The method's own arguments, as written.
    arguments: Option<Vec<&'m str>>,
}

impl<'m> Template<'m> {
    pub(super) fn of(impl_: Impl<'m>, method: Member<'m>) -> Option<Template<'m>> {
        let (signature, flow, base) =
            (method.signature().ok()?, method.flow().ok()?, impl_.forwarding(method)?);
        let (calls, others): (Vec<_>, Vec<_>) =
            flow.calls.iter().partition(|call| call.name == method.name());
        let forwarding: Vec<&Call> =
            calls.iter().copied().filter(|call| base.forwards(call)).collect();
        if forwarding.len() < calls.len() || Receiver::of(signature) == Receiver::Other {
            return None;
        }
        let names = signature
            .arguments()
            .iter()
            .map(|input| written(*method, input.pattern.as_ident()?.span));
        let reader = Reader { method, arguments: names.collect() };
        let block = reader.block_in_every_configuration()?;
        let whole = reader.block(&block).or_else(|| reader.macro_call(&block));
        let is_whole = whole.is_some();
        let body = whole.or_else(|| reader.lone_call(&block, &forwarding))?;

        let is_reborrow = |call: &Call| {
            let called = || method.called(call, &impl_.solver())?.signature().ok();
            REBORROWS.contains(&call.name.as_str())
                || called().is_some_and(|called| matches!(called.output, Type::Reference { .. }))
        };
        let is_kept = |call: &&Call| {
            is_whole || body.any_text(|text| text.contains(&format!("{}(", call.name)))
        };
        let is_guarded = !others.into_iter().filter(is_kept).all(is_reborrow);
        let template = Template { method, signature, body, is_whole, is_guarded };
        template.stands_alone().then_some(template)
    }

    /// Whether it has no `?`, `return` or macro, whose meaning depends on the method's result.
    pub(super) fn is_plain(&self) -> bool {
        !self.body.any_text(|text| text.contains(['?', '!']) || has_word(text, "return"))
    }

    /// Whether it leaves it to the compiler how to borrow `self`.
    pub(super) fn borrows_implicitly(&self) -> bool {
        let is_explicit = |text: &str| {
            text.contains('&') || text.contains("()") || has_word(text, "ref") || text.contains('!')
        };
        let passes_deref = |body: &Body| matches!(body, Body::Call(Target::Path { operand: Some(operand), .. }) if operand.contains(['*', '.']));
        !self.body.any_text(is_explicit) && !self.body.any(&passes_deref)
    }

    /// Whether it is one call on a value that it reaches by one of these calls.
    pub(super) fn goes_through(&self, calls: &[&str]) -> bool {
        matches!(&self.body, Body::Call(Target::Value(value)) if calls.iter().any(|call| value.contains(call)))
    }

    /// Whether the body needs `mut self`.
    pub(super) fn rebinds_self(&self) -> bool {
        let receiver =
            self.signature.inputs.first().and_then(|input| written(*self.method, input.span));
        receiver.is_some_and(|text| text.starts_with("mut "))
            && (self.is_whole || borrows_self_mutably(&self.body))
    }

    /// Whether the body means the same in a method with other arguments and parameters.
    fn stands_alone(&self) -> bool {
        let arguments =
            self.signature.arguments().iter().filter_map(|input| input.pattern.as_ident());
        let parameters = self.signature.generics.parameters.iter().map(|parameter| parameter.name);
        let mut own = arguments.map(|ident| ident.name).chain(parameters);
        let is_particular = |text: &str| {
            let has_string =
                text.contains('"') && !text.contains("expect(\"") && !text.contains("#[");
            has_string
                || ["//", "/*", "let _ ", ".take()", ".pop"].iter().any(|it| text.contains(it))
        };
        self.body.any(&|body| matches!(body, Body::Call(_)))
            && !self.body.any_text(is_particular)
            && !own.any(|name| self.body.any_text(|text| has_word(text, &name)))
    }
}

/// Whether a body that takes a pinned `self` borrows the pin rather than consuming it.
pub(super) fn borrows_self_mutably(body: &Body) -> bool {
    body.any_text(|text| {
        find_word(text, "self").any(|at| {
            let member =
                text[at + "self".len()..].trim_start().strip_prefix('.').unwrap_or_default();
            let after_name =
                member.trim_start_matches(|it: char| it.is_alphanumeric() || it == '_');
            member.starts_with("as_mut(") || !after_name.starts_with('(')
        })
    })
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
        // A wildcard or a variant with fields may hold a value that this method just has no use for.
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
