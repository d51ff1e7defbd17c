//! Whether a call is the one that a method's default makes.
//!
//! ```ignore
//! fn visit_sum(&mut self, sum: &Sum) { sum.walk(self) }          // the default
//! fn visit_sum(&mut self, sum: &Sum) { sum.left.walk(self) }     // another node's walk
//! ```

use crate::bodies::{Call, DefaultCall, Interest, Origin};
use crate::items::{Impl, Item, Member};
use crate::resolve::Reason;
use crate::types::Ty;

pub(super) fn judge_default<'m>(call: &Call<'_, 'm>, default: &DefaultCall<'m>) -> Interest {
    let given = given_self(call, default.position);
    let is_on_other_node = || {
        default
            .node
            .zip(call.subject())
            .is_some_and(|(node, subject)| !may_be(node, &subject, call))
    };
    match (call.target, default.function) {
        _ if call.name != default.name || given == Interest::None => Interest::None,
        (Err(reason), _) | (_, Err(reason)) => Interest::Doubtful(reason),
        (Ok((called, _)), Ok(wanted)) if called != wanted || is_on_other_node() => Interest::None,
        _ => given,
    }
}

/// For a call that is the base if it has `self` at this place among its operands.
pub(super) fn given_self(call: &Call<'_, '_>, position: usize) -> Interest {
    match call.origins.get(position) {
        Some(origin) if origin.is_self() => Interest::Sure,
        Some(origin) if origin.may_be_self() => {
            Interest::Doubtful(Reason::new("the call may not be given `self`"))
        }
        _ => Interest::None,
    }
}

/// Whether the call visits a node of another type than the method's, as `self.visit_expr(&sum.left)`
/// and `sum.left.visit_with(self)` do. Below it lies the whole visitor, and only other nodes' walks.
pub(super) fn visits_other_node<'m>(
    call: &Call<'_, 'm>,
    default: &DefaultCall<'m>,
    method: Member<'m>,
) -> bool {
    let Some(called) = call.function().and_then(Item::as_member) else { return false };
    let visitor = method.owner.as_impl().and_then(Impl::known_trait).map(|it| *it);
    let walker = default.function.ok().and_then(Item::as_member).map(|walk| walk.owner);
    let is_other_walk =
        |other: DefaultCall<'m>| other.function != default.function || other.node != default.node;
    let is_visit = match Some(called.owner) {
        // A default that calls a sibling is no walk.
        _ if walker == visitor => false,
        owner if owner == visitor => called.default_call().is_some_and(is_other_walk),
        owner => owner == walker && default.node.is_some(),
    };
    let is_node = |(origin, ty): (&&Origin, &Ty)| {
        let mut nodes = method.generics().inputs.iter().skip(1);
        !origin.may_be_self() && nodes.any(|node| may_be(node, ty, call))
    };
    is_visit && !call.origins.iter().zip(call.inputs).any(is_node)
}

/// Whether a type of the call may be one that a signature writes, pointers aside.
fn may_be(declared: &Ty, ty: &Ty, call: &Call<'_, '_>) -> bool {
    let (solver, model) = (call.solver, call.solver.model);
    let open = declared.map(&mut |part| if part.is_abstract() { solver.fresh() } else { part });
    solver.could_unify(model.pointee(&open), model.pointee(ty))
}
