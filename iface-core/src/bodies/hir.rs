//! A body with its names resolved, its macros expanded and its hidden calls spelled out.

use crate::resolve::{ItemId, Reason, ScopeId};
use crate::syntax::body::{BindingMode, Literal};
use crate::syntax::{Name, Span};
use crate::types::Ty;
use std::ops::Index;

#[derive(Default)]
pub(crate) struct Body {
    /// An expression comes after its parts, except for a function that the body declares.
    pub(super) exprs: Vec<(Expr, Span)>,
    pub(crate) locals: Vec<Name>,
    pub(crate) parameters: Vec<Pattern>,
    pub(crate) root: ExprId,
    pub(super) scopes: Vec<ScopeId>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ExprId(pub(super) u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LocalId(pub(super) u32);

/// A loop or a labelled block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TargetId(pub(super) u32);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ScopeIndex(pub(super) u32);

pub(crate) enum Expr {
    Local(LocalId),
    Path(Path),
    /// A function that the body declares, as the closure that stands for it.
    LocalFunction(ExprId),
    Literal(Literal),
    Call {
        callee: ExprId,
        arguments: Vec<ExprId>,
    },
    /// The receiver is the first operand.
    MethodCall {
        name: Name,
        generics: Vec<Ty>,
        operands: Vec<ExprId>,
        scope: ScopeIndex,
    },
    /// A call of a method of std's that syntax makes: an operator, an index, a step of `for`, or a
    /// placeholder of a format string.
    Operator {
        kind: OperatorKind,
        trait_path: &'static str,
        method: Name,
        operands: Vec<ExprId>,
    },
    Field {
        base: ExprId,
        name: Name,
        scope: ScopeIndex,
    },
    Deref {
        operand: ExprId,
        is_mut: bool,
    },
    Borrow {
        operand: ExprId,
        is_mut: bool,
        is_raw: bool,
    },
    Cast(ExprId, Ty),
    Await(ExprId),
    Try(ExprId),
    Block {
        statements: Vec<Statement>,
        tail: Option<ExprId>,
    },
    Closure(Box<Closure>),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    Let(Pattern, ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Match(ExprId, Vec<Arm>),
    Labelled(TargetId, ExprId),
    /// `while` is one too. `assigned` are the outer variables that its body may change.
    Loop {
        target: TargetId,
        body: ExprId,
        assigned: Vec<LocalId>,
    },
    For(Box<For>),
    Break(TargetId, Option<ExprId>),
    Continue(TargetId),
    Return(Option<ExprId>),
    Assign(ExprId, ExprId),
    Tuple(Vec<ExprId>),
    /// An array, or with a path the range or the `Vec` of std that holds such elements.
    Sequence(Option<&'static str>, Vec<ExprId>),
    /// `[element; length]`, or the same `vec!`. `once` is the sequence with one element.
    Repeat {
        once: ExprId,
        length: ExprId,
    },
    Record {
        ty: Ty,
        variant: Option<Name>,
        fields: Vec<(Name, ExprId)>,
        rest: Option<ExprId>,
    },
    /// Evaluates each operand, and makes a value of this type from them.
    Combine(Vec<ExprId>, Option<Ty>),
    /// Panics.
    Diverge,
    /// A statement that a real build may or may not have.
    Uncertain(ExprId, Reason),
    Opaque(Box<Opaque>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OperatorKind {
    /// Its operands have the types of `Self` and of the trait's argument.
    Plain,
    Not,
    /// Its first operand is dereferenced until it fits.
    Index,
    Format,
}

pub(crate) enum Path {
    /// A free function, a const or a static.
    Item {
        id: ItemId,
        generics: Vec<Ty>,
    },
    /// A unit or tuple struct or variant.
    Constructor {
        ty: Ty,
        variant: Option<Name>,
    },
    /// `Type::name`.
    Associated {
        ty: Ty,
        name: Name,
        generics: Vec<Ty>,
        scope: ScopeIndex,
    },
    /// `Trait::name` or `<Type as Trait>::name`, with the term for the trait.
    OfTrait {
        ty: Option<Ty>,
        trait_: Ty,
        name: Name,
        generics: Vec<Ty>,
    },
    /// A const or static that the body declares.
    Declared(Ty),
    Unknown(Name, Reason),
}

pub(crate) enum Statement {
    Let { pattern: Pattern, value: Option<ExprId>, otherwise: Option<ExprId> },
    Expr(ExprId),
}

pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<ExprId>,
    pub(crate) body: ExprId,
}

/// Also an `async` block, which has no parameters and needs no call.
pub(crate) struct Closure {
    pub(crate) kind: ClosureKind,
    pub(crate) parameters: Vec<Pattern>,
    pub(crate) output: Option<Ty>,
    pub(crate) body: ExprId,
    pub(crate) captured: Vec<LocalId>,
    pub(super) assigned: Vec<LocalId>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ClosureKind {
    Plain,
    Async,
    AsyncBlock,
}

pub(crate) struct For {
    pub(crate) target: TargetId,
    /// The call of `into_iter`, which gives `iterator`, on which `next` is the call.
    pub(crate) start: ExprId,
    pub(crate) iterator: LocalId,
    pub(crate) next: ExprId,
    pub(crate) pattern: Pattern,
    pub(crate) body: ExprId,

    pub(super) assigned: Vec<LocalId>,
}

/// A macro call or a piece of syntax that can't be looked into.
pub(crate) struct Opaque {
    pub(crate) reason: Reason,
    pub(crate) words: Vec<Name>,
    /// The variables among the words.
    pub(crate) locals: Vec<LocalId>,
    /// It may do anything, whatever its words are.
    pub(crate) is_unbounded: bool,
    pub(super) may_return: bool,
}

pub(crate) enum Pattern {
    Wildcard,
    Refutable,
    Bind(LocalId, BindingMode),
    At(Box<Pattern>, Box<Pattern>),
    /// A part has no name when its place is not known.
    Parts {
        shape: Shape,
        parts: Vec<(Option<Name>, Pattern)>,
    },
    /// Each element, and whether it stands for the rest.
    Slice(Vec<(Pattern, bool)>),
    Reference(Box<Pattern>),
    Typed(Box<Pattern>, Ty),
    Or(Vec<Pattern>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Tuple,
    Struct,
    /// Also a struct whose path leads nowhere, and a const.
    Variant {
        name: Name,
        is_std: bool,
    },
}

impl Expr {
    /// What it calls or names, where it takes types to tell which function that is.
    pub(crate) fn function_name(&self) -> Option<Name> {
        match self {
            Expr::MethodCall { name, .. }
            | Expr::Operator { method: name, .. }
            | Expr::Path(
                Path::Associated { name, .. } | Path::OfTrait { name, .. } | Path::Unknown(name, _),
            ) => Some(*name),
            _ => None,
        }
    }
}

impl Body {
    pub(crate) fn span(&self, id: ExprId) -> Span {
        self.exprs[id.0 as usize].1
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = (ExprId, &Expr)> {
        (0..).map(ExprId).zip(self.exprs.iter().map(|(expr, _)| expr))
    }
}

impl Index<ExprId> for Body {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize].0
    }
}

impl Shape {
    pub(crate) fn variant(self) -> Option<Name> {
        match self {
            Shape::Variant { name, .. } => Some(name),
            _ => None,
        }
    }
}

impl Pattern {
    /// Whether it matches whatever the value is. Where that takes types to tell, it says no.
    pub(crate) fn is_irrefutable(&self) -> bool {
        match self {
            Pattern::Wildcard | Pattern::Bind(..) => true,
            Pattern::At(_, inner) | Pattern::Reference(inner) | Pattern::Typed(inner, _) => {
                inner.is_irrefutable()
            }
            Pattern::Parts { shape: Shape::Tuple | Shape::Struct, parts } => {
                parts.iter().all(|(_, part)| part.is_irrefutable())
            }
            _ => false,
        }
    }
}
