//! `conflicting_defaults`: no type inherits one method from two interfaces.

use rustc_hash::FxHashMap;

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member};
use crate::syntax::Name;
use crate::syntax::marker::MarkerKind;
use crate::types::Head;

pub(super) fn check<'m>(cx: &mut Context<'m>) {
    let model = cx.model;
    let has_defaults = |impl_: &Impl<'m>| {
        impl_.known_trait().and_then(|trait_| trait_.marker(MarkerKind::Interface)).is_some()
            && impl_.inherited_methods().next().is_some()
    };
    let mut inherited = FxHashMap::<(Head, Name), Vec<(Impl<'m>, Member<'m>)>>::default();
    for impl_ in model.impls_in_view(has_defaults) {
        for method in
            impl_.inherited_methods().filter(|method| impl_.gap_for(method.name()).is_none())
        {
            let earlier = inherited.entry((impl_.self_ty().head, method.name())).or_default();
            let rival = earlier
                .iter()
                .find(|(other, theirs)| theirs.owner != method.owner && overlap(impl_, *other));
            if let (Some(&(other, theirs)), true) = (rival, model.crates.is_checked(impl_.krate()))
            {
                cx.settle(
                    Rule::ConflictingDefaults,
                    *impl_,
                    conflict(impl_, method, other, theirs),
                );
            }
            earlier.push((impl_, method));
        }
    }
}

fn overlap(a: Impl<'_>, b: Impl<'_>) -> bool {
    let covers = |a: Impl<'_>, b: Impl<'_>| a.self_ty().matches(a.id, b.self_ty(), &mut Vec::new());
    a.self_ty().unknown_part().is_none() && (covers(a, b) || covers(b, a))
}

fn conflict(
    impl_: Impl<'_>,
    method: Member<'_>,
    other: Impl<'_>,
    theirs: Member<'_>,
) -> Option<Draft> {
    let (name, ty) = (method.name(), impl_.type_as_written());
    let adt = impl_.adt().filter(|adt| !adt.is_std());
    if adt.is_some_and(|adt| adt.inherent_members(name).any(Member::is_method)) {
        return None;
    }
    if let Some(reason) =
        adt.and_then(|adt| adt.inherent_impls().find_map(|inherent| inherent.gap_for(name)))
    {
        return Some(Draft::unverified(
            *impl_,
            format!("`{ty}` settles which `{name}` it has"),
            reason,
        ));
    }
    let message = format!(
        "`{ty}` inherits `{name}` from both `{}` and `{}`",
        theirs.owner.name(),
        method.owner.name()
    );
    let draft =
        Draft::new(Rule::ConflictingDefaults, *impl_, message).against(*other, "the other impl");
    let draft =
        draft.label(theirs.location(), "one default").label(method.location(), "another default");
    Some(draft.help(format!(
        "give `{ty}` an inherent `{name}` that chooses, or define it in one of the impls"
    )))
}
