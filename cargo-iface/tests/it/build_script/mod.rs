//! `iface-build` in build scripts that real Cargo runs.
#![cfg(unix)]

/// Makes two tests of each function that takes a `Form`.
macro_rules! in_both_forms {
    ($($test:ident,)*) => {
        mod engine { $(#[test] fn $test() { super::$test(super::Form::Engine) })* }
        mod light { $(#[test] fn $test() { super::$test(super::Form::Light) })* }
    };
}

mod check;
mod elsewhere;
mod installed;
mod local_registry;
mod registry;
mod rerun;
mod sources;
