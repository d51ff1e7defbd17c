//! Whether a method has the same types for the wrapped value as for the wrapper.

use rustc_hash::FxHashMap;

use super::Objection;
use super::follow::Follower;
use crate::items::{Member, MemberKind, Trait};
use crate::syntax::types::TypePath;
use crate::types::{Answer, Bound, Comparer, Head, Substitution, TraitRef, Ty};
use crate::wrappers::Wrapper;

/// The method that a forwarder calls. That of a twin has to have the same signature.
pub(super) fn callee<'m>(
    wrapper: Wrapper<'m>,
    declared: Member<'m>,
) -> Result<Member<'m>, Objection> {
    let impl_ = wrapper.impl_;
    let Some(twin) = impl_.twin() else { return Ok(declared) };
    let apply = |trait_, written: Option<&TypePath>| {
        Some(impl_.apply(trait_, written?, &impl_.own_env().with_self(Ty::leaf(Head::SelfType))))
    };
    let own = apply(wrapper.trait_, impl_.header().ok().and_then(|it| it.trait_.as_ref()));
    let theirs = apply(twin.trait_, twin.marker.arguments.target.as_ref()).map(TraitRef::lineage);
    let is_equal = |callee: &Member<'m>| {
        let namesakes = theirs.iter().flat_map(|it| it.members_named(callee.name()));
        own.iter().zip(namesakes.filter(|(it, _)| it == callee)).any(|(own, wanted)| {
            Comparer::new(impl_.model).members((declared, &own.env), wanted).is_ok()
        })
    };
    let unequal = || format!("its signature is not the same in `{}`", twin.trait_.name()).into();
    twin.namesakes(declared).find(is_equal).ok_or_else(unequal)
}

impl<'m> Follower<'_, 'm> {
    /// The trait that declares the method to call.
    pub(super) fn called_trait(&self) -> Trait<'m> {
        Trait(self.callee.owner)
    }

    /// A type in the trait's terms, as the wrapper has it.
    pub(super) fn for_wrapper(&self, ty: &Ty) -> Ty {
        self.solver.normalized(&ty.substitute(&self.own_values()))
    }

    pub(super) fn is_implementor(&self, ty: &Ty) -> bool {
        self.bound_on(ty).is_some()
    }

    /// Whether the arguments and the result can be handed on as they are, and the wrapper's bounds
    /// on the method grant the subject's.
    pub(super) fn agree(&self, subject: &Ty) -> Result<(), Objection> {
        let (model, generics) = (self.solver.model, self.declared.generics());
        let bound = self.bound_on(subject).ok_or("the wrapped type may not implement the trait")?;
        let (own, theirs) = (self.own_values(), bound.substitution(model));
        let called = self.callee.generics();
        // A twin may give the method's parameters other names.
        let renamed = (called.parameters.iter().skip(called.inherited.0).copied())
            .zip(generics.parameters.iter().skip(generics.inherited.0).map(|&it| Ty::leaf(it)));
        let theirs = Substitution::from_iter(theirs.into_iter().chain(renamed));
        let is_same = |(ty, called): (&Ty, &Ty)| {
            let (own, theirs) = (ty.substitute(&own), called.substitute(&theirs));
            own == theirs || {
                let [own, theirs] = [own, theirs].map(|ty| self.solver.normalized(&ty));
                own == theirs
                    && !own.any(&|it| matches!(it.head, Head::Unknown(..) | Head::Infer(_)))
            }
        };
        let arguments = generics
            .inputs
            .iter()
            .zip(&called.inputs)
            .skip(usize::from(self.declared.has_receiver()));
        if !arguments.chain(generics.output.iter().zip(&called.output)).all(is_same) {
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
        let is_granted = |wanted: &Bound| {
            let is_it = |own: &Bound| {
                is_same((&own.subject, &wanted.subject)) && is_same((&own.term(), &wanted.term()))
            };
            bounds().any(is_it)
                || self.solver.holds(&wanted.map(|ty| ty.substitute(&theirs))) == Answer::Yes
        };
        let is_met = called.bounds.iter().skip(called.inherited.1).all(is_granted);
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
        let same = match self.callee == self.declared {
            true => Bound { subject: ty.clone(), ..own.clone() },
            false => self.solver.any_bound(ty, self.called_trait()),
        };
        if self.solver.holds(&same) == Answer::Yes {
            return Some(same.map(|ty| self.solver.resolved(ty)));
        }
        self.wrapper.called_bounds().get(ty).filter(|it| it.trait_ == same.trait_).cloned()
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
                let bound = instance.bound(function.owner.as_trait()?)?;
                let is_known = bound.args.iter().all(|it| it.unknown_part().is_none());
                is_known.then(|| (bound.subject.clone(), bound))
            });
            bounds.collect()
        })
    }
}
