//! What a body does.
//!
//! A body is lowered once (`lower`, to `hir`), its types are inferred (`infer`), and it is turned
//! into a control-flow graph (`mir`). `dataflow` follows values and paths through such graphs, and
//! `known` tells it what well-known functions do. The other files are single questions.

mod dataflow;
mod default_call;
mod descent;
mod failure;
mod footprint;
pub(crate) mod hir;
mod infer;
mod known;
mod likeness;
mod lower;
mod mir;
mod own_calls;
mod reach;
mod recursion;
mod self_use;
mod words;

pub(crate) use self::dataflow::{
    AccessPath, Analysis, Call, CallSite, Doubt, Exit, Fidelity, Goal, Interest, Lead, Origin,
    Paths, Proof, Question, Source, Survey, Verdict, prove, survey,
};
pub(crate) use self::default_call::DefaultCall;
pub(crate) use self::descent::{Child, PendingVisit, VisitorRole};
pub(crate) use self::infer::{CallExpr, Callee, TypedBody};
pub(crate) use self::mir::{ExitKind, Projection};
pub(crate) use self::words::PossibleCalls;
