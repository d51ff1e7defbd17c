//! One method's row of the forwarding record.

use super::WrappedValue;

use super::purpose::{self, Purpose};
use super::record::{MethodProofs, is_namesake};
use crate::bodies::hir::ExprId;
use crate::bodies::{CallSite, Doubt, Interest, Paths, Proof, Survey};
use crate::items::{Impl, Member};
use crate::types::Ty;

/// The calls that a method makes on what its impl wraps, through helpers and closures too.
#[derive(Clone, Copy)]
pub(crate) struct Forwarding<'m> {
    pub(crate) method: Member<'m>,
    pub(super) survey: &'m Survey,
}

/// What a method passes on to one wrapped value, or to any.
#[derive(Clone, Copy)]
pub(crate) struct Forward<'m> {
    forwarding: Forwarding<'m>,
    /// With its place among the record's values.
    value: Option<(usize, &'m WrappedValue)>,
}

/// Which of the trait's methods is reached on a value.
#[derive(Clone, Copy)]
pub(crate) enum Reached {
    Namesake,
    Other,
    None,
    Unknown(Doubt),
}

impl<'m> Member<'m> {
    /// It has no calls unless this is a method in an impl.
    pub(crate) fn forwarding(self) -> Forwarding<'m> {
        let survey = self.owner.as_impl().and_then(|impl_| impl_.survey_of(self));
        Forwarding { method: self, survey: survey.unwrap_or_else(|| self.memo(Survey::default)) }
    }
}

impl<'m> Forwarding<'m> {
    /// Counts every implementor that is reached from `self`, a child of the impl's own type too.
    pub(crate) fn to_any(self) -> Forward<'m> {
        Forward { forwarding: self, value: None }
    }

    pub(crate) fn to_each(self) -> impl Iterator<Item = (&'m WrappedValue, Forward<'m>)> {
        let values = self.values().iter().enumerate();
        values
            .map(move |(at, value)| (value, Forward { forwarding: self, value: Some((at, value)) }))
    }

    /// Those by which the method passes itself on.
    pub(crate) fn calls(self) -> impl Iterator<Item = &'m CallSite> + Clone {
        let named = self.survey.sure_calls().filter(move |call| is_namesake(call, self.method));
        let is_written = named.clone().any(|call| !call.is_implied);
        named.filter(move |call| call.is_implied != is_written)
    }

    /// Those of any of the trait's methods, on other implementors.
    pub(crate) fn inner_calls(self) -> impl Iterator<Item = &'m CallSite> + Clone {
        self.survey.sure_calls().filter(|call| !call.is_implied)
    }

    /// A method that a macro like `delegate!` lists by its signature is taken to.
    pub(crate) fn passes_on(self) -> bool {
        self.method.is_taken_to_forward() || self.calls().next().is_some()
    }

    /// Why it may pass itself on in a way that is not seen.
    pub(crate) fn doubt(self) -> Option<Doubt> {
        let doubt = self.survey.doubt_about(|call| is_namesake(call, self.method), *self.method);
        doubt.or_else(|| Doubt::if_listed(self.method))
    }

    /// Why a call of the namesake that it makes, on something under `self`, may be on an implementor.
    pub(crate) fn doubtful_call(self) -> Option<Doubt> {
        let is_wanted = |call: &CallSite| {
            matches!(call.interest, Interest::Doubtful(_))
                && is_namesake(call, self.method)
                && call.origins.first().is_some_and(|it| it.is_reached() && !it.may_be_self())
        };
        self.survey.calls.iter().find(|call| is_wanted(call))?;
        self.survey.doubt_about(is_wanted, *self.method)
    }

    /// Where it calls itself on `self`.
    pub(crate) fn recursions(self) -> Vec<ExprId> {
        let own = self.survey.calls.iter().filter(|call| call.interest == Interest::Own);
        let own =
            own.filter(|call| call.name == self.method.name() && call.site.0 == self.method.id);
        own.map(|call| call.site.1).collect()
    }

    fn values(self) -> &'m [WrappedValue] {
        self.method.owner.as_impl().map_or(&[], Impl::called_values)
    }

    fn proofs(self) -> Option<&'m MethodProofs> {
        self.method.owner.as_impl().and_then(|impl_: Impl<'m>| impl_.proofs().get(&self.method.id))
    }
}

