//! The arguments of a term, which copies of the term share.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::Ty;

/// `None` when there are none, so that a leaf needs no allocation.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Args(Option<Arc<[Ty]>>);

impl Args {
    pub(crate) const NONE: Args = Args(None);
}

impl Ty {
    /// The term with each argument changed, in order. Most changes leave most terms as they are,
    /// and nothing is allocated for those.
    pub(super) fn map_args(&self, change: &mut dyn FnMut(&Ty) -> Ty) -> Ty {
        for (at, arg) in self.args.iter().enumerate() {
            let changed = change(arg);
            if !changed.is_copy_of(arg) {
                let before = self.args[..at].iter().cloned();
                let after = self.args[at + 1..].iter().map(change);
                let args = Args(Some(before.chain([changed]).chain(after).collect()));
                return Ty { head: self.head, args };
            }
        }
        self.clone()
    }

    fn is_copy_of(&self, other: &Ty) -> bool {
        let address = |ty: &Ty| ty.args.0.as_ref().map(Arc::as_ptr);
        address(self) == address(other) && self.head == other.head
    }
}

impl Deref for Args {
    type Target = [Ty];

    fn deref(&self) -> &[Ty] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl From<Vec<Ty>> for Args {
    fn from(args: Vec<Ty>) -> Args {
        Args((!args.is_empty()).then(|| args.into()))
    }
}

impl From<&[Ty]> for Args {
    fn from(args: &[Ty]) -> Args {
        Args((!args.is_empty()).then(|| args.into()))
    }
}

impl<const N: usize> From<[Ty; N]> for Args {
    fn from(args: [Ty; N]) -> Args {
        Args((N > 0).then(|| args.into()))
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
