//! Writes the trait impl that `implements(Trait::member)` markers describe.

use super::body::{BodyPrinter, ForwardBody};
use super::call::CallTarget;
use super::layout::{Formatting, append_members};
use super::method::{NewMethod, async_trait, cfgs};
use super::{Code, has_word, replace, written};
use crate::diagnostics::Suggestion;
use crate::fix::Speller;
use crate::items::{Impl, Marker, Member, MemberKind};
use crate::resolve::Namespace;
use crate::rules::context::listed;
use crate::rules::explicit_implementation::Claim;
use crate::syntax::spell::Spell;
use crate::syntax::types::{Argument, Type, TypePath};
use crate::syntax::{Name, Span, escape_keyword};
use crate::types::Answer;

/// Writes what the claim lacks: its member in the type's impl of the trait, or that impl.
pub(super) fn implement<'m>(method: Member<'m>, marker: &'m Marker) -> Option<Suggestion> {
    let claim = Claim::of(method, marker)?;
    let mut fitting = claim.on_same_type();
    fitting.retain(|other| other.trait_.trait_ == claim.trait_.trait_ && other.fits());
    let fitting: Vec<&Claim<'m>> = fitting.iter().collect();
    match claim.impls().first() {
        Some(impl_) if impl_.package().is_none_or(|package| !package.is_local) => None,
        Some(&impl_) => bind_member(impl_, &claim, &fitting),
        None => write_impl(&claim, &fitting),
    }
}

/// Adds the claimed members that the type's impl of the trait lacks. `fitting` are the type's
/// claims on that trait whose signatures are right.
fn bind_member<'m>(
    impl_: Impl<'m>,
    claim: &Claim<'m>,
    fitting: &[&Claim<'m>],
) -> Option<Suggestion> {
    let arguments = &impl_.header().ok()?.trait_.as_ref()?.arguments;
    let mut claims = companions(claim, fitting)?;
    claims.retain(|claim| !impl_.defines(claim.declared));
    let (texts, is_sure) = methods(&claims, arguments, impl_)?;
    let has_attribute =
        async_trait(*impl_).is_some() == async_trait(claim.declared.owner).is_some();
    let message =
        format!("define {}", listed(claims.iter().map(|claim| claim.declared.name()), "and"));
    Some(append_members(impl_, &texts, message)?.sure_if(is_sure && has_attribute))
}

/// Writes a whole impl after the type's others. Every claim for that impl suggests the same edit.
fn write_impl<'m>(claim: &Claim<'m>, fitting: &[&Claim<'m>]) -> Option<Suggestion> {
    let claims = companions(claim, fitting)?;
    let first = claims.first()?;
    let (inherent, trait_, layout) =
        (first.inherent, first.trait_.trait_, Formatting::of(*first.inherent));
    let (name, arguments) = trait_name(first)?;
    let (methods, is_sure) = methods(&claims, arguments, inherent)?;
    let types: Vec<_> =
        trait_.members().filter_map(|member| associated_type(member, &claims)).collect();
    let is_complete = trait_.members().filter(|member| !member.is_provided()).all(|required| {
        claims.iter().any(|claim| claim.declared == required)
            || types.iter().any(|(member, _)| *member == required)
    });
    let types: Vec<String> = types.into_iter().map(|(_, text)| text).collect();
    let members = [layout.members(&types, true), layout.members(&methods, false)];

    let attribute = async_attribute(first);
    let lines = cfgs(*inherent)
        .map(|cfg| format!("#[cfg({cfg})]"))
        .chain(attribute.iter().map(|code| code.text.clone()));
    let attributes: String = lines.map(|line| line + &layout.newline(0)).collect();
    let keywords =
        written(*trait_, Span { end: trait_.data.ast.name.span.start, ..trait_.data.ast.span });
    let is_unsafe = keywords.is_some_and(|keywords| has_word(keywords, "unsafe"));
    let (parameters, predicates) =
        Speller::as_written().generics(&inherent.header().ok()?.generics);
    let text = format!(
        "\n{newline}{attributes}{}impl{parameters} {name} for {}{}{{{}{newline}}}",
        if is_unsafe { "unsafe " } else { "" },
        inherent.type_as_written(),
        layout.before_block(0, &predicates),
        members.join(if types.is_empty() { "" } else { "\n" }),
        newline = layout.newline(0),
    );

    let needed = trait_.parameters().iter().filter(|parameter| parameter.default.is_none());
    let is_sure = is_sure
        && is_complete
        && !is_unsafe
        && arguments.len() >= needed.count()
        && attribute.is_none_or(|code| code.is_sure)
        && has_supertraits(first)
        && claims.iter().all(|claim| cfgs(*claim.inherent).eq(cfgs(*inherent)));
    let is_beside = |other: &Impl<'m>| {
        other.data.parent_scope.scope == inherent.data.parent_scope.scope
            && other.data.made_by.is_none()
            && other.order().0 == inherent.order().0
            && other.adt() == inherent.adt()
    };
    let beside = inherent.model.impls(inherent.krate()).filter(is_beside);
    let last = beside.max_by_key(|impl_| impl_.order()).filter(|_| inherent.data.made_by.is_none());
    let braces = last.unwrap_or(inherent).ast.braces;
    let end = Span { start: braces.end, ..braces };
    Some(replace(*inherent, end, &text, format!("implement `{}`", trait_.name()))?.sure_if(is_sure))
}

