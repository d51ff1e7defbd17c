//! What calls call.
//!
//! A body is lowered once (`lower`, to `hir`) and its types are inferred (`infer`). `walk` then
//! follows its paths for one question, through summaries of the helpers and closures that it
//! meets. `base` asks the question that most promises come down to.

mod base;
mod default_call;
mod descent;
mod effects;
mod failure;
mod footprint;
pub(crate) mod hir;
mod implementors;
mod infer;
mod likeness;
mod lower;
mod own_calls;
mod reach;
mod recursion;
mod self_use;
mod walk;
mod words;

pub(crate) use self::base::Base;
pub(crate) use self::default_call::DefaultCall;
pub(crate) use self::descent::{Child, Debt, Role};
pub(crate) use self::implementors::Implementors;
pub(crate) use self::infer::{CallExpr, Callee, TypedBody};
pub(crate) use self::walk::{
    Call, Doubt, Exit, ExitKind, Fidelity, Goal, Interest, Lead, Origin, Sighting, Source, Survey,
    Verdict, is_kept, prove, survey,
};
