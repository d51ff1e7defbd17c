//! The traits that a type has by its make-up, as far as source shows them for certain.

use super::{Answer, Head, Ty};
use crate::items::{Impl, Trait};

/// Fields of fields are followed this deep.
const MAX_DEPTH: usize = 8;

/// Types of std that are `Send` and `Sync` when their arguments are.
const PLAIN_DATA: &[&str] = &[
    "BTreeMap",
    "BTreeSet",
    "Box",
    "Duration",
    "Global",
    "HashMap",
    "HashSet",
    "Mutex",
    "Option",
    "PathBuf",
    "PhantomData",
    "RandomState",
    "Result",
    "String",
    "Vec",
    "VecDeque",
];

impl<'m> Impl<'m> {
    /// Whether bounds or impls in view say that a type implements the trait of std at `path`.
    pub(crate) fn knows_std_trait(self, ty: &Ty, path: &str) -> bool {
        let trait_ = self.model.std_trait(path);
        trait_.is_some_and(|trait_| self.solver().implements(ty, trait_) == Answer::Yes)
    }

    pub(crate) fn is_sized(self, ty: &Ty) -> bool {
        let is_open = matches!(ty.head, Head::Slice | Head::Projection(_));
        !is_open && !self.solver().is_maybe_unsized(ty)
    }

    pub(crate) fn is_unpin(self, ty: &Ty) -> bool {
        self.model.std_trait("marker::Unpin").is_some_and(|unpin| self.has_auto_trait(ty, unpin))
    }

    /// Whether a type is sure to be `Send`, `Sync` or `Unpin`.
    pub(crate) fn has_auto_trait(self, ty: &Ty, trait_: Trait<'m>) -> bool {
        self.has_auto_trait_within(ty, trait_, MAX_DEPTH)
    }

    fn has_auto_trait_within(self, ty: &Ty, trait_: Trait<'m>, depth: usize) -> bool {
        let has = |part: &Ty| depth > 0 && self.has_auto_trait_within(part, trait_, depth - 1);
        let is_unpin = trait_.name() == "Unpin";
        match (ty.head, self.solver().std_name(ty)) {
            (Head::Primitive(_) | Head::Literal(_) | Head::Never | Head::Fn { .. }, _) => true,
            (Head::Reference { .. } | Head::Pointer { .. }, _)
            | (_, Some("Arc" | "Box" | "Rc"))
                if is_unpin =>
            {
                true
            }
            (Head::Tuple | Head::Slice | Head::Array, _) => ty.type_args().all(has),
            (_, Some(name)) => {
                let inherits =
                    if is_unpin { name != "PhantomPinned" } else { PLAIN_DATA.contains(&name) };
                inherits && ty.type_args().all(has)
            }
            (Head::Adt(id), _) => {
                let adt = self.model.item(id);
                adt.header().is_ok_and(|header| {
                    let mut fields = header.variants.iter().flat_map(|variant| &variant.fields);
                    fields.all(|(_, field)| has(&adt.lower(field, &adt.env_in(ty))))
                })
            }
            _ => self.solver().implements(ty, trait_) == Answer::Yes,
        }
    }
}
