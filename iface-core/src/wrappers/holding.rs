//! The way from a wrapper to the values that it wraps, as declared types show it.

use crate::items::{Impl, Item, Trait};
use crate::syntax::Name;
use crate::syntax::ast::{AdtKind, ItemKind};
use crate::syntax::types::Variant;
use crate::types::{Answer, Head, Solver, Ty};

/// Types inside types are followed this deep.
const MAX_DEPTH: usize = 6;

/// How a value holds implementors of a trait.
pub(crate) enum Holding {
    /// It is one.
    Implementor(Ty),
    Pointer {
        kind: Pointer,
        /// The pointer's own type, if that implements the trait too.
        as_implementor: Option<Ty>,
        target: Box<Holding>,
    },
    Lock(Lock, Box<Holding>),
    Option(Box<Holding>),
    Sequence(Box<Holding>),
    Field {
        name: Name,
        /// `Drop` does not forbid moving it out.
        can_move: bool,
        value: Box<Holding>,
    },
    Variants {
        can_move: bool,
        variants: Vec<VariantHolding>,
    },
}

pub(crate) struct VariantHolding {
    pub(crate) name: Name,
    pub(crate) fields: Vec<Name>,
    /// The one field that holds an implementor, if any does.
    pub(crate) held: Option<(Name, Holding)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pointer {
    /// `&T`, or another that only has `Deref`.
    Shared,
    /// `&mut T`, or another that has `DerefMut`.
    Mutable,
    Box,
    Arc,
    Rc,
    /// Around a pointer that has `DerefMut`.
    Pin,
}

#[derive(Clone, Copy)]
pub(crate) enum Lock {
    Mutex,
    ReadWrite,
    RefCell,
}

struct Search<'m> {
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    solver: Solver<'m>,
}

impl<'m> Impl<'m> {
    /// `None` unless there is exactly one way. `field` is one that the impl is seen to forward to.
    pub(crate) fn holding(self, field: Option<Name>) -> Option<Holding> {
        let search = Search { impl_: self, trait_: self.known_trait()?, solver: self.solver() };
        match field {
            Some(field) => search.field(self.self_ty(), Some(field), 0),
            None => search.inside(self.self_ty(), 0),
        }
    }
}

