//! Which calls go to another implementor of an impl's trait, and which lead back to the impl.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use crate::bodies::{AccessPath, Call, Fidelity, Goal, Interest, Lead, Origin, Source};
use crate::items::{Impl, Item, Member, Trait, Twin};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Bound, Dispatch, Head, Solver, Ty};

/// Judges the calls that the methods of one trait impl make.
pub(crate) struct Implementors<'m> {
    pub(crate) impl_: Impl<'m>,
    /// The impl's own, or its twin.
    pub(crate) trait_: Trait<'m>,
    twin: Option<Twin<'m, 'm>>,
    solver: Solver<'m>,
    own: Ty,
    holds_any: OnceCell<bool>,
    /// A marker says that there is such a call, so it is looked for in any helper.
    is_declared: bool,
    /// Whether a value of a type leads to an implementor.
    leading: RefCell<FxHashMap<Ty, bool>>,
}

/// Notes each call of one of the trait's methods.
pub(super) struct AnyMethod<'m> {
    /// `None` for an inherent impl, and for one of an unknown trait.
    pub(super) implementors: Option<Implementors<'m>>,
    targets: Vec<AccessPath>,
}

impl<'m> Implementors<'m> {
    pub(crate) fn of(impl_: Impl<'m>) -> Option<Implementors<'m>> {
        let (trait_, solver) = (impl_.wrapped_trait()?, impl_.solver());
        let own = solver.normalized(&impl_.self_ty().erased());
        Some(Implementors {
            impl_,
            trait_,
            twin: impl_.twin(),
            solver,
            own,
            holds_any: OnceCell::new(),
            is_declared: impl_.marker(MarkerKind::Forwards).is_some(),
            leading: RefCell::default(),
        })
    }

    pub(super) fn declared(self) -> Implementors<'m> {
        Implementors { is_declared: true, ..self }
    }

    /// Whether the call is of `method`, the trait's or an inherent one of its name, on another
    /// implementor.
    pub(crate) fn judge(&self, call: &Call<'_, 'm>, method: Member<'m>) -> Interest {
        if !method.has_namesake(call.name) {
            return Interest::None;
        }
        let as_self = match call.origins.first().filter(|_| method.has_receiver()) {
            Some(origin) if origin.may_be_self() => origin.fidelity,
            Some(origin) if origin.is_reached() => Fidelity::Derived,
            Some(origin) if origin.source != Source::Made || self.holds_any() => {
                return Interest::None;
            }
            None if method.has_receiver() => return Interest::None,
            // With nothing to tell two values apart, only another impl is progress.
            _ => Fidelity::Exact,
        };
        let (function, subject) = match (call.target, call.subject()) {
            (Ok((function, _)), Some(subject)) => (function.as_member(), subject),
            (Ok(_), None) => return Interest::None,
            (Err(reason), _) => return Interest::Doubtful(reason),
        };
        let Some(function) = function.filter(|it| it.has_receiver() == method.has_receiver())
        else {
            return Interest::None;
        };
        if let Head::Unknown(_, reason) = self.impl_.model.pointee(&subject).head {
            return Interest::Doubtful(reason);
        }
        match (function.owner.as_trait(), as_self) {
            (Some(_), _)
                if self.declared_method(call.name) != Some(function)
                    && function.owner != *self.trait_ =>
            {
                Interest::None
            }
            (Some(_), Fidelity::Derived) => Interest::Sure,
            (Some(_), _) if !self.leads_back(call, &subject) => Interest::Sure,
            (Some(_), Fidelity::Exact) => Interest::Own,
            (Some(_), _) => Interest::Doubtful(Reason::new("the receiver may be `self` again")),
            // The type's own inherent method is a helper like any other.
            (None, Fidelity::Exact | Fidelity::Perhaps) if subject == self.own => Interest::None,
            (None, _) => {
                match self.implements(&subject).max(self.implements(&Ty::reference(false, subject)))
                {
                    Answer::Yes => Interest::Sure,
                    Answer::Unknown(reason) => Interest::Doubtful(reason),
                    Answer::No => Interest::None,
                }
            }
        }
    }

    /// A call of something unknown may be that of a helper, if it is given a way to an implementor.
    pub(crate) fn judge_unknown(&self, call: &Call<'_, 'm>) -> Interest {
        let original = call.name.strip_prefix("super_").map(Name::new);
        match call.target {
            // `must_augment` generates that one.
            Err(_) if original.is_some_and(|it| self.trait_.members_named(it).next().is_some()) => {
                Interest::None
            }
            Err(reason) if call.reached_inputs().any(|ty| self.is_leading(ty)) => {
                Interest::Unknown(reason)
            }
            _ => Interest::None,
        }
    }

