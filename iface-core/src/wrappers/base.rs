//! What counts as a call of a method's base, and whether every path makes one.
//!
//! ```ignore
//! fn visit(&mut self, node: &Node) { self.depth += 1; walk(self, node) }
//! ```
//!
//! Where the default of `visit` is `walk(self, node)`, that call is the base. So is `super_visit`,
//! the function that `via` names, and `visit` on a wrapped value.

use super::default_walk::{given_self, judge_default, visits_other_node};
use super::implementors::Implementors;
use super::record::paths_of;
use super::{WrappedValue, Wrapper};
use crate::bodies::{
    AccessPath, Analysis, Call, CallSite, DefaultCall, Doubt, Goal, Interest, Lead, Origin, Proof,
    Question, Verdict,
};
use crate::diagnostics::limits;
use crate::items::{FunctionOwner, Impl, Item, Member, NamedFunction};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::{Dispatch, Head, Ty};

/// Recognises the calls of the base in one method of a trait impl.
pub(crate) struct Base<'m> {
    impl_: Impl<'m>,
    method: Member<'m>,
    /// `Err` when the trait can't be seen.
    implementors: Result<Implementors<'m>, Reason>,
    /// What `must_augment` generates.
    super_name: Name,
    pub(crate) via: Option<NamedFunction>,
    /// Where the default gives `self` to that function.
    via_position: Option<usize>,
    pub(crate) default: Option<DefaultCall<'m>>,
    /// The default that `must_augment` guards.
    guarded: Option<Member<'m>>,
    /// Where the type holds implementors, or `to` says that it does.
    held: Vec<AccessPath>,
    /// Whether the namesake on another value counts.
    pub(crate) may_forward: bool,
    pub(crate) excuses_errors: bool,
}

impl<'m> Impl<'m> {
    /// With all that the markers and the default grant.
    pub(crate) fn base(self, method: Member<'m>) -> Option<Base<'m>> {
        let implementors = match self.trait_()? {
            Ok(_) => Ok(Implementors::of(self)?.declared()),
            Err(reason) => Err(reason),
        };
        let declared = self.known_trait().and_then(|trait_| method.namesake_in(*trait_));
        let granted = declared.and_then(|declared| declared.marker(MarkerKind::MustAugment));
        let markers = || granted.into_iter().chain(method.marker(MarkerKind::Augments));
        let via = markers().find_map(|marker| marker.via);
        let guarded = declared.filter(|&it| self.demand(it, MarkerKind::MustAugment).is_some());
        let is_marked = self.marker(MarkerKind::Forwards).is_some();
        let is_held_by_impl = method.role().is_none()
            && self.marker(MarkerKind::Forwards).is_some_and(|it| it.arguments.every_path);
        Some(Base {
            impl_: self,
            method,
            implementors,
            super_name: Name::new(&format!("super_{}", method.name())),
            via,
            via_position: declared
                .zip(via)
                .and_then(|(it, via)| it.gives_self_to(own_name(via, self))),
            default: declared.and_then(Member::default_call),
            guarded,
            held: [paths_of(self.held_values()), self.designated()].concat(),
            may_forward: is_marked || guarded.is_none_or(|default| self.passes_on_all_of(default)),
            excuses_errors: is_held_by_impl
                || markers().any(|marker| marker.arguments.except_errors),
        })
    }

    /// Whether it passes on every method that a default calls on `self`, so that the wrapped value's
    /// own run of the default does what one on the wrapper would.
    fn passes_on_all_of(self, default: Member<'m>) -> bool {
        let Some(trait_) = self.known_trait() else { return true };
        let (wrapper, mut defaults, mut next) = (Wrapper { impl_: self, trait_ }, vec![default], 0);
        while let Some(&default) = defaults.get(next).filter(|_| next < limits::DEFAULT_CHAIN) {
            next += 1;
            let direct = default
                .own_calls()
                .methods
                .iter()
                .filter_map(|&id| self.model.item(id).as_member());
            for called in direct.chain(default.default_callees()) {
                match wrapper.own_method(called) {
                    Some(own)
                        if !own.forwarding().passes_on() && own.forwarding().doubt().is_none() =>
                    {
                        return false;
                    }
                    None if called.is_provided() && !defaults.contains(&called) => {
                        defaults.push(called)
                    }
                    _ => {}
                }
            }
        }
        true
    }
}

impl<'m> Base<'m> {
    pub(crate) fn verdict(&self) -> Verdict {
        self.prove(!self.excuses_errors).verdict(self.excuses_errors).clone()
    }

