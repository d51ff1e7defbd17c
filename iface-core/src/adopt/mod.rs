//! `adopt`: the markers that say what an impl does today.
//!
//! ```ignore
//! #[iface::forwards(every_path, except(has))]
//! impl<S: Store> Store for Shifted<S> {
//!     fn get(&self, key: u8) -> u8 { self.0.get(key + 1) }
//!     #[iface::implements]
//!     fn name(&self) -> &str { "shifted" }
//! }
//! ```
//!
//! A [`Plan`] starts as the most that the forwarding record bears out. The engine puts it to the
//! rules, and each finding weakens it until none is left. So nothing here repeats what a rule asks.

mod markers;
mod plan;

pub(crate) use self::plan::{Objection, Plan};
