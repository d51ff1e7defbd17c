//! What an impl's marker, methods and types show of how it forwards.

use super::body::Body;
use super::call::Target;
use super::template::Template;
use super::{has_word, written};
use crate::bodies::Call;
use crate::items::{Impl, Member};
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::Type;
use crate::syntax::{Name, is_identifier};
use crate::types::{Answer, Head, Ty};
use crate::wrappers::{Holding, Passage};

pub(super) struct Wrapper<'m> {
    pub(super) impl_: Impl<'m>,
    /// What `to` says.
    pub(super) told: Option<&'m str>,
    pub(super) templates: Vec<Template<'m>>,
    pub(super) holding: Option<Holding>,
    /// What the templates call is known to implement the trait.
    pub(super) is_known: bool,
    passage: Passage<'m>,
    /// Its methods go to different fields, and `to` does not choose.
    is_divided: bool,
}

impl<'m> Wrapper<'m> {
    pub(super) fn new(impl_: Impl<'m>) -> Option<Wrapper<'m>> {
        let told =
            impl_.marker(MarkerKind::Forwards).and_then(|marker| marker.arguments.text.as_deref());
        let mut fields: Vec<Vec<Name>> =
            impl_.forwarded().map(|(method, _)| fields_called(impl_, method)).collect();
        fields.retain(|called| !called.is_empty());
        fields.dedup();
        let told_field = told.and_then(field_of_self);
        let holding = match (told, told_field, &fields[..]) {
            (Some(_), Some(field), _) => impl_.holding(Some(field)),
            (Some(_), None, _) => None,
            (None, _, [only]) if only.len() == 1 => impl_.holding(only.first().copied()),
            (None, ..) => impl_.holding(None),
        };
        let agrees = |method: Member<'m>| {
            told.is_none()
                || told_field.is_some_and(|field| fields_called(impl_, method) == [field])
        };
        let agreeing = impl_.forwarded().filter(|&(method, _)| agrees(method));
        let mut templates: Vec<_> =
            agreeing.filter_map(|(method, _)| Template::of(impl_, method)).collect();
        templates.sort_by_key(|template| !template.is_plain());

        let mut wrapped = Vec::new();
        match &holding {
            Some(holding) => implementors(holding, &mut wrapped),
            None => wrapped = impl_.wrapped_types(),
        }
        Some(Wrapper {
            impl_,
            told,
            templates,
            holding,
            is_known: !wrapped.is_empty() || impl_.known_trait()?.is_std(),
            passage: Passage::new(impl_, wrapped)?,
            is_divided: told.is_none() && fields.len() > 1,
        })
    }

    /// Whether handing the method's arguments and result on as they are is sure to be right.
    pub(super) fn can_pass(&self, method: Member<'m>) -> bool {
        let whole = self.templates.iter().filter(|template| template.is_whole);
        let proofs: Vec<_> =
            whole.filter_map(|template| template.method.namesake_in(method.owner)).collect();
        // With no marker, nobody said that a wrapper which changes arguments need not change these.
        let takes_arguments =
            method.signature().is_ok_and(|signature| !signature.arguments().is_empty());
        let may_need_change = takes_arguments
            && self.impl_.marker(MarkerKind::Forwards).is_none()
            && self.impl_.forwarded().any(|(method, call)| changes_arguments(method, call));
        !self.is_divided && !may_need_change && self.passage.types_agree(method, &proofs)
    }

    /// Whether it has methods, and they do nothing but forward.
    pub(super) fn only_forwards(&self) -> bool {
        let whole = self.templates.iter().filter(|template| template.is_whole).count();
        whole > 0 && whole == self.impl_.members().filter(|member| member.has_receiver()).count()
    }

    /// Whether the impl's methods give no cause to doubt a body that its types suggest. They may
    /// use an implementor without wrapping it, or give each element of a list only a part.
    pub(super) fn agrees_with(&self, body: &Body) -> bool {
        let mut unmarked =
            self.impl_.members().filter(|it| it.has_receiver() && it.role().is_none());
        let is_seen = match body.repeats() {
            true => self.templates.iter().any(|template| template.body.repeats()),
            false => self.impl_.forwarded().next().is_some(),
        };
        is_seen || self.told.is_some() || unmarked.next().is_none()
    }

