//! Which of a trait's methods a wrapper can be asked to pass on.

use super::Wrapper;
use crate::items::Member;
use crate::syntax::Flag;
use crate::syntax::marker::MarkerKind;
use crate::types::{Head, Ty};

impl<'m> Wrapper<'m> {
    /// Whether it can be asked to pass on the trait's provided method.
    pub(crate) fn can_forward(&self, declared: Member<'m>) -> bool {
        declared.is_offered() && self.is_passable(declared)
    }

    /// The same, even for a method that is deprecated, hidden or unstable.
    pub(crate) fn is_passable(&self, declared: Member<'m>) -> bool {
        if declared.name().starts_with("super_")
            || self.impl_.demand(declared, MarkerKind::NoOverride).is_some()
        {
            return false;
        }
        let written = self.impl_.header().ok().and_then(|header| header.trait_.as_ref());
        let applied = written
            .zip(Some(self.trait_))
            .map(|(written, trait_)| self.impl_.apply(trait_, written, &self.impl_.own_env()));
        let Some(normal) = applied.and_then(|applied| declared.normal(&applied.env).ok()) else {
            return true;
        };
        let needs_size = normal.predicates.iter().any(|predicate| match &predicate.args[..] {
            [Ty { head: Head::SelfType, .. }, bound] => {
                self.impl_.model.is_std_trait(bound, "Sized")
            }
            _ => false,
        });
        let is_unsized =
            || self.wrapped().iter().any(|ty| self.impl_.solver().is_maybe_unsized(ty));
        // Stable code can't write out a signature such as that of `Iterator::try_fold`.
        let is_unstable = |part: &Ty| match part.head {
            Head::Trait(id) => self.impl_.model.item(id).has_flag(Flag::Unstable),
            _ => false,
        };
        let is_stable = !normal.predicates.iter().any(|predicate| predicate.any(&is_unstable));
        declared.has_receiver()
            && is_stable
            && !normal.inputs.iter().skip(1).chain(&normal.output).any(names_self)
            && !(needs_size && is_unsized())
    }
}

/// Whether `Self` itself occurs, rather than one of its associated types.
fn names_self(ty: &Ty) -> bool {
    let own_parts = ty.args.iter().skip(if matches!(ty.head, Head::Projection(_)) { 2 } else { 0 });
    ty.head == Head::SelfType || own_parts.into_iter().any(names_self)
}