/// The claims that belong in one impl with this one, in the trait's order; `None` if it does not
/// fit.
fn companions<'c, 'm>(claim: &Claim<'m>, fitting: &[&'c Claim<'m>]) -> Option<Vec<&'c Claim<'m>>> {
    let key = |claim: &Claim<'m>| {
        let arguments = claim
            .marker
            .arguments
            .target
            .clone()
            .map(|target| TypePath { path: target.path.prefix(0), ..target });
        (claim.inherent.type_as_written(), arguments.map(|it| Speller::as_written().type_path(&it)))
    };
    let mut claims: Vec<_> =
        fitting.iter().copied().filter(|other| key(other) == key(claim)).collect();
    claims.sort_by_key(|claim| claim.declared.id);
    claims.iter().any(|other| other.method == claim.method).then_some(claims)
}

/// The trait as the impl names it, and its arguments. The marker may name a subtrait.
fn trait_name<'m>(claim: &Claim<'m>) -> Option<(String, &'m [Argument])> {
    let (trait_, target) = (claim.trait_.trait_, claim.marker.arguments.target.as_ref()?);
    if claim.marker.trait_(trait_.model) == Some(trait_) {
        let path = TypePath { path: target.path.split_last()?.0, ..target.clone() };
        return Some((Speller::as_written().type_path(&path), &target.arguments));
    }
    let mut resolver = trait_.model.crates.resolver();
    Some((resolver.name_at(claim.inherent.data.parent_scope, trait_.id, Namespace::Types)?, &[]))
}

fn has_supertraits(claim: &Claim<'_>) -> bool {
    let (solver, ty) = (claim.inherent.solver(), claim.inherent.self_ty());
    claim.trait_.trait_.supertraits().all(|(_, above)| {
        above.found().is_some_and(|above| match above.model.std_name(above.id) {
            Some("Sized") => true,
            Some("Send" | "Sync" | "Unpin") => {
                claim.inherent.solver().implements(ty, above) == Answer::Yes
            }
            _ => solver.implements(ty, above) == Answer::Yes,
        })
    })
}

/// The trait's `#[async_trait]`, for its impl.
fn async_attribute(claim: &Claim<'_>) -> Option<Code> {
    let trait_ = *claim.trait_.trait_;
    let (path, span) = async_trait(trait_)?;
    let arguments = written(trait_, Span { start: path.span.end, ..span }).unwrap_or_default();
    let meant = trait_.resolve(path, Namespace::Macros).found();
    let is_in_scope =
        meant.is_some() && claim.inherent.resolve(path, Namespace::Macros).found() == meant;
    let dependencies =
        trait_.model.crates.cargo_crate(claim.inherent.krate()).map(|krate| &krate.dependencies);
    let is_dependency = dependencies.into_iter().flatten().any(|used| used.name == "async_trait");
    let path = if is_in_scope { path.to_string() } else { "async_trait::async_trait".to_owned() };
    Some(Code { text: format!("#[{path}{arguments}]"), is_sure: is_in_scope || is_dependency })
}

