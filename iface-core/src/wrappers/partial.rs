//! The ways in which a method that passes itself on may still lose or change the call.

use rustc_hash::FxHashSet;

use super::held::may_lie_along;
use super::{Forwarding, WrappedValue, Wrapper};
use crate::bodies::{CallSite, Origin};
use crate::syntax::Name;
use crate::types::{Component, Head, Ty};

/// A variant that holds an implementor and gets no call, though another of its enum does.
pub(crate) struct SkippedVariant<'m> {
    pub(crate) variant: Name,
    pub(crate) held: &'m Component,
}

/// A call that has two parameters of one type in each other's places.
pub(crate) struct Swap<'m> {
    pub(crate) call: &'m CallSite,
    /// Among the method's inputs, the receiver included.
    pub(crate) places: [usize; 2],
}

impl<'m> Forwarding<'m> {
    /// A call in a closure that is never called, or in a future that is dropped.
    pub(crate) fn dormant_call(self) -> Option<&'m CallSite> {
        let running: FxHashSet<_> =
            self.calls().filter(|call| call.may_run).map(|call| call.site).collect();
        self.calls().find(|call| !running.contains(&call.site))
    }

    /// A value that is also called the right way round is asked both ways on purpose.
    pub(crate) fn swap(self) -> Option<Swap<'m>> {
        let method = self.method;
        let receiver = |call: &'m CallSite| call.origins.first().filter(|_| method.has_receiver());
        let kept: FxHashSet<_> =
            self.calls().filter(|call| self.swapped(call).is_none()).map(receiver).collect();
        let mut calls = self.calls().filter(|call| !kept.contains(&receiver(call)));
        calls.find_map(|call| Some(Swap { call, places: self.swapped(call)? }))
    }

    fn swapped(self, call: &CallSite) -> Option<[usize; 2]> {
        let method = self.method;
        // An inherent namesake has an order of its own.
        method.model.item(call.instance.as_ref()?.function).as_member()?.owner.as_trait()?;
        let moved = |at: usize| call.origins.get(at)?.as_parameter().filter(|&from| from != at);
        let mut pairs = (0..call.origins.len())
            .filter_map(|at| Some([at, moved(at).filter(|&from| moved(from).is_some())?]))
            .peekable();
        let inputs = pairs.peek().and_then(|_| method.normal(&method.inner_env()).ok())?.inputs;
        pairs.find(|&[a, b]| inputs.get(a).map(Ty::erased) == inputs.get(b).map(Ty::erased))
    }
}

impl<'m> Wrapper<'m> {
    /// A call on another field, when none may be on the one that these fields of `self` lead to.
    pub(crate) fn stray_call(
        self,
        forwarding: Forwarding<'m>,
        to: &[Name],
    ) -> Option<&'m CallSite> {
        let is_elsewhere = |origin: &Origin| {
            // A value that is worked out from several fields is known only by the first.
            let is_sure = origin.is_place() || self.held().iter().any(|held| held.may_be(origin));
            origin.is_reached() && is_sure && !may_lie_along(origin, to.iter().copied())
        };
        let is_stray = |call: &CallSite| call.origins.first().is_some_and(is_elsewhere);
        let is_astray = forwarding.method.has_receiver() && forwarding.calls().all(is_stray);
        forwarding.calls().next().filter(|_| is_astray)
    }

    pub(crate) fn skipped_variants(self, forwarding: Forwarding<'m>) -> Vec<SkippedVariant<'m>> {
        let declared = forwarding.method.namesake_in(*self.trait_);
        let Some(receiver) = declared.and_then(|it| it.receiver()) else { return Vec::new() };
        let is_called = |value: &&WrappedValue| {
            forwarding.calls().any(|call| value.may_get(call, self.impl_.model))
        };
        let (called, missed): (Vec<_>, Vec<_>) =
            self.impl_.held_values().iter().partition(is_called);
        let entered: FxHashSet<(Head, Name)> =
            called.iter().flat_map(|it| &it.route).flat_map(Component::variants).collect();
        let matched: FxHashSet<Head> = entered.iter().map(|&(enum_, _)| enum_).collect();
        let mut seen = FxHashSet::default();
        let skipped = missed.into_iter().flat_map(|value| &value.route).filter_map(|held| {
            let (enum_, variant) =
                held.variants().find(|it| matched.contains(&it.0) && !entered.contains(it))?;
            (self.reaches(held, &receiver) && seen.insert((enum_, variant)))
                .then_some(SkippedVariant { variant, held })
        });
        skipped.collect()
    }
}
