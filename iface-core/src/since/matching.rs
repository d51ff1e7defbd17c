//! Finds what an impl and its values were called at the earlier revision.

use super::calls::{ImplCalls, Value, body_hash};
use super::subject::Header;
use crate::items::Impl;

/// Of the impls that are gone, those that this new one most likely was: one impl, in each of its
/// builds. It moved to another package, or its type gained a parameter, or its type or its trait
/// was renamed while half of the bodies or more stayed as they were.
pub(super) fn predecessors<'a>(impl_: Impl<'_>, gone: &[&'a ImplCalls]) -> Vec<&'a ImplCalls> {
    let header = Header::of(impl_);
    let same_bodies = |old: &ImplCalls| {
        let methods = impl_.methods().map(|it| (old.methods.get(it.name().as_str()), it));
        methods.filter(|&(old, it)| old.is_some_and(|old| old.body == body_hash(it))).count()
    };
    let likeness = |old: &ImplCalls| {
        let (has_trait, has_type) =
            (old.header.trait_ == header.trait_, old.header.ty == header.ty);
        let has_name = has_type || (header.adt.is_some() && old.header.adt == header.adt);
        let bodies = (has_trait || has_name).then(|| same_bodies(old))?;
        let is_alike = bodies > 0 && 2 * bodies >= old.methods.len();
        let is_both = has_trait && has_name;
        (is_both || is_alike).then_some((is_both, has_type, bodies))
    };
    let alike: Vec<_> = gone.iter().filter_map(|&old| Some((likeness(old)?, old))).collect();
    let best = alike.iter().map(|&(likeness, _)| likeness).max();
    alike.into_iter().filter(|&(likeness, _)| Some(likeness) == best).map(|(_, old)| old).collect()
}

/// For each old value, its index among today's, if the type still has it. A field may be renamed,
/// and so may the parameter that is its type; `may_be_retyped` says for which of today's that counts.
pub(super) fn values(
    old: &[Value],
    today: &[Value],
    may_be_retyped: impl Fn(usize) -> bool,
) -> Vec<Option<usize>> {
    let (mut found, mut is_taken) = (vec![None; old.len()], vec![false; today.len()]);
    type Test<'t> = &'t dyn Fn(&Value, usize) -> bool;
    let tests: [Test<'_>; 3] =
        [&|old, at| *old == today[at], &|old, at| old.ty == today[at].ty, &|old, at| {
            old.place == today[at].place && may_be_retyped(at)
        }];
    for is_it in tests {
        for (old, found) in old.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            *found = (0..today.len()).find(|&at| !is_taken[at] && is_it(old, at));
            found.iter().for_each(|&at| is_taken[at] = true);
        }
    }
    found
}
