//! `iface-build` in build scripts that real Cargo runs, and installation as users do it.
#![cfg(unix)]

mod check;
mod elsewhere;
mod install;
mod local_registry;
mod project;
mod registry;
mod rerun;
