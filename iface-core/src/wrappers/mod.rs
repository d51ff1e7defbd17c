//! What an impl holds, and what each of its methods passes on to that.

mod holding;
mod passage;
mod wrapper;

pub(crate) use self::holding::{Holding, Lock, Pointer, VariantHolding};
pub(crate) use self::passage::Passage;
