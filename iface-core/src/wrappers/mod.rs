//! The one meaning of "wrapper": what an impl holds, and what each of its methods passes on to that.
//!
//! What is held comes from types (`Impl::components`). What is passed on comes from a survey of each
//! method's calls (`forwarding`). `wrapper` puts the two together, and `excuses` knows which methods
//! a wrapper can be asked to pass on. `partial` finds the flaws of a call that is passed on.

mod bypass;
mod excuses;
mod forwarding;
mod hazard;
mod held;
mod partial;
mod plain;
mod receiver;
mod route;
mod trace;
mod wrapper;

pub(crate) use self::forwarding::Forwarding;
pub(crate) use self::hazard::Hazard;
pub(crate) use self::route::{Accessor, Hop, Route, Trail};
pub(crate) use self::wrapper::Wrapper;
