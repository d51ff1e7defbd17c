//! What counts as a call of a method's base, and whether every path makes one.

use super::Doubt;
use super::hir::Opaque;
use super::{Call, DefaultCall, Fidelity, Goal, Implementors, Interest, Lead, Verdict, prove};
use crate::items::{FunctionOwner, Impl, Item, Member, NamedFunction};
use crate::resolve::Reason;
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::Head;

/// Recognises the calls of the base in one method of a trait impl.
pub(crate) struct Base<'m> {
    method: Member<'m>,
    /// `Err` when the trait can't be seen.
    implementors: Result<Implementors<'m>, Reason>,
    /// What `must_augment` generates.
    super_name: Option<Name>,
    pub(crate) via: Option<NamedFunction>,
    pub(crate) default: Option<DefaultCall<'m>>,
    pub(crate) excuses_errors: bool,
    pub(crate) is_brief: bool,
}

impl<'m> Impl<'m> {
    /// Only for the calls that pass `method` on to another implementor.
    pub(crate) fn bare_base(self, method: Member<'m>) -> Option<Base<'m>> {
        let implementors = match self.trait_()? {
            Ok(_) => Ok(Implementors::of(self)?),
            Err(reason) => Err(reason),
        };
        Some(Base {
            method,
            implementors,
            super_name: None,
            via: None,
            default: None,
            excuses_errors: false,
            is_brief: false,
        })
    }

    /// With all that the markers and the default grant.
    pub(crate) fn base(self, method: Member<'m>) -> Option<Base<'m>> {
        let declared = self.known_trait().and_then(|trait_| method.namesake_in(*trait_));
        let granted = declared.and_then(|declared| declared.marker(MarkerKind::MustAugment));
        let markers = || granted.into_iter().chain(method.marker(MarkerKind::Augments));
        Some(Base {
            super_name: Some(Name::new(&format!("super_{}", method.name()))),
            via: markers().find_map(|marker| marker.via),
            default: declared.and_then(Member::default_call),
            excuses_errors: markers().any(|marker| marker.arguments.except_errors),
            ..self.bare_base(method)?
        })
    }
}

impl<'m> Base<'m> {
    pub(crate) fn verdict(&self) -> Verdict {
        if self.method.is_taken_to_forward() {
            return Verdict::Kept;
        }
        match (prove(*self.method, self), Doubt::if_listed(self.method)) {
            (Verdict::Skipped(_), Some(doubt)) => Verdict::Unknown(doubt),
            (verdict, _) => verdict,
        }
    }

    /// Whether the call is of a method of `Self`, on `self` if it has a receiver.
    fn is_own_method(&self, call: &Call<'_, 'm>) -> bool {
        let is_on_self = call.origins.first().is_some_and(|it| it.as_self() != Fidelity::Derived);
        match (call.function(), call.subject()) {
            (Some(function), Some(subject)) if !function.has_receiver() => {
                Some(&subject)
                    == self.method.generics().env.self_ty.as_ref().map(|it| it.erased()).as_ref()
            }
            (Some(_), subject) => subject.is_some() && is_on_self,
            (None, _) => is_on_self || !self.method.has_receiver(),
        }
    }

    fn judge_via(&self, call: &Call<'_, 'm>, via: NamedFunction) -> Interest {
        let model = self.method.model;
        let is_named = match (via.owner, &call.target) {
            _ if call.name != via.name => false,
            _ if via.may_be_method && self.is_own_method(call) => true,
            (FunctionOwner::Unknown(reason), _) | (_, &Err(reason)) => {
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
        if is_named { Interest::Sure } else { Interest::None }
    }

    fn judge_default(call: &Call<'_, 'm>, default: &DefaultCall<'m>) -> Interest {
        let as_self =
            call.origins.get(default.position).map_or(Fidelity::Derived, |it| it.as_self());
        match (&call.target, default.function) {
            _ if call.name != default.name || as_self == Fidelity::Derived => Interest::None,
            (&Err(reason), _) | (_, Err(reason)) => Interest::Doubtful(reason),
            (Ok((called, _)), Ok(wanted)) if *called != wanted => Interest::None,
            _ if as_self == Fidelity::Perhaps => {
                Interest::Doubtful(Reason::new("the call may not be given `self`"))
            }
            _ => Interest::Sure,
        }
    }
}

impl<'m> Goal<'m> for Base<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        if Some(call.name) == self.super_name && self.is_own_method(call) {
            return Interest::Sure;
        }
        let passed_on = match &self.implementors {
            Ok(implementors) if call.name == self.method.name() => {
                implementors.judge(call, self.method)
            }
            Ok(implementors) => implementors.judge_unknown(call),
            Err(reason) => {
                let is_given = |it: &super::Origin| {
                    it.as_self() != Fidelity::Derived
                        || (it.is_reached() && call.name == self.method.name())
                };
                if call.origins.iter().any(is_given) {
                    Interest::Doubtful(*reason)
                } else {
                    Interest::None
                }
            }
        };
        let via = self.via.map(|via| self.judge_via(call, via));
        let default = self.default.as_ref().map(|default| Base::judge_default(call, default));
        via.into_iter().chain(default).fold(passed_on, Interest::max)
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let by_via = if self.via.is_some() { Lead::Faint } else { Lead::None };
        self.implementors.as_ref().map_or(Lead::None, |it| it.lead(call, helper)).max(by_via)
    }

    fn may_hide_in(&self, opaque: &Opaque) -> bool {
        let names = [
            Some(self.method.name()),
            self.super_name,
            self.via.map(|it| it.name),
            self.default.map(|it| it.name),
        ];
        opaque.is_unbounded || names.into_iter().flatten().any(|name| opaque.words.contains(&name))
    }

    fn is_brief(&self) -> bool {
        self.is_brief
    }

    fn excuses_errors(&self) -> bool {
        self.excuses_errors
    }
}
