//! `iface-build` in build scripts that real Cargo runs.
#![cfg(unix)]

mod check;
mod elsewhere;
mod local_registry;
mod registry;
mod rerun;