    pub(crate) fn proof(&self) -> Proof {
        self.prove(true)
    }

    /// Where `to` names several values, each has to get the call.
    fn prove(&self, minds_errors: bool) -> Proof {
        if self.method.is_taken_to_forward() {
            return Proof::KEPT;
        }
        let designated = self.impl_.designated();
        let mut analysis = Analysis::new(*self.method, self);
        let places = designated.iter().map(Some).chain(designated.is_empty().then_some(None));
        let questions = places.map(|place| self.question(place).minding_errors(minds_errors));
        let proofs = questions.map(|question| analysis.prove(*self.method, question));
        let proof = proofs.fold(Proof::KEPT, Proof::and);
        let doubted = |verdict| match (verdict, Doubt::if_listed(self.method)) {
            (Verdict::Skipped(_), Some(doubt)) => Verdict::Unknown(doubt),
            (verdict, _) => verdict,
        };
        Proof { all: doubted(proof.all), successes: doubted(proof.successes) }
    }

    fn question<'q>(&'q self, designated: Option<&'q AccessPath>) -> Question<'q> {
        let is_there = move |path: &AccessPath| designated.is_none_or(|it| it.overlaps(path));
        let wants = move |call: &CallSite| {
            let receiver = call
                .receiver(self.impl_.model)
                .filter(|it| it.is_reached() && self.method.has_namesake(call.name));
            let is_elsewhere = |origin: &Origin| match origin.is_choice {
                true => origin
                    .paths()
                    .iter()
                    .any(|it| !is_there(it) && designated.is_some_and(|own| !own.excludes(it))),
                false => !origin.paths().iter().any(is_there),
            };
            call.interest > Interest::Own && !receiver.is_some_and(is_elsewhere)
        };
        Question::new(wants).with_targets(move || self.optional_values(is_there))
    }

    /// The wrapped values at these places, where there is no base to skip once all are absent.
    fn optional_values(&self, is_there: impl Fn(&AccessPath) -> bool) -> Vec<AccessPath> {
        let may_be_empty = self.impl_.marker(MarkerKind::Forwards).is_some()
            && self.guarded.is_none_or(|default| !default.has_side_effects());
        let wrapper = may_be_empty.then(|| self.impl_.as_wrapper()).flatten();
        let mut values = wrapper.map_or_else(Vec::new, |wrapper| wrapper.values().to_vec());
        values.retain(|value| {
            value
                .path
                .as_ref()
                .is_none_or(|path| is_there(path) && !self.is_bystander(path, &value.ty))
        });
        paths_of(&values)
    }

    /// Whether a value of a concrete type at this place only stands beside the wrapped one, as a
    /// buffer does beside the `W` of `Staged<W>`.
    fn is_bystander(&self, path: &AccessPath, ty: &Ty) -> bool {
        let Ok(implementors) = &self.implementors else { return false };
        let held =
            self.impl_.held_values().iter().filter(|it| implementors.is_around_bound_type(&it.ty));
        let mut paths = held
            .filter_map(|value: &WrappedValue| value.path.as_ref())
            .filter(|it| !it.excludes(path))
            .peekable();
        !ty.any(&Ty::is_abstract)
            && !implementors.points_to_own(ty)
            && paths.peek().is_some()
            && paths.all(|it| !it.overlaps(path))
            && self.impl_.designated().is_empty()
    }

    /// Whether the call is of a method of `Self`, on `self` if it has a receiver.
    fn is_own_method(&self, call: &Call<'_, 'm>) -> bool {
        let is_on_self = call.origins.first().is_some_and(|it| it.may_be_self());
        match (call.function(), call.subject()) {
            (Some(function), Some(subject)) if !function.has_receiver() => {
                Some(subject) == self.method.generics().env.self_ty.as_ref().map(Ty::erased)
            }
            (Some(_), subject) => subject.is_some() && is_on_self,
            (None, _) => is_on_self || !self.method.has_receiver(),
        }
    }

