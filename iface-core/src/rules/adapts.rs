//! `duplicate_adapter`, and `not_provided` for an adapter: one type leads from a source to a trait.

use rustc_hash::FxHashMap;

use super::{Context, Draft};
use crate::diagnostics::Rule;
use crate::items::{Impl, Marker};
use crate::syntax::marker::MarkerKind;
use crate::types::{Head, Ty};

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>) {
    for (marker, source) in sources(impl_) {
        cx.settle(
            Rule::NotProvided,
            *impl_,
            lacks_conversion(impl_, &source).map(|draft| draft.promised(marker)),
        );
    }
}

pub(super) fn check_duplicates<'m>(cx: &mut Context<'m>) {
    let model = cx.model;
    let mut first = FxHashMap::default();
    for impl_ in model.impls_in_view(|impl_| impl_.marker(MarkerKind::Adapts).is_some()) {
        let Some(trait_) = impl_.known_trait() else { continue };
        for (marker, source) in sources(impl_).filter(|(_, source)| source.unknown_part().is_none())
        {
            let key = (
                trait_.id,
                anonymous(&source),
                impl_.trait_argument().map(|argument| anonymous(&argument)),
            );
            let earlier: Impl<'m> = *first.entry(key).or_insert(impl_);
            if !earlier.is_same_source(impl_) && model.crates.is_checked(impl_.krate()) {
                let (source, other) = (model.show(&source), earlier.type_as_written());
                let message = format!("`{other}` already adapts `{source}` to `{}`", trait_.name());
                let draft = Draft::new(Rule::DuplicateAdapter, *impl_, message)
                    .promised(marker)
                    .against(*earlier, "the first adapter");
                cx.report(draft.help(format!("use `{other}`, or keep `adapts` on one of the two")));
            }
        }
    }
}

pub(super) fn sources(impl_: Impl<'_>) -> impl Iterator<Item = (&Marker, Ty)> {
    let source = move |marker: &Marker| {
        Some(impl_.lower(marker.arguments.types.as_ref()?.first()?, &impl_.env()).erased())
    };
    impl_.markers_of(MarkerKind::Adapts).filter_map(move |marker| Some((marker, source(marker)?)))
}

/// The type with every parameter alike, so that two impls' can be compared.
fn anonymous(ty: &Ty) -> Ty {
    match ty.head {
        Head::Parameter(..) | Head::Variable(..) => Ty::leaf(Head::Unwritten),
        head => Ty { head, args: ty.args.iter().map(anonymous).collect() },
    }
}

fn lacks_conversion(impl_: Impl<'_>, source: &Ty) -> Option<Draft> {
    let (from, own, solver) =
        (impl_.model.std_trait("convert::From")?, impl_.self_ty(), impl_.solver());
    let mut gap = source.unknown_part().or_else(|| solver.hidden_impls(own, from));
    for (conversion, mut values) in solver.impls_for(own, from) {
        let Some(argument) = conversion.trait_argument() else { continue };
        if argument.matches(conversion.id, source, &mut values)
            || anonymous(&argument) == anonymous(source)
        {
            return None;
        }
        gap = gap.or(argument.unknown_part());
    }
    let (ty, source_name) = (impl_.type_as_written(), impl_.model.show(source));
    (own.erased() != *source).then(|| match gap {
        Some(reason) => {
            Draft::unverified(*impl_, format!("`{ty}` implements `From<{source_name}>`"), reason)
        }
        None => Draft::new(
            Rule::NotProvided,
            *impl_,
            format!("`{ty}` adapts `{source_name}`, but can't be made from it"),
        )
        .help(format!("implement `From<{source_name}>` for `{ty}`")),
    })
}
