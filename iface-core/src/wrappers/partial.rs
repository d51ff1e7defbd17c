//! The ways in which a method that passes itself on may still lose or change the call.

use rustc_hash::FxHashSet;

use super::purpose::{self, Purpose};
use super::{Forwarding, Reached, WrappedValue, Wrapper};
use crate::bodies::{AccessPath, CallSite, Origin};
use crate::items::Member;
use crate::syntax::Name;

use crate::types::{Component, Head, Step, Ty};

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
        // So has a twin that takes more arguments or fewer.
        let inputs = Some(inputs).filter(|inputs| inputs.len() == call.origins.len())?;
        pairs.find(|&[a, b]| inputs.get(a).map(Ty::erased) == inputs.get(b).map(Ty::erased))
    }
}

impl<'m> Wrapper<'m> {
    /// The values that `to` names, and that none of the method's calls may be on.
    pub(crate) fn missed_destinations(self, forwarding: Forwarding<'m>) -> Vec<AccessPath> {
        let lies_at = |origin: &Origin, path| origin.paths().iter().any(|it| it.overlaps(path));
        let is_elsewhere = |origin: &Origin, to: &AccessPath| {
            // A value that is worked out from several fields is known only by the first.
            let mut held = self.impl_.held_values().iter().flat_map(|value| &value.path);
            let is_sure = origin.is_place() || held.any(|path| lies_at(origin, path));
            origin.is_reached() && is_sure && !origin.paths().iter().any(|it| it.overlaps(to))
        };
        let mut missed = self.impl_.designated();
        missed.retain(|to| {
            let is_stray =
                |call: &CallSite| call.origins.first().is_some_and(|it| is_elsewhere(it, to));
            forwarding.method.has_receiver()
                && forwarding.calls().next().is_some()
                && forwarding.calls().all(is_stray)
        });
        missed
    }

    /// The values that a command misses, though it reaches one beside them and every other command
    /// reaches all. With `to`, that says which values count.
    pub(crate) fn neglected_values(self, forwarding: Forwarding<'m>) -> Vec<&'m WrappedValue> {
        struct Outlier(Option<Name>);
        let Outlier(outlier) = self.impl_.memo(|| {
            let is_command = |method: &Member<'m>| {
                let declared = method.namesake_in(*self.trait_).filter(|it| it.has_receiver());
                declared.is_some_and(|it| purpose::of(it) == Purpose::Command)
            };
            let commands =
                self.impl_.methods().filter(|it| !it.has_own_behaviour()).filter(is_command);
            let commands =
                Vec::from_iter(commands.map(Member::forwarding).filter(|it| it.passes_on()));
            let compared = commands.iter().filter(|_| commands.len() > 1);
            let (whole, partial): (Vec<Forwarding<'m>>, Vec<_>) =
                compared.partition(|&&it| self.missed_values(it).is_empty());
            Outlier(match partial[..] {
                [only] if !whole.is_empty() => Some(only.method.name()),
                _ => None,
            })
        });
        let is_it =
            self.impl_.destinations().is_empty() && *outlier == Some(forwarding.method.name());
        if is_it { self.missed_values(forwarding) } else { Vec::new() }
    }

    /// Those that do not get the method's call, beside one that does.
    fn missed_values(self, forwarding: Forwarding<'m>) -> Vec<&'m WrappedValue> {
        let (reached, missed): (Vec<_>, Vec<_>) = forwarding
            .to_each()
            .partition(|(_, it)| matches!(it.reached(), Reached::Namesake | Reached::Unknown(_)));
        let receiver = forwarding.method.namesake_in(*self.trait_).and_then(Member::receiver);
        let is_missed = |value: &&WrappedValue| {
            reached.iter().any(|(other, _)| !other.excludes(value))
                && value.route.iter().zip(&receiver).all(|(held, it)| self.reaches(held, it))
        };
        missed.into_iter().map(|(value, _)| value).filter(is_missed).collect()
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

impl Component {
    /// Each enum on the way to it, with the variant.
    fn variants(&self) -> impl Iterator<Item = (Head, Name)> {
        self.steps.iter().filter_map(|(ty, step)| match *step {
            Step::Field(variant, _) => Some((ty.head, variant?)),
            _ => None,
        })
    }
}
