//! Writes the trait impl that `implements(Trait::member)` markers describe.

use super::layout::{Layout, append_members};
use super::method::NewMethod;
use super::replace;
use crate::finding::Suggestion;
use crate::model::{Answer, Impl, Marker, Member, Speller, TraitRef};
use crate::syntax::ast::Visibility;
use crate::syntax::types::{Argument, TypePath};
use crate::syntax::{Span, escape_keyword};

/// An inherent method, and the trait's method that it says it implements.
pub(in crate::rules) struct Claim<'m> {
    pub(in crate::rules) method: Member<'m>,
    pub(in crate::rules) marker: &'m Marker,
    pub(in crate::rules) inherent: Impl<'m>,
    pub(in crate::rules) declared: Member<'m>,
    pub(in crate::rules) trait_: TraitRef<'m>,
}

/// Adds a claimed member to the type's impl of the trait. `fitting` are the type's claims on that
/// trait whose signatures are right.
pub(in crate::rules) fn bind_member<'m>(
    impl_: Impl<'m>,
    claim: &Claim<'m>,
    fitting: &[&Claim<'m>],
) -> Option<Suggestion> {
    let arguments = &impl_.header().ok()?.trait_.as_ref()?.arguments;
    let (text, is_sure) = method(claim, arguments, impl_, fitting)?;
    let message = format!("define `{}` to call `{}`", claim.declared.name(), claim.method.name());
    Some(
        append_members(impl_, &[text], message)?
            .sure_if(is_sure && impl_.krate() == claim.method.krate()),
    )
}

/// Writes a whole impl after the first claim's. Every claim suggests the same edit.
pub(in crate::rules) fn write_impl(fitting: &[&Claim<'_>]) -> Option<Suggestion> {
    let first = fitting.first()?;
    let (inherent, trait_) = (first.inherent, first.trait_.trait_);
    let written = first.marker.arguments.target.as_ref()?;
    let written = TypePath { path: written.path.split_last()?.0, ..written.clone() };
    let (methods, sureness): (Vec<String>, Vec<bool>) = fitting
        .iter()
        .filter_map(|claim| method(claim, &written.arguments, inherent, fitting))
        .unzip();
    let speller = Speller::as_written();
    let (parameters, predicates) = speller.generics(&inherent.header().ok()?.generics);
    let Layout { outer, step } = Layout::of(*inherent);
    let clause: String =
        predicates.iter().flat_map(|predicate| ["\n", &outer, &step, predicate, ","]).collect();
    let gap =
        if clause.is_empty() { " ".to_owned() } else { format!("\n{outer}where{clause}\n{outer}") };
    let header = format!(
        "impl{parameters} {} for {}",
        speller.type_path(&written),
        inherent.type_as_written()
    );
    let text = format!("\n\n{outer}{header}{gap}{{\n{}\n{outer}}}", methods.join("\n\n"));

    let is_claimed = |required: Member<'_>| {
        required.is_provided() || fitting.iter().any(|claim| claim.declared == required)
    };
    let solver = inherent.solver();
    let has_supertraits = trait_.supertraits().all(|(written, above)| {
        written.path.last().is_some_and(|name| name == "Sized")
            || above
                .found()
                .is_some_and(|above| solver.implements(inherent.self_ty(), above) == Answer::Yes)
    });
    let is_plain = !trait_
        .locate(Span { end: trait_.data.ast.name.span.start, ..trait_.data.ast.span })
        .text()
        .contains("unsafe")
        && first.marker.trait_(inherent.model) == Some(trait_)
        && written.arguments.len()
            >= trait_.parameters().iter().filter(|parameter| parameter.default.is_none()).count()
        && inherent.data.ast.attrs.is_empty()
        && inherent.data.made_by.is_none();
    let is_sure = is_plain
        && has_supertraits
        && trait_.members().all(is_claimed)
        && sureness.iter().all(|&is_sure| is_sure);
    let end = Span { start: inherent.ast.braces.end, ..inherent.ast.braces };
    Some(replace(*inherent, end, &text, format!("implement `{}`", trait_.name()))?.sure_if(is_sure))
}

fn method<'m>(
    claim: &Claim<'m>,
    arguments: &[Argument],
    landing: Impl<'m>,
    fitting: &[&Claim<'m>],
) -> Option<(String, bool)> {
    let new = NewMethod::new(claim.declared, arguments, *landing, &|_| false)?;
    let name = escape_keyword(claim.method.name().as_str());
    let call = new.call(
        &if new.declared.has_receiver { format!("self.{name}") } else { format!("Self::{name}") },
        None,
    );
    let is_only_claim = matches!(&fitting.iter().filter(|other| other.declared == claim.declared).collect::<Vec<_>>()[..], [only] if only.method == claim.method);
    let is_visible =
        matches!(claim.method.data.ast.visibility, Visibility::Public | Visibility::Crate)
            || claim.inherent.data.place.scope == landing.data.place.scope;
    let has_same_bounds = claim.inherent.id == landing.id || claim.inherent.parameters().is_empty();
    let layout = Layout::of(*landing);
    Some((
        new.finish(&layout, &layout.block(&call)),
        new.is_sure && is_only_claim && is_visible && has_same_bounds,
    ))
}
