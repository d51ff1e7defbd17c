//! Reads an impl's forwarding methods as patterns for new ones.

use super::body::Body;
use super::call::Target;
use super::reader::read;
use super::route::Receiver;
use super::{find_word, has_word, written};
use crate::bodies::Call;
use crate::items::{Impl, Member};
use crate::syntax::types::{Signature, Type};

/// Methods of std and of pin projections whose results borrow for as long as their receivers do.
const REBORROWS: &[&str] = &[
    "as_deref",
    "as_deref_mut",
    "as_mut",
    "as_pin_mut",
    "as_ref",
    "deref",
    "deref_mut",
    "expect",
    "get_mut",
    "get_ref",
    "iter",
    "iter_mut",
    "new",
    "project",
    "project_ref",
    "unwrap",
];

pub(super) struct Template<'m> {
    pub(super) method: Member<'m>,
    pub(super) signature: &'m Signature,
    pub(super) body: Body,
    /// The method does nothing but forward. Otherwise the body is only its one forwarding call.
    pub(super) is_whole: bool,
    /// The wrapped value may be borrowed from a temporary, such as a lock's guard.
    pub(super) is_guarded: bool,
}

impl<'m> Template<'m> {
    pub(super) fn of(impl_: Impl<'m>, method: Member<'m>) -> Option<Template<'m>> {
        let (signature, flow, base) =
            (method.signature().ok()?, method.flow().ok()?, impl_.forwarding(method)?);
        let (calls, others): (Vec<_>, Vec<_>) =
            flow.calls.iter().partition(|call| call.name == method.name());
        let forwarding: Vec<&Call> =
            calls.iter().copied().filter(|call| base.forwards(call)).collect();
        if forwarding.len() < calls.len() || Receiver::of(signature) == Receiver::Other {
            return None;
        }
        let (body, is_whole) = read(method, &forwarding)?;

        let is_reborrow = |call: &Call| {
            let called = || method.called(call, &impl_.solver())?.signature().ok();
            REBORROWS.contains(&call.name.as_str())
                || called().is_some_and(|called| matches!(called.output, Type::Reference { .. }))
        };
        let is_kept = |call: &&Call| {
            is_whole || body.any_text(|text| text.contains(&format!("{}(", call.name)))
        };
        let is_guarded = !others.into_iter().filter(is_kept).all(is_reborrow);
        let template = Template { method, signature, body, is_whole, is_guarded };
        template.stands_alone().then_some(template)
    }

    /// Whether it has no `?`, `return` or macro, whose meaning depends on the method's result.
    pub(super) fn is_plain(&self) -> bool {
        !self.body.any_text(|text| text.contains(['?', '!']) || has_word(text, "return"))
    }

    /// Whether it leaves it to the compiler how to borrow `self`.
    pub(super) fn borrows_implicitly(&self) -> bool {
        let is_explicit = |text: &str| {
            text.contains('&') || text.contains("()") || has_word(text, "ref") || text.contains('!')
        };
        let passes_deref = |body: &Body| match body {
            Body::Call(Target::Path { operand: Some(operand), .. }) => operand.contains(['*', '.']),
            _ => false,
        };
        !self.body.any_text(is_explicit) && !self.body.any(&passes_deref)
    }

    /// Whether it is one call on a value that it reaches by one of these calls.
    pub(super) fn goes_through(&self, calls: &[&str]) -> bool {
        let Body::Call(Target::Value(value)) = &self.body else { return false };
        calls.iter().any(|call| value.contains(call))
    }

    /// Whether the body needs `mut self`.
    pub(super) fn rebinds_self(&self) -> bool {
        let receiver =
            self.signature.inputs.first().and_then(|input| written(*self.method, input.span));
        receiver.is_some_and(|text| text.starts_with("mut "))
            && (self.is_whole || borrows_self_mutably(&self.body))
    }

    /// Whether the body means the same in a method with other arguments and parameters.
    fn stands_alone(&self) -> bool {
        let arguments =
            self.signature.arguments().iter().filter_map(|input| input.pattern.as_ident());
        let parameters = self.signature.generics.parameters.iter().map(|parameter| parameter.name);
        let mut own = arguments.map(|ident| ident.name).chain(parameters);
        let is_particular = |text: &str| {
            let has_string =
                text.contains('"') && !text.contains("expect(\"") && !text.contains("#[");
            has_string
                || ["//", "/*", "let _ ", ".take()", ".pop"].iter().any(|it| text.contains(it))
        };
        self.body.any(&|body| matches!(body, Body::Call(_)))
            && !self.body.any_text(is_particular)
            && !own.any(|name| self.body.any_text(|text| has_word(text, &name)))
    }
}

/// Whether a body that takes a pinned `self` borrows the pin rather than consuming it.
pub(super) fn borrows_self_mutably(body: &Body) -> bool {
    body.any_text(|text| {
        find_word(text, "self").any(|at| {
            let member =
                text[at + "self".len()..].trim_start().strip_prefix('.').unwrap_or_default();
            let after_name =
                member.trim_start_matches(|it: char| it.is_alphanumeric() || it == '_');
            member.starts_with("as_mut(") || !after_name.starts_with('(')
        })
    })
}
