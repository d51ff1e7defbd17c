//! The question that a walk answers, and what it is told of each call.

use std::cell::OnceCell;

use super::Origin;
use crate::bodies::hir::Opaque;
use crate::diagnostics::Location;
use crate::items::{Item, Member, Model};
use crate::resolve::{ItemId, Reason};
use crate::syntax::{Name, Span};
use crate::types::{Dispatch, Head, Instance, Solver, Ty};

/// Says which calls a walk looks for.
pub(crate) trait Goal<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest;

    /// Whether `helper`, which this call runs, could make a wanted call. The walk itself follows
    /// closures, futures and accessors.
    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead;

    /// Whether code that can't be looked into could make one.
    fn may_hide_in(&self, opaque: &Opaque) -> bool;

    /// Whether the question is asked of code that made no promise, and so has to be cheap. Few
    /// helpers are then followed, and none for the sake of a closure.
    fn is_brief(&self) -> bool {
        false
    }

    /// Whether a path that ends in an error need not make one.
    fn excuses_errors(&self) -> bool {
        false
    }
}

/// The order is that of "or".
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Interest {
    None,
    Doubtful(Reason),
    Sure,
    /// It is not wanted, and neither is anything that it leads to.
    Barred,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Lead {
    None,
    /// Nothing that it is given says so. It is followed a short way, and no doubt is left.
    Faint,
    /// It is followed to the limits, and where it can't be, the answer is in doubt.
    Strong,
}

/// One call, with its types in the terms of the function that the walk began in.
pub(crate) struct Call<'c, 'm> {
    pub(crate) name: Name,
    /// A free or inherent function, or a trait's declaration of one.
    pub(crate) target: Result<(Item<'m>, Instance), Reason>,
    /// Where the receiver, if there is one, and each argument came from.
    pub(crate) origins: Vec<Origin>,
    /// Their types, as the function takes them.
    pub(crate) inputs: Vec<Ty>,
    pub(crate) solver: &'c Solver<'m>,
    pub(super) dispatch: OnceCell<Dispatch<'m>>,
}

/// Why an answer is not sure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Doubt {
    pub(crate) reason: Reason,
    pub(super) place: Option<(ItemId, Span)>,
}

impl Doubt {
    /// A procedural macro may do as it likes with the bodies in its input.
    pub(crate) fn if_listed(method: Member<'_>) -> Option<Doubt> {
        let reason = || Reason::new("a procedural macro may rewrite its body");
        method.data.is_listed.then(|| Doubt { reason: reason(), place: None })
    }
}

impl<'m> Call<'_, 'm> {
    pub(crate) fn function(&self) -> Option<Item<'m>> {
        self.target.as_ref().ok().map(|&(function, _)| function)
    }

    /// The type whose member it is: `Self` of a trait's, or the type of an inherent impl.
    pub(crate) fn subject(&self) -> Option<Ty> {
        let (function, instance) = self.target.as_ref().ok()?;
        let owner = function.as_member()?.owner;
        let subject =
            owner.as_impl().map_or(Ty::leaf(Head::SelfType), |impl_| impl_.self_ty().erased());
        Some(subject.substitute(&instance.values))
    }

    pub(crate) fn dispatch(&self) -> &Dispatch<'m> {
        self.dispatch.get_or_init(|| match &self.target {
            Ok((_, instance)) => self.solver.probe(|| self.solver.dispatch(instance)),
            Err(reason) => Dispatch::Unknown(*reason),
        })
    }

    /// The types of the operands that are reached from `self`.
    pub(crate) fn reached_inputs(&self) -> impl Iterator<Item = &Ty> {
        self.origins
            .iter()
            .zip(&self.inputs)
            .filter(|(origin, _)| origin.is_reached())
            .map(|(_, ty)| ty)
    }
}

impl Doubt {
    pub(crate) fn location(&self, model: &Model<'_>) -> Option<Location> {
        self.place.map(|(function, span)| model.item(function).locate(span))
    }
}

impl From<Reason> for Doubt {
    fn from(reason: Reason) -> Doubt {
        Doubt { reason, place: None }
    }
}
