//! Function bodies as they are written, less what can't affect a type, a call or a path.

use std::sync::Arc;

use super::ast::{Ident, Item, MacroCall, Path};
use super::types::{Argument, Type, TypePath};
use super::{Cfg, Span};
use crate::syntax::Name;

#[derive(Debug, Clone, Default)]
pub(crate) struct Block {
    pub(crate) items: Vec<Arc<Item>>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) tail: Option<Box<Expr>>,
    /// The statements that a `cfg` turns off, each with the number of `statements` before it.
    pub(crate) inactive: Vec<(usize, Cfg, Expr)>,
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
    Path(Box<ValuePath>),
    /// `<ty as trait_>::name::<generics>`.
    Qualified {
        ty: Box<Type>,
        trait_: Option<Box<TypePath>>,
        name: Ident,
        generics: Vec<Argument>,
    },
    Literal(Literal),
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
    },
    MethodCall {
        receiver: Box<Expr>,
        name: Ident,
        generics: Vec<Argument>,
        arguments: Vec<Expr>,
    },
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Borrow {
        is_mut: bool,
        is_raw: bool,
        operand: Box<Expr>,
    },
    Deref(Box<Expr>),
    Cast(Box<Expr>, Box<Type>),
    Await(Box<Expr>),
    Try(Box<Expr>),
    Block(Option<Ident>, Block),
    Async(Block),
    Closure {
        is_async: bool,
        parameters: Vec<Pattern>,
        output: Option<Box<Type>>,
        body: Box<Expr>,
    },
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
    Continue(Option<Ident>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    /// `[element; length]`.
    Repeat(Box<Expr>, Box<Expr>),
    Range {
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
        is_inclusive: bool,
    },
    Record {
        path: Box<TypePath>,
        fields: Vec<(Name, Expr)>,
        rest: Option<Box<Expr>>,
    },
    Macro(Box<MacroCall>),
    /// A statement under a `cfg` that holds.
    Conditional(Cfg, Box<Expr>),
    /// `_`, a `const` block or a stray semicolon, which run nothing.
    Inert,
    /// Syntax that stable Rust lacks.
    Unsupported,
}

#[derive(Debug, Clone)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Expr,
}

/// A path with the generic arguments of its last two segments: `Vec::<u8>::from_iter::<I>`.
#[derive(Debug, Clone)]
pub(crate) struct ValuePath {
    pub(crate) path: Path,
    pub(crate) owner_generics: Vec<Argument>,
    pub(crate) generics: Vec<Argument>,
}

/// A literal's text, or `true` or `false`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Literal(pub(crate) Name);

/// A binary operator, as the trait of std and the method that it calls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Operator {
    pub(crate) trait_path: &'static str,
    pub(crate) method: &'static str,
}

#[derive(Debug, Clone)]
pub(crate) enum Pattern {
    Wildcard,
    /// A lone name, which may also be a unit variant or a const.
    Bind(Ident, BindingMode),
    /// `name @ pattern`.
    At(Box<Pattern>, Box<Pattern>),
    /// A struct or variant by its path, or else a tuple. A part has no name when its place is not
    /// known.
    Parts(Option<Path>, Vec<(Option<Name>, Pattern)>),
    /// Each element, and whether it stands for the rest.
    Slice(Vec<(Pattern, bool)>),
    Reference(Box<Pattern>),
    Typed(Box<Pattern>, Box<Type>),
    Or(Vec<Pattern>),
    /// A literal, a range or a macro: it binds nothing, and may not match.
    Refutable,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum BindingMode {
    Value,
    /// `mut name`.
    Mutable,
    /// `ref name` or `ref mut name`.
    Reference {
        is_mut: bool,
    },
}

impl Literal {
    /// The value of an integer.
    pub(crate) fn integer(self) -> Option<u128> {
        syn::parse_str::<syn::LitInt>(&self.0).ok()?.base10_parse().ok()
    }

    /// The value of a string.
    pub(crate) fn string(self) -> Option<String> {
        syn::parse_str::<syn::LitStr>(&self.0).ok().map(|string| string.value())
    }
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
            ExprKind::Return(Some(value)) | ExprKind::Conditional(_, value) => Some(value),
            _ => Some(expr),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.statements.is_empty() && self.tail.is_none()
    }
}

impl Pattern {
    /// The name, when the pattern binds the whole value and does nothing else.
    pub(crate) fn as_ident(&self) -> Option<Ident> {
        match self {
            Pattern::Bind(ident, _) => Some(*ident),
            _ => None,
        }
    }
}
