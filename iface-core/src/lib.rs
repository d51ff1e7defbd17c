//! The engine behind `cargo-iface` and `iface-build`.
//!
//! This crate is internal: any release may change any part of it, and its two users pin it with
//! `=`. Programs should depend on `iface-build`.

// Parts of the shared modules serve only the command.
#![cfg_attr(not(feature = "command"), allow(dead_code))]

mod cache;
mod engine;
mod error;
mod files;
pub mod finding;
mod limits;
pub mod listing;
mod model;
mod name;
pub mod report;
mod resolve;
pub mod rules;
pub mod source;
pub mod spelling;
mod syntax;
pub mod workspace;

pub use crate::engine::{
    Engine, LeftOut, LevelFlag, Mode, Outcome, Registration, Registry, Stage, UnknownTrait, Workers,
};
pub use crate::error::Error;
#[cfg(feature = "fuzz")]
#[doc(hidden)]
pub use crate::syntax::oracle::fuzz;
