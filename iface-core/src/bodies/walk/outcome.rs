//! Whether a value may be an error, and what std's variants and their patterns say of that.

use std::ops::{BitAnd, BitOr, Sub};

use crate::bodies::hir::{Pattern, Shape};
use crate::syntax::Name;

/// The set of things that a value may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Outcomes(u8);

impl Outcomes {
    pub(super) const NONE: Outcomes = Outcomes(0);
    /// None of the others.
    pub(super) const PLAIN: Outcomes = Outcomes(1);
    /// `Err`, perhaps inside `Poll::Ready` or `Some`.
    pub(super) const ERROR: Outcomes = Outcomes(2);
    pub(super) const PENDING: Outcomes = Outcomes(4);
    /// What `?` returns for anything but a `Result`.
    pub(super) const RESIDUAL: Outcomes = Outcomes(8);
    pub(super) const ANY: Outcomes = Outcomes(15);

    pub(super) fn may_be(self, other: Outcomes) -> bool {
        self & other != Outcomes::NONE
    }

    /// Whether `except_errors` excuses it.
    pub(super) fn is_failure(self) -> bool {
        !self.may_be(Outcomes::PLAIN)
    }

    /// Of one of std's variants around a value with these outcomes.
    pub(super) fn inside(self, variant: Name) -> Outcomes {
        match variant.as_str() {
            "Err" => Outcomes::ERROR,
            "Pending" => Outcomes::PENDING,
            "Ready" | "Some" if self == Outcomes::ERROR => self,
            "Ready" | "Some" => Outcomes::PLAIN | (self & Outcomes::ERROR),
            _ => Outcomes::PLAIN,
        }
    }

    /// The reverse of [`Outcomes::inside`].
    pub(super) fn payload(self, variant: Name) -> Outcomes {
        match variant.as_str() {
            "Ready" | "Some" if self.is_failure() && !self.may_be(Outcomes::RESIDUAL) => {
                Outcomes::ERROR
            }
            _ => Outcomes::ANY,
        }
    }

    /// Those that the pattern may match, and those that it is sure to.
    pub(super) fn matched_by(pattern: &Pattern) -> (Outcomes, Outcomes) {
        match pattern {
            Pattern::At(_, inner) | Pattern::Reference(inner) | Pattern::Typed(inner, _) => {
                Outcomes::matched_by(inner)
            }
            Pattern::Or(cases) => {
                let each = cases.iter().map(Outcomes::matched_by);
                each.fold((Outcomes::NONE, Outcomes::NONE), |all, one| {
                    (all.0 | one.0, all.1 | one.1)
                })
            }
            Pattern::Parts { shape: Shape::Variant { name, is_std: true }, parts } => {
                let inner = parts.first().map(|(_, inner)| inner);
                let (may, must) =
                    inner.map_or((Outcomes::ANY, Outcomes::ANY), Outcomes::matched_by);
                let wholly = |outcomes| {
                    (outcomes, if must == Outcomes::ANY { outcomes } else { Outcomes::NONE })
                };
                let around = if may == Outcomes::ERROR {
                    may
                } else {
                    Outcomes::PLAIN | (may & Outcomes::ERROR)
                };
                match name.as_str() {
                    "Ok" => wholly(Outcomes::PLAIN),
                    "Err" => wholly(Outcomes::ERROR),
                    "Pending" => wholly(Outcomes::PENDING),
                    "Ready" => (around, must & (Outcomes::PLAIN | Outcomes::ERROR)),
                    "Some" => (around, must & Outcomes::ERROR),
                    _ => (Outcomes::PLAIN | Outcomes::RESIDUAL, Outcomes::NONE),
                }
            }
            _ if pattern.is_irrefutable() => (Outcomes::ANY, Outcomes::ANY),
            _ => (Outcomes::ANY, Outcomes::NONE),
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