    fn judge_namesake(&self, call: &Call<'_, 'm>) -> Interest {
        let implementors = match &self.implementors {
            Ok(implementors) if self.method.has_namesake(call.name) => implementors,
            Ok(implementors) => return implementors.judge_unknown(call),
            Err(reason) => {
                let is_given = |it: &&Origin| {
                    it.may_be_self() || (it.is_reached() && self.method.has_namesake(call.name))
                };
                let is_helper = call.name != self.method.name()
                    && matches!(call.dispatch(), Dispatch::Direct)
                    && self.is_own_method(call);
                return if call.origins.iter().any(is_given) && !is_helper {
                    Interest::Doubtful(*reason)
                } else {
                    Interest::None
                };
            }
        };
        let is_bystander = || {
            let (receiver, subject) =
                (call.origins.first().filter(|it| it.is_reached()), call.subject());
            receiver.zip(subject).is_some_and(|(origin, ty)| {
                origin.paths().iter().all(|it| self.is_bystander(it, &ty))
            })
        };
        match implementors.judge(call, self.method) {
            // It is noted all the same, so that it is not followed into a base of its own.
            Interest::Sure | Interest::Doubtful(_) if !self.may_forward || is_bystander() => {
                Interest::Own
            }
            interest => interest,
        }
    }

    fn judge_via(&self, call: &Call<'_, 'm>, via: NamedFunction) -> Interest {
        let model = self.method.model;
        let is_named = match (via.owner, call.target) {
            _ if via.may_be_method && call.name == via.name && self.is_own_method(call) => {
                return Interest::Sure;
            }
            _ if call.name != own_name(via, self.impl_) => false,
            (FunctionOwner::Unknown(reason), _) | (_, Err(reason)) => {
                return Interest::Doubtful(reason);
            }
            (FunctionOwner::Module(id), Ok((function, _))) => function.id == id,
            (FunctionOwner::Item(id), Ok((function, _))) => match model.item(id).as_trait() {
                Some(trait_) => {
                    function.as_member().is_some_and(|it| trait_.extends(it.owner.id) == Ok(true))
                }
                None => call.subject().is_some_and(|it| model.pointee(&it).head == Head::Adt(id)),
            },
            (FunctionOwner::SelfType, _) => self.is_own_method(call),
            (FunctionOwner::OtherType, _) => call.subject().is_some(),
        };
        match self.via_position {
            _ if !is_named => Interest::None,
            Some(position) => given_self(call, position),
            None => Interest::Sure,
        }
    }
}

impl<'m> Goal<'m> for Base<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        if call.name == self.super_name && self.is_own_method(call) {
            return Interest::Sure;
        }
        let via = self.via.map(|via| self.judge_via(call, via));
        let default = self.default.as_ref().map(|default| judge_default(call, default));
        via.into_iter().chain(default).fold(self.judge_namesake(call), Interest::max)
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let is_local = helper.package().is_some_and(|package| package.is_local);
        let by_via = match (self.via, self.via_position) {
            (Some(_), None) if is_local => Lead::Strong,
            (Some(_), _) => Lead::Faint,
            (None, _) => Lead::None,
        };
        let is_other_visit = |default| visits_other_node(call, &default, self.method);
        match &self.implementors {
            _ if self.held.is_empty() && self.default.is_some_and(is_other_visit) => Lead::None,
            Ok(implementors) => implementors.lead(call, helper).max(by_via),
            Err(_) if call.origins.iter().any(|it| it.may_be_self()) => Lead::Strong,
            Err(_) => by_via,
        }
    }

    fn cares_for(&self, word: Name) -> bool {
        self.method.has_namesake(word)
            || word == self.super_name
            || self.via.is_some_and(|via| via.name == word)
            || self.default.is_some_and(|default| default.name == word)
    }

    fn minds_error_exits(&self) -> bool {
        !self.excuses_errors
    }

    fn targets(&self) -> &[AccessPath] {
        &self.held
    }

    fn may_hold_target(&self, ty: &Ty) -> bool {
        self.implementors.as_ref().is_ok_and(|it| it.may_be_built_around_one(ty))
    }

    fn is_target(&self, ty: &Ty) -> bool {
        self.may_forward && self.implementors.as_ref().is_ok_and(|it| it.is_other_implementor(ty))
    }
}

/// `via` may name a function by an import that renames it.
fn own_name(via: NamedFunction, impl_: Impl<'_>) -> Name {
    match via.owner {
        FunctionOwner::Module(id) => impl_.model.item(id).name(),
        _ => via.name,
    }
}
