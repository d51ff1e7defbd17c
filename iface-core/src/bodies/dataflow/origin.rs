//! Where a value came from: `self`, a place under `self`, a parameter, or elsewhere.

use std::fmt;
use std::sync::Arc;

use crate::bodies::mir::Projection;
use crate::syntax::Name;

/// Projections past this many are not told apart.
const MAX_PROJECTIONS: usize = 8;
/// A value that may come from more places than this comes from somewhere around them.
const MAX_PATHS: usize = 256;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub(crate) source: Source,
    pub(crate) fidelity: Fidelity,
    /// The places in the source that it may be. `None` stands for the whole.
    paths: Option<Arc<[AccessPath]>>,
    /// It is one of them, by the choice of a branch. Otherwise it holds them all, as an array does.
    pub(crate) is_choice: bool,
}

/// The way from a value to a part of it. Borrows, pointers and locks are left out.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct AccessPath(pub(crate) Vec<Projection>);

/// In the function that the question is about. Where two meet, the later one prevails.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    /// A literal, a static, a const, or the result of a call on such.
    #[default]
    Made,
    /// By its place among the inputs, the receiver included.
    Parameter(usize),
    Receiver,
}

/// How a value stands to the place that it came from, the closest first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Fidelity {
    /// That very value, or a pointer to it, or a clone.
    Exact,
    /// All that the place holds, seen through a lock, an iterator or the like.
    View,
    /// `self`, on some paths or as far as can be told.
    Perhaps,
    /// Something that was picked from it, or worked out from it.
    #[default]
    Derived,
}

impl Origin {
    pub(super) fn whole(source: Source, fidelity: Fidelity) -> Origin {
        Origin { source, fidelity, ..Origin::default() }
    }

    /// Whether it is `self`, or derived from it.
    pub(crate) fn is_reached(&self) -> bool {
        self.source == Source::Receiver
    }

    /// Whether it is `self` or a field under that, and nothing worked out from them.
    pub(crate) fn is_place(&self) -> bool {
        self.is_reached() && self.fidelity == Fidelity::Exact
    }

    /// Whether it is `self` as a whole, for certain.
    pub(crate) fn is_self(&self) -> bool {
        self.is_place() && self.paths.is_none()
    }

    pub(crate) fn may_be_self(&self) -> bool {
        self.is_self() || (self.is_reached() && self.fidelity == Fidelity::Perhaps)
    }

    /// Whether it is all of some part of `self`, or of what `self` points to.
    pub(crate) fn is_view_of_part(&self) -> bool {
        self.is_reached() && self.fidelity <= Fidelity::View && !self.is_self()
    }

    /// The place of the parameter that it is, unchanged.
    pub(crate) fn as_parameter(&self) -> Option<usize> {
        let Source::Parameter(at) = self.source else { return None };
        (self.paths.is_none() && self.fidelity == Fidelity::Exact).then_some(at)
    }

    /// Whether it is a part of `self` that lies deeper than the other.
    pub(super) fn lies_inside(&self, other: &Origin) -> bool {
        let depth = |origin: &Origin| origin.paths().iter().map(|path| path.0.len()).max();
        self.is_view_of_part() && other.is_view_of_part() && depth(self) > depth(other)
    }

    /// There is one at least.
    pub(crate) fn paths(&self) -> &[AccessPath] {
        static WHOLE: [AccessPath; 1] = [AccessPath(Vec::new())];
        self.paths.as_deref().unwrap_or(&WHOLE)
    }

    /// The innermost place that has all its paths.
    pub(crate) fn common_path(&self) -> AccessPath {
        let first = &self.paths()[0].0;
        let shared =
            |path: &AccessPath| first.iter().zip(&path.0).take_while(|(a, b)| a == b).count();
        AccessPath(first[..self.paths().iter().map(shared).min().unwrap_or(0)].to_vec())
    }

    /// The same, with each path ending where it leaves the way to every target, or gets to one.
    pub(super) fn cut_at(&self, targets: &[AccessPath]) -> Origin {
        let Some(paths) = &self.paths else { return self.clone() };
        let mut cut = Vec::new();
        for AccessPath(whole) in paths.iter() {
            let prefixes = (1..whole.len()).map(|end| AccessPath(whole[..end].to_vec()));
            let mut prefixes = prefixes.filter(|it| it.named().next().is_some());
            let path = prefixes.find(|prefix| !targets.iter().any(|it| it.lies_in(prefix)));
            let path = path.unwrap_or_else(|| AccessPath(whole.clone()));
            if !cut.contains(&path) {
                cut.push(path);
            }
        }
        Origin { is_choice: self.is_choice && cut.len() > 1, paths: Some(cut.into()), ..*self }
    }

