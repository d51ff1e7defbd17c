//! `not_permitted`: only what a `sealed` trait admits implements it.

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker, Trait};
use crate::resolve::{Def, Resolution};
use crate::syntax::marker::MarkerKind;
use crate::syntax::types::Type;
use crate::types::{Answer, Env, Head, Ty};

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let Some(marker) = trait_.marker(MarkerKind::Sealed) else { return };
    let (ty, name) = (impl_.type_as_written(), trait_.name());
    let broken = match admits(marker, trait_, impl_) {
        Answer::Yes => None,
        Answer::Unknown(reason) => {
            Some(Draft::unverified(*impl_, format!("`{name}` permits `{ty}`"), reason))
        }
        Answer::No => Some(
            Draft::new(
                Rule::NotPermitted,
                *impl_,
                format!("`{ty}` may not implement the sealed trait `{name}`"),
            )
            .help("add the type to `permits(..)`, or its crate to `crates(..)`"),
        ),
    };
    cx.settle(
        Rule::NotPermitted,
        *impl_,
        broken.map(|draft| draft.label(marker.location.clone(), "sealed here")),
    );
}

fn admits<'m>(marker: &Marker, trait_: Trait<'m>, impl_: Impl<'m>) -> Answer {
    let (crates, permits) = (&marker.arguments.names, &marker.arguments.types);
    let package = impl_.package().map(|package| package.name.replace('-', "_"));
    let is_listed = crates.iter().any(|listed| {
        listed.name == impl_.model.crates.name(impl_.krate())
            || Some(&*listed.name) == package.as_deref()
    });
    let is_bare = permits.is_none() && crates.is_empty();
    let is_own = impl_.krate() == trait_.krate()
        || (is_bare && trait_.package().is_some_and(|package| package.is_member));
    if is_listed || (permits.is_none() && is_own) {
        return Answer::Yes;
    }
    permits.iter().flatten().map(|entry| names(entry, trait_, impl_)).max().unwrap_or(Answer::No)
}

/// Whether an entry of `permits` names the impl's type.
fn names<'m>(entry: &Type, trait_: Trait<'m>, impl_: Impl<'m>) -> Answer {
    let (model, own) = (trait_.model, impl_.self_ty());
    let of_type = |permitted: Ty| match (permitted.head, own.head) {
        _ if covers(&permitted, own) => Answer::Yes,
        (_, Head::Unknown(_, reason)) => Answer::Unknown(reason),
        // A type that was found is not one that was not, unless that is an alias or an import.
        (Head::Unknown(written, reason), _)
            if impl_.adt().is_none_or(|adt| written.ends_with(&*adt.name())) =>
        {
            Answer::Unknown(reason)
        }
        _ => Answer::No,
    };
    let Some(path) = trait_.downstream(entry) else {
        return of_type(trait_.lower(entry, &trait_.own_env()));
    };
    let of_crate = |(_, resolution): (_, Resolution)| match resolution {
        Resolution::Found(Def::Item(id)) => {
            let item = model.item(id);
            of_type(item.lower(&Type::from_ident(item.data.ast.name), &Env::default()))
        }
        Resolution::Unknown(reason) if path.last() == impl_.adt().map(|adt| adt.name()) => {
            Answer::Unknown(reason)
        }
        _ => Answer::No,
    };
    model.resolve_global(&path.segments).map(of_crate).max().unwrap_or(Answer::No)
}

/// An argument that the entry leaves out, or that is the trait's own parameter, may be any.
fn covers(permitted: &Ty, own: &Ty) -> bool {
    let (permitted, own) = (permitted.erased(), own.erased());
    let is_open = |argument: &Ty| matches!(argument.head, Head::Variable(..) | Head::Parameter(..));
    let is_bare = permitted.args.iter().any(|argument| matches!(argument.head, Head::Variable(..)));
    permitted.head == own.head
        && !matches!(own.head, Head::Unknown(..))
        && permitted.args.len() == own.args.len()
        && (is_bare
            || permitted
                .args
                .iter()
                .zip(&own.args)
                .all(|(permitted, own)| is_open(permitted) || covers(permitted, own)))
}
