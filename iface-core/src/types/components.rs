//! Searches what a value is made of for the implementors of a trait.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Answer, Head, Solver, Ty};
use crate::items::{Impl, Trait};
use crate::resolve::reads::{Memo, SharedTable};
use crate::syntax::Name;

/// The types that one search looks at, nearest first.
const MAX_TYPES: usize = 256;
/// Fields of fields are searched this deep.
const MAX_FIELDS: usize = 4;

/// An implementor inside a value.
#[derive(Debug, Clone)]
pub(crate) struct Component {
    pub(crate) ty: Ty,
    /// From the whole value to it: each step, with the type that it starts from.
    pub(crate) steps: Vec<(Ty, Step)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Step {
    /// Of a struct or tuple, or of that variant.
    Field(Option<Name>, Name),
    /// Through a pointer, or a parameter's `Deref`.
    Deref,
    /// Into a type that does not show how it keeps its argument: a lock, a cell, a collection.
    Argument,
}

impl<'m> Impl<'m> {
    /// The other implementors of its trait, or of its twin, in a value of its type.
    pub(crate) fn components(self) -> &'m [Component] {
        self.memo::<Vec<Component>>(|| {
            self.wrapped_trait().map_or_else(Vec::new, |trait_| {
                self.solver().components(self.self_ty(), trait_).collect()
            })
        })
    }
}

impl<'m> Solver<'m> {
    /// Whether the type implements the trait, or has a component that does.
    pub(crate) fn is_or_holds(&self, ty: &Ty, trait_: Trait<'m>) -> bool {
        #[derive(Default)]
        struct Known(SharedTable<Ty, Memo<bool>>);
        let search = |solver: &Solver<'m>| {
            solver.implements(ty, trait_) == Answer::Yes
                || solver.components(ty, trait_).next().is_some()
        };
        // No item's bounds have a say about a type without parameters.
        match ty.any(&|part| part.is_abstract() && part.head != Head::Dyn) {
            true => search(self),
            false => {
                let Known(known) = trait_.memo_in_view(Known::default);
                *known.cell(ty.clone()).get_or_init(|| search(&trait_.solver()))
            }
        }
    }

    /// The outermost implementors inside a value of this type, other than the type itself. A pointer
    /// counts only when what it points to does not.
    pub(crate) fn components(
        &self,
        whole: &Ty,
        trait_: Trait<'m>,
    ) -> impl Iterator<Item = Component> {
        let whole = self.normalized(&whole.erased());
        let mut opened = FxHashSet::from_iter([whole.clone()]);
        let mut queue =
            VecDeque::from(self.parts(&Component { ty: whole.clone(), steps: Vec::new() }));
        let visit = move |_| {
            let part = queue.pop_front()?;
            if part.ty == whole {
                return Some(None);
            }
            let is_one = |ty: &Ty| *ty != whole && self.is_implementor(ty, trait_);
            let points_to_one = self.model.pointer_chain(&part.ty).skip(1).any(is_one);
            // std's own impl for `Box<Self>` says no more than that the type nests in itself.
            let is_nested = self.model.pointee(&part.ty) == &whole;
            if !is_nested && !points_to_one && is_one(&part.ty) {
                return Some(Some(part));
            }
            if !matches!(part.ty.head, Head::Adt(id) if !self.model.crates.is_std(id.krate))
                || opened.insert(part.ty.clone())
            {
                queue.extend(self.parts(&part));
            }
            Some(None)
        };
        (0..MAX_TYPES).map_while(visit).flatten()
    }

    /// A type is seldom used with arguments that its own impls rule out.
    fn is_implementor(&self, ty: &Ty, trait_: Trait<'m>) -> bool {
        match self.implements(ty, trait_) {
            Answer::Unknown(_) => self
                .impls_for(ty, trait_)
                .iter()
                .any(|(impl_, _)| impl_.adt().is_some_and(|it| !it.is_std())),
            answer => answer == Answer::Yes,
        }
    }

    fn parts(&self, whole: &Component) -> Vec<Component> {
        let ty = &whole.ty;
        let fields = whole.steps.iter().filter(|(_, step)| matches!(step, Step::Field(..))).count();
        let arguments =
            || ty.type_args().map(|argument| (Step::Argument, argument.clone())).collect();
        let parts: Vec<(Step, Ty)> = match (ty.head, self.model.std_type_name(ty)) {
            _ if let Some(target) = self.model.pointer_target(ty) => {
                vec![(Step::Deref, target.clone())]
            }
            (_, Some("PhantomData")) => Vec::new(),
            (Head::Pointer { .. } | Head::Slice | Head::Array, _) => arguments(),
            (Head::Tuple, _) => {
                let field = |(at, part): (usize, &Ty)| {
                    (Step::Field(None, Name::new(&at.to_string())), part.clone())
                };
                ty.args.iter().enumerate().map(field).collect()
            }
            (Head::Adt(id), std_name) => {
                let adt = self.model.item(id);
                let is_enum = adt.variant(None).is_none();
                let own = if fields < MAX_FIELDS { self.fields(ty) } else { Vec::new() };
                let is_local = adt.package().is_some_and(|package| package.is_local);
                // Another crate's generic type is a container, whatever it is built from.
                let is_container = !is_enum
                    && !is_local
                    && !whole.steps.is_empty()
                    && ty.type_args().next().is_some();
                match is_container || (std_name.is_some() && own.is_empty()) {
                    true => arguments(),
                    false => own
                        .into_iter()
                        .map(|(variant, field, ty)| {
                            (Step::Field(is_enum.then_some(variant.name), field.name), ty)
                        })
                        .collect(),
                }
            }
            (Head::Parameter(..) | Head::Projection(_), _) => {
                self.deref(ty).into_iter().flatten().map(|target| (Step::Deref, target)).collect()
            }
            _ => Vec::new(),
        };
        let longer = |(step, part)| Component {
            ty: part,
            steps: whole.steps.iter().cloned().chain([(ty.clone(), step)]).collect(),
        };
        parts.into_iter().map(longer).collect()
    }
}