    /// That of a value which is worked out from these. The first from `self` gives the place.
    pub(super) fn derived<'o>(operands: impl IntoIterator<Item = &'o Origin>) -> Origin {
        let rank = |origin: &&Origin| (!origin.is_reached(), origin.source == Source::Made);
        let chosen = operands.into_iter().min_by_key(rank).cloned().unwrap_or_default();
        Origin { fidelity: Fidelity::Derived, ..chosen }
    }

    /// The same place, at no better than this fidelity. What may be `self` is no view of it.
    pub(super) fn at_best(mut self, fidelity: Fidelity) -> Origin {
        self.fidelity = match self.fidelity {
            Fidelity::Perhaps if fidelity != Fidelity::Exact => Fidelity::Derived,
            own => own.max(fidelity),
        };
        self
    }

    pub(super) fn project(&self, projection: Projection) -> Origin {
        let is_exact = self.fidelity == Fidelity::Exact;
        let projection = match projection {
            Projection::Payload(variant) if variant == "Some" => Projection::Element,
            // That is the `Ok` of a lock, which is no part of the source.
            Projection::Payload(_) if !is_exact => return self.clone().at_best(Fidelity::View),
            // Nor are the fields of a tuple that `enumerate` or `zip` made.
            Projection::Field(name) if !is_exact && name.starts_with(char::is_numeric) => {
                return Origin::derived([self]);
            }
            projection => projection,
        };
        let is_full = self.paths().iter().any(|path| path.0.len() == MAX_PROJECTIONS);
        if self.fidelity == Fidelity::Derived || is_full {
            return Origin::derived([self]);
        }
        let longer = |path: &AccessPath| AccessPath([&path.0[..], &[projection]].concat());
        let origin = Origin { paths: Some(self.paths().iter().map(longer).collect()), ..*self };
        origin.at_best(if is_exact { Fidelity::Exact } else { Fidelity::View })
    }

    /// That of a value which is the one or the other.
    pub(super) fn join(&self, other: &Origin) -> Origin {
        if self == other {
            return self.clone();
        }
        if self.may_be_self() || other.may_be_self() {
            return Origin::whole(Source::Receiver, Fidelity::Perhaps);
        }
        let union = self.union(other);
        let is_choice = union.paths != self.paths || union.paths != other.paths;
        Origin { is_choice: union.is_choice || is_choice, ..union }
    }

    /// That of a value which stands for the one and then the other.
    pub(super) fn union(&self, other: &Origin) -> Origin {
        if self.source != other.source {
            return Origin::derived([self, other]);
        }
        let mut union = self.clone().at_best(other.fidelity);
        union.is_choice |= other.is_choice;
        if self.paths.is_none() != other.paths.is_none() {
            return Origin::whole(self.source, Fidelity::Derived);
        }
        let more = Vec::from_iter(other.paths().iter().filter(|it| !self.paths().contains(it)));
        if !more.is_empty() {
            union.paths = Some(self.paths().iter().chain(more).cloned().collect());
        }
        if union.paths().len() > MAX_PATHS {
            let paths = Some(union.common_path()).filter(|it| !it.0.is_empty());
            let paths = paths.map(|path| Arc::from([path]));
            return Origin { paths, ..Origin::whole(self.source, Fidelity::Derived) };
        }
        union
    }
}

impl AccessPath {
    /// Whether the one may be, hold, or lie in the other. A view can add an `Option` or take one
    /// away, so only fields and variants count.
    pub(crate) fn overlaps(&self, other: &AccessPath) -> bool {
        self.fork(other).is_none()
    }

    /// Whether it is a part of the other, and not all of it.
    pub(crate) fn lies_in(&self, other: &AccessPath) -> bool {
        self.overlaps(other) && self.named().count() > other.named().count()
    }

    /// Whether no value has more than one of these.
    pub(crate) fn are_exclusive<'p>(paths: impl Iterator<Item = &'p AccessPath> + Clone) -> bool {
        let earlier = |at: usize| paths.clone().take(at);
        paths.clone().enumerate().all(|(at, path)| earlier(at).all(|it| it.excludes(path)))
    }

    /// Whether they lie in two variants of one enum, so that no value has both.
    pub(crate) fn excludes(&self, other: &AccessPath) -> bool {
        self.fork(other).is_some_and(|(a, b)| a.variant() != b.variant())
    }

    /// The projections at which they part.
    fn fork(&self, other: &AccessPath) -> Option<(Projection, Projection)> {
        self.named().zip(other.named()).find(|(a, b)| a != b)
    }

    fn named(&self) -> impl Iterator<Item = Projection> {
        self.0.iter().copied().filter(|&projection| projection != Projection::Element)
    }

    /// Each field on the way, with its variant if it is an enum's.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (Option<Name>, Name)> {
        self.0.iter().filter_map(|projection| match *projection {
            Projection::Field(field) => Some((None, field)),
            Projection::Variant(variant, field) => Some((Some(variant), field)),
            Projection::Payload(_) | Projection::Element => None,
        })
    }
}

/// As a place under `self`: `self.inner`, or `Disk.0` for a variant's field.
impl fmt::Display for AccessPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.named().next().is_none_or(|first| first.variant().is_none()) {
            f.write_str("self")?;
        }
        self.named().enumerate().try_for_each(|(at, projection)| {
            let dot = if at == 0 { "" } else { "." };
            match projection {
                Projection::Field(field) => write!(f, ".{field}"),
                Projection::Variant(variant, field) => write!(f, "{dot}{variant}.{field}"),
                Projection::Payload(variant) => write!(f, "{dot}{variant}"),
                Projection::Element => Ok(()),
            }
        })
    }
}
