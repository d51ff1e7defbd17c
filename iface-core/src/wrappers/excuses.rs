//! Which of a trait's members a wrapper can be asked to pass on.

use super::Wrapper;
use crate::items::{Member, Trait};
use crate::syntax::Flag;
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Head, Ty};

impl<'m> Wrapper<'m> {
    /// Whether it can be asked to pass on the trait's provided method. `must_forward` on the method
    /// itself asks that even of one that is hidden, deprecated or without a receiver.
    pub(crate) fn can_forward(&self, declared: Member<'m>) -> bool {
        match self.impl_.demand(declared, MarkerKind::MustForward) {
            Some(_) => !declared.has_flag(Flag::Unstable) && self.can_define(declared),
            None => declared.is_offered() && self.is_passable(declared),
        }
    }

    /// Whether the method has a receiver and could be passed on, be it deprecated, hidden or
    /// unstable.
    pub(crate) fn is_passable(&self, declared: Member<'m>) -> bool {
        (declared.has_receiver() || declared.signature().is_err()) && self.can_define(declared)
    }

    /// Whether a method, function or const could be written in terms of the wrapped type's.
    pub(crate) fn can_define(&self, declared: Member<'m>) -> bool {
        let impl_ = self.impl_;
        if declared.name().starts_with("super_")
            || impl_.demand(declared, MarkerKind::NoOverride).is_some()
            || declared.is_too_new_for(*impl_)
            || impl_.twin().is_some_and(|twin| twin.lacks(declared) == Ok(true))
        {
            return false;
        }
        let written = impl_.header().ok().and_then(|header| header.trait_.as_ref());
        let applied = written.map(|written| impl_.apply(self.trait_, written, &impl_.own_env()));
        let Some(normal) = applied.and_then(|applied| declared.normal(&applied.env).ok()) else {
            return true;
        };
        let (receiver, arguments) = normal.inputs.split_at(usize::from(declared.has_receiver()));
        !arguments.iter().chain(&normal.output).any(Ty::mentions_self)
            && normal.predicates.iter().all(|predicate| self.can_meet(predicate))
            && receiver.iter().all(|receiver| self.can_produce(receiver))
    }

    /// Whether what a method's `where` clause grants the wrapper also holds for what it wraps.
    fn can_meet(&self, predicate: &Ty) -> bool {
        let model = self.impl_.model;
        // Stable code can't write out a signature such as that of `Iterator::try_fold`.
        let is_unstable = |part: &Ty| match part.head {
            Head::Trait(id) => model.item(id).has_flag(Flag::Unstable),
            _ => false,
        };
        match &predicate.args[..] {
            _ if predicate.any(&is_unstable) => false,
            [Ty { head: Head::SelfType, .. }, bound @ Ty { head: Head::Trait(id), .. }] => {
                let solver = self.impl_.solver();
                let is_met = |ty: &Ty| match model.is_std_trait(bound, "Sized") {
                    true => !solver.is_maybe_unsized(model.pointee(ty)),
                    false => solver.implements(ty, Trait(model.item(*id))) != Answer::No,
                };
                *id == self.trait_.id || self.wrapped().iter().all(is_met)
            }
            // As in `F: FnOnce(&Self)`, which puts `Self` in an argument.
            [Ty { head: Head::MethodParameter(..), .. }, bound] => !bound.mentions_self(),
            _ => true,
        }
    }
}
