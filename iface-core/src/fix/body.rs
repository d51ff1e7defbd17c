//! The body of a forwarding method, apart from the method's name and arguments.

use super::call::{Call, Target};
use super::layout::Layout;

#[derive(Clone)]
pub(super) enum Body {
    Call(Target),
    /// What happens where nothing is wrapped.
    Nothing,
    /// The scrutinee, and each arm's pattern with its attributes.
    Match(String, Vec<(String, Body)>),
    /// All from `for` to the block, and the block.
    For(String, Box<Body>),
    /// `let` statements, and what follows them in turn.
    Steps(Vec<String>, Vec<Body>),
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
    /// Whether this body or one inside it passes the test.
    pub(super) fn any(&self, test: &impl Fn(&Body) -> bool) -> bool {
        test(self)
            || match self {
                Body::Call(_) | Body::Nothing => false,
                Body::Match(_, arms) => arms.iter().any(|(_, arm)| arm.any(test)),
                Body::For(_, body) => body.any(test),
                Body::Steps(_, steps) => steps.iter().any(|step| step.any(test)),
            }
    }

    /// Whether any of the code that it keeps as text passes the test.
    pub(super) fn any_text(&self, test: impl Fn(&str) -> bool) -> bool {
        self.any(&|body| match body {
            Body::Call(target) => target.texts().into_iter().any(&test),
            Body::Nothing => false,
            Body::Match(value, arms) => {
                test(value) || arms.iter().any(|(pattern, _)| test(pattern))
            }
            Body::For(head, _) => test(head),
            Body::Steps(lets, _) => lets.iter().any(|text| test(text)),
        })
    }

    /// Whether one run may make several calls.
    pub(super) fn repeats(&self) -> bool {
        self.any(&|body| {
            matches!(body, Body::For(..))
                || matches!(body, Body::Steps(_, steps) if steps.len() > 1)
        })
    }

    /// Whether its result may come from more than one place.
    pub(super) fn branches(&self) -> bool {
        self.any(&|body| matches!(body, Body::Match(..) | Body::Call(Target::Macro(..))))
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
            Body::Match(value, arms) => match &arms[..] {
                [(pattern, then), (_, Body::Nothing)] | [(_, Body::Nothing), (pattern, then)]
                    if self.fallback.is_none()
                        && !arms.iter().any(|(pattern, _)| pattern.contains('#')) =>
                {
                    format!("if let {pattern} = {value} {}", self.block(then, depth, true))
                }
                _ => {
                    let arms: Vec<_> = arms
                        .iter()
                        .map(|(pattern, arm)| self.arm(pattern, arm, depth + 1))
                        .collect();
                    format!("match {value} {}", self.layout.block(depth, &arms))
                }
            },
            Body::Steps(lets, steps) => {
                let is_statement = is_statement || steps.len() > 1;
                let steps = steps.iter().flat_map(|step| self.lines(step, depth, is_statement));
                return lets.iter().cloned().chain(steps).collect();
            }
        };
        vec![line]
    }

    fn arm(&self, pattern: &str, body: &Body, depth: usize) -> String {
        let last_line = pattern.lines().next_back().unwrap_or_default().trim_start();
        match &self.lines(body, depth, false)[..] {
            [only] if !only.starts_with("if ") && !only.starts_with("for ") => {
                let first_line = only.lines().next().unwrap_or_default();
                if self.layout.fits(depth, &format!("{last_line} => {first_line}")) {
                    return format!("{pattern} => {only},");
                }
            }
            _ => {}
        }
        format!("{pattern} => {}", self.block(body, depth, false))
    }
}
