//! Whether a wrapper can make, from the receiver that it is given, the same for what it wraps.

use super::Wrapper;
use crate::items::{Item, Member, Model};
use crate::syntax::types::ParameterKind;
use crate::types::{Component, Head, Solver, Step, Ty};

/// What may be done with a value. Each allows what those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Access {
    Shared,
    Mutable,
    Owned,
}

impl<'m> Wrapper<'m> {
    /// `receiver` is a type such as `&mut Self`, as the trait declares it.
    pub(super) fn can_produce(self, receiver: &Ty) -> bool {
        let model = self.impl_.model;
        let is_shared = receiver
            .as_reference()
            .is_some_and(|(target, is_mut)| !is_mut && model.pointer_target(target).is_none());
        let mut routes = self.values().iter().flat_map(|value| &value.route).peekable();
        let mut has_way = || match routes.peek() {
            None => !self.calls_on_statics(),
            Some(_) => routes.any(|held| self.reaches(held, receiver)),
        };
        is_shared || has_way() || self.proven_receivers().contains(&receiver.erased())
    }

    /// Whether the way to a wrapped value leads through a lock or a cell.
    pub(super) fn takes_lock(self) -> bool {
        let model = self.impl_.model;
        let routes = self.values().iter().flat_map(|value| &value.route);
        let mut passed = routes.flat_map(|route| &route.steps).map(|(ty, _)| ty.head);
        passed.any(|head| matches!(head, Head::Adt(id) if is_lock(model.item(id))))
            || self.forwarded().any(|it| it.is_plain() && !it.survey.effects.guards.is_empty())
    }

    /// Whether a call is on a value that is not the wrapper's own, and that it can't simply write
    /// again as it can a unit struct.
    fn calls_on_statics(self) -> bool {
        let model = self.impl_.model;
        let is_unit = |ty: &Ty| match ty.head {
            Head::Adt(id) => model.item(id).variant(None).is_some_and(|it| it.fields.is_empty()),
            _ => false,
        };
        let mut calls = self.forwarded().flat_map(|forwarding| forwarding.calls());
        !self.wrapped().iter().all(is_unit)
            && calls.any(|call| call.origins.first().is_some_and(|origin| !origin.is_reached()))
    }

    /// Whether the types on the way to one held value allow it.
    pub(super) fn reaches(self, held: &Component, receiver: &Ty) -> bool {
        let (model, solver) = (self.impl_.model, self.impl_.solver());
        let pointers = || model.pointer_chain(receiver).filter(|ty| ty.head != Head::SelfType);
        let wanted = pointers().fold(Access::Owned, |given, ty| given.behind(ty, &solver));
        let access = held.steps.iter().fold(wanted, |given, (ty, step)| match step {
            Step::Deref => given.behind(ty, &solver),
            Step::Argument => given.inside(ty, &solver),
            Step::Field(..) => given.of_field(ty, &solver),
        });
        let is_behind = |name| {
            let last = held.steps.iter().rev().take_while(|(_, step)| *step == Step::Deref);
            last.take(2).any(|(ty, _)| model.std_type_name(ty) == Some(name))
        };
        let is_unpin = || solver.has_std_trait(&held.ty, "marker::Unpin");
        let is_sized = || !solver.is_maybe_unsized(&held.ty);
        let is_inline = || held.steps.iter().all(|(_, step)| matches!(step, Step::Field(..)));
        let has_pointer = pointers().all(|pointer| match model.std_type_name(pointer) {
            Some(name @ ("Arc" | "Rc")) => is_behind(name),
            Some("Box") => is_behind("Box") || is_sized(),
            Some("Pin") => is_behind("Pin") || is_inline() || is_unpin(),
            _ => true,
        });
        let stays_pinned = wanted == Access::Shared
            || !is_behind("Pin")
            || pointers().any(|pointer| model.std_type_name(pointer) == Some("Pin"))
            || is_unpin();
        let is_allowed = match receiver.head {
            Head::SelfType => {
                (access == wanted && is_sized()) || solver.has_std_trait(&held.ty, "marker::Copy")
            }
            _ => access >= wanted,
        };
        has_pointer && stays_pinned && is_allowed
    }

