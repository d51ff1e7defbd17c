//! Fits a forwarding body to a method that is `async`, or returns a future.

use super::Objection;
use super::follow::Follower;
use crate::fix::body::ForwardBody;
use crate::fix::method::{as_async, async_trait};
use crate::fix::written;
use crate::items::Member;
use crate::syntax::types::Signature;
use crate::types::{Head, Ty};

/// How a method stands around its body.
pub(super) enum Form {
    /// With the trait's signature.
    Declared,
    /// As an `async fn`, in place of one that returns `impl Future`.
    Async(Box<Signature>),
    /// With the body in `Box::pin(async move { .. })`.
    Boxed,
}

const BORROWS: Objection = Objection::Borrowed("it would keep a borrow that ends with the call");

impl<'m> Follower<'_, 'm> {
    /// `model` is the method whose route the body took.
    pub(super) fn form(
        &mut self,
        body: &ForwardBody,
        model: Option<Member<'m>>,
    ) -> Result<Form, Objection> {
        let signature = self.declared.signature().map_err(|_| "its signature does not parse")?;
        let output = self.declared.generics().output.clone().unwrap_or(Ty::UNIT);
        let is_opaque = |ty: &Ty| ty.any(&|part| part.head == Head::Impl);
        let overstays = self.needs.is_short && self.declared.lends();
        let has_many_types = body.branches() && is_opaque(&output);
        let needs_future = self.needs.awaits || overstays || has_many_types;
        let (form, result) =
            match self.solver.model.future_output(self.solver.model.pointee(&output)) {
                _ if signature.is_async => (Form::Declared, &output),
                _ if !needs_future => return Ok(Form::Declared),
                Some(result) if let Some((plain, _)) = as_async(signature) => {
                    (Form::Async(plain.into()), result)
                }
                Some(result) if self.is_boxed(&output) && self.declared.lends() => {
                    (Form::Boxed, result)
                }
                _ if self.needs.awaits => {
                    return Err("the way to the wrapped value has to be awaited".into());
                }
                _ if overstays => return Err(BORROWS),
                _ => return Err("each variant would give another type".into()),
            };
        let may_borrow = match form {
            Form::Declared => overstays,
            _ => self.needs.is_short && result.any(&Ty::is_lifetime),
        };
        if may_borrow || (body.branches() && is_opaque(result)) {
            return Err(BORROWS);
        }
        let is_declared = matches!(form, Form::Declared);
        let needs_send =
            if is_declared { self.boxes_sendable()? } else { self.asks_for_send(&output)? };
        if needs_send && !self.is_sendable(is_declared) {
            return Err("its future may not be `Send`".into());
        }
        // A guard that is not awaited for is not meant to be kept while a task waits.
        if self.needs.is_short && !self.needs.awaits && !model.is_some_and(|it| it.returns_future())
        {
            let reason = "it would hold a lock while it waits";
            if needs_send {
                return Err(reason.into());
            }
            self.doubt(reason);
        }
        Ok(form)
    }

    fn is_boxed(&self, output: &Ty) -> bool {
        let names =
            self.solver.model.pointer_chain(output).map(|it| self.solver.model.std_type_name(it));
        names.eq([Some("Pin"), Some("Box"), None])
    }

    /// Whether `#[async_trait]` makes the method's future `Send`.
    fn boxes_sendable(&self) -> Result<bool, Objection> {
        let trait_ = self.declared.owner;
        match (async_trait(trait_), async_trait(*self.wrapper.impl_)) {
            (None, None) => Ok(false),
            (Some((_, span)), Some(_)) => {
                Ok(!written(trait_, span).is_some_and(|it| it.contains('?')))
            }
            _ => Err("only one of the trait and the impl has `#[async_trait]`".into()),
        }
    }

    fn asks_for_send(&self, output: &Ty) -> Result<bool, Objection> {
        let model = self.solver.model;
        let mut bounds =
            model.pointee(output).type_args().filter(|it| !model.is_std_trait(it, "Future"));
        match (bounds.next(), bounds.next()) {
            (None, _) => Ok(false),
            (Some(only), None) if model.is_std_trait(only, "Send") => Ok(true),
            _ => Err("its future has bounds that an `async` body may not meet".into()),
        }
    }

    /// Whether all that the future holds is `Send`. Where the default is `async` too, that shows it
    /// for the arguments.
    fn is_sendable(&self, has_async_default: bool) -> bool {
        let (in_trait, inputs) = (self.declared.solver(), &self.declared.generics().inputs);
        let is_granted = |ty: &Ty| in_trait.has_std_trait(ty, "marker::Send");
        let (receiver, arguments) = inputs.split_at(usize::from(self.declared.has_receiver()));
        let is_send = |ty: &Ty| self.solver.has_std_trait(ty, "marker::Send");
        let is_shown = |receiver: &Ty| {
            let async_methods =
                self.wrapper.impl_.members().filter(|it| it.is_method() && it.returns_future());
            let mut receivers =
                async_methods.filter(|it| it.has_receiver()).map(|it| &it.generics().inputs[0]);
            receivers.any(|it| *it == self.for_wrapper(receiver))
        };
        let is_met = |receiver: &Ty| {
            let for_subject = |it: &Ty| receiver.substitute(&vec![(Head::SelfType, it.clone())]);
            let holds_subject = self.needs.is_short || has_async_default;
            is_granted(receiver)
                || ((is_send(&self.for_wrapper(receiver)) || is_shown(receiver))
                    && (!holds_subject
                        || self.needs.subjects.iter().all(|it| is_send(&for_subject(it)))))
        };
        receiver.iter().all(is_met) && (has_async_default || arguments.iter().all(is_granted))
    }
}