    /// A required method of a parameter or a `dyn` may do anything with an implementor that it takes
    /// as an argument.
    pub(crate) fn judge_open(&self, call: &Call<'_, 'm>) -> Interest {
        let model = self.impl_.model;
        let is_required =
            call.function().is_some_and(|it| !it.is_std() && it.data.ast.body().is_none());
        let is_given = |(origin, ty): (&&Origin, &Ty)| {
            origin.is_reached()
                && !origin.may_be_self()
                && self.implements(model.pointee(ty)) == Answer::Yes
        };
        let receivers = usize::from(call.function().is_some_and(Item::has_receiver));
        let is_open = is_required
            && call.origins.iter().zip(call.inputs).skip(receivers).any(is_given)
            && matches!(call.dispatch(), Dispatch::Dynamic);
        match is_open {
            true => Interest::Unknown(Reason::new(format!(
                "the wrapped value is handed to `{}`, whose body is not known",
                call.name
            ))),
            false => Interest::None,
        }
    }

    /// Whether a helper could call a method of the trait on another implementor.
    pub(crate) fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        // Dependencies come first, so an earlier crate has never heard of the trait.
        let sees_trait = self.trait_.is_std() || helper.krate() >= self.trait_.krate();
        // What an unknown implementor's other methods do is up to it.
        let is_abstract = || {
            helper.as_member().is_some_and(|it| it.owner == *self.trait_)
                && !matches!(call.dispatch(), Dispatch::Impl(..))
        };
        let types =
            || call.target.iter().flat_map(|(_, instance)| &instance.values).map(|(_, ty)| ty);
        // Where its type holds no implementor, `self` says nothing of where one may be named.
        let is_way = |ty: &Ty| {
            self.is_leading(ty) && (self.is_declared || self.holds_any() || !self.points_to_own(ty))
        };
        let is_handed_the_call = || {
            let is_unchanged =
                |it: &&Origin| it.fidelity == Fidelity::Exact && it.source != Source::Made;
            call.origins.iter().all(is_unchanged) && !helper.is_constructor()
        };
        let is_local = helper.package().is_some_and(|it| it.is_local);
        if !sees_trait || is_abstract() {
            Lead::None
        } else if call.reached_inputs().any(is_way)
            || (call.reached_inputs().next().is_some() && self.is_for_implementors(helper))
        {
            let mut operands = call.origins.iter().zip(call.inputs);
            let is_near = operands.any(|(origin, ty)| is_way(ty) && self.is_near(origin, ty));
            if is_near { Lead::Strong } else { Lead::Distant }
        } else if (!self.holds_any() && is_local && (self.is_declared || is_handed_the_call()))
            || types().any(|ty| ty.is_abstract() && self.is_leading(ty))
        {
            Lead::Faint
        } else {
            Lead::None
        }
    }

    /// Whether a value is `self`, or stands for any implementor.
    fn is_near(&self, origin: &Origin, ty: &Ty) -> bool {
        let is_open = |part: &Ty| {
            let may_be_any = match part.head {
                Head::Dyn => origin.fidelity < Fidelity::Derived,
                _ => part.is_abstract(),
            };
            may_be_any && self.implements(part) != Answer::No
        };
        origin.may_be_self() || (origin.is_reached() && ty.any(&is_open))
    }

    /// Whether it is a method of an impl for every implementor of the trait.
    fn is_for_implementors(&self, helper: Item<'m>) -> bool {
        let impl_ = helper.as_member().and_then(|it| it.owner.as_impl());
        impl_.is_some_and(|impl_| impl_.is_blanket_over(self.trait_))
    }

    /// The trait's method of this name. That of a twin may also be a supertrait's.
    fn declared_method(&self, name: Name) -> Option<Member<'m>> {
        match self.twin {
            Some(twin) => twin.members_named(name).find(|it| it.is_method()),
            None => self.trait_.members_named(name).find(|it| it.is_method()),
        }
    }

    /// A number is copied where it is stored, so no call on the copy is one on the original.
    pub(super) fn is_other_implementor(&self, ty: &Ty) -> bool {
        !matches!(ty.head, Head::Primitive(_))
            && !self.points_to_own(ty)
            && self.implements(self.impl_.model.pointee(ty)) == Answer::Yes
    }

    /// A parameter stands for no type that the impl's code has built.
    pub(super) fn may_be_built_around_one(&self, ty: &Ty) -> bool {
        let is_parameter =
            matches!(self.impl_.model.pointee(ty).head, Head::Parameter(..) | Head::Projection(_));
        let is_opaque = |part: &Ty| matches!(part.head, Head::Dyn | Head::Fn { .. });
        !is_parameter && (ty.any(&is_opaque) || self.is_leading(ty))
    }

    /// Whether a value of the type is, or is built around, a parameter or `dyn` that the trait binds.
    pub(super) fn is_around_bound_type(&self, ty: &Ty) -> bool {
        self.impl_.model.std_type_name(ty) != Some("PhantomData")
            && ty.any(&|part| part.is_abstract() && self.implements(part) == Answer::Yes)
    }

    fn holds_any(&self) -> bool {
        *self.holds_any.get_or_init(|| !self.impl_.components().is_empty())
    }

    /// Whether the type is the impl's own, or a pointer to that.
    pub(crate) fn points_to_own(&self, ty: &Ty) -> bool {
        self.impl_.model.pointer_chain(ty).any(|it| *it == self.own)
    }

    /// Whether the trait's method, called on `self` as this type, runs the impl's again.
    pub(crate) fn leads_back(&self, call: &Call<'_, 'm>, subject: &Ty) -> bool {
        let model = self.impl_.model;
        let is_object = call.solver.is_coerced_object(subject, &self.own)
            && call.origins.first().is_some_and(|it| it.is_reached());
        match call.dispatch() {
            // A twin's method runs the impl's again only through a bridge in the other direction.
            dispatch if self.twin.is_some() => {
                let bridge = self.impl_.known_trait().filter(|_| self.points_to_own(subject));
                matches!((dispatch, bridge), (Dispatch::Impl(it, _), Some(own)) if it.is_blanket_over(own))
            }
            Dispatch::Impl(impl_, _) if impl_.id == self.impl_.id => {
                *subject == self.own || !call.origins.is_empty() && self.points_to_own(subject)
            }
            // An impl for pointers to any implementor passes the call on.
            Dispatch::Impl(impl_, _) => {
                let is_for_pointers = model.pointer_target(impl_.self_ty()).is_some()
                    && model.pointee(impl_.self_ty()).is_abstract();
                is_for_pointers
                    && *subject != self.own
                    && (is_object || self.points_to_own(subject))
            }
            _ => {
                let is_same_trait = |(_, named)| call.solver.has_arguments_of(named, self.impl_);
                (is_object || *subject == self.own) && call.target.is_ok_and(is_same_trait)
            }
        }
    }

    pub(super) fn implements(&self, ty: &Ty) -> Answer {
        self.solver.implements(ty, self.trait_)
    }

    fn is_leading(&self, ty: &Ty) -> bool {
        let ty = self
            .impl_
            .model
            .pointer_chain(ty)
            .find(|it| **it == self.own)
            .unwrap_or(self.impl_.model.pointee(ty));
        let work_out = || {
            ty.any(&|part| {
                *part == self.own
                    || matches!(
                        part.head,
                        Head::Unknown(..)
                            | Head::PinProjection { .. }
                            | Head::MethodParameter(..)
                            | Head::Impl
                    )
            }) || self.solver.is_or_holds(ty, self.trait_)
        };
        *self.leading.borrow_mut().entry(ty.clone()).or_insert_with(work_out)
    }
}

