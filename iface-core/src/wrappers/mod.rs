//! What an impl passes on: the forwarding record, and the questions that are put to it.
//!
//! `record` lists the values that an impl wraps (`value`), and for each method what it reaches on
//! them and on which paths (`forwarding`), and what else it does (`conduct`). `wrapper` says which
//! impls are wrappers, `base` what a method's base is, and `excuses` which methods a wrapper can be
//! asked to pass on. `obstacle` says whether one more forwarder is safe, and `route` which way it
//! takes.

mod adapter;
mod base;
mod callers;
mod conduct;
mod default_walk;
mod delegation;
mod excuses;
mod forwarding;
mod implementors;
mod inherited;
mod obstacle;
mod overrides;
mod partial;
mod payload;
pub(crate) mod purpose;
mod receiver;
mod record;
mod reliance;
mod route;
mod stance;
mod trace;
mod value;
mod wrapper;

pub(crate) use self::base::Base;
pub(crate) use self::conduct::Conduct;
pub(crate) use self::forwarding::{Forward, Forwarding, Reached};
pub(crate) use self::inherited::Fallback;
pub(crate) use self::obstacle::Obstacle;
pub(crate) use self::overrides::{Difference, Override};
pub(crate) use self::route::{Accessor, Route, RouteBranch, RouteStep};
pub(crate) use self::stance::{Relation, Stance};
pub(crate) use self::value::WrappedValue;
pub(crate) use self::wrapper::Wrapper;
