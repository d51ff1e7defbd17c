//! The one meaning of "wrapper": what an impl holds, and what each of its methods passes on to that.
//!
//! What is held comes from types (`Impl::components`). What is passed on comes from a survey of each
//! method's calls (`forwarding`). `wrapper` puts the two together, and `excuses` knows which methods
//! a wrapper can be asked to pass on. `partial` finds the flaws of a call that is passed on.

mod excuses;
mod forwarding;
mod held;
mod partial;
mod receiver;
mod wrapper;

pub(crate) use self::forwarding::Forwarding;
pub(crate) use self::wrapper::Wrapper;
