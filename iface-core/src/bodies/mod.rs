//! What a function's body calls, and on which paths.

pub(crate) mod base;
mod default_call;
pub(crate) mod flow;
pub(crate) mod glance;

pub(crate) use self::base::{Base, Verdict};
pub(crate) use self::flow::{Call, Callee, Exit, ExitKind, Flow, Origin, Resolved};