    /// The receivers that its own methods pass on, by whatever means: `Arc::make_mut`, a clone, a
    /// raw pointer.
    fn proven_receivers(self) -> &'m [Ty] {
        struct Proven(Vec<Ty>);
        let Proven(receivers) = self.impl_.memo(|| {
            let mut receivers = Vec::new();
            for forwarding in self.forwarded() {
                let declared = forwarding.method.namesake_in(*self.trait_);
                let receiver = declared.and_then(Member::receiver);
                receivers.extend(receiver.filter(|it| !receivers.contains(it)));
            }
            Proven(receivers)
        });
        receivers
    }
}

impl Member<'_> {
    pub(super) fn receiver(self) -> Option<Ty> {
        self.generics().inputs.first().filter(|_| self.has_receiver()).map(Ty::erased)
    }
}

impl Access {
    /// To what a pointer points to.
    fn behind(self, pointer: &Ty, solver: &Solver<'_>) -> Access {
        self.min(match (pointer.head, solver.model.std_type_name(pointer)) {
            (_, Some("Box" | "Pin")) => Access::Owned,
            (Head::Reference { is_mut: true }, _) => Access::Mutable,
            (Head::Reference { .. }, _) | (_, Some("Arc" | "Rc")) => Access::Shared,
            _ if solver.has_std_trait(pointer, "ops::DerefMut") => Access::Mutable,
            _ => Access::Shared,
        })
    }

    /// To what a lock, a cell or a collection keeps.
    fn inside(self, container: &Ty, solver: &Solver<'_>) -> Access {
        let model = solver.model;
        match container.head {
            Head::Pointer { is_mut: true } => Access::Mutable,
            Head::Pointer { is_mut: false } => Access::Shared,
            Head::Adt(id) if is_lock(model.item(id)) => self.max(Access::Mutable),
            Head::Adt(_) if model.std_type_name(container) == Some("Weak") => Access::Shared,
            Head::Adt(id) if is_guard(model.item(id)) => self.min(Access::Mutable),
            Head::Adt(_)
                if solver.has_std_trait(container, "ops::Deref")
                    && !solver.has_std_trait(container, "ops::DerefMut") =>
            {
                Access::Shared
            }
            _ => self,
        }
    }

    /// Nothing moves out of a value that has a destructor.
    fn of_field(self, whole: &Ty, solver: &Solver<'_>) -> Access {
        let has_drop = || has_impl(solver.model, whole, "ops::Drop");
        if self == Access::Owned && has_drop() { Access::Mutable } else { self }
    }
}

/// Whether a method of the type gives a guard for `&self`, as those of locks and `RefCell` do.
fn is_lock(adt: Item<'_>) -> bool {
    struct IsLock(bool);
    let gives_guard = |method: Member<'_>| {
        let is_guard =
            |part: &Ty| matches!(part.head, Head::Adt(id) if is_guard(adt.model.item(id)));
        method.receiver().is_some_and(|it| it.head == Head::Reference { is_mut: false })
            && method.generics().output.as_ref().is_some_and(|output| output.any(&is_guard))
    };
    adt.memo(|| IsLock(adt.inherent_impls().flat_map(|impl_| impl_.members()).any(gives_guard))).0
}

/// Whether the type borrows something, and derefs mutably.
fn is_guard(adt: Item<'_>) -> bool {
    adt.parameters().iter().any(|parameter| matches!(parameter.kind, ParameterKind::Lifetime))
        && has_impl(adt.model, &adt.own_ty(), "ops::DerefMut")
}

fn has_impl(model: &Model<'_>, ty: &Ty, std_trait: &str) -> bool {
    let (Head::Adt(id), Some(trait_)) = (ty.head, model.std_trait(std_trait)) else { return false };
    !model.item(id).solver().impls_for(ty, trait_).is_empty()
}
