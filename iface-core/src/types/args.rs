//! The arguments of a term, which copies of the term share.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::{Head, Ty};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Args {
    /// `None` when there are none, so that a leaf needs no allocation.
    terms: Option<Arc<[Ty]>>,
    /// The number of terms at any depth.
    size: u32,
    flags: TypeFlags,
}

/// The kinds of head that a term has at any depth, so that a walk can skip one that has no use for it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct TypeFlags(u8);

impl TypeFlags {
    pub(crate) const INFER: TypeFlags = TypeFlags(1);
    pub(crate) const PROJECTION: TypeFlags = TypeFlags(2);
    /// What a substitution may replace.
    pub(super) const PARAMETER: TypeFlags = TypeFlags(4);

    fn of(ty: &Ty) -> TypeFlags {
        let own = match ty.head {
            Head::Infer(_) => TypeFlags::INFER,
            Head::Projection(_) => TypeFlags::PROJECTION,
            Head::MethodParameter(..) | Head::Parameter(..) | Head::Variable(..) => {
                TypeFlags::PARAMETER
            }
            Head::SelfType | Head::Subject => TypeFlags::PARAMETER,
            _ => TypeFlags::default(),
        };
        TypeFlags(own.0 | ty.args.flags.0)
    }
}

impl Args {
    pub(crate) const NONE: Args = Args { terms: None, size: 0, flags: TypeFlags(0) };

    fn new(terms: Arc<[Ty]>) -> Args {
        let size = terms.iter().fold(0_u32, |all, ty| all.saturating_add(ty.size() as u32));
        let flags = TypeFlags(terms.iter().fold(0, |all, ty| all | TypeFlags::of(ty).0));
        Args { terms: Some(terms), size: size.min(u32::MAX - 1), flags }
    }
}

impl Ty {
    pub(crate) fn has(&self, flags: TypeFlags) -> bool {
        TypeFlags::of(self).0 & flags.0 != 0
    }

    /// The number of its terms, itself included.
    pub(crate) fn size(&self) -> usize {
        1 + self.args.size as usize
    }

    /// The term with each argument changed, in order. Most changes leave most terms as they are,
    /// and nothing is allocated for those.
    pub(super) fn map_args(&self, change: &mut dyn FnMut(&Ty) -> Ty) -> Ty {
        for (at, arg) in self.args.iter().enumerate() {
            let changed = change(arg);
            if !changed.is_copy_of(arg) {
                let before = self.args[..at].iter().cloned();
                let after = self.args[at + 1..].iter().map(change);
                let args = Args::new(before.chain([changed]).chain(after).collect());
                return Ty { head: self.head, args };
            }
        }
        self.clone()
    }

    fn is_copy_of(&self, other: &Ty) -> bool {
        let address = |ty: &Ty| ty.args.terms.as_ref().map(Arc::as_ptr);
        address(self) == address(other) && self.head == other.head
    }
}

impl Deref for Args {
    type Target = [Ty];

    fn deref(&self) -> &[Ty] {
        self.terms.as_deref().unwrap_or_default()
    }
}

impl From<Vec<Ty>> for Args {
    fn from(args: Vec<Ty>) -> Args {
        if args.is_empty() { Args::NONE } else { Args::new(args.into()) }
    }
}

impl From<&[Ty]> for Args {
    fn from(args: &[Ty]) -> Args {
        if args.is_empty() { Args::NONE } else { Args::new(args.into()) }
    }
}

impl<const N: usize> From<[Ty; N]> for Args {
    fn from(args: [Ty; N]) -> Args {
        if N == 0 { Args::NONE } else { Args::new(args.into()) }
    }
}

impl FromIterator<Ty> for Args {
    fn from_iter<I: IntoIterator<Item = Ty>>(args: I) -> Args {
        Vec::from_iter(args).into()
    }
}

impl<'a> IntoIterator for &'a Args {
    type Item = &'a Ty;
    type IntoIter = std::slice::Iter<'a, Ty>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for Args {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
