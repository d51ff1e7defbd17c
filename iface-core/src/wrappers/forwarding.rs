//! What one method of a trait impl passes on to other implementors.

use crate::bodies::hir::{ExprId, Opaque};
use crate::bodies::{
    Call, Doubt, Goal, Implementors, Interest, Lead, Sighting, Survey, is_kept, survey,
};
use crate::items::{Impl, Item, Member};

/// The calls of the trait's methods that a method makes on other implementors, through helpers and
/// closures too.
#[derive(Clone, Copy)]
pub(crate) struct Forwarding<'m> {
    pub(crate) method: Member<'m>,
    survey: &'m Survey,
}

/// Wants a call of any of the trait's methods.
struct AnyMethod<'m> {
    implementors: Implementors<'m>,
    method: Member<'m>,
    is_brief: bool,
}

/// A helper whose body has no more bytes than this may only pass the work on to another.
const THIN: u32 = 160;

impl<'m> Member<'m> {
    fn is_under_promise(self) -> bool {
        !self.owner.markers().valid.is_empty()
            || self.role().is_some()
            || self.owner.as_impl().is_some_and(Impl::may_be_bound)
    }

    /// It has no calls unless this is a method in an impl of a known trait.
    pub(crate) fn forwarding(self) -> Forwarding<'m> {
        struct Surveyed(Survey);
        let Surveyed(survey) = self.memo(|| {
            let implementors =
                self.owner.as_impl().and_then(Implementors::of).filter(|_| self.is_method());
            Surveyed(implementors.map_or_else(Survey::default, |implementors| {
                survey(
                    *self,
                    &AnyMethod { implementors, method: self, is_brief: !self.is_under_promise() },
                )
            }))
        });
        Forwarding { method: self, survey }
    }
}

impl<'m> Forwarding<'m> {
    /// Those of any of the trait's methods.
    pub(crate) fn inner_calls(self) -> impl Iterator<Item = &'m Sighting> + Clone {
        self.survey.sightings.iter().filter(|call| call.doubt.is_none())
    }

    /// Those by which the method passes itself on.
    pub(crate) fn calls(self) -> impl Iterator<Item = &'m Sighting> + Clone {
        self.inner_calls().filter(move |call| call.name == self.method.name())
    }

    /// A method that a macro like `delegate!` lists by its signature is taken to.
    pub(crate) fn passes_on(self) -> bool {
        self.method.is_taken_to_forward() || self.calls().next().is_some()
    }

    /// Why it may pass itself on in a way that is not seen.
    pub(crate) fn doubt(self) -> Option<Doubt> {
        self.survey.doubt.or_else(|| Doubt::if_listed(self.method))
    }

    /// Where it calls itself on `self`.
    pub(crate) fn recursions(self) -> &'m [ExprId] {
        &self.survey.barred
    }

    /// Whether it passes itself on before every exit but an error's.
    pub(crate) fn is_on_every_path(self) -> bool {
        let base =
            self.method.owner.as_impl().and_then(|impl_: Impl<'m>| impl_.bare_base(self.method));
        base.is_some_and(|mut base| {
            base.excuses_errors = true;
            base.is_brief = !self.method.is_under_promise();
            is_kept(*self.method, &base)
        })
    }

    /// Whether it passes itself on, always with its own arguments in their places.
    pub(crate) fn keeps_arguments(self) -> bool {
        let keeps = |call: &Sighting| {
            let mut arguments =
                call.origins.iter().enumerate().skip(usize::from(self.method.has_receiver()));
            arguments.all(|(at, origin)| origin.as_parameter() == Some(at))
        };
        self.passes_on() && self.calls().all(keeps)
    }

    /// Whether it passes itself on, and what that gives is its own result.
    pub(crate) fn keeps_result(self) -> bool {
        let is_unit = self.method.signature().is_ok_and(|signature| signature.output.is_unit());
        self.passes_on() && (is_unit || self.calls().all(|call| call.is_returned))
    }

    /// The same, on every path that does not fail.
    pub(super) fn always_keeps_result(self) -> bool {
        self.keeps_result() && !self.survey.has_own_result
    }
}

impl<'m> Goal<'m> for AnyMethod<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        let declared = self.implementors.trait_.members_named(call.name).find(|it| it.is_method());
        let Some(declared) = declared.or((call.name == self.method.name()).then_some(self.method))
        else {
            return self.implementors.judge_unknown(call).max(self.implementors.judge_open(call));
        };
        match self.implementors.judge(call, declared) {
            interest if call.name == self.method.name() => interest,
            // Another of the impl's own methods is a helper like any other.
            Interest::Sure
                if !call.subject().is_some_and(|it| self.implementors.points_to_own(&it)) =>
            {
                Interest::Sure
            }
            Interest::Doubtful(_) => self.implementors.judge_unknown(call),
            _ => Interest::None,
        }
    }

    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead {
        let is_thin = || {
            helper
                .data
                .ast
                .body()
                .and_then(|it| it.extent())
                .is_none_or(|(open, close)| close - open <= THIN)
        };
        let names_method = || {
            helper.mentions(|word| self.implementors.trait_.members_named(word).next().is_some())
        };
        if self.is_brief && !is_thin() && !names_method() {
            return Lead::None;
        }
        self.implementors.lead(call, helper)
    }

    fn is_brief(&self) -> bool {
        self.is_brief
    }

    fn may_hide_in(&self, opaque: &Opaque) -> bool {
        opaque.is_unbounded || opaque.words.contains(&self.method.name())
    }
}
