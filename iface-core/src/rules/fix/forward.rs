//! Writes the methods that a wrapper does not forward, in the style of those that it does.

use super::layout::{Layout, append_members};
use super::method::{NewMethod, has_word};
use super::template::Template;
use crate::finding::Suggestion;
use crate::model::{Answer, Head, Impl, Member, Speller, Ty};
use crate::rules::context::listed;
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::{Argument, Bound, Signature, Type};
use crate::syntax::{escape_keyword, is_identifier};

struct Wrapper<'m> {
    impl_: Impl<'m>,
    layout: Layout,
    templates: Vec<Template<'m>>,
    wrapped: Vec<Ty>,
    place: Option<Place>,
}

/// An expression for the wrapped value.
struct Place {
    text: String,
    /// `None` when the user gave the expression.
    ty: Option<Ty>,
}

#[derive(Clone, Copy, PartialEq)]
enum Receiver {
    Shared,
    Mutable,
    Value,
    /// Behind `Pin`, `Box` or the like.
    Other,
}

/// One suggestion for the methods that are sure to compile, and one for the rest.
pub(in crate::rules) fn forward_methods<'m>(
    impl_: Impl<'m>,
    methods: &[Member<'m>],
) -> Vec<Suggestion> {
    let wrapper = Wrapper::new(impl_);
    let written =
        methods.iter().filter_map(|&method| Some((method.name(), wrapper.write(method)?)));
    let (sure, unsure): (Vec<_>, Vec<_>) = written.partition(|(_, (_, is_sure))| *is_sure);
    let suggest = |(methods, is_sure): (Vec<_>, bool)| {
        let (names, texts): (Vec<_>, Vec<String>) =
            methods.into_iter().map(|(name, (text, _))| (name, text)).unzip();
        Some(
            append_members(impl_, &texts, format!("forward {}", listed(names, "and")))?
                .sure_if(is_sure),
        )
    };
    [(sure, true), (unsure, false)].into_iter().filter_map(suggest).collect()
}

impl<'m> Wrapper<'m> {
    fn new(impl_: Impl<'m>) -> Wrapper<'m> {
        let mut templates: Vec<_> =
            impl_.forwarded().filter_map(|(method, _)| Template::of(impl_, method)).collect();
        templates.sort_by_key(|template| (!template.is_plain(), template.is_for_effect));
        Wrapper {
            impl_,
            layout: Layout::of(*impl_),
            templates,
            wrapped: impl_.wrapped_types(),
            place: place(impl_),
        }
    }

    /// The method's text, and whether it is sure to compile.
    fn write(&self, method: Member<'m>) -> Option<(String, bool)> {
        let signature = method.signature().ok()?;
        let is_told = self.place.as_ref().is_some_and(|place| place.ty.is_none())
            && receiver(signature) != Receiver::Other;
        let from_templates = self
            .templates
            .iter()
            .filter(|_| !is_told)
            .filter_map(|template| self.after(template, method));
        let mut attempts =
            from_templates.chain(std::iter::once_with(|| self.at_place(method)).flatten());
        let first = attempts.next()?;
        let (text, is_sure) =
            if first.1 { first } else { attempts.find(|(_, is_sure)| *is_sure).unwrap_or(first) };
        Some((text, is_sure && self.types_agree(method, signature)))
    }

    fn after(&self, template: &Template<'m>, method: Member<'m>) -> Option<(String, bool)> {
        let mut new = self.new_method(method, &|name| template.uses(name))?;
        let (model, wanted) = (template.method.signature().ok()?, new.declared);
        let spell = |signature: &Signature| {
            signature.inputs.first().map(|receiver| Speller::as_written().ty(&receiver.ty))
        };
        let fits = match (receiver(model), receiver(wanted)) {
            (Receiver::Other, Receiver::Other)
                if last_words(&spell(model)?) == last_words(&spell(wanted)?) =>
            {
                true
            }
            (Receiver::Other, _) | (_, Receiver::Other) => return None,
            (a, b) if a == b => true,
            _ if !template.borrows_implicitly() => return None,
            (_, wanted) => self.impl_.forwarded().all(|(method, call)| {
                let ty = self.impl_.forwarding(method).and_then(|base| base.inner_type(call));
                ty.is_some_and(|ty| self.can_give(&ty, wanted))
            }),
        };
        if template.is_for_effect && !wanted.output.is_unit() {
            return None;
        }
        if receiver(model) == receiver(wanted)
            && matches!(receiver(model), Receiver::Other | Receiver::Value)
        {
            new.signature.inputs[0] =
                template.method.locate(model.inputs[0].span).text().to_owned();
        }
        new.attributes.extend(template.is_inline().then(|| "#[inline]".to_owned()));
        let can_repeat = !template.is_for_effect
            || !template.uses("for")
            || wanted.arguments().iter().all(|input| is_reusable(&input.ty));
        let body = template.fill(&escape_keyword(&method.name()), &new);
        Some((
            new.finish(&self.layout, &body),
            new.is_sure && fits && can_repeat && template.is_plain(),
        ))
    }

    fn at_place(&self, method: Member<'m>) -> Option<(String, bool)> {
        let place = self.place.as_ref()?;
        let mut new = self.new_method(method, &|name| has_word(&place.text, name))?;
        let wanted = receiver(new.declared);
        let is_simple = place
            .text
            .split('.')
            .all(|part| is_identifier(part.trim_end_matches("()")) || part.parse::<u32>().is_ok());
        let mut value = if is_simple { place.text.clone() } else { format!("({})", place.text) };
        if wanted == Receiver::Other && has_word(&new.signature.inputs[0], "Pin") {
            value = format!("core::pin::Pin::new(&mut {})", place.text);
            new.signature.inputs[0].insert_str(0, "mut ");
        }
        let fits = wanted != Receiver::Other
            && place.ty.as_ref().is_none_or(|ty| self.can_give(ty, wanted));
        let call = new.call(&format!("{value}.{}", escape_keyword(&method.name())), None);
        Some((new.finish(&self.layout, &self.layout.block(&call)), new.is_sure && fits))
    }

    fn new_method(
        &self,
        method: Member<'m>,
        is_taken: &dyn Fn(&str) -> bool,
    ) -> Option<NewMethod<'m>> {
        NewMethod::new(
            method,
            &self.impl_.header().ok()?.trait_.as_ref()?.arguments,
            *self.impl_,
            is_taken,
        )
    }

