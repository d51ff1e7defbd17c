//! `suspect_wrapper` and `slow_default`: a wrapper inherits a default where the wrapped value has
//! something else.
//!
//! `loss` judges one method, by its purpose and by what `intent` reads from the code around.
//! `finding` and `way_out` put it into words.

mod finding;
mod intent;
mod loss;
mod way_out;

pub(crate) use self::finding::headline;
use self::loss::{Judge, Loss};
pub(crate) use self::way_out::way_out;
use super::{Context, forwards};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Trait};
use crate::syntax::marker::MarkerKind;
use crate::wrappers::Wrapper;

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let minds_behaviour = (cx.is_on)(Rule::SuspectWrapper, *impl_);
    // An exemption may be there for a slow default alone, and is then no unused one.
    let minds_speed =
        (cx.is_on)(Rule::SlowDefault, *impl_) || (minds_behaviour && is_exempt(impl_));
    if !(minds_behaviour || minds_speed) || has_promised(impl_) {
        return;
    }
    let mut inherited = (impl_.inherited_methods())
        .filter(|&declared| loss::may_matter(declared, minds_speed))
        .filter(|&declared| is_unclaimed(impl_, declared))
        .peekable();
    let Some(stance) = inherited.peek().and_then(|_| impl_.stance()) else { return };
    let wrapper = Wrapper { impl_, trait_ };
    let judge = Judge { wrapper, stance };
    let (wrong, mut slow): (Vec<Loss<'m>>, Vec<Loss<'m>>) = inherited
        .filter(|&declared| minds_speed || judge.may_misbehave(declared))
        .filter_map(|declared| judge.loss(declared))
        .partition(|loss| loss.harm.rule() == Rule::SuspectWrapper);
    slow.retain(|_| minds_speed);

    let is_alone = wrong.is_empty() || slow.is_empty();
    for (rule, losses) in [(Rule::SuspectWrapper, wrong), (Rule::SlowDefault, slow)] {
        let word = move |losses| finding::draft(rule, wrapper, stance, losses, is_alone);
        cx.report_list(losses, |loss| loss.declared.name(), word);
    }
}

/// Whether the impl answers to `missing_forward` instead.
pub(crate) fn has_promised(impl_: Impl<'_>) -> bool {
    impl_.marker(MarkerKind::Forwards).is_some() || impl_.has_fault(&[MarkerKind::Forwards])
}

/// Whether the method is sure to be inherited, and no promise asks for it.
pub(crate) fn is_unclaimed<'m>(impl_: Impl<'m>, declared: Member<'m>) -> bool {
    impl_.gap_for(declared.name()).is_none() && forwards::obligation(impl_, declared).is_none()
}

fn is_exempt(impl_: Impl<'_>) -> bool {
    let mut around = std::iter::once(*impl_).chain(impl_.ancestors());
    around.any(|item| item.marker(MarkerKind::Exempt).is_some())
}
