//! The `workspace` stage against real Cargo.

mod bad_input;
mod cache;
mod fixture;
mod from_disk;
mod graph;
mod platforms;
mod profiles;
mod settings;
mod unit_graph;
