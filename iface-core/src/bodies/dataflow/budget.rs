//! How far one question follows helpers, by what led to them.
//!
//! ```ignore
//! fn fmt(&self, f: &mut Formatter) -> Result { write!(f, "{}", self.plan.optimize().explain()) }
//! ```
//!
//! `optimize` is given a part of `self`, and so might make the call that is looked for. But below it
//! lies most of the program. Such a call starts an *excursion*, which ends after a few helpers.

use super::Lead;
use crate::resolve::Reason;

/// Helpers and closures inside one another, and those that one question enters. All below a faint
/// lead count as faint.
const STRONG: Limits = Limits { depth: 128, count: 16_384 };
const FAINT: Limits = Limits { depth: 8, count: 256 };
/// Those that one excursion enters.
const MAX_EXCURSION: usize = 32;

#[derive(Default)]
pub(super) struct Budget {
    position: Position,
    strong: usize,
    faint: usize,
    /// Those of the latest excursion.
    excursion: usize,
}

/// The leads on the way to the present helper.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    strong: usize,
    faint: usize,
    is_in_excursion: bool,
}

struct Limits {
    depth: usize,
    count: usize,
}

impl Budget {
    /// Pays for one helper. The result is for [`Budget::leave`].
    pub(super) fn enter(&mut self, lead: Lead) -> Result<Position, Reason> {
        let (outer, mut inner) = (self.position, self.position);
        match lead {
            Lead::None | Lead::Faint => inner.faint += 1,
            Lead::Distant | Lead::Strong => inner.strong += 1,
        }
        if inner.strong > STRONG.depth || inner.faint > FAINT.depth {
            return Err(Reason::new("helpers call one another past the limit of depth"));
        }
        if lead == Lead::Distant && !outer.is_in_excursion {
            (inner.is_in_excursion, self.excursion) = (true, 0);
        }
        let (count, most) = match inner.faint {
            0 => (&mut self.strong, STRONG.count),
            _ => (&mut self.faint, FAINT.count),
        };
        if *count >= most || (inner.is_in_excursion && self.excursion >= MAX_EXCURSION) {
            return Err(Reason::new("it leads to more helpers than the limit"));
        }
        *count += 1;
        self.excursion += usize::from(inner.is_in_excursion);
        self.position = inner;
        Ok(outer)
    }

    pub(super) fn leave(&mut self, outer: Position) {
        self.position = outer;
    }
}