    fn can_give(&self, ty: &Ty, receiver: Receiver) -> bool {
        let model = self.impl_.model;
        let has_drop = || {
            model.std_trait("ops::Drop").is_some_and(|drop| {
                !self.impl_.solver().impls_for(self.impl_.self_ty(), drop).is_empty()
            })
        };
        let is_field = self.impl_.adt().is_some_and(|adt| !adt.is_std());
        let is_direct = self.wrapped.iter().any(|wrapped| ty.any(&|part| part == wrapped));
        match receiver {
            Receiver::Shared => true,
            Receiver::Mutable => {
                is_direct
                    && self.impl_.can_lend(if is_field { ty } else { self.impl_.self_ty() }, false)
            }
            Receiver::Value => {
                is_direct && is_field && self.impl_.can_lend(ty, true) && !has_drop()
            }
            Receiver::Other => false,
        }
    }

    /// Whether the call is sure to reach the trait's method, and to have the wrapper's own types.
    fn types_agree(&self, method: Member<'m>, signature: &Signature) -> bool {
        let model = self.impl_.model;
        let is_hidden = self.wrapped.iter().any(|ty| match ty.head {
            Head::Adt(id) => model.item(id).inherent_members(method.name()).next().is_some(),
            _ => false,
        });
        let spelled = |method: Member<'m>| {
            Some(Speller::as_written().signature(
                method.name(),
                method.signature().ok()?,
                &vec![String::new(); 64],
            ))
        };
        let names = |method: Member<'m>, name: &str| {
            spelled(method).is_some_and(|spelled| {
                spelled
                    .inputs
                    .iter()
                    .chain([&spelled.head, &spelled.output])
                    .chain(&spelled.predicates)
                    .any(|text| has_word(text, &format!("Self::{name}")))
            })
        };
        let is_inner = |(name, ty): &(crate::name::Name, Ty)| {
            let declared = |template: &Template<'m>| template.method.namesake_in(method.owner);
            ty.head == Head::Projection(*name)
                || !names(method, name)
                || self.templates.iter().filter_map(declared).any(|proof| names(proof, name))
        };
        let is_met = |bound: &Bound| match bound {
            Bound::Trait { path, .. } => {
                path.path.last().is_some_and(|name| name == "Sized")
                    || method.resolve_trait(&path.path).found().is_some_and(|trait_| {
                        self.wrapped
                            .iter()
                            .all(|ty| self.impl_.solver().implements(ty, trait_) == Answer::Yes)
                    })
            }
            _ => true,
        };
        let is_self = |subject: &Argument| matches!(subject, Argument::Type(ty) if ty.as_name().is_some_and(|name| name == "Self"));
        let on_self =
            signature.generics.predicates.iter().filter(|predicate| is_self(&predicate.subject));
        !is_hidden
            && self.impl_.associated_types(&self.impl_.env()).iter().all(is_inner)
            && on_self.flat_map(|predicate| &predicate.bounds).all(is_met)
    }
}

/// What `to` says, or else the one field that the methods forward to.
fn place(impl_: Impl<'_>) -> Option<Place> {
    if let Some(text) =
        impl_.marker(MarkerKind::Forwards).and_then(|marker| marker.arguments.text.clone())
    {
        return Some(Place { text, ty: None });
    }
    let fields: Vec<_> = impl_
        .forwarded()
        .map(|(method, call)| impl_.forwarding(method)?.inner_field(call))
        .collect::<Option<_>>()?;
    let (name, ty) =
        fields.first().filter(|(first, _)| fields.iter().all(|(name, _)| name == first))?;
    let goes_to_one = impl_.forwarded().all(|(method, _)| {
        method.flow().is_ok_and(|flow| {
            flow.calls.iter().filter(|call| call.name == method.name()).count() == 1
        })
    });
    goes_to_one
        .then(|| Place { text: format!("self.{}", escape_keyword(name)), ty: Some(ty.clone()) })
}

fn receiver(signature: &Signature) -> Receiver {
    let is_self = |ty: &Type| ty.as_name().is_some_and(|name| name == "Self");
    match signature.inputs.first().map(|receiver| &receiver.ty) {
        Some(Type::Reference { is_mut: true, target, .. }) if is_self(target) => Receiver::Mutable,
        Some(Type::Reference { target, .. }) if is_self(target) => Receiver::Shared,
        Some(ty) if is_self(ty) => Receiver::Value,
        _ => Receiver::Other,
    }
}

/// A receiver's type without the modules in its paths.
fn last_words(ty: &str) -> Vec<&str> {
    ty.split('<').filter_map(|part| part.rsplit("::").next()).collect()
}

/// Whether an argument of this type can be passed more than once.
fn is_reusable(ty: &Type) -> bool {
    let is_primitive = |name: &str| {
        matches!(name, "bool" | "char" | "usize" | "isize")
            || name.strip_prefix(['u', 'i', 'f']).is_some_and(|bits| bits.parse::<u8>().is_ok())
    };
    matches!(ty, Type::Reference { .. }) || ty.as_name().is_some_and(|name| is_primitive(&name))
}
