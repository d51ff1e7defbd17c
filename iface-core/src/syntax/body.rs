//! Function bodies, reduced to control flow, calls and bindings. What `cfg` turns off is gone.

use std::sync::Arc;

use super::Span;
use super::ast::{Ident, Item, MacroCall, Path};
use super::types::{Type, TypePath};
use crate::syntax::Name;

#[derive(Debug, Clone, Default)]
pub(crate) struct Block {
    pub(crate) items: Vec<Arc<Item>>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) tail: Option<Box<Expr>>,
    pub(crate) span: Span,
}

#[derive(Debug, Clone)]
pub(crate) enum Statement {
    Let { pattern: Pattern, value: Option<Expr>, otherwise: Option<Box<Expr>> },
    Expr(Expr),
}

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug, Clone)]
pub(crate) enum ExprKind {
    Path(Path),
    /// `<ty as trait_>::name`.
    Qualified {
        ty: Box<Type>,
        trait_: Option<Box<TypePath>>,
        name: Ident,
    },
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
    },
    MethodCall {
        receiver: Box<Expr>,
        name: Ident,
        arguments: Vec<Expr>,
    },
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Borrow(Box<Expr>),
    Deref(Box<Expr>),
    Cast(Box<Expr>, Box<Type>),
    Await(Box<Expr>),
    Try(Box<Expr>),
    Block(Option<Ident>, Block),
    Async(Block),
    Closure(Vec<Pattern>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Block,
        otherwise: Option<Box<Expr>>,
    },
    Let(Pattern, Box<Expr>),
    Match(Box<Expr>, Vec<Arm>),
    Loop(Option<Ident>, Block),
    While(Option<Ident>, Box<Expr>, Block),
    For(Option<Ident>, Pattern, Box<Expr>, Block),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Return(Option<Box<Expr>>),
    Break(Option<Ident>, Option<Box<Expr>>),
    Continue,
    Tuple(Vec<Expr>),
    Macro(Box<MacroCall>),
    /// Evaluates each operand in turn, and nothing else: a literal, a struct, an operator.
    Operation(Vec<Expr>),
    /// Syntax that stable Rust lacks.
    Unsupported,
}

#[derive(Debug, Clone)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Expr,
}

#[derive(Debug, Clone)]
pub(crate) enum Pattern {
    Bind(Ident),
    /// A struct or variant by its path, or else a tuple or slice. A part has no name when its
    /// place is not known.
    Parts(Option<Path>, Vec<(Option<Name>, Pattern)>),
    Typed(Box<Pattern>, Box<Type>),
    /// Each matches the whole value: alternatives, or the sides of `@`. A wildcard has none.
    Each(Vec<Pattern>),
}

impl Block {
    /// The block's one expression, with or without a semicolon, if it does nothing else.
    pub(crate) fn only_expr(&self) -> Option<&Expr> {
        let expr = match (&*self.statements, &self.tail) {
            ([], Some(tail)) => tail,
            ([Statement::Expr(expr)], None) => expr,
            _ => return None,
        };
        match &expr.kind {
            ExprKind::Block(None, inner) => inner.only_expr(),
            ExprKind::Return(Some(value)) => Some(value),
            _ => Some(expr),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.statements.is_empty() && self.tail.is_none()
    }
}

impl Pattern {
    pub(crate) const WILDCARD: Pattern = Pattern::Each(Vec::new());

    /// The name, when the pattern binds the whole value and does nothing else.
    pub(crate) fn as_ident(&self) -> Option<Ident> {
        match self {
            Pattern::Bind(ident) => Some(*ident),
            _ => None,
        }
    }
}
