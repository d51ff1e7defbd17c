//! The body of a forwarding method, apart from the method's name and arguments.

use super::call::{CallTarget, ForwardCall};
use super::chain::{LineShape, first_line, operand};
use super::layout::Formatting;

#[derive(Clone)]
pub(super) enum ForwardBody {
    Call(CallTarget),
    /// What happens where nothing is wrapped.
    Nothing,
    /// The scrutinee and the arms.
    Match(String, Vec<VariantArm>),
    /// The variable, what it runs through, and the block.
    For(&'static str, String, Box<ForwardBody>),
    /// Several calls, one after the other.
    InTurn(Vec<ForwardBody>),
    /// `Box::pin(async move { .. })`.
    BoxedFuture(Box<ForwardBody>),
}

#[derive(Clone)]
pub(super) struct VariantArm {
    pub(super) attributes: Vec<String>,
    pub(super) pattern: String,
    pub(super) body: ForwardBody,
}

/// Writes bodies for one method.
pub(super) struct BodyPrinter<'p> {
    pub(super) layout: &'p Formatting,
    pub(super) call: ForwardCall,
    /// The result where nothing is wrapped; `None` for a method with no result.
    pub(super) fallback: Option<String>,
    /// Whether a call that ends a method with no result takes a semicolon.
    pub(super) has_semicolon: bool,
}

impl ForwardBody {
    pub(super) fn in_turn(mut bodies: Vec<ForwardBody>) -> ForwardBody {
        if bodies.len() == 1 { bodies.remove(0) } else { ForwardBody::InTurn(bodies) }
    }

    /// Whether this body or one inside it passes the test.
    pub(super) fn any(&self, test: &impl Fn(&ForwardBody) -> bool) -> bool {
        test(self)
            || match self {
                ForwardBody::Call(_) | ForwardBody::Nothing => false,
                ForwardBody::Match(_, arms) => arms.iter().any(|arm| arm.body.any(test)),
                ForwardBody::For(.., body) | ForwardBody::BoxedFuture(body) => body.any(test),
                ForwardBody::InTurn(bodies) => bodies.iter().any(|body| body.any(test)),
            }
    }

    /// Whether any of the code that it keeps as text passes the test.
    pub(super) fn any_text(&self, test: impl Fn(&str) -> bool) -> bool {
        self.any(&|body| match body {
            ForwardBody::Call(target) => target.texts().into_iter().any(&test),
            ForwardBody::Match(value, arms) => {
                test(value) || arms.iter().any(|arm| test(&arm.pattern))
            }
            ForwardBody::For(variable, all, _) => test(variable) || test(all),
            ForwardBody::Nothing | ForwardBody::InTurn(_) | ForwardBody::BoxedFuture(_) => false,
        })
    }

    /// Whether one run may make several calls.
    pub(super) fn repeats(&self) -> bool {
        self.any(&|body| matches!(body, ForwardBody::For(..) | ForwardBody::InTurn(_)))
    }

    /// Whether its result may come from more than one place.
    pub(super) fn branches(&self) -> bool {
        self.any(&|body| matches!(body, ForwardBody::Match(..)))
    }
}

impl BodyPrinter<'_> {
    /// The body in braces, for a method that is indented once.
    pub(super) fn method_block(&self, body: &ForwardBody) -> String {
        self.block(body, 1, self.has_semicolon && self.fallback.is_none())
    }

    fn block(&self, body: &ForwardBody, depth: usize, is_statement: bool) -> String {
        self.layout
            .block(depth, &self.lines(body, LineShape::new(self.layout, depth + 1), is_statement))
    }

    fn lines(&self, body: &ForwardBody, shape: LineShape<'_>, is_statement: bool) -> Vec<String> {
        let depth = shape.depth;
        let line = match body {
            ForwardBody::Call(target) if is_statement => {
                self.call.print(target, shape.before(";")) + ";"
            }
            ForwardBody::Call(target) => self.call.print(target, shape),
            ForwardBody::Nothing => return self.fallback.iter().cloned().collect(),
            ForwardBody::For(variable, all, body) => {
                self.header(&format!("for {variable} in "), all, shape)
                    + &self.block(body, depth, true)
            }
            ForwardBody::Match(value, arms)
                if let Some(VariantArm { pattern, body, .. }) = self.only_arm(arms) =>
            {
                self.header(&format!("if let {pattern} = "), value, shape)
                    + &self.block(body, depth, true)
            }
            ForwardBody::Match(value, arms) => {
                let lines = arms.iter().flat_map(|arm| {
                    arm.attributes.iter().cloned().chain([self.arm(arm, depth + 1)])
                });
                self.header("match ", value, shape)
                    + &self.layout.block(depth, &lines.collect::<Vec<_>>())
            }
            ForwardBody::InTurn(bodies) => {
                return bodies.iter().flat_map(|body| self.lines(body, shape, true)).collect();
            }
            ForwardBody::BoxedFuture(body) => {
                let (open, close) = ("Box::pin(async move { ", " })");
                match &self.lines(body, shape.after(open).before(close), false)[..] {
                    [only] if !only.contains('\n') => format!("{open}{only}{close}"),
                    _ => format!("Box::pin(async move {})", self.block(body, depth, false)),
                }
            }
        };
        vec![line]
    }

    /// All of a `for`, an `if let` or a `match` up to its brace.
    fn header(&self, keywords: &str, value: &str, shape: LineShape<'_>) -> String {
        let value = operand(value, shape.after(keywords));
        let line = format!("{keywords}{value} {{");
        let is_short = !value.contains('\n') && line.len() <= shape.width() + shape.suffix;
        let gap = if is_short { " ".to_owned() } else { self.layout.newline(shape.depth) };
        format!("{keywords}{value}{gap}")
    }

    /// The arm that `if let` can stand for, as the other does nothing.
    fn only_arm<'a>(&self, arms: &'a [VariantArm]) -> Option<&'a VariantArm> {
        let is_plain = self.fallback.is_none() && arms.iter().all(|arm| arm.attributes.is_empty());
        match arms {
            [arm, VariantArm { body: ForwardBody::Nothing, .. }]
            | [VariantArm { body: ForwardBody::Nothing, .. }, arm] => is_plain.then_some(arm),
            _ => None,
        }
    }

    fn arm(&self, VariantArm { pattern, body, .. }: &VariantArm, depth: usize) -> String {
        let start = format!("{pattern} => ");
        let shape = LineShape::new(self.layout, depth).after(&start).before(",");
        let below = self.lines(body, LineShape::new(self.layout, depth + 1), false);
        if let ([beside], [below]) = (&self.lines(body, shape, false)[..], &below[..]) {
            let opens = |text: &str| first_line(text).ends_with('(');
            let can_extend = match body {
                ForwardBody::Call(_) => !self.call.is_awaited,
                _ => beside.starts_with("match "),
            };
            let is_better_below = !below.contains('\n')
                || beside.lines().count() > below.lines().count() + 1
                || (opens(beside) && !opens(below));
            let is_good = !beside.contains('\n') || (can_extend && !is_better_below);
            if is_good && first_line(beside).len() <= shape.width() {
                return format!("{start}{beside},");
            }
        }
        start + &self.layout.block(depth, &below)
    }
}
