//! A body as a control-flow graph over places.
//!
//! ```ignore
//! if let Some(sink) = &self.sink { sink.flush()?; }
//! ```
//!
//! becomes a branch on the variant of the place `self.sink`, a call, a branch on the call's result,
//! and two returns. Patterns, `?`, `&&`, loops and scopes end here: an analysis sees only
//! statements and branches.

mod builder;
mod control;
mod drops;
mod pattern;
mod rvalue;

use rustc_hash::FxHashMap;

use self::builder::Builder;
use super::hir::{Expr, ExprId, LocalId};
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::{Name, Span};

/// The graph of a function, and that of each closure and `async` block in it.
pub(super) struct Mir {
    pub(super) root: Graph,
    pub(super) closures: FxHashMap<ExprId, Graph>,
}

pub(super) struct Graph {
    pub(super) parameters: Vec<Local>,
    /// The first is the entry. Every edge leads forward, apart from those to the head of a loop.
    pub(super) blocks: Vec<BasicBlock>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BlockId(pub(super) usize);

/// A variable of the source, or a temporary.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Local(u32);

#[derive(Default)]
pub(super) struct BasicBlock {
    pub(super) statements: Vec<Statement>,
    pub(super) terminator: Terminator,
    /// The loop that it is the head of.
    pub(super) heads: Option<Loop>,
    pub(super) is_in_loop: bool,
}

pub(super) struct Loop {
    /// The first block after the loop's own.
    pub(super) end: BlockId,
    /// The variables from outside that a pass may change.
    pub(super) assigned: Vec<Local>,
}

/// A local, or a part of one.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) local: Local,
    pub(super) projections: Vec<Projection>,
}

/// One step from a value to a part of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Projection {
    Field(Name),
    /// A variant, and its field.
    Variant(Name, Name),
    /// What one of std's variants holds, such as `Ok`.
    Payload(Name),
    /// What an `Option` or a collection holds, if it holds anything.
    Element,
}

/// The expression that a statement has is where its span and its types come from.
pub(super) enum Statement {
    /// Gives a local its first value.
    Define(Local, Rvalue, ExprId),
    /// Gives a local one of its values, where several branches each have their own.
    Merge { target: Local, value: Local },
    /// `variable = value`.
    Assign { variable: Local, value: Local, expr: ExprId },
    /// Writes through a field or a pointer.
    Store { target: Local, value: Local, expr: ExprId },
    /// The variable may be changed in place, with the help of these values.
    Mutate(Local, Vec<Local>),
    /// The variable keeps this expression's value, perhaps a lock, until its scope ends.
    Hold(Local, ExprId),
    /// Runs the destructor of the value that this expression made.
    Drop(Local, ExprId),
    /// Moves that value to where it is not seen to be dropped.
    Leak(Local, ExprId),
}

pub(super) enum Rvalue {
    Use(Place),
    Bool(bool),
    /// Any other literal, or `()`.
    Constant,
    /// A static, a const, or a function that is not called.
    Path,
    /// Also an `async` block.
    Closure(ExprId),
    /// `*operand`, with the expression that gives the operand's type.
    Deref(Local, ExprId),
    Aggregate(AggregateKind, Vec<(Projection, Local)>),
    /// An array, a `Vec` or a range.
    Collection(Vec<Local>),
    /// The same value, of which the types or constants show that it has an element.
    NonEmpty(Local),
    /// Something that is worked out from these, or lies somewhere in them.
    Derived(Vec<Local>),
    /// What `?` returns for this operand.
    Residual(Local, Tried),
    /// Of the function that the expression names. `variable` is the receiver, if that is one.
    Call {
        operands: Vec<Local>,
        variable: Option<Local>,
    },
    /// Of a closure or a function pointer.
    CallValue(Local, Vec<Local>),
    Await(Local),
    /// A macro call that can't be looked into.
    Opaque,
}

#[derive(Clone, Copy)]
pub(super) enum AggregateKind {
    Tuple,
    /// A struct, or that variant, which is not std's.
    Adt(Option<Name>),
    Std(Option<Name>),
}

/// The type under a `?`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tried {
    Result,
    Option,
    Poll,
    Other,
}

#[derive(Default)]
pub(super) enum Terminator {
    Goto(BlockId),
    Branch {
        test: Test,
        holds: BlockId,
        fails: BlockId,
    },
    Return(Return),
    /// A panic, or the end of an exhaustive `match`.
    #[default]
    Unreachable,
}

pub(super) enum Test {
    Is(Place, Property),
    /// It may go either way.
    Unknown,
    /// Whether a real build has the code at this expression.
    Compiled(Reason, ExprId),
}

#[derive(Clone, Copy)]
pub(super) enum Property {
    True,
    /// A variant that is not std's.
    Variant(Name),
    StdVariant(Name),
    /// Of a collection.
    HasElement,
    /// Of a `Poll` that is ready with an error.
    Failed,
}

pub(super) struct Return {
    pub(super) value: Local,
    pub(super) span: Span,
    pub(super) kind: ExitKind,
    /// Why the real program may lack this exit, and where it would go on.
    pub(super) unless: Option<(Reason, BlockId)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ExitKind {
    Return,
    Try,
    /// The value of the last expression.
    Value,
    /// The span is that of the condition.
    MissingElse,
    /// The span is that of the block.
    End,
}

impl<'m> Item<'m> {
    /// A body that a macro may rewrite has none, so nothing is proved from it.
    pub(super) fn mir(self) -> Result<&'m Mir, Reason> {
        self.rewriting_attribute().map_or(Ok(()), Err)?;
        let typed = self.typed_body()?;
        Ok(self.memo(|| {
            let body = &typed.body;
            let closures = body.exprs().filter_map(|(id, expr)| {
                let Expr::Closure(closure) = expr else { return None };
                Some((id, Builder::new(self, typed).graph(&closure.parameters, closure.body)))
            });
            let root = Builder::new(self, typed).graph(&body.parameters, body.root);
            Mir { root, closures: closures.collect() }
        }))
    }
}

impl From<LocalId> for Local {
    fn from(variable: LocalId) -> Local {
        Local(variable.0)
    }
}

impl From<Local> for Place {
    fn from(local: Local) -> Place {
        Place { local, projections: Vec::new() }
    }
}

impl Place {
    fn project(&self, projection: Projection) -> Place {
        Place { local: self.local, projections: [&self.projections[..], &[projection]].concat() }
    }
}

impl Projection {
    /// The field at this place in a tuple.
    pub(crate) fn nth(at: usize) -> Projection {
        Projection::Field(Name::new(&at.to_string()))
    }

    pub(super) fn some() -> Projection {
        Projection::Payload(Name::new("Some"))
    }

    pub(crate) fn variant(self) -> Option<Name> {
        match self {
            Projection::Variant(variant, _) | Projection::Payload(variant) => Some(variant),
            Projection::Field(_) | Projection::Element => None,
        }
    }
}