impl Search<'_> {
    fn held(&self, ty: &Ty, depth: usize) -> Option<Holding> {
        if depth > MAX_DEPTH || ty.erased() == self.impl_.self_ty().erased() {
            return None;
        }
        let implements = self.implements(ty);
        let inside =
            (self.is_std_pointer(ty) || !implements).then(|| self.inside(ty, depth)).flatten();
        match inside {
            Some(Holding::Pointer { kind, target, .. }) => Some(Holding::Pointer {
                kind,
                target,
                as_implementor: implements.then(|| ty.clone()),
            }),
            _ if implements => Some(Holding::Implementor(ty.clone())),
            inside => inside,
        }
    }

    /// The solver passes over the arguments of bounds, so it can't be trusted with a blanket impl
    /// such as that for `F: Fn(u8)`.
    fn implements(&self, ty: &Ty) -> bool {
        let has_arguments = |bound: &Ty| bound.type_args().any(|it| *it != Ty::leaf(Head::Bounds));
        let is_doubtful = |(impl_, _): &(Impl<'_>, _)| {
            let own = impl_.self_ty();
            matches!(own.head, Head::Parameter(..))
                && impl_.solver().bounds_of(own).any(has_arguments)
        };
        let impls = self.solver.impls_for(ty, self.trait_);
        match self.solver.implements(ty, self.trait_) {
            Answer::Yes => {
                self.solver.assumed(ty, self.trait_) == Answer::Yes
                    || impls.is_empty()
                    || !impls.iter().all(is_doubtful)
            }
            // Such as `vec::IntoIter`, whose impls have a bound that the table of std can't settle.
            Answer::Unknown(_) => {
                impls.iter().any(|(impl_, _)| impl_.is_std() && impl_.adt().is_some())
                    && !self.is_std_pointer(ty)
            }
            Answer::No => false,
        }
    }

    fn is_std_pointer(&self, ty: &Ty) -> bool {
        matches!(ty.head, Head::Reference { .. })
            || matches!(self.solver.std_name(ty), Some("Arc" | "Box" | "Pin" | "Rc"))
    }

    fn inside(&self, ty: &Ty, depth: usize) -> Option<Holding> {
        let inner = || Some(Box::new(self.held(ty.type_args().next()?, depth + 1)?));
        match (ty.head, self.solver.std_name(ty)) {
            (_, Some("Mutex")) => Some(Holding::Lock(Lock::Mutex, inner()?)),
            (_, Some("RwLock")) => Some(Holding::Lock(Lock::ReadWrite, inner()?)),
            (_, Some("RefCell")) => Some(Holding::Lock(Lock::RefCell, inner()?)),
            (_, Some("Option")) => Some(Holding::Option(inner()?)),
            (Head::Slice | Head::Array, _) | (_, Some("Vec" | "VecDeque")) => {
                Some(Holding::Sequence(inner()?))
            }
            (Head::Adt(_), None) => (self.field(ty, None, depth))
                .or_else(|| self.variants(ty, depth))
                .or_else(|| self.pointer(ty, depth)),
            (Head::Adt(_) | Head::Reference { .. } | Head::Parameter(..), _) => {
                self.pointer(ty, depth)
            }
            _ => None,
        }
    }

    fn pointer(&self, ty: &Ty, depth: usize) -> Option<Holding> {
        let target = self.held(&self.solver.deref(ty).ok()??, depth + 1)?;
        let kind = match self.solver.std_name(ty) {
            Some("Box") => Pointer::Box,
            Some("Arc") => Pointer::Arc,
            Some("Rc") => Pointer::Rc,
            Some("Pin") if self.derefs_mutably(ty.args.first()?) => Pointer::Pin,
            _ if self.derefs_mutably(ty) => Pointer::Mutable,
            _ => Pointer::Shared,
        };
        Some(Holding::Pointer { kind, as_implementor: None, target: target.into() })
    }

    fn derefs_mutably(&self, ty: &Ty) -> bool {
        ty.head == Head::Reference { is_mut: true }
            || matches!(self.solver.std_name(ty), Some("Box" | "MutexGuard" | "RefMut" | "Vec"))
            || self.impl_.knows_std_trait(ty, "ops::DerefMut")
    }

    fn field(&self, ty: &Ty, known: Option<Name>, depth: usize) -> Option<Holding> {
        let adt =
            self.adt(ty, AdtKind::Struct).filter(|&adt| known.is_some() || self.is_open(adt))?;
        let mut held = self.fields(adt, ty, adt.header().ok()?.variants.first()?, depth);
        held.retain(|&(name, _)| known.is_none_or(|known| known == name));
        let [(name, value)] = <[_; 1]>::try_from(held).ok()?;
        Some(Holding::Field { name, can_move: self.can_move(ty), value: value.into() })
    }

    /// Only for the impl's own type, whose variants `Self` names.
    fn variants(&self, ty: &Ty, depth: usize) -> Option<Holding> {
        let adt = self.adt(ty, AdtKind::Enum).filter(|_| depth == 0)?;
        // Another configuration may have other variants.
        if adt.krate() != self.impl_.krate() || source(adt).contains("#[cfg") {
            return None;
        }
        let variant = |variant: &Variant| {
            let mut held = self.fields(adt, ty, variant, depth);
            let fields = variant.fields.iter().map(|&(name, _)| name).collect();
            let may_hold = |(_, field): &(Name, _)| {
                let field = adt.lower(field, &adt.env_in(ty));
                field.unknown_part().is_some() || field.any(&|part| self.implements(part))
            };
            (held.len() == 1 || !variant.fields.iter().any(may_hold)).then(|| VariantHolding {
                name: variant.name,
                fields,
                held: held.pop(),
            })
        };
        let variants: Vec<_> =
            adt.header().ok()?.variants.iter().map(variant).collect::<Option<_>>()?;
        let holds_any = variants.iter().any(|variant| variant.held.is_some());
        holds_any.then(|| Holding::Variants { can_move: self.can_move(ty), variants })
    }

    fn fields(
        &self,
        adt: Item<'_>,
        ty: &Ty,
        variant: &Variant,
        depth: usize,
    ) -> Vec<(Name, Holding)> {
        let env = adt.env_in(ty);
        let held = variant.fields.iter().filter_map(|(name, field)| {
            Some((*name, self.held(&adt.lower(field, &env), depth + 2)?))
        });
        held.collect()
    }

    fn adt(&self, ty: &Ty, kind: AdtKind) -> Option<Item<'_>> {
        let Head::Adt(id) = ty.head else { return None };
        Some(self.impl_.model.item(id)).filter(|adt| adt.adt_kind() == Some(kind))
    }

    /// Whether the impl may use the struct's fields.
    fn is_open(&self, adt: Item<'_>) -> bool {
        let module = adt.ancestors().find(|item| matches!(item.kind(), ItemKind::Module(_)));
        let is_inside = self.impl_.ancestors().any(|item| Some(item.id) == module.map(|it| it.id));
        let fields = adt.header().ok().and_then(|header| header.variants.first());
        let text = source(adt);
        let public = text.matches("pub ").count() + text.matches("pub(crate) ").count();
        is_inside || fields.is_some_and(|variant| public >= variant.fields.len())
    }

    fn can_move(&self, ty: &Ty) -> bool {
        let drop = self.impl_.model.std_trait("ops::Drop");
        drop.is_some_and(|drop| self.solver.impls_for(ty, drop).is_empty())
    }
}

/// A type's definition after its name, for the attributes and visibility that headers leave out.
fn source(adt: Item<'_>) -> &str {
    let range = adt.data.ast.name.span.end as usize..adt.data.ast.span.end as usize;
    adt.data.file.source.text.get(range).unwrap_or_default()
}
