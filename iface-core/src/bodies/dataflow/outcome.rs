//! Whether a value may be an error or empty, and what std's variants say of that.

use std::ops::{BitAnd, BitOr, Sub};

/// The set of things that a value may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Outcomes(u8);

impl Outcomes {
    pub(super) const NEVER: Outcomes = Outcomes(0);
    /// None of the others.
    pub(super) const PLAIN: Outcomes = Outcomes(1);
    /// `None`, or a collection with no element.
    pub(super) const EMPTY: Outcomes = Outcomes(2);
    pub(super) const SUCCESS: Outcomes = Outcomes(1 | 2);
    /// `Err`, perhaps inside `Poll::Ready` or `Some`.
    pub(super) const ERROR: Outcomes = Outcomes(4);
    pub(super) const PENDING: Outcomes = Outcomes(8);
    /// What `?` returns for anything but a `Result`.
    pub(super) const RESIDUAL: Outcomes = Outcomes(16);
    pub(super) const ANY: Outcomes = Outcomes(31);
    pub(super) const NOT_EMPTY: Outcomes = Outcomes(31 - 2);

    pub(super) fn may_be(self, other: Outcomes) -> bool {
        self & other != Outcomes::NEVER
    }

    /// Whether `except_errors` excuses it.
    pub(super) fn is_failure(self) -> bool {
        !self.may_be(Outcomes::SUCCESS)
    }

    pub(super) fn is_error(self) -> bool {
        self.is_failure() && self.may_be(Outcomes::ERROR)
    }

    /// What is sure of a value that is made from one with these outcomes, in some unknown way.
    pub(super) fn if_failure(self) -> Outcomes {
        if self.is_failure() { self } else { Outcomes::ANY }
    }

    /// Those of a value that has this variant of std's, and those of one that has another.
    pub(super) fn by_variant(variant: &str) -> Option<(Outcomes, Outcomes)> {
        let full = Outcomes::PLAIN | Outcomes::ERROR;
        let none = Outcomes::EMPTY | Outcomes::RESIDUAL;
        Some(match variant {
            "Ok" => (Outcomes::PLAIN, Outcomes::ERROR),
            "Err" => (Outcomes::ERROR, Outcomes::PLAIN),
            "Ready(Ok)" => (Outcomes::PLAIN, Outcomes::ERROR | Outcomes::PENDING),
            "Ready(Err)" => (Outcomes::ERROR, Outcomes::PLAIN | Outcomes::PENDING),
            "Ready" => (full, Outcomes::PENDING),
            "Pending" => (Outcomes::PENDING, full),
            "Some" => (full, none),
            "None" => (none, full),
            _ => return None,
        })
    }

    /// Of one of std's variants around a value with these outcomes.
    pub(super) fn inside(self, variant: &str) -> Outcomes {
        match variant {
            "Ok" => Outcomes::PLAIN,
            "Err" => Outcomes::ERROR,
            "Pending" => Outcomes::PENDING,
            "None" => Outcomes::EMPTY,
            "Ready" | "Some" if self.is_error() => Outcomes::ERROR,
            "Ready" | "Some" => Outcomes::PLAIN | (self & Outcomes::ERROR),
            _ => Outcomes::SUCCESS,
        }
    }

    /// The reverse of [`Outcomes::inside`].
    pub(super) fn payload(self, variant: &str) -> Outcomes {
        match variant {
            "Ready" | "Some" if !self.may_be(Outcomes::ERROR) => Outcomes::ANY - Outcomes::ERROR,
            "Ready" | "Some" if !self.may_be(Outcomes::PLAIN) => Outcomes::ERROR,
            _ => Outcomes::ANY,
        }
    }
}

impl Default for Outcomes {
    fn default() -> Outcomes {
        Outcomes::ANY
    }
}

impl BitAnd for Outcomes {
    type Output = Outcomes;

    fn bitand(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & other.0)
    }
}

impl BitOr for Outcomes {
    type Output = Outcomes;

    fn bitor(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 | other.0)
    }
}

impl Sub for Outcomes {
    type Output = Outcomes;

    fn sub(self, other: Outcomes) -> Outcomes {
        Outcomes(self.0 & !other.0)
    }
}
