//! Which calls an analysis cares for, and what it is told of each.

use std::cell::OnceCell;

use super::{AccessPath, Origin};
use crate::diagnostics::Location;
use crate::items::{Item, Member, Model};
use crate::resolve::{ItemId, Reason};
use crate::syntax::{Name, Span};
use crate::types::{Dispatch, Head, Instance, Solver, Ty};

/// Says which calls are noted, and which helpers are followed. Summaries are shared by all the
/// functions that one analysis is asked about, so no answer may depend on which that is.
pub(crate) trait Goal<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest;

    /// Whether `helper`, which this call runs, could make a call of interest. The analysis itself
    /// follows closures, futures and accessors.
    fn lead(&self, call: &Call<'_, 'm>, helper: Item<'m>) -> Lead;

    /// Whether a macro that can't be looked into, and has this word, may make a call of interest.
    fn cares_for(&self, _word: Name) -> bool {
        false
    }

    /// Whether a value from `self`, of this type, is one that the calls are on. No skip is certain
    /// once it has been stored in another value.
    fn is_target(&self, _ty: &Ty) -> bool {
        false
    }

    /// Whether a value of this type may be one in which a target was stored.
    fn may_hold_target(&self, _ty: &Ty) -> bool {
        true
    }

    /// Where `self` may hold such values.
    fn targets(&self) -> &[AccessPath] {
        &[]
    }

    /// Whether an exit with an error is held against a promise, and so has to be sure to be reached.
    fn minds_error_exits(&self) -> bool {
        false
    }

    /// Whether it has a use only for calls that are found and proofs that hold. A helper that is
    /// given a closure is then a faint lead, in the root's crate, and a proof that fails is not made
    /// sure of.
    fn is_suspicion(&self) -> bool {
        false
    }

    /// Whether a survey lists the guards that are held, which takes a look into each variable's type.
    fn minds_guards(&self) -> bool {
        false
    }

    /// Whether it matters which part of a parameter a value is.
    fn tells_parts_apart(&self) -> bool {
        false
    }
}

/// The order is that of "or".
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Interest {
    None,
    /// It is of one of the impl's methods on `self`. It is noted, and then followed like any other,
    /// unless it is the root's: a proof does not follow recursion.
    Own,
    /// It can't be followed, and may make any call.
    Unknown(Reason),
    /// It may be one of the calls that are looked for.
    Doubtful(Reason),
    /// It is one, and is not followed.
    Sure,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Lead {
    None,
    /// Nothing that it is given says so. It is followed a short way, and no doubt is left.
    Faint,
    /// It is given a part of `self` of some concrete type. It is followed a short way, and past that
    /// the answer is in doubt.
    Distant,
    /// It is followed to the limits, and where it can't be, the answer is in doubt.
    Strong,
}

/// One call, with its types in the terms of the function that the question is about.
pub(crate) struct Call<'c, 'm> {
    pub(crate) name: Name,
    /// A free or inherent function, or a trait's declaration of one.
    pub(crate) target: Result<(Item<'m>, &'c Instance), Reason>,
    /// Where the receiver, if there is one, and each argument came from.
    pub(crate) origins: Vec<&'c Origin>,
    /// Their types, as the function takes them.
    pub(crate) inputs: &'c [Ty],
    pub(crate) solver: &'c Solver<'m>,
    pub(super) dispatch: OnceCell<Dispatch<'m>>,
}

/// Why an answer is not sure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Doubt {
    pub(crate) reason: Reason,
    pub(super) place: Option<(ItemId, Span)>,
}

impl<'m> Call<'_, 'm> {
    pub(crate) fn function(&self) -> Option<Item<'m>> {
        self.target.as_ref().ok().map(|&(function, _)| function)
    }

    /// The type whose member it is: `Self` of a trait's, or the type of an inherent impl.
    pub(crate) fn subject(&self) -> Option<Ty> {
        let (function, instance) = self.target.ok()?;
        let owner = function.as_member()?.owner;
        let subject =
            owner.as_impl().map_or(Ty::leaf(Head::SelfType), |impl_| impl_.self_ty().erased());
        Some(subject.substitute(&instance.values))
    }

    pub(crate) fn dispatch(&self) -> &Dispatch<'m> {
        self.dispatch.get_or_init(|| match self.target {
            Ok((_, instance)) => self.solver.probe(|| self.solver.dispatch(instance)),
            Err(reason) => Dispatch::Unknown(reason),
        })
    }

    /// The types of the operands that are reached from `self`.
    pub(crate) fn reached_inputs(&self) -> impl Iterator<Item = &Ty> {
        let operands = self.origins.iter().zip(self.inputs);
        operands.filter(|(origin, _)| origin.is_reached()).map(|(_, ty)| ty)
    }
}

impl Doubt {
    /// A procedural macro may do as it likes with the bodies in its input.
    pub(crate) fn if_listed(method: Member<'_>) -> Option<Doubt> {
        method.data.is_listed.then(|| Reason::new("a procedural macro may rewrite its body").into())
    }

    pub(crate) fn location(&self, model: &Model<'_>) -> Option<Location> {
        self.place.map(|(function, span)| model.item(function).locate(span))
    }
}

impl From<Reason> for Doubt {
    fn from(reason: Reason) -> Doubt {
        Doubt { reason, place: None }
    }
}
