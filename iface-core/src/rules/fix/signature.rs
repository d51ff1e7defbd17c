//! Brings a sub-interface's member back to its parent's signature.

use super::layout::Layout;
use super::method::argument_names;
use super::replace;
use crate::finding::Suggestion;
use crate::model::{Marker, Member, Speller};
use crate::syntax::ast::ItemKind;
use crate::syntax::marker::MarkerKind;
use crate::syntax::{Fragment, Span};

pub(in crate::rules) fn copy_signature<'m>(
    own: Member<'m>,
    wanted: Member<'m>,
    marker: &Marker,
) -> Option<Suggestion> {
    let model = own.model;
    let is_direct = marker.trait_(model).is_some_and(|parent| *parent == wanted.owner);
    let arguments = marker
        .arguments
        .target
        .as_ref()
        .filter(|_| is_direct)
        .map_or(&[][..], |written| &written.arguments);
    let speller = Speller::moving(wanted.owner, arguments, own.owner);
    let (span, text) = match own.kind() {
        ItemKind::Const { ty: Fragment::Text(start, end), .. } => (
            Span::new(*start as usize..*end as usize),
            speller.ty(wanted.header().ok()?.ty.as_ref()?),
        ),
        _ => method(own, wanted, marker, &speller)?,
    };
    // A default body, an impl or another parent was written for the old signature.
    let trait_ = own.owner.as_trait()?;
    let is_implemented = model.overriders(trait_, own).next().is_some();
    let has_one_parent = trait_.markers_of(MarkerKind::SubInterfaceOf).count() == 1
        && trait_.marker(MarkerKind::Mirrors).is_none();
    let knows_arguments = is_direct || wanted.owner.parameters().is_empty();
    let names_lost_type = text.match_indices("Self::").any(|(at, _)| {
        let name = text[at + "Self::".len()..]
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
            .unwrap_or_default();
        trait_.itself().lineage().members_named(crate::name::Name::new(name)).next().is_none()
    });
    let is_sure = speller.is_sure()
        && knows_arguments
        && has_one_parent
        && !own.is_provided()
        && !is_implemented
        && !names_lost_type;
    Some(
        replace(*own, span, &text, format!("take the signature from `{}`", wanted.owner.name()))?
            .sure_if(is_sure),
    )
}

fn method<'m>(
    own: Member<'m>,
    wanted: Member<'m>,
    marker: &Marker,
    speller: &Speller<'m>,
) -> Option<(Span, String)> {
    let (old, mut new) = (own.signature().ok()?, wanted.signature().ok()?.clone());
    if marker.kind == MarkerKind::Mirrors {
        new.is_async = old.is_async;
    }
    let written = old
        .arguments()
        .iter()
        .map(|input| Some(own.locate(input.pattern.as_ident()?.span).text().to_owned()));
    let kept = written
        .collect::<Option<Vec<String>>>()
        .filter(|names| names.len() == new.arguments().len());
    let names = kept.unwrap_or_else(|| argument_names(&new, &|_| false));
    Some((
        old.spans.whole,
        Layout::of(own.owner).signature(&speller.signature(own.name(), &new, &names)),
    ))
}
