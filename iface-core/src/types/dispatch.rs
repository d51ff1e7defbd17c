//! From the function that a call names to the one that runs.

use super::{Bound, Head, Selection, Solver, Substitution, Ty};
use crate::items::{Impl, Item, Member, Trait};
use crate::resolve::{ItemId, Reason};

/// A function with values for all its generic parameters.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub(crate) function: ItemId,
    pub(crate) values: Substitution,
}

pub(crate) enum Dispatch<'m> {
    /// A free or inherent function, which is the one that was named.
    Direct,
    /// By this impl, to its own method or else to the trait's default.
    Impl(Impl<'m>, Instance),
    /// By whichever impl a parameter or a `dyn` has, or by one of the compiler's.
    Dynamic,
    Unknown(Reason),
}

impl Instance {
    /// The function as its own body sees it.
    pub(crate) fn identity(function: Item<'_>) -> Instance {
        Instance { function: function.id, values: Substitution::new() }
    }

    /// For a trait's method, what has to implement the trait.
    pub(crate) fn bound(&self, trait_: Trait<'_>) -> Option<Bound> {
        Some(trait_.generics().bounds.first()?.map(|ty| ty.substitute(&self.values)))
    }
}

impl<'m> Solver<'m> {
    pub(crate) fn dispatch(&self, named: &Instance) -> Dispatch<'m> {
        let declared = self.model.item(named.function).as_member();
        let Some((declared, goal)) =
            declared.and_then(|it| Some((it, named.bound(it.owner.as_trait()?)?)))
        else {
            return Dispatch::Direct;
        };
        let (impl_, values) = match self.select(&goal) {
            Selection::Impl(impl_, values, _) => (impl_, values),
            Selection::Assumed(_) => match self.blanket_impl(&goal) {
                Some(selected) => selected,
                None => return Dispatch::Dynamic,
            },
            Selection::Builtin(_) => return Dispatch::Dynamic,
            Selection::Hidden(reason) => return Dispatch::Unknown(reason),
            Selection::Ambiguous(_) | Selection::None => {
                return Dispatch::Unknown(
                    goal.term().unknown_part().unwrap_or_else(Reason::not_inferred),
                );
            }
        };
        self.dispatch_to(declared, named, impl_, values)
    }

    /// Whether a call may give the trait the arguments that `impl_` does. With others, as by
    /// `where Self: Trait<Other>`, it reaches another impl.
    pub(crate) fn has_arguments_of(&self, named: &Instance, impl_: Impl<'m>) -> bool {
        let goal = impl_.known_trait().and_then(|trait_| named.bound(trait_));
        let (Some(goal), Some(own)) = (goal, &impl_.generics().implemented) else { return true };
        let own = own.map(|ty| self.normalized(&ty.erased()));
        own.args.iter().zip(&goal.args).all(|(own, other)| self.could_unify(own, other))
    }

    /// Whether `self`, of the type `own`, has this type only by being made a `dyn`.
    pub(crate) fn is_coerced_object(&self, ty: &Ty, own: &Ty) -> bool {
        let object = self.model.pointee(ty);
        object.head == Head::Dyn
            && !self.model.pointer_chain(own).skip(1).any(|target| target == object)
    }

    /// What runs for a `Dynamic` call if the type has the trait by its blanket impl, whose bounds
    /// are not known to hold.
    pub(crate) fn blanket_method(&self, named: &Instance) -> Option<Instance> {
        let declared = self.model.item(named.function).as_member()?;
        let goal = named.bound(declared.owner.as_trait()?)?;
        let (impl_, values) = self.possible_blanket_impl(&goal)?;
        match self.dispatch_to(declared, named, impl_, values) {
            Dispatch::Impl(_, selected) => Some(selected),
            _ => None,
        }
    }

    fn dispatch_to(
        &self,
        declared: Member<'m>,
        named: &Instance,
        impl_: Impl<'m>,
        values: Substitution,
    ) -> Dispatch<'m> {
        let Some(method) = declared.namesake_in(*impl_) else {
            return impl_
                .gap_for(declared.name())
                .map_or(Dispatch::Impl(impl_, named.clone()), Dispatch::Unknown);
        };
        // The two may give their own parameters other names.
        let generics = method.generics();
        let own = named
            .values
            .iter()
            .skip(declared.generics().inherited.0)
            .map(|(_, value)| value.clone());
        let own = generics.parameters.iter().skip(generics.inherited.0).copied().zip(own);
        let values = values
            .into_iter()
            .map(|(parameter, value)| (parameter, self.settled(&value)))
            .chain(own);
        Dispatch::Impl(impl_, Instance { function: method.id, values: values.collect() })
    }

    /// The type with no variable left in it.
    pub(crate) fn settled(&self, ty: &Ty) -> Ty {
        let ty = self.with_fallback(ty);
        if ty.is_closed() {
            return ty;
        }
        ty.map(&mut |part| match part.head {
            Head::Infer(_) => Ty::unknown("_", Reason::not_inferred()),
            _ => part,
        })
    }
}
