//! The body of a forwarding method, apart from the method's name and arguments.

use super::call::{Call, Target};
use super::layout::Layout;

#[derive(Clone)]
pub(super) enum Body {
    Call(Target),
    /// What happens where nothing is wrapped.
    Nothing,
    /// The scrutinee and the arms.
    Match(String, Vec<Arm>),
    /// All from `for` to the block, and the block.
    For(String, Box<Body>),
    /// Several calls, one after the other.
    InTurn(Vec<Body>),
    /// `Box::pin(async move { .. })`.
    BoxedFuture(Box<Body>),
}

#[derive(Clone)]
pub(super) struct Arm {
    pub(super) attributes: Vec<String>,
    pub(super) pattern: String,
    pub(super) body: Body,
}

/// Writes bodies for one method.
pub(super) struct Printer<'p> {
    pub(super) layout: &'p Layout,
    pub(super) call: Call,
    /// The result where nothing is wrapped; `None` for a method with no result.
    pub(super) fallback: Option<String>,
    /// Whether a call that ends a method with no result takes a semicolon.
    pub(super) has_semicolon: bool,
}

impl Body {
    pub(super) fn in_turn(mut bodies: Vec<Body>) -> Body {
        if bodies.len() == 1 { bodies.remove(0) } else { Body::InTurn(bodies) }
    }

    /// Whether this body or one inside it passes the test.
    pub(super) fn any(&self, test: &impl Fn(&Body) -> bool) -> bool {
        test(self)
            || match self {
                Body::Call(_) | Body::Nothing => false,
                Body::Match(_, arms) => arms.iter().any(|arm| arm.body.any(test)),
                Body::For(_, body) | Body::BoxedFuture(body) => body.any(test),
                Body::InTurn(bodies) => bodies.iter().any(|body| body.any(test)),
            }
    }

    /// Whether any of the code that it keeps as text passes the test.
    pub(super) fn any_text(&self, test: impl Fn(&str) -> bool) -> bool {
        self.any(&|body| match body {
            Body::Call(target) => target.texts().into_iter().any(&test),
            Body::Match(value, arms) => test(value) || arms.iter().any(|arm| test(&arm.pattern)),
            Body::For(head, _) => test(head),
            Body::Nothing | Body::InTurn(_) | Body::BoxedFuture(_) => false,
        })
    }

    /// Whether one run may make several calls.
    pub(super) fn repeats(&self) -> bool {
        self.any(&|body| matches!(body, Body::For(..) | Body::InTurn(_)))
    }

    /// Whether its result may come from more than one place.
    pub(super) fn branches(&self) -> bool {
        self.any(&|body| matches!(body, Body::Match(..)))
    }
}

impl Printer<'_> {
    /// The body in braces, for a method that is indented once.
    pub(super) fn method_block(&self, body: &Body) -> String {
        self.block(body, 1, self.has_semicolon && self.fallback.is_none())
    }

    fn block(&self, body: &Body, depth: usize, is_statement: bool) -> String {
        self.layout.block(depth, &self.lines(body, depth + 1, is_statement))
    }

    fn lines(&self, body: &Body, depth: usize, is_statement: bool) -> Vec<String> {
        let line = match body {
            Body::Call(target) => {
                self.call.print(target, self.layout, depth) + if is_statement { ";" } else { "" }
            }
            Body::Nothing => return self.fallback.iter().cloned().collect(),
            Body::For(head, body) => format!("{head} {}", self.block(body, depth, true)),
            Body::Match(value, arms) => match self.only_arm(arms) {
                Some(Arm { pattern, body, .. }) => {
                    format!("if let {pattern} = {value} {}", self.block(body, depth, true))
                }
                None => {
                    let lines = arms.iter().flat_map(|arm| {
                        arm.attributes.iter().cloned().chain([self.arm(arm, depth + 1)])
                    });
                    format!(
                        "match {value} {}",
                        self.layout.block(depth, &lines.collect::<Vec<_>>())
                    )
                }
            },
            Body::InTurn(bodies) => {
                return bodies.iter().flat_map(|body| self.lines(body, depth, true)).collect();
            }
            Body::BoxedFuture(body) => {
                let short = format!(
                    "Box::pin(async move {{ {} }})",
                    self.lines(body, depth, false).concat()
                );
                match self.layout.fits(depth, &short) {
                    true => short,
                    false => format!("Box::pin(async move {})", self.block(body, depth, false)),
                }
            }
        };
        vec![line]
    }

    /// The arm that `if let` can stand for, as the other does nothing.
    fn only_arm<'a>(&self, arms: &'a [Arm]) -> Option<&'a Arm> {
        let is_plain = self.fallback.is_none() && arms.iter().all(|arm| arm.attributes.is_empty());
        match arms {
            [arm, Arm { body: Body::Nothing, .. }] | [Arm { body: Body::Nothing, .. }, arm] => {
                is_plain.then_some(arm)
            }
            _ => None,
        }
    }

    fn arm(&self, Arm { pattern, body, .. }: &Arm, depth: usize) -> String {
        match &self.lines(body, depth, false)[..] {
            [only] if !only.starts_with("if ") && !only.starts_with("for ") => {
                let first_line = only.lines().next().unwrap_or_default();
                if self.layout.fits(depth, &format!("{pattern} => {first_line}")) {
                    return format!("{pattern} => {only},");
                }
            }
            _ => {}
        }
        format!("{pattern} => {}", self.block(body, depth, false))
    }
}
