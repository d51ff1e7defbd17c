//! Which impls are wrappers, and what they wrap.

use super::Forwarding;
use crate::bodies::Sighting;
use crate::bodies::hir::{Expr, ExprId};
use crate::items::{Impl, Member, Trait};
use crate::syntax::marker::MarkerKind;
use crate::types::{Answer, Component, Head, Step, Ty};

/// An impl that holds or names another implementor of its trait, and calls on it.
#[derive(Clone, Copy)]
pub(crate) struct Wrapper<'m> {
    pub(crate) impl_: Impl<'m>,
    pub(crate) trait_: Trait<'m>,
}

impl<'m> Impl<'m> {
    pub(crate) fn as_wrapper(self) -> Option<Wrapper<'m>> {
        struct IsWrapper(bool);
        let wrapper = Wrapper { impl_: self, trait_: self.known_trait()? };
        let IsWrapper(is_wrapper) = self.memo(|| {
            IsWrapper(
                self.marker(MarkerKind::Forwards).is_some()
                    || wrapper.is_pointer()
                    || (self.members().any(Member::is_taken_to_forward)
                        && !wrapper.held().is_empty())
                    || wrapper.calls_on_wrapped().next().is_some(),
            )
        });
        is_wrapper.then_some(wrapper)
    }
}

impl<'m> Wrapper<'m> {
    /// The implementors in a value of its type, each with the way to it.
    pub(crate) fn held(self) -> &'m [Component] {
        self.impl_.components()
    }

    /// The types that its calls go to or, where it makes none, those that it holds.
    pub(crate) fn wrapped(self) -> &'m [Ty] {
        struct Wrapped(Vec<Ty>);
        let Wrapped(types) = self.impl_.memo(|| {
            let mut called: Vec<Ty> = self.calls_on_wrapped().collect();
            if called.is_empty() {
                called.extend(self.held().iter().map(|held| held.ty.clone()));
            }
            let mut seen = rustc_hash::FxHashSet::default();
            called.retain(|ty| seen.insert(ty.clone()));
            Wrapped(called)
        });
        types
    }

    /// The methods that pass themselves on.
    pub(crate) fn forwarded(self) -> impl Iterator<Item = Forwarding<'m>> {
        self.impl_
            .members()
            .filter(|member| member.is_method())
            .map(Member::forwarding)
            .filter(|it| it.passes_on())
    }

    /// Whether it is for a pointer to any implementor, such as `&T` or `Box<dyn Trait>`.
    pub(crate) fn is_pointer(self) -> bool {
        self.impl_.adt().is_none_or(|adt| adt.is_std())
            && self.impl_.model.pointer_target(self.impl_.self_ty()).is_some()
            && self.held().iter().any(|held| {
                held.ty.is_abstract() && held.steps.iter().all(|(_, step)| *step == Step::Deref)
            })
    }

    /// The wrapped type of each call on one. The methods likeliest to make such a call come first,
    /// as each costs the typing of a body.
    fn calls_on_wrapped(self) -> impl Iterator<Item = Ty> {
        let methods = self.impl_.members().filter(|member| member.is_method());
        let (unlikely, likely): (Vec<_>, Vec<_>) =
            methods.partition(|method| method.cannot_call_namesake());
        // Only a promise is worth typing every body of a type that can't hold an implementor.
        let is_worth_it = move |_: &Member<'m>| {
            !self.impl_.parameters().is_empty()
                || self.impl_.may_be_bound()
                || !self.held().is_empty()
        };
        let unlikely = unlikely.into_iter().filter(is_worth_it);
        likely.into_iter().chain(unlikely).flat_map(move |method| {
            method.forwarding().inner_calls().filter_map(move |call| self.wrapped_by(method, call))
        })
    }

    /// `None` for a call on the impl's own type, or on a value that the method merely works with.
    pub(super) fn wrapped_by(self, method: Member<'m>, call: &Sighting) -> Option<Ty> {
        let model = self.impl_.model;
        let subject = call.subject.as_ref()?;
        let pointee = model.pointee(subject);
        if model.pointer_chain(subject).any(|it| *it == self.impl_.self_ty().erased())
            && !pointee.is_abstract()
        {
            return None;
        }
        let is_own_parameter = pointee.is_abstract()
            && !pointee.any(&|it| matches!(it.head, Head::MethodParameter(..)));
        let has_receiver =
            call.instance.as_ref().is_some_and(|it| model.item(it.function).has_receiver());
        match call.origins.first().filter(|it| has_receiver && it.is_reached()) {
            Some(origin) => {
                match self.held().iter().find(|held| model.pointee(&held.ty) == pointee) {
                    Some(held) => Some(held.ty.clone()),
                    None => {
                        let is_field = !origin.fields.is_empty()
                            && origin.fidelity == crate::bodies::Fidelity::Exact;
                        (is_own_parameter || is_field).then(|| pointee.clone())
                    }
                }
            }
            None => {
                let is_nameable = matches!(pointee.head, Head::Adt(id) if !model.crates.is_std(id.krate) || pointee.args.is_empty());
                let is_named = || call.name == method.name() || self.names_subject(call);
                let wrapped = || if self.may_implement(pointee) { pointee } else { subject };
                (is_own_parameter || (is_nameable && is_named())).then(|| wrapped().clone())
            }
        }
    }

    /// Not so the `T` of a `&T` that has an impl of its own.
    fn may_implement(self, ty: &Ty) -> bool {
        !ty.is_abstract() || self.impl_.solver().implements(ty, self.trait_) != Answer::No
    }

    /// Whether the call is on a type, a static, a const or a unit struct, rather than on a value that
    /// is made for the occasion.
    fn names_subject(self, call: &Sighting) -> bool {
        let (function, id) = call.place;
        let function = self.impl_.model.item(function);
        let Ok(typed) = function.typed_body() else { return false };
        let Some(written) = typed.call(id, function) else { return false };
        let callee = call.instance.as_ref().map(|it| function.model.item(it.function));
        let is_path = |&operand: &ExprId| match typed.body[operand] {
            Expr::Borrow { operand, .. } => matches!(typed.body[operand], Expr::Path(_)),
            ref expr => matches!(expr, Expr::Path(_)),
        };
        callee.is_some_and(|it| !it.has_receiver()) || written.operands.first().is_some_and(is_path)
    }
}
