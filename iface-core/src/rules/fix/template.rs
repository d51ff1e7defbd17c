//! An existing method that does nothing but forward, as a pattern for others.

use std::ops::Range;

use super::layout::line_before;
use super::method::{NewMethod, has_word};
use crate::model::{Base, Call, Callee, Impl, Member};
use crate::syntax::Span;
use crate::syntax::body::{Block, Expr, ExprKind, Statement};

pub(super) struct Template<'m> {
    pub(super) method: Member<'m>,
    /// The body's text around the calls: one more piece than there are holes.
    pieces: Vec<&'m str>,
    holes: Vec<Hole<'m>>,
    /// Some path makes no call, or several, so it fits only methods with no result.
    pub(super) is_for_effect: bool,
}

/// One forwarding call.
struct Hole<'m> {
    range: Range<usize>,
    /// Up to the method's name.
    callee: &'m str,
    /// The first argument of a call by path.
    receiver: Option<&'m str>,
}

struct Reader<'m> {
    method: Member<'m>,
    base: Base<'m>,
    source: &'m str,
    holes: Vec<Hole<'m>>,
    is_for_effect: bool,
}

impl<'m> Template<'m> {
    pub(super) fn of(impl_: Impl<'m>, method: Member<'m>) -> Option<Template<'m>> {
        let (signature, block) = (method.signature().ok()?, method.block().ok()?);
        if signature.is_unsafe
            || !block.span.is_written()
            || method.data.made_by != impl_.data.made_by
        {
            return None;
        }
        let source = &method.data.file.source.text;
        let mut reader = Reader {
            method,
            base: impl_.forwarding(method)?,
            source,
            holes: Vec::new(),
            is_for_effect: false,
        };
        reader.block(block)?;
        let Reader { holes, is_for_effect, .. } = reader;
        let starts = std::iter::once(block.span.start as usize)
            .chain(holes.iter().map(|hole| hole.range.end));
        let ends = holes.iter().map(|hole| hole.range.start).chain([block.span.end as usize]);
        let pieces: Vec<&str> =
            starts.zip(ends).map(|(start, end)| source.get(start..end)).collect::<Option<_>>()?;
        let template = Template { method, pieces, holes, is_for_effect };
        let uses_argument = signature
            .arguments()
            .iter()
            .filter_map(|input| input.pattern.as_ident())
            .any(|ident| template.uses(&ident.name));
        let has_comment = template.text().any(|text| text.contains("//") || text.contains("/*"));
        (!template.holes.is_empty() && !uses_argument && !has_comment).then_some(template)
    }

    /// Whether it has no `?`, `return` or macro, whose meaning depends on the method's result.
    pub(super) fn is_plain(&self) -> bool {
        !self.text().any(|text| text.contains(['?', '!']) || has_word(text, "return"))
    }

    /// Whether the body has this name outside the calls' arguments.
    pub(super) fn uses(&self, name: &str) -> bool {
        self.text().any(|text| has_word(text, name))
    }

    /// Whether it would work as well with `&self` as with `&mut self`, or the other way round.
    pub(super) fn borrows_implicitly(&self) -> bool {
        let is_method_call =
            |hole: &Hole<'_>| hole.receiver.is_none() && !hole.callee.contains("()");
        self.holes.iter().all(is_method_call)
            && !self
                .text()
                .any(|text| text.contains('&') || text.contains("()") || has_word(text, "ref"))
    }

    pub(super) fn is_inline(&self) -> bool {
        let span = self.method.data.ast.span;
        let before = &self.method.data.file.source.text
            [..span.start as usize - line_before(*self.method, span).len()];
        before.trim_end().ends_with("#[inline]")
    }

    /// The body for another method, with `\n` for line ends.
    pub(super) fn fill(&self, name: &str, new: &NewMethod<'_>) -> String {
        let calls = self
            .holes
            .iter()
            .map(|hole| new.call(&format!("{}{name}", hole.callee), hole.receiver));
        let body: String = self
            .pieces
            .iter()
            .zip(calls.chain([String::new()]))
            .map(|(piece, call)| format!("{piece}{call}"))
            .collect();
        body.replace("\r\n", "\n")
    }

    fn text(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().copied().chain(
            self.holes.iter().flat_map(|hole| [hole.callee, hole.receiver.unwrap_or_default()]),
        )
    }
}

