//! A library with three broken promises, all of which rustc accepts.

pub mod layers;
pub mod report;
