//! One forwarding call.

use super::chain::{Chain, LineShape};

/// What a call goes to.
#[derive(Clone, PartialEq)]
pub(super) enum CallTarget {
    /// `value.name(..)`.
    Value(String),
    /// `owner::name(operand, ..)`.
    Path { owner: String, operand: Option<String> },
}

/// All of a call but its target.
#[derive(Clone)]
pub(super) struct ForwardCall {
    /// With its turbofish.
    pub(super) name: String,
    pub(super) arguments: Vec<String>,
    pub(super) is_awaited: bool,
    pub(super) is_unsafe: bool,
}

impl CallTarget {
    pub(super) fn texts(&self) -> [&str; 2] {
        match self {
            CallTarget::Value(value) => [value, ""],
            CallTarget::Path { owner, operand } => [owner, operand.as_deref().unwrap_or_default()],
        }
    }
}

impl ForwardCall {
    pub(super) fn print(&self, target: &CallTarget, shape: LineShape<'_>) -> String {
        if !self.is_unsafe {
            return self.chain(target).print(shape);
        }
        let short = self.chain(target).print(shape.after("unsafe { ").before(" }"));
        if !short.contains('\n') {
            return format!("unsafe {{ {short} }}");
        }
        let inner = self.chain(target).print(LineShape::new(shape.layout, shape.depth + 1));
        format!("unsafe {}", shape.layout.block(shape.depth, &[inner]))
    }

    fn chain<'t>(&'t self, target: &'t CallTarget) -> Chain<'t> {
        let arguments = self.arguments.iter().map(String::as_str);
        let call = match target {
            CallTarget::Value(value) => {
                Chain::of(value).then(&self.name, Some(arguments.collect()))
            }
            CallTarget::Path { owner, operand } => {
                let arguments = operand.as_deref().into_iter().chain(arguments);
                Chain::call(format!("{owner}::{}", self.name), arguments.collect())
            }
        };
        if self.is_awaited { call.then("await", None) } else { call }
    }
}
