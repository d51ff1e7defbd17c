//! One forwarding call.

use super::chain::{Chain, Shape};

/// What a call goes to.
#[derive(Clone, PartialEq)]
pub(super) enum Target {
    /// `value.name(..)`.
    Value(String),
    /// `owner::name(operand, ..)`.
    Path { owner: String, operand: Option<String> },
}

/// All of a call but its target.
#[derive(Clone)]
pub(super) struct Call {
    /// With its turbofish.
    pub(super) name: String,
    pub(super) arguments: Vec<String>,
    pub(super) is_awaited: bool,
    pub(super) is_unsafe: bool,
}

impl Target {
    pub(super) fn texts(&self) -> [&str; 2] {
        match self {
            Target::Value(value) => [value, ""],
            Target::Path { owner, operand } => [owner, operand.as_deref().unwrap_or_default()],
        }
    }
}

impl Call {
    pub(super) fn print(&self, target: &Target, shape: Shape<'_>) -> String {
        if !self.is_unsafe {
            return self.chain(target).print(shape);
        }
        let short = self.chain(target).print(shape.after("unsafe { ").before(" }"));
        if !short.contains('\n') {
            return format!("unsafe {{ {short} }}");
        }
        let inner = self.chain(target).print(Shape::new(shape.layout, shape.depth + 1));
        format!("unsafe {}", shape.layout.block(shape.depth, &[inner]))
    }

    fn chain<'t>(&'t self, target: &'t Target) -> Chain<'t> {
        let arguments = self.arguments.iter().map(String::as_str);
        let call = match target {
            Target::Value(value) => Chain::of(value).then(&self.name, Some(arguments.collect())),
            Target::Path { owner, operand } => {
                let arguments = operand.as_deref().into_iter().chain(arguments);
                Chain::call(format!("{owner}::{}", self.name), arguments.collect())
            }
        };
        if self.is_awaited { call.then("await", None) } else { call }
    }
}
