//! Brings a sub-interface's member back to its parent's signature.

use super::layout::Formatting;
use super::method::{argument_names, as_async};
use super::{callers, replace, written};
use crate::diagnostics::Suggestion;
use crate::fix::Speller;
use crate::items::{Marker, Member, MemberKind};
use crate::syntax::marker::MarkerKind;
use crate::syntax::spell::Spell;
use crate::syntax::types::{Argument, Signature};
use crate::syntax::{Span, escape_keyword};
use crate::types::Head;

pub(super) fn copy_signature<'m>(
    own: Member<'m>,
    wanted: Member<'m>,
    marker: &Marker,
) -> Option<Suggestion> {
    let trait_ = own.owner.as_trait()?;
    let (parent, arguments) =
        (marker.trait_(own.model)?, &marker.arguments.target.as_ref()?.arguments);
    let speller = Speller::moving(*parent, arguments, own.owner).for_supertrait(wanted.owner)?;
    let (span, text) = match own.member_kind() {
        MemberKind::Method => method(own, wanted, marker, &speller)?,
        MemberKind::Const | MemberKind::Type => declaration(own, wanted, &speller)?,
    };

    // A default body, an impl, a caller or another parent was written for the old signature.
    let is_relied_on = own.is_provided()
        || own.model.overriders(trait_, own).next().is_some()
        || trait_.markers_of(MarkerKind::SubInterfaceOf).count() != 1
        || trait_.marker(MarkerKind::Mirrors).is_some()
        || callers::is_used(own);
    let lineage = trait_.itself().lineage();
    let is_known = |open: &Head| match *open {
        Head::Projection(name) => {
            lineage.members_named(name).next().is_some()
                || (wanted.owner == *parent
                    && arguments
                        .iter()
                        .any(|it| matches!(it, Argument::Binding(bound, ..) if *bound == name)))
        }
        _ => true,
    };
    let is_sure = speller.is_sure() && !is_relied_on && wanted.open_types().iter().all(is_known);
    let message = format!("take the signature from `{}`", wanted.owner.name());
    Some(replace(*own, span, &text, message)?.sure_if(is_sure))
}

fn method<'m>(
    own: Member<'m>,
    wanted: Member<'m>,
    marker: &Marker,
    speller: &Speller<'m>,
) -> Option<(Span, String)> {
    let (old, mut new) = (own.signature().ok()?, wanted.signature().ok()?.clone());
    if marker.kind == MarkerKind::Mirrors {
        new = as_async(&new).map_or(new.clone(), |(plain, _)| plain);
        new.is_async = old.is_async || as_async(old).is_some();
    }
    let body = own.block().ok().map(|block| block.span);
    let span = Span { end: body.map_or(old.spans.whole.end, |body| body.start), ..old.spans.whole };
    let spelled = speller.signature(own.name(), &new, &names(own, old, &new));
    Some((span, Formatting::of(own.owner).signature(&spelled, body.is_some())))
}

/// The member's own names for its arguments, unless the arguments have come, gone or moved.
fn names(own: Member<'_>, old: &Signature, new: &Signature) -> Vec<String> {
    let theirs = argument_names(new, &|_| false);
    let spelled = old.arguments().iter().map(|input| written(*own, input.pattern.as_ident()?.span));
    let is_in_place = |(at, name): (usize, &&str)| {
        theirs.iter().position(|it| it == name).is_none_or(|it| it == at)
    };
    match spelled.collect::<Option<Vec<&str>>>() {
        Some(names) if names.len() == theirs.len() && names.iter().enumerate().all(is_in_place) => {
            names.into_iter().map(str::to_owned).collect()
        }
        _ => theirs,
    }
}

/// A const or an associated type, from its name to its `;` or `=`.
fn declaration<'m>(
    own: Member<'m>,
    wanted: Member<'m>,
    speller: &Speller<'m>,
) -> Option<(Span, String)> {
    let (header, ast) = (wanted.header().ok()?, &own.data.ast);
    let (parameters, predicates) = speller.generics(&header.generics);
    let after_colon = match own.member_kind() {
        MemberKind::Const => speller.ty(header.ty.as_ref()?),
        _ => speller.bounds(&header.bounds),
    };
    let colon = if after_colon.is_empty() { "" } else { ": " };
    let clause = Formatting::of(own.owner).before_semicolon(&predicates);
    let rest = written(*own, Span { start: ast.name.span.start, ..ast.span })?;
    let old = if own.is_provided() { rest.split_once(" = ")?.0 } else { rest.strip_suffix(';')? };
    let span = Span { end: ast.name.span.start + old.len() as u32, ..ast.name.span };
    Some((span, format!("{}{parameters}{colon}{after_colon}{clause}", escape_keyword(&own.name()))))
}
