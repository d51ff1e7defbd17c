//! Holds what a method did at the earlier revision against what it does today.
//!
//! ```ignore
//! fn flush(&mut self) { self.a.flush(); self.b.flush() }    // then
//! fn flush(&mut self) { self.a.flush() }                    // today: lost on `self.b`
//! ```

use super::calls::{Call, Callee, ImplCalls, MethodCalls, Value, is_same, values_of};
use super::extent::Extent;
use super::{Past, matching};
use crate::items::{Impl, Member, Trait};
use crate::syntax::marker::MarkerKind;
use crate::wrappers::WrappedValue;

/// A method that does less than it did, or may.
#[derive(Clone)]
pub(super) struct Loss<'m> {
    pub(super) declared: Member<'m>,
    pub(super) old: &'m MethodCalls,
    /// `None` where the impl now inherits it.
    pub(super) method: Option<Member<'m>>,
    /// What it no longer calls as it did, with the place if that is one value. There is one at least,
    /// and more only for several values.
    pub(super) calls: Vec<(Callee, Option<String>, Extent)>,
}

struct Comparison<'m> {
    impl_: Impl<'m>,
    values: Vec<&'m WrappedValue>,
    /// For each old value, its index among those.
    kept: Vec<Option<usize>>,
}

pub(super) fn between<'m>(
    old: &'m ImplCalls,
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    past: Option<&Past<'_>>,
) -> Vec<Loss<'m>> {
    if old.methods.is_empty() {
        return Vec::new();
    }
    let values = values_of(impl_);
    let shown: Vec<Value> = values.iter().map(|value| Value::of(impl_, value)).collect();
    let is_called = |at: usize| impl_.called_values().iter().any(|it| is_same(it, values[at]));
    let kept =
        matching::values(&old.values, &shown, |at| values[at].is_abstract() || is_called(at));
    let comparison = Comparison { impl_, values, kept };
    let losses = trait_.members().filter(|it| it.is_method()).filter_map(|declared| {
        let renamed = || old.methods.get(past?.former_name(declared)?);
        comparison.loss(declared, old.methods.get(declared.name().as_str()).or_else(renamed)?)
    });
    losses.collect()
}

impl<'m> Comparison<'m> {
    fn loss(&self, declared: Member<'m>, old: &'m MethodCalls) -> Option<Loss<'m>> {
        let (impl_, method) = (self.impl_, declared.namesake_in(*self.impl_));
        let role = method.and_then(|method| method.role());
        let is_meant = role.is_some_and(|role| role.kind != MarkerKind::Augments)
            || impl_.marker(MarkerKind::Forwards).is_some_and(|it| it.lists(declared.name()));
        let owed = if is_meant { Vec::new() } else { self.still_possible(old) };
        let calls = match method {
            Some(method) => self.weakened(method, &owed),
            None => {
                let gap = impl_.gap_for(declared.name());
                let is_inherited = declared.is_provided() && !old.is_like_default;
                let extent = gap.map_or(Extent::Never, |reason| Extent::Unseen(reason.into()));
                let first = owed.first().filter(|_| is_inherited || gap.is_some())?;
                vec![(first.callee, None, extent)]
            }
        };
        (!calls.is_empty()).then_some(Loss { declared, old, method, calls })
    }

    /// The old calls, by today's indices, less those on what the type no longer has.
    fn still_possible(&self, old: &MethodCalls) -> Vec<Call> {
        let is_on_value = |call: &Call| matches!(call.callee, Callee::Value(_));
        let moved = |call: &Call| match call.callee {
            Callee::Value(at) => Some(Call { callee: Callee::Value(self.kept[at]?), ..*call }),
            _ => Some(*call),
        };
        let mut calls: Vec<Call> = old.calls.iter().filter_map(moved).collect();
        let wraps_nothing = old.calls.iter().any(is_on_value)
            && !calls.iter().any(is_on_value)
            && self.impl_.called_values().is_empty();
        calls.retain(|call| !(wraps_nothing && call.callee == Callee::Wrapped));
        calls
    }

    /// The broadest call that is lost, or else each value. A sure loss comes before a doubt.
    fn weakened(&self, method: Member<'m>, owed: &[Call]) -> Vec<(Callee, Option<String>, Extent)> {
        let extent = |callee: Callee| callee.extent(self.impl_, method, &self.values);
        // In `a.eq(..) && b.eq(..)` only the first is sure of its call, and any may be the first.
        let keeps_count = || {
            let always = (0..self.values.len()).filter(|&at| extent(Callee::Value(at)).is_always());
            let was_always = |it: &&Call| it.is_always && matches!(it.callee, Callee::Value(_));
            always.count() >= owed.iter().filter(was_always).count()
        };
        let weaker = owed.iter().filter_map(|&Call { callee, is_always }| {
            let (extent, place) = match callee {
                Callee::Value(at) => (extent(callee), self.values[at].path.as_ref()),
                _ => (extent(callee), None),
            };
            let has_fewer_paths =
                || is_always && !extent.is_always() && !(place.is_some() && keeps_count());
            (!extent.is_made() || has_fewer_paths())
                .then(|| (callee, place.map(ToString::to_string), extent))
        });
        let (mut sure, doubtful): (Vec<_>, Vec<_>) =
            weaker.partition(|(.., it)| matches!(it, Extent::Never | Extent::Sometimes(_)));
        if sure.is_empty() {
            sure.extend(doubtful.into_iter().next());
        } else if sure[0].1.is_none() {
            sure.truncate(1);
        }
        sure
    }
}
