//! Whether a method has the same types for the wrapped value as for the wrapper.

use rustc_hash::FxHashMap;

use super::Reason;
use super::follow::Follower;
use crate::items::{MemberKind, Trait};
use crate::types::{Answer, Bound, Head, Substitution, Ty};
use crate::wrappers::Wrapper;

impl Follower<'_, '_> {
    /// A type in the trait's terms, as the wrapper has it.
    pub(super) fn for_wrapper(&self, ty: &Ty) -> Ty {
        self.solver.normalized(&ty.substitute(&self.own_values()))
    }

    pub(super) fn is_implementor(&self, ty: &Ty) -> bool {
        self.bound_on(ty).is_some()
    }

    /// Whether the arguments and the result can be handed on as they are, and the wrapper's bounds
    /// on the method grant the subject's.
    pub(super) fn agree(&self, subject: &Ty) -> Result<(), Reason> {
        let (model, generics) = (self.solver.model, self.declared.generics());
        let bound = self.bound_on(subject).ok_or("the wrapped type may not implement the trait")?;
        let (own, theirs) = (self.own_values(), bound.substitution(model));
        let is_same = |ty: &Ty| {
            let [own, theirs] = [&own, &theirs].map(|values| ty.substitute(values));
            own == theirs || {
                let [own, theirs] = [own, theirs].map(|ty| self.solver.normalized(&ty));
                own == theirs
                    && !own.any(&|it| matches!(it.head, Head::Unknown(..) | Head::Infer(_)))
            }
        };
        let arguments = generics.inputs.iter().skip(usize::from(self.declared.has_receiver()));
        if !arguments.chain(&generics.output).all(is_same) {
            return Err("its arguments or result have other types for the wrapped value".into());
        }
        let bounds = || generics.bounds.iter().skip(generics.inherited.1);
        if bounds().any(|bound| self.hides_associated_types(bound)) {
            return Err("its `where` clause hides what the impl's associated types are".into());
        }
        // The compiler refuses a bound that names no parameter and does not hold.
        let is_false = |bound: &Bound| {
            let bound = bound.map(|ty| self.for_wrapper(ty));
            ![&bound.subject, &bound.term()].iter().any(|ty| ty.any(&Ty::is_abstract))
                && self.solver.holds(&bound) != Answer::Yes
        };
        if bounds().any(is_false) {
            return Err("the wrapper may not meet its `where` clause".into());
        }
        let is_granted = |bound: &Bound| {
            (is_same(&bound.subject) && is_same(&bound.term()))
                || self.solver.holds(&bound.map(|ty| ty.substitute(&theirs))) == Answer::Yes
        };
        let is_met = bounds().all(is_granted);
        is_met.then_some(()).ok_or("the wrapped type may not meet its `where` clause".into())
    }

    /// Under `where Self: Trait`, the compiler looks no further than that bound for `Self::Item`.
    fn hides_associated_types(&self, bound: &Bound) -> bool {
        let has_types =
            |trait_: Trait<'_>| trait_.members().any(|it| it.member_kind() == MemberKind::Type);
        let own = self.wrapper.trait_.with_supertraits().0;
        let named = Trait(self.solver.model.item(bound.trait_));
        bound.subject.head == Head::SelfType
            && named.is_or_extends(|it| own.contains(&it) && has_types(it)) != Ok(false)
    }

    fn own_values(&self) -> Substitution {
        let implemented = self.wrapper.impl_.generics().implemented.as_ref();
        implemented.map_or_else(Vec::new, |bound| bound.substitution(self.solver.model))
    }

    /// The type's impl of the trait: with the wrapper's arguments, or else its only one.
    fn bound_on(&self, ty: &Ty) -> Option<Bound> {
        let own = self.wrapper.impl_.generics().implemented.as_ref()?;
        let same = Bound { subject: ty.clone(), ..own.clone() };
        if self.solver.holds(&same) == Answer::Yes {
            return Some(same);
        }
        self.wrapper.called_bounds().get(ty).cloned()
    }
}

impl<'m> Wrapper<'m> {
    /// What its methods already call has an impl, even one that can't be seen.
    fn called_bounds(self) -> &'m FxHashMap<Ty, Bound> {
        self.impl_.memo(|| {
            let calls = self.forwarded().flat_map(|forwarding| forwarding.calls());
            let bounds = calls.filter_map(|call| {
                let instance = call.instance.as_ref()?;
                let function = self.impl_.model.item(instance.function).as_member()?;
                let bound =
                    instance.bound(self.trait_).filter(|_| function.owner == *self.trait_)?;
                let is_known = bound.args.iter().all(|it| it.unknown_part().is_none());
                is_known.then(|| (bound.subject.clone(), bound))
            });
            bounds.collect()
        })
    }
}