/// The definition of an associated type with no bounds, where a claimant's signature shows it.
fn associated_type<'m>(member: Member<'m>, claims: &[&Claim<'m>]) -> Option<(Member<'m>, String)> {
    member.header().ok().filter(|header| {
        member.member_kind() == MemberKind::Type && header.generics.parameters.is_empty()
    })?;
    let ty = claims.iter().find_map(|claim| {
        let (declared, own) = (claim.declared.signature().ok()?, claim.method.signature().ok()?);
        let inputs =
            declared.inputs.iter().zip(&own.inputs).map(|(declared, own)| (&declared.ty, &own.ty));
        let mut pairs = inputs.chain([(&declared.output, &own.output)]);
        pairs.find_map(|(declared, own)| counterpart(member.name(), declared, own))
    })?;
    let text = Speller::as_written().ty(ty);
    let has_elided_lifetime =
        text.contains("'_") || text.matches('&').count() > text.matches("&'").count();
    (!has_elided_lifetime)
        .then(|| (member, format!("type {} = {text};", escape_keyword(&member.name()))))
}

/// What `own` has where `declared` has `Self::name`.
fn counterpart<'t>(name: Name, declared: &Type, own: &'t Type) -> Option<&'t Type> {
    match (declared, own) {
        (Type::Path(path), _) if *path.path.segments == [Name::new("Self"), name] => Some(own),
        (Type::Path(declared), Type::Path(own)) if declared.path.last() == own.path.last() => {
            declared.arguments.iter().zip(&own.arguments).find_map(|pair| match pair {
                (Argument::Type(declared), Argument::Type(own)) => counterpart(name, declared, own),
                _ => None,
            })
        }
        (Type::Reference { target: declared, .. }, Type::Reference { target: own, .. })
        | (Type::Slice(declared), Type::Slice(own)) => counterpart(name, declared, own),
        (Type::Tuple(declared), Type::Tuple(own)) => {
            declared.iter().zip(own).find_map(|(declared, own)| counterpart(name, declared, own))
        }
        _ => None,
    }
}

/// A method for each claimed member, and whether all are sure to compile.
fn methods<'m>(
    claims: &[&Claim<'m>],
    arguments: &[Argument],
    landing: Impl<'m>,
) -> Option<(Vec<String>, bool)> {
    let rivals = claims.chunk_by(|one, other| one.declared == other.declared);
    let methods: Vec<Code> =
        rivals.map(|rivals| method(rivals[0], arguments, landing)).collect::<Option<_>>()?;
    let is_sure = methods.len() == claims.len() && methods.iter().all(|code| code.is_sure);
    Some((methods.into_iter().map(|code| code.text).collect(), is_sure))
}

fn method<'m>(claim: &Claim<'m>, arguments: &[Argument], landing: Impl<'m>) -> Option<Code> {
    let signature = claim.declared.signature().ok()?;
    let mut new = NewMethod::new(claim.declared, signature, arguments, *landing, &|_| false);
    let turbofish = new.call.name.find("::").map_or("", |at| &new.call.name[at..]);
    new.call.name = format!("{}{turbofish}", escape_keyword(&claim.method.name()));
    let target = match signature.has_receiver {
        true => CallTarget::Value("self".to_owned()),
        false => CallTarget::Path { owner: "Self".to_owned(), operand: None },
    };
    let layout = Formatting::of(*landing);
    let printer = BodyPrinter {
        layout: &layout,
        call: new.call.clone(),
        fallback: None,
        has_semicolon: false,
    };

    let is_visible = landing
        .model
        .crates
        .resolver()
        .is_visible(claim.method.id, landing.data.parent_scope.scope);
    let generics = |impl_: Impl<'m>| {
        impl_.header().ok().map(|header| Speller::as_written().generics(&header.generics))
    };
    let has_same_bounds =
        claim.inherent.parameters().is_empty() || generics(claim.inherent) == generics(landing);
    let is_unconditional =
        cfgs(*claim.method).eq(cfgs(*claim.declared)) || cfgs(*claim.method).next().is_none();
    let is_sure =
        is_visible && has_same_bounds && is_unconditional && new.resolves && new.keeps_cfg;
    Some(Code {
        text: new.finish(&layout, &printer.method_block(&ForwardBody::Call(target))),
        is_sure,
    })
}