/// Each method returns `None` for code that does more than forward.
impl<'m> Reader<'m> {
    fn block(&mut self, block: &Block) -> Option<()> {
        let (last, setup) = match (&block.tail, block.statements.split_last()) {
            (Some(tail), _) => (Some(&**tail), &block.statements[..]),
            (None, Some((Statement::Expr(last), setup))) => (Some(last), setup),
            (None, _) => (None, &block.statements[..]),
        };
        let is_setup = |statement: &Statement| matches!(statement, Statement::Let { value: Some(value), otherwise: None, .. } if self.has_no_call(value.span));
        if !setup.iter().all(is_setup) || !block.items.is_empty() {
            return None;
        }
        let before = self.holes.len();
        match last {
            Some(last) => self.expr(last)?,
            None => self.is_for_effect = true,
        }
        // The new method may have a result, which a semicolon would drop.
        let is_direct = last.is_some_and(|last| {
            matches!(
                last.kind,
                ExprKind::Call { .. } | ExprKind::MethodCall { .. } | ExprKind::Await(_)
            )
        });
        match self.holes.get_mut(before).filter(|_| block.tail.is_none()) {
            Some(hole) if is_direct && self.source[hole.range.end..].starts_with(';') => {
                hole.range.end += 1
            }
            Some(_) => self.is_for_effect = true,
            None => {}
        }
        Some(())
    }

    fn expr(&mut self, expr: &Expr) -> Option<()> {
        match &expr.kind {
            ExprKind::Await(call) => self.call(call, expr.span),
            ExprKind::Call { .. } | ExprKind::MethodCall { .. } => self.call(expr, expr.span),
            ExprKind::Block(None, block) => self.block(block),
            ExprKind::Match(scrutinee, arms) if self.has_no_call(scrutinee.span) => {
                arms.iter().try_for_each(|arm| arm.guard.is_none().then(|| self.expr(&arm.body))?)
            }
            ExprKind::If { condition, then, otherwise }
                if matches!(condition.kind, ExprKind::Let(..)) =>
            {
                self.is_for_effect |= otherwise.is_none();
                self.block(then)?;
                otherwise.as_ref().map_or(Some(()), |otherwise| self.expr(otherwise))
            }
            ExprKind::For(None, _, _, block) => {
                self.is_for_effect = true;
                self.block(block)
            }
            ExprKind::Tuple(parts) if parts.is_empty() => {
                self.is_for_effect = true;
                Some(())
            }
            _ => None,
        }
    }

    fn call(&mut self, expr: &Expr, whole: Span) -> Option<()> {
        let call = self.calls().find(|call| call.span == expr.span && self.base.forwards(call))?;
        let (receiver, arguments) = call.operands.split_first()?;
        let text = |span: Span| self.source.get(span.range()).filter(|_| span.is_written());
        let parameters = self
            .method
            .signature()
            .ok()?
            .arguments()
            .iter()
            .map(|input| text(input.pattern.as_ident()?.span));
        if !arguments.iter().map(|argument| text(argument.span)).eq(parameters) {
            return None;
        }
        let receiver =
            if matches!(call.callee, Callee::Method) { None } else { Some(text(receiver.span)?) };
        let callee = text(Span { end: call.name_span.start, ..whole })?;
        self.holes.push(Hole { range: whole.range(), callee, receiver });
        Some(())
    }

    fn has_no_call(&self, span: Span) -> bool {
        !self.calls().any(|call| span.range().contains(&(call.name_span.start as usize)))
    }

    fn calls(&self) -> impl Iterator<Item = &'m Call> + use<'m> {
        let method = self.method;
        method
            .flow()
            .into_iter()
            .flat_map(|flow| &flow.calls)
            .filter(move |call| call.name == method.name())
    }
}
