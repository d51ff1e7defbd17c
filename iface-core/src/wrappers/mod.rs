//! The one meaning of "wrapper": what an impl holds, and what each of its methods passes on to that.
//!
//! What is held comes from types (`Impl::components`). What is passed on comes from a survey of each
//! method's calls (`forwarding`). `wrapper` puts the two together, and `excuses` knows which methods
//! a wrapper can be asked to pass on. `partial` finds the flaws of a call that is passed on.
//! `stance`, `purpose`, `inherited` and `overrides` tell what is lost with one that is not.

#[cfg(feature = "command")]
mod bypass;
mod excuses;
mod forwarding;
#[cfg(feature = "command")]
mod hazard;
mod held;
mod inherited;
mod overrides;
mod partial;
mod plain;
pub(crate) mod purpose;
mod receiver;
mod route;
mod stance;
mod trace;
mod wrapper;

pub(crate) use self::forwarding::Forwarding;
#[cfg(feature = "command")]
pub(crate) use self::hazard::Hazard;
pub(crate) use self::inherited::Fallback;
pub(crate) use self::overrides::{Difference, Override};
pub(crate) use self::route::{Accessor, Hop, Route, Trail};
pub(crate) use self::wrapper::Wrapper;
