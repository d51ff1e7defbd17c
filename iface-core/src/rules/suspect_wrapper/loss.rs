//! Decides which of the methods that a wrapper inherits matter.

use super::shape::{Wrapper, is_open};
use crate::items::{Impl, Member};
use crate::syntax::Flag;
use crate::syntax::ast::Visibility;

/// Methods that say how much is still to come. A default that says nothing is never wrong.
const COUNTS: [&str; 4] = ["is_end_stream", "is_terminated", "opt_len", "size_hint"];

/// An inherited method that matters.
pub(super) struct Loss<'m> {
    pub(super) declared: Member<'m>,
    /// What keeps the default from being right for a wrapped value that has its own.
    pub(super) flaw: Option<&'static str>,
    /// An override that the wrapped value has, or may have.
    pub(super) overridden: Option<Member<'m>>,
    /// The wrapped type is known, and it is the one with that override.
    pub(super) is_certain: bool,
}

impl<'m> Wrapper<'m> {
    pub(super) fn losses(&self, inherited: Vec<Member<'m>>) -> Vec<Loss<'m>> {
        let (mut losses, mut kept) = (Vec::new(), Vec::new());
        for declared in inherited {
            match self.loss(declared).filter(|loss| self.is_worth_passing_on(loss)) {
                Some(loss) => losses.push(loss),
                None => kept.push(declared.name()),
            }
        }
        // `is_write_vectored` is rightly false where `poll_write_vectored` rightly keeps its
        // default.
        losses.retain(|loss| {
            let name = loss.declared.name().as_str();
            let ability = name.strip_prefix("is_").or(name.strip_prefix("supports_"));
            ability.is_none_or(|ability| !kept.iter().any(|kept| kept.ends_with(ability)))
        });
        losses
    }

    fn loss(&self, declared: Member<'m>) -> Option<Loss<'m>> {
        let Wrapper { impl_, trait_, .. } = *self;
        let solver = impl_.solver();
        let mut own = self
            .wrapped
            .iter()
            .filter(|ty| !is_open(ty))
            .flat_map(|ty| solver.impls_for(ty, trait_));
        let certain = own.find_map(|(other, _)| declared.namesake_in(*other));
        let is_open = self.wrapped.iter().any(is_open);
        // A wrapped type that keeps the default loses nothing today. That is still worth a word
        // where the impl does nothing but pass on.
        let is_newtype = || {
            !is_count(declared)
                && self.is_transparent()
                && self.forwarded.len()
                    == impl_.members().filter(|member| member.has_receiver()).count()
        };
        if certain.is_none() && !is_open && !is_newtype() {
            return None;
        }
        // Another wrapper's override only passes the question on.
        let in_view = impl_
            .model
            .overriders(trait_, declared)
            .filter_map(|other| declared.namesake_in(*other));
        let overridden = certain.or_else(|| {
            in_view.take_while(|_| is_open).find(|method| method.cannot_call_namesake())
        });
        let flaw = match declared.data.ast.body()?.mentions_self {
            false => Some("ignores `self`"),
            true => declared.always_fails().then_some("only fails"),
        };
        // A default that is built on the other methods is right for a wrapper that changes them,
        // where the wrapped value's override would not be.
        (flaw.is_some() || (overridden.is_some() && self.is_transparent())).then_some(Loss {
            declared,
            flaw,
            overridden,
            is_certain: certain.is_some(),
        })
    }

    fn is_worth_passing_on(&self, loss: &Loss<'m>) -> bool {
        let (impl_, declared) = (self.impl_, loss.declared);
        // What is hidden from others is still the business of the trait's own package.
        let is_own_secret = declared.has_flag(Flag::Hidden)
            && !declared.has_flag(Flag::Deprecated)
            && loss.overridden.is_some()
            && impl_.package().zip(self.trait_.package()).is_some_and(|(a, b)| std::ptr::eq(a, b));
        (declared.is_offered() || is_own_secret)
            && (loss.flaw.is_some() || !is_private(impl_))
            && (!is_count(declared) || self.is_one_for_one())
            && impl_.as_wrapper().is_some_and(|it| it.is_passable(declared))
    }
}

/// A private type's few users know whether they need a count, or a faster way than the default.
pub(super) fn is_private(impl_: Impl<'_>) -> bool {
    impl_.adt().is_some_and(|adt| !matches!(adt.data.ast.visibility, Visibility::Public))
}

pub(super) fn is_count(declared: Member<'_>) -> bool {
    COUNTS.contains(&declared.name().as_str())
}
