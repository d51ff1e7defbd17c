//! A body as the calls that it makes and the paths between them.
//!
//! The flow knows which values come from `self`, but not what any rule is looking for.

mod build;
mod calls;
mod control;
mod locals;
mod macros;
mod paths;
mod resolved;
mod value;

pub(crate) use self::build::build;
pub(crate) use self::paths::Obstacles;
pub(crate) use self::resolved::Resolved;
pub(crate) use self::value::Origin;
pub(crate) use self::value::{Declared, Layer};
use crate::resolve::Reason;
use crate::syntax::ast::Path;
use crate::syntax::types::{Type, TypePath};
use crate::syntax::{Name, Span};

#[derive(Default)]
pub(crate) struct Flow {
    /// Every call anywhere in the body; one comes after those in its operands.
    pub(crate) calls: Vec<Call>,
    pub(crate) opaque: Vec<Opaque>,
    /// Each comes after its parts, and the last is the whole body.
    nodes: Vec<Node>,
}

pub(crate) struct Call {
    /// The method, or the last segment of the path.
    pub(crate) name: Name,
    pub(crate) name_span: Span,
    pub(crate) span: Span,
    pub(crate) callee: Callee,
    /// The receiver, if there is one, and the arguments.
    pub(crate) operands: Vec<Operand>,
    /// Its result is what the function returns, on some path.
    pub(crate) is_returned: bool,
    /// It is in a `loop` or `while`, and so may run many times on one value.
    pub(crate) is_in_loop: bool,
    /// It is in an `async` function or block, where a future has to be awaited.
    pub(crate) is_in_async: bool,
}

pub(crate) enum Callee {
    Method,
    Path(Path),
    Qualified(Box<Type>, Option<Box<TypePath>>),
    /// A closure, or a function that the body declares.
    Local {
        never_returns: bool,
    },
}

pub(crate) struct Operand {
    pub(crate) origin: Origin,
    pub(crate) span: Span,
    pub(crate) declared: Declared,
}

/// A macro call or a piece of syntax that could not be looked into.
pub(crate) struct Opaque {
    pub(crate) span: Span,
    pub(crate) reason: Reason,
    /// The words in it; `None` when it may do anything, whatever they are.
    words: Option<Vec<Name>>,
}

/// A way out of the function.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Exit {
    pub(crate) span: Span,
    pub(crate) kind: ExitKind,
    /// It leaves with `?`, `Err(..)` or `Poll::Pending`.
    pub(crate) is_error: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ExitKind {
    Return,
    Try,
    /// The last expression of a block.
    Value,
    /// The end of a block without one.
    End,
    /// An `if` without `else`, when its condition is false.
    MissingElse,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NodeId(usize);

enum Node {
    Sequence(Vec<NodeId>),
    /// Any one of them. With none, nothing comes after: a panic, or a `continue`.
    Choice(Vec<NodeId>),
    Call(usize),
    /// The result of that call is awaited or returned.
    Awaited(usize),
    Opaque(usize),
    Exit(Exit),
    Break(usize),
    /// A loop, or else a labelled block, that breaks to `target` leave.
    Breakable {
        target: usize,
        body: NodeId,
        repeats: bool,
    },
    /// Runs an `async` block. Its errors are the function's when they are passed on.
    Run {
        body: NodeId,
        passes_errors_on: bool,
    },
}

impl Call {
    /// Whether `self` itself is among the operands.
    pub(crate) fn takes_itself(&self) -> bool {
        self.operands.iter().any(|operand| matches!(operand.origin, Origin::Itself(_)))
    }

    /// Whether each operand after the first is a parameter, at most borrowed or cloned.
    pub(crate) fn passes_arguments_on(&self) -> bool {
        self.operands.iter().skip(1).all(|operand| operand.declared.is_parameter())
    }

    /// Whether the first operand is `self` itself.
    pub(crate) fn is_on_itself(&self) -> bool {
        self.operands.first().is_some_and(|operand| matches!(operand.origin, Origin::Itself(_)))
    }
}

impl Opaque {
    /// Whether it may hold a call by one of these names.
    pub(crate) fn may_call(&self, names: &[Name]) -> bool {
        self.words.as_ref().is_none_or(|words| names.iter().any(|name| words.contains(name)))
    }

    fn may_return(&self) -> bool {
        self.words.as_ref().is_none_or(|words| words.iter().any(|&word| word == "return"))
    }
}
