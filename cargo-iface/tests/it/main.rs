//! The end-to-end tests, in one executable so that the engine is linked once.

mod adopt;
mod build_script;
mod command;
mod limits;
mod properties;
mod since;
mod workspace;
