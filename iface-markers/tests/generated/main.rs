//! Compiles and runs the code that markers generate.

// Only the library is held to the oldest Rust that it supports.
#![allow(clippy::incompatible_msrv)]
#![deny(warnings)]
#![warn(clippy::pedantic)]

mod asynchronous;
mod augment;
mod blanket;
mod editions;
mod patterns;
mod unchanged;
