//! The engine behind `cargo-iface` and `iface-build`.
//!
//! This crate is internal: any release may change any part of it, and its two users pin it with
//! `=`. Programs should depend on `iface-build`.

// Parts of the shared modules serve only the command.
#![cfg_attr(not(feature = "command"), allow(dead_code, unused_imports))]

#[cfg(feature = "command")]
mod adopt;
mod bodies;
pub mod diagnostics;
mod engine;
mod files;
#[cfg(feature = "command")]
mod fix;
mod items;
pub mod report;
mod resolve;
mod rules;
mod since;
mod stdx;
mod syntax;
mod types;
pub mod workspace;
mod wrappers;

pub use crate::diagnostics::Error;
#[cfg(feature = "command")]
pub use crate::engine::{Adoption, AdoptionScope, BaselineSlot, Coverage, MarkedImpl, listing};
pub use crate::engine::{
    Engine, LeftOut, LevelFlag, Mode, Older, Outcome, Query, Registration, Registry, Stage,
    UnknownTrait, Workers,
};
pub use crate::since::{Baseline, Since};
#[cfg(feature = "fuzz")]
#[doc(hidden)]
pub use crate::syntax::oracle::fuzz;