impl<'m> Impl<'m> {
    /// Whether it is for every implementor of the trait.
    fn is_blanket_over(self, trait_: Trait<'m>) -> bool {
        let is_it = |bound: &Bound| bound.trait_ == trait_.id && bound.subject == *self.self_ty();
        self.self_ty().is_abstract() && self.generics().bounds.iter().any(is_it)
    }
}

impl<'m> AnyMethod<'m> {
    pub(super) fn of(impl_: Impl<'m>) -> AnyMethod<'m> {
        let targets = super::record::paths_of(impl_.held_values());
        AnyMethod { implementors: Implementors::of(impl_), targets }
    }
}

impl<'m> Goal<'m> for AnyMethod<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        let Some(implementors) = &self.implementors else { return Interest::None };
        let own = || implementors.impl_.members_named(call.name).find(|it| it.is_method());
        let named = implementors.declared_method(call.name);
        match named.or_else(|| own().filter(|_| implementors.twin.is_none())) {
            Some(method) => implementors.judge(call, method),
            None => implementors.judge_unknown(call).max(implementors.judge_open(call)),
        }
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        self.implementors.as_ref().map_or(Lead::None, |it| it.lead(call, helper))
    }

    fn cares_for(&self, word: Name) -> bool {
        self.implementors.as_ref().is_some_and(|it| match it.twin {
            Some(_) => it.declared_method(word).is_some(),
            None => it.impl_.members_named(word).next().is_some(),
        })
    }

    fn is_target(&self, ty: &Ty) -> bool {
        self.implementors.as_ref().is_some_and(|it| it.is_other_implementor(ty))
    }

    fn may_hold_target(&self, ty: &Ty) -> bool {
        self.implementors.as_ref().is_some_and(|it| it.may_be_built_around_one(ty))
    }

    fn targets(&self) -> &[AccessPath] {
        &self.targets
    }

    fn minds_guards(&self) -> bool {
        true
    }
}
