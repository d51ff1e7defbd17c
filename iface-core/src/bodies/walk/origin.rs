//! Where a value came from.

use crate::syntax::Name;

/// Fields past this many are not told apart.
const MAX_FIELDS: usize = 4;
/// A value that may come from more variants than this may come from any.
const MAX_ALTERNATIVES: usize = 256;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub(crate) source: Source,
    /// The fields passed on the way from there, each with its variant if it is an enum's.
    pub(crate) fields: Vec<(Option<Name>, Name)>,
    pub(crate) fidelity: Fidelity,
    /// The variants that it was taken from and `fields` lacks: std's, and those of paths that met.
    pub(super) alternatives: Vec<Name>,
}

/// In the function that the walk began in. Where two meet, the later one prevails.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    /// A literal, a static, a const, or the result of a call on such.
    #[default]
    Made,
    /// By its place among the inputs, the receiver included.
    Parameter(usize),
    Receiver,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Fidelity {
    /// That very value, or a pointer to it, or a clone.
    Exact,
    /// On some paths, or as far as can be told.
    Perhaps,
    /// Something that it holds, or that was worked out from it.
    #[default]
    Derived,
}

impl Origin {
    pub(super) fn exactly(source: Source) -> Origin {
        Origin { source, fidelity: Fidelity::Exact, ..Origin::default() }
    }

    /// Whether it is `self`, or derived from it.
    pub(crate) fn is_reached(&self) -> bool {
        self.source == Source::Receiver
    }

    /// Whether it is `self` or a field under that, and nothing worked out from them.
    pub(crate) fn is_place(&self) -> bool {
        self.is_reached() && self.fidelity == Fidelity::Exact
    }

    /// How far it is `self` as a whole.
    pub(crate) fn as_self(&self) -> Fidelity {
        if self.is_reached() && self.fields.is_empty() { self.fidelity } else { Fidelity::Derived }
    }

    /// The place of the parameter that it is, unchanged.
    pub(crate) fn as_parameter(&self) -> Option<usize> {
        let Source::Parameter(at) = self.source else { return None };
        (self.fields.is_empty() && self.fidelity == Fidelity::Exact).then_some(at)
    }

    /// The variants that it may have been taken from.
    pub(crate) fn variants(&self) -> impl Iterator<Item = Name> {
        let passed = self.fields.iter().filter_map(|&(variant, _)| variant);
        passed.chain(self.alternatives.iter().copied())
    }

    /// That of a value which is worked out from these. The first from `self` gives the fields.
    pub(super) fn derived<'o>(operands: impl IntoIterator<Item = &'o Origin>) -> Origin {
        let rank = |origin: &&Origin| (!origin.is_reached(), origin.source == Source::Made);
        let chosen = operands.into_iter().min_by_key(rank).cloned().unwrap_or_default();
        Origin { fidelity: Fidelity::Derived, ..chosen }
    }

    pub(super) fn field(&self, variant: Option<Name>, name: Name) -> Origin {
        let mut origin = self.clone();
        // The parts of a tuple that some call gave are no fields of the source.
        let is_loose = self.fidelity == Fidelity::Derived
            && variant.is_none()
            && name.starts_with(char::is_numeric);
        if is_loose || origin.fields.len() == MAX_FIELDS {
            origin.fidelity = Fidelity::Derived;
        } else {
            origin.fields.push((variant, name));
        }
        origin
    }

    /// That of a value which is the one or the other.
    pub(super) fn join(&self, other: &Origin) -> Origin {
        if self == other {
            return self.clone();
        }
        let mut origin = Origin::derived([self, other]);
        if self.source == other.source {
            origin.fields.truncate(
                self.fields.iter().zip(&other.fields).take_while(|(a, b)| a == b).count(),
            );
            origin.alternatives.clear();
            if self.is_reached() && [self, other].iter().all(|it| it.variants().next().is_some()) {
                origin.alternatives.extend(self.variants().chain(other.variants()));
                origin.alternatives.sort_by_key(|variant| variant.as_str());
                origin.alternatives.dedup();
            }
            if origin.alternatives.len() > MAX_ALTERNATIVES {
                origin.alternatives.clear();
            }
        }
        if [self, other].iter().any(|it| it.as_self() != Fidelity::Derived) {
            origin.fidelity = Fidelity::Perhaps;
        }
        origin
    }
}
