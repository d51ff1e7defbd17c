//! Gets inside a lock, a cell or a collection.

use super::Objection;
use super::follow::{Follower, NO_WAY, Rest};
use super::place::{Layer, Mutability, PlaceExpr, UseKind};
use crate::fix::body::ForwardBody;
use crate::items::Member;
use crate::types::{Head, Ty};
use crate::wrappers::{Accessor, RouteStep};

/// What locks and cells call the methods that give a guard, for reading and for writing.
const READERS: [&str; 3] = ["read", "borrow", "lock"];
const WRITERS: [&str; 3] = ["write", "borrow_mut", "lock"];

/// The variable for a part of a value.
pub(super) const INNER: &str = "inner";

impl Follower<'_, '_> {
    /// A guard for what the lock at this layer keeps.
    pub(super) fn unlock(&mut self, place: &PlaceExpr, at: usize) -> Result<PlaceExpr, Objection> {
        let (model, lock) = (self.solver.model, &place.layers[at].ty);
        let names = if self.wanted() == UseKind::Borrow { READERS } else { WRITERS };
        let guard = names.into_iter().find_map(|name| {
            let is_own = |method: Member<'_>| {
                method.owner.as_impl().is_some_and(|impl_| impl_.head() == lock.head)
            };
            self.call_if(place, &Accessor::named(name), &is_own).ok()
        });
        let mut guard = guard.ok_or(NO_WAY)?;
        if model.is_future(&guard.layers[0].ty) {
            guard = self.await_(&guard);
        }
        if model.std_type_name(&guard.layers[0].ty) == Some("Result") {
            let unwrap = self.usual_unwrap();
            guard = self.call(&guard, &unwrap)?;
        }
        let is_kept = |layer: &Layer| lock.args.contains(&layer.ty);
        guard.layers.iter().skip(1).any(is_kept).then_some(guard).ok_or(NO_WAY)
    }

    /// Only the impl can say that a call is for all that a collection holds.
    pub(super) fn each_if_shown(
        &mut self,
        place: &PlaceExpr,
        rests: Vec<Rest<'_>>,
    ) -> Result<ForwardBody, Objection> {
        let mut branches = self.wrapper.taken().iter().flat_map(|route| &route.branches);
        let is_shown = branches.any(|branch| branch.steps.contains(&RouteStep::Element));
        if !is_shown && self.wrapper.impl_.members().any(|member| member.is_method()) {
            return Err("no method shows which of the wrapped values is meant".into());
        }
        self.each(place, rests)
    }

    pub(super) fn each(
        &mut self,
        place: &PlaceExpr,
        rests: Vec<Rest<'_>>,
    ) -> Result<ForwardBody, Objection> {
        let is_collection = |layer: &Layer| self.solver.model.pointer_target(&layer.ty).is_none();
        let candidates = place.layers.iter().enumerate().filter(|(_, layer)| is_collection(layer));
        let item_of = |ty: &Ty| {
            let item = self.solver.std_projection(ty, "iter::IntoIterator", "Item");
            let is_iterable = self.solver.has_std_trait(ty, "iter::IntoIterator");
            Some(self.solver.settled(&item)).filter(|_| is_iterable)
        };
        let found = candidates.into_iter().find_map(|(at, layer)| {
            let use_ = self.use_of_parts(layer);
            Some((at, layer, use_, item_of(&layer.ty_after(use_))?))
        });
        let (at, layer, use_, item) = found.ok_or(NO_WAY)?;
        self.take(layer, use_)?;
        let body = self.follow(self.binding(item, layer.is_short_after(use_)), rests)?;
        Ok(ForwardBody::For(INNER, place.operand(at, use_), body.into()))
    }

    /// How to take a value apart, so that its parts are as useful as they can be.
    pub(super) fn use_of_parts(&self, whole: &Layer) -> UseKind {
        match self.wanted() {
            _ if whole.can_move && !self.has_destructor(&whole.ty) => UseKind::Move,
            // A collection of std has a destructor, and gives up its parts all the same.
            _ if whole.can_move && self.solver.model.std_type_name(&whole.ty).is_some() => {
                UseKind::Move
            }
            UseKind::BorrowMut if whole.allows(UseKind::BorrowMut, &self.solver) => {
                UseKind::BorrowMut
            }
            _ => UseKind::Borrow,
        }
    }

    pub(super) fn binding(&self, ty: Ty, is_short: bool) -> PlaceExpr {
        PlaceExpr::new(
            INNER.to_owned(),
            Layer::owned(ty, Mutability::Bound, is_short),
            false,
            &self.solver,
        )
    }

    /// What the method's receiver allows.
    fn wanted(&self) -> UseKind {
        let mut pointers = self
            .declared
            .generics()
            .inputs
            .iter()
            .take(1)
            .flat_map(|receiver| self.solver.model.pointer_chain(receiver));
        let use_ = |pointer: &Ty| match (pointer.head, self.solver.model.std_type_name(pointer)) {
            (Head::Reference { is_mut: true }, _) => Some(UseKind::BorrowMut),
            (Head::Reference { .. }, _) | (_, Some("Arc" | "Rc")) => Some(UseKind::Borrow),
            _ => None,
        };
        pointers.find_map(use_).unwrap_or(UseKind::Move)
    }

    /// What the impl does about a poisoned lock.
    fn usual_unwrap(&mut self) -> Accessor {
        let model = self.solver.model;
        let is_result = |ty: &Ty| model.std_type_name(ty) == Some("Result");
        let opens_result = |accessor: &&Accessor| {
            accessor.known.as_ref().is_some_and(|(function, output)| {
                let owner = model.item(*function).as_member().and_then(|it| it.owner.as_impl());
                owner.is_some_and(|impl_| is_result(impl_.self_ty())) && !is_result(output)
            })
        };
        let branches = self.wrapper.taken().iter().flat_map(|route| &route.branches);
        let mut accessors =
            branches.flat_map(|branch| &branch.steps).filter_map(|step| match step {
                RouteStep::Call(accessor) => Some(accessor),
                _ => None,
            });
        let usual = accessors.find(opens_result).cloned();
        if usual.is_none() && self.wrapper.forwarded().next().is_some() && !self.unwraps_anywhere()
        {
            self.doubt("the other methods treat a poisoned lock in a way of their own");
        }
        usual.unwrap_or_else(|| Accessor::named("unwrap"))
    }

    /// Whether some method of the impl panics on a poisoned lock.
    fn unwraps_anywhere(&self) -> bool {
        let model = self.solver.model;
        let is_poison = |part: &Ty| model.std_type_name(part) == Some("PoisonError");
        self.wrapper.forwarded().any(|forwarding| {
            let Ok(typed) = forwarding.method.typed_body() else { return false };
            typed.calls(*forwarding.method).any(|call| {
                matches!(call.name.as_str(), "expect" | "unwrap")
                    && call.operands.first().is_some_and(|&it| typed.ty(it).any(&is_poison))
            })
        })
    }
}