    /// The trait's path in an expression, if a method call might not reach the method.
    pub(super) fn qualifier(&self, method: Member<'m>) -> Option<String> {
        if self.passage.is_overloaded() {
            return Some(self.impl_.trait_as_written()?.replacen('<', "::<", 1));
        }
        let path = self.impl_.ast.trait_path.as_ref()?;
        self.passage.is_hidden(method.name()).then(|| path.to_string())
    }

    /// The type or trait that the impl makes its calls through, if it makes no method calls.
    pub(super) fn usual_owner(&self) -> Option<String> {
        match &self.templates.first()?.body {
            Body::Call(Target::Path { owner, .. }) if !has_word(owner, "Self") => {
                Some(owner.clone())
            }
            _ => None,
        }
    }

    /// The method whose attributes new ones take after.
    pub(super) fn neighbour(&self) -> Option<Member<'m>> {
        self.impl_.forwarded().next().map(|(method, _)| method)
    }

    /// Whether an argument of the trait's method can be passed more than once.
    pub(super) fn is_reusable(&self, method: Member<'m>, ty: &Type) -> bool {
        let ty = method.lower(ty, &method.owner.own_env());
        matches!(ty.head, Head::Reference { .. }) || self.is_copy(&ty)
    }

    fn is_copy(&self, ty: &Ty) -> bool {
        let model = self.impl_.model;
        let has_copy_parts = || ty.type_args().all(|part| self.is_copy(part));
        match ty.head {
            Head::Reference { is_mut } => !is_mut,
            Head::Primitive(_) | Head::Literal(_) | Head::Pointer { .. } | Head::Fn { .. } => true,
            Head::Tuple | Head::Array => has_copy_parts(),
            Head::Adt(id) => {
                let is_declared = |copy| self.impl_.solver().implements(ty, copy) == Answer::Yes;
                let is_copy = matches!(model.std_name(id), Some("Duration" | "Instant" | "Option"))
                    || model.std_trait("marker::Copy").is_some_and(is_declared);
                is_copy && has_copy_parts()
            }
            _ => false,
        }
    }
}

/// The fields of `self` that a method passes itself on to, sorted.
fn fields_called<'m>(impl_: Impl<'m>, method: Member<'m>) -> Vec<Name> {
    let (Ok(flow), Some(base)) = (method.flow(), impl_.forwarding(method)) else {
        return Vec::new();
    };
    let calls = flow.calls.iter().filter(|call| base.forwards(call));
    let mut fields: Vec<Name> = calls.filter_map(|call| Some(base.inner_field(call)?.0)).collect();
    fields.sort_unstable();
    fields.dedup();
    fields
}

/// The name in `self.name`.
fn field_of_self(expression: &str) -> Option<Name> {
    let name =
        expression.trim_start_matches('&').trim_start_matches("mut ").strip_prefix("self.")?;
    let name = name.trim_start_matches("r#");
    (is_identifier(name) || name.parse::<u32>().is_ok()).then(|| Name::new(name))
}

fn implementors(holding: &Holding, found: &mut Vec<Ty>) {
    match holding {
        Holding::Implementor(ty) => found.push(ty.clone()),
        Holding::Pointer { target: inner, .. }
        | Holding::Field { value: inner, .. }
        | Holding::Lock(_, inner)
        | Holding::Option(inner)
        | Holding::Sequence(inner) => implementors(inner, found),
        Holding::Variants { variants, .. } => {
            let held = variants.iter().filter_map(|variant| variant.held.as_ref());
            held.for_each(|(_, inner)| implementors(inner, found));
        }
    }
}

fn changes_arguments(method: Member<'_>, call: &Call) -> bool {
    let own = method.signature().map_or(&[][..], |signature| signature.arguments());
    own.iter().zip(call.operands.iter().skip(1)).any(|(input, passed)| {
        let name = input.pattern.as_ident().and_then(|ident| written(*method, ident.span));
        written(*method, passed.span).map(|text| text.trim_end_matches(".clone()")) != name
    })
}
