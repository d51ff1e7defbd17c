//! Compiles and runs the code that markers generate.

#![deny(warnings)]
#![warn(clippy::pedantic)]

mod asynchronous;
mod augment;
mod blanket;
mod editions;
mod patterns;
mod unchanged;
