//! What the wrapped value would do in place of a default.

use rustc_hash::FxHashSet;

use super::{Conduct, Stance, Wrapper};
use crate::diagnostics::limits;
use crate::items::{Impl, Item, Member, Trait};
use crate::resolve::ItemId;
use crate::syntax::ast::Visibility;
use crate::types::{Answer, Head, Selection, Ty};

/// A method that the wrapped value has of its own.
#[derive(Clone, Copy)]
pub(crate) enum Override<'m> {
    /// That of the very type which is called.
    Certain(Member<'m>),
    /// That of some implementor, where any may be wrapped.
    Possible(Member<'m>),
    /// The required method of another trait, which an adapter could call.
    Twin(Member<'m>),
    /// None is in view, but the trait is public and any implementor may be wrapped.
    OutOfView,
}

/// How an override behaves otherwise than a default that is built on the other methods.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Difference {
    /// It uses an argument that the default drops.
    UsesArgument,
    /// It does all that the default does and more, sets a field that the default leaves alone, or
    /// looks at what the default has no way to.
    DoesMore,
}

impl<'m> Wrapper<'m> {
    /// An impl that only passes the method on, or repeats the default, has no override.
    pub(crate) fn override_of(self, stance: &Stance, declared: Member<'m>) -> Option<Override<'m>> {
        let Some(adapter) = &stance.adapter else {
            return self.override_among(self.called_types(stance), declared);
        };
        match adapter.twin_of(declared) {
            Some(twin) if twin.is_provided() || !adapter.adapted.is_abstract() => {
                let found = self.override_among(stance.types.clone(), twin);
                found.filter(|it| it.method().is_none_or(|method| !method.restates(*declared)))
            }
            Some(twin) => Some(Override::Twin(twin)),
            None => adapter.is_round_trip(self.trait_).then(|| any_override(declared, &[]))?,
        }
    }

    fn override_among(self, mut types: Vec<Ty>, declared: Member<'m>) -> Option<Override<'m>> {
        let (model, solver, trait_) =
            (self.impl_.model, self.impl_.solver(), declared.owner.as_trait()?);
        let mut seen: FxHashSet<Ty> = types.iter().cloned().collect();
        let (mut open, most) = (Vec::new(), types.len() + limits::WRAPPER_CHAIN);
        for next in 0..most {
            let Some(ty) = types.get(next).map(|ty| solver.normalized(ty)) else { break };
            if self.is_any_implementor(model.pointee(&ty), trait_) {
                open.push(model.pointee(&ty).clone());
                continue;
            }
            // The innermost type with an impl is the one that the pointers pass the call on to.
            let impls = model.pointer_chain(&ty).map(|ty| solver.impls_for(ty, trait_));
            let mut impls = impls.filter(|it| !it.is_empty()).last().unwrap_or_default();
            // Impls don't overlap, so a type with one of its own is outside a blanket impl's bounds.
            if impls.iter().any(|(impl_, _)| !impl_.self_ty().is_abstract()) {
                impls.retain(|(impl_, _)| !impl_.self_ty().is_abstract());
            }
            for (impl_, values) in impls {
                let Some(method) = declared.namesake_in(*impl_) else { continue };
                if method.restates(*declared) {
                    continue;
                }
                if !method.is_relayed() || method.forwarding().conduct() != Conduct::Plain {
                    return Some(Override::Certain(method));
                }
                let inner = method.forwarding().calls().filter_map(|call| call.subject.as_ref());
                let inner = inner.map(|ty| ty.substitute(&values).erased());
                types.extend(
                    inner.filter(|ty| ty.size() <= limits::TYPE_SIZE && seen.insert(ty.clone())),
                );
            }
        }
        open.iter().find_map(|ty| {
            let bounds = solver.bounds_of(ty).0.into_iter();
            any_override(
                declared,
                &Vec::from_iter(bounds.filter_map(|it| model.item(it.trait_).as_trait())),
            )
        })
    }

    /// Not so a parameter that has the trait from a blanket impl, or not at all.
    fn is_any_implementor(self, ty: &Ty, trait_: Trait<'m>) -> bool {
        let solver = self.impl_.solver();
        let selection = || solver.select(&solver.any_bound(ty, trait_));
        ty.is_abstract()
            && !matches!(selection(), Selection::Impl(.., Answer::Yes) | Selection::None)
    }

    /// A wrapper that holds only concrete types calls those, even by way of a `dyn`.
    fn called_types(self, stance: &Stance) -> Vec<Ty> {
        let (model, called, held) = (self.impl_.model, &stance.types, self.held());
        let is_coerced = called.iter().all(|ty| model.pointee(ty).head == Head::Dyn)
            && !held.is_empty()
            && held.iter().all(|held| !held.ty.any(&|part| part.is_abstract()));
        if is_coerced { held.iter().map(|held| held.ty.clone()).collect() } else { called.to_vec() }
    }
}

impl<'m> Override<'m> {
    pub(crate) fn method(self) -> Option<Member<'m>> {
        match self {
            Override::Certain(method) | Override::Possible(method) | Override::Twin(method) => {
                Some(method)
            }
            Override::OutOfView => None,
        }
    }

    /// Where any of several may be the one, the first that behaves otherwise than the default.
    pub(crate) fn most_telling(self, default: Member<'m>) -> Override<'m> {
        struct Differing(Option<ItemId>);
        let search = || {
            let differs = |method: &Member<'m>| method.difference_from(default).is_some();
            let may_differ = !default.is_std() && !default.own_calls().methods.is_empty();
            Differing(may_differ.then(|| Some(in_view(default).find(differs)?.id)).flatten())
        };
        let is_any = matches!(self, Override::Possible(it) if it.name() == default.name());
        let differing = is_any.then(|| default.memo_in_view(search).0).flatten();
        differing.and_then(|id| default.model.item(id).as_member()).map_or(self, Override::Possible)
    }
}

impl<'m> Member<'m> {
    /// Whether some impl in view passes this method of a trait on.
    pub(crate) fn is_forwarded_in_view(self) -> bool {
        let impls = self.owner.as_trait().map(|trait_| self.model.overriders(trait_, self));
        let impls = impls.into_iter().flatten().take(limits::OVERRIDES);
        impls.filter_map(|impl_| self.namesake_in(*impl_)).any(Member::is_relayed)
    }

    /// The places of the arguments that this default does nothing with.
    pub(crate) fn dropped_arguments(self) -> impl Iterator<Item = usize> {
        let arguments = usize::from(self.has_receiver())..self.generics().inputs.len();
        arguments.filter(move |&at| !self.is_std() && !self.uses_input(at))
    }

    /// `None` where, for all that can be told, this override is only another way to the same end.
    pub(crate) fn difference_from(self, default: Member<'m>) -> Option<Difference> {
        let calls = default.own_calls();
        if default.is_std() || calls.hands_self_on || calls.methods.is_empty() {
            return None;
        }
        if default.dropped_arguments().any(|at| self.uses_input(at)) {
            return Some(Difference::UsesArgument);
        }
        // The default would find nothing out about a type that leaves these to such defaults too.
        let is_blind = |&id: &ItemId| {
            self.model.item(id).as_member().is_some_and(|called| {
                called.owner == default.owner
                    && called.is_provided()
                    && !called.is_derived()
                    && called.namesake_in(self.owner).is_none()
            })
        };
        if calls.methods.iter().all(is_blind) {
            return Some(Difference::DoesMore);
        }
        // A faster way leaves some call out, or makes it less often.
        struct NeedsAll(bool);
        let needs_all = || {
            NeedsAll(
                calls.methods.len() <= limits::DEFAULT_CHAIN
                    && default.always_calls(&calls.methods),
            )
        };
        let has_same_calls = || default.memo(needs_all).0 && self.always_calls(&calls.methods);
        let is_left_alone = |field| {
            calls.methods.iter().all(|&id| {
                let own = self.model.item(id).as_member().and_then(|it| it.namesake_in(self.owner));
                own.is_some_and(|own| !own.may_change_field(field))
            })
        };
        (!calls.has_loop
            && (has_same_calls() || self.assigned_fields().into_iter().any(is_left_alone)))
        .then_some(Difference::DoesMore)
    }
}

/// The override that some implementor of all these traits has, or may have.
fn any_override<'m>(declared: Member<'m>, bounds: &[Trait<'m>]) -> Option<Override<'m>> {
    let meets_bounds = |method: &Member<'m>| {
        method.owner.as_impl().is_some_and(|impl_| {
            // Some instance of a generic type may meet them, whatever this impl asks of it.
            let solver = impl_.solver().lenient();
            let values = solver.fresh_values(&impl_.generics().parameters);
            let ty = impl_.self_ty().erased().substitute(&values);
            let mut others = bounds.iter().filter(|it| ***it != declared.owner);
            impl_.self_ty().is_abstract()
                || others.all(|&it| solver.implements(&ty, it) != Answer::No)
        })
    };
    let is_public = |it: &Item<'m>| matches!(it.data.ast.visibility, Visibility::Public);
    let is_open = is_public(&declared.owner) && bounds.iter().all(|it| is_public(it));
    in_view(declared)
        .find(meets_bounds)
        .map(Override::Possible)
        .or(is_open.then_some(Override::OutOfView))
}

/// The overrides of a trait's method that are in view.
fn in_view(declared: Member<'_>) -> impl Iterator<Item = Member<'_>> {
    let model = declared.model;
    let impls = declared.owner.as_trait().map(|trait_| model.overriders(trait_, declared));
    let is_for_pointers =
        |impl_: &Impl<'_>| impl_.is_std() && model.pointee(impl_.self_ty()).is_abstract();
    (impls.into_iter().flatten())
        .filter(move |impl_| !is_for_pointers(impl_))
        .filter_map(move |impl_| declared.namesake_in(*impl_))
        .take(limits::OVERRIDES)
        .filter(move |&method| !method.is_relayed() && !method.restates(*declared))
}