impl<'m> Forward<'m> {
    pub(crate) fn reached(self) -> Reached {
        if self.forwarding.method.is_taken_to_forward() || self.calls().next().is_some() {
            Reached::Namesake
        } else if let Some(doubt) = self.forwarding.doubt() {
            Reached::Unknown(doubt)
        } else if self.forwarding.inner_calls().any(|call| self.gets(call)) {
            Reached::Other
        } else {
            Reached::None
        }
    }

    /// Those of the namesake.
    pub(crate) fn calls(self) -> impl Iterator<Item = &'m CallSite> + Clone {
        self.forwarding.calls().filter(move |call| self.gets(call))
    }

    /// On which paths the namesake is called, with an exit that skips it; `None` where it is on none.
    /// A path on which the value is absent, as in `None` or another variant, has nothing to skip.
    pub(crate) fn proof(self) -> Option<&'m Proof> {
        if self.forwarding.method.is_taken_to_forward() {
            return Some(&Proof::KEPT);
        }
        self.calls().next()?;
        let proofs = self.forwarding.proofs()?;
        self.value.map_or(Some(&proofs.to_any), |(at, _)| proofs.to_each[at].as_ref())
    }

    pub(crate) fn paths(self) -> Option<Paths> {
        self.proof().map(Proof::paths)
    }

    /// Whether the namesake is called, always with the method's own arguments in their places.
    pub(crate) fn keeps_arguments(self) -> bool {
        let receivers = usize::from(self.forwarding.method.has_receiver());
        let keeps = |call: &CallSite| {
            let mut arguments = call.origins.iter().enumerate().skip(receivers);
            arguments.all(|(at, origin)| origin.as_parameter() == Some(at))
        };
        matches!(self.reached(), Reached::Namesake) && self.calls().all(keeps)
    }

    /// Whether the namesake is called, and on some path its result is the method's. Its error is
    /// enough where a success has nothing to say, as in `inner.flush()?; Ok(())`, and where it has no
    /// receiver, as what is made then has to be wrapped.
    pub(crate) fn returns_result(self) -> bool {
        let is_error_enough = || self.gives_no_value() || !self.forwarding.method.has_receiver();
        let is_kept = |call: &CallSite| call.is_answer || (call.is_returned && is_error_enough());
        matches!(self.reached(), Reached::Namesake)
            && (self.gives(|ty| *ty == Ty::UNIT) || self.calls().all(is_kept))
    }

    /// The same on every path, errors of the method's own aside.
    pub(crate) fn keeps_result(self) -> bool {
        let Forwarding { method, survey } = self.forwarding;
        let is_other = |call: &CallSite| call.is_returned && !is_namesake(call, method);
        self.returns_result()
            && (self.gives(|ty| *ty == Ty::UNIT)
                || (!survey.calls.iter().any(is_other)
                    && (!survey.has_own_success || self.gives_no_value())))
    }

    fn gives_no_value(self) -> bool {
        purpose::of(self.forwarding.method) == Purpose::Command
    }

    /// Whether the method's result, or the output of that if it is a future, passes the test.
    fn gives(self, test: impl Fn(&Ty) -> bool) -> bool {
        let method = self.forwarding.method;
        let output = method.generics().output.as_ref();
        output.is_some_and(|ty| {
            test(method.model.future_output(method.model.pointee(ty)).unwrap_or(ty))
        })
    }

    fn gets(self, call: &CallSite) -> bool {
        self.value.is_none_or(|(_, value)| value.may_get(call, self.forwarding.method.model))
    }
}
