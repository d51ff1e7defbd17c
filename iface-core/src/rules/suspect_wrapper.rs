//! `suspect_wrapper`: a wrapper inherits a default where the wrapped value may have something better.

use super::context::listed;
use super::{Context, Draft, Rule, fix, forwards};
use crate::model::{Head, Impl, Member, Trait, Ty};
use crate::syntax::marker::MarkerKind;

/// The provided methods of std whose defaults lose something real. The others are conveniences,
/// built on what a wrapper already passes on.
const LOSSY_IN_STD: [(&str, &str); 6] = [
    ("Error", "source"),
    ("GlobalAlloc", "alloc_zeroed"),
    ("GlobalAlloc", "realloc"),
    ("Iterator", "size_hint"),
    ("Read", "read_vectored"),
    ("Write", "write_vectored"),
];

/// Evidence is spelled out for this many methods.
const MAX_LABELS: usize = 4;

/// An inherited method that matters.
struct Loss<'m> {
    declared: Member<'m>,
    ignores_self: bool,
    /// An override that the wrapped value has, or may have.
    overridden: Option<Member<'m>>,
    /// The wrapped type is known, and it is the one with that override.
    is_certain: bool,
}

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let has_said_so =
        impl_.marker(MarkerKind::Forwards).is_some() || impl_.has_fault(&[MarkerKind::Forwards]);
    if !(cx.is_on)(Rule::SuspectWrapper, *impl_) || has_said_so {
        return;
    }
    let is_candidate = |declared: &Member<'m>| {
        let is_lossy =
            !trait_.is_std() || LOSSY_IN_STD.contains(&(&trait_.name(), &declared.name()));
        is_lossy
            && impl_.gap_for(declared.name()).is_none()
            && forwards::obligation(impl_, *declared).is_none()
    };
    let inherited: Vec<Member<'m>> = impl_.inherited_methods().filter(is_candidate).collect();
    if inherited.is_empty() || !impl_.is_wrapper() {
        return;
    }
    let wrapped = impl_.wrapped_types();
    let losses =
        inherited.into_iter().filter_map(|declared| loss(impl_, trait_, declared, &wrapped));
    let losses: Vec<Loss<'m>> =
        losses.filter(|loss| impl_.can_forward(loss.declared, &wrapped)).collect();
    if !losses.is_empty() {
        cx.report(finding(impl_, trait_, &wrapped, &losses));
    }
}

fn loss<'m>(
    impl_: Impl<'m>,
    trait_: Trait<'m>,
    declared: Member<'m>,
    wrapped: &[Ty],
) -> Option<Loss<'m>> {
    let ignores_self = !declared.data.ast.body()?.mentions_self;
    let is_open =
        |ty: &Ty| matches!(ty.head, Head::Parameter(..) | Head::Projection(_) | Head::Dyn);
    let solver = impl_.solver();
    let mut own =
        wrapped.iter().filter(|ty| !is_open(ty)).flat_map(|ty| solver.impls_for(ty, trait_));
    let certain = own.find_map(|(other, _)| declared.namesake_in(*other));
    // Another wrapper's override only passes the question on.
    let mut in_view = impl_
        .model
        .overriders(trait_, declared)
        .filter_map(|other| Some((other, declared.namesake_in(*other)?)));
    let possible = || {
        in_view
            .find(|&(other, method)| other.forwarding_call(method).is_none())
            .map(|(_, method)| method)
    };
    let overridden = certain.or_else(|| wrapped.iter().any(is_open).then(possible)?);
    (ignores_self || overridden.is_some()).then_some(Loss {
        declared,
        ignores_self,
        overridden,
        is_certain: certain.is_some(),
    })
}

fn finding<'m>(impl_: Impl<'m>, trait_: Trait<'m>, wrapped: &[Ty], losses: &[Loss<'m>]) -> Draft {
    let methods: Vec<Member<'m>> = losses.iter().map(|loss| loss.declared).collect();
    let names = listed(methods.iter().map(|method| method.name()), "and");
    let message = format!(
        "`{}` wraps a `{}` but does not forward {names}",
        impl_.type_as_written(),
        trait_.name()
    );
    let mut draft = Draft::new(Rule::SuspectWrapper, *impl_, message)
        .saying(format!("passes other calls on to {}", listed(wrapped.iter().take(3).map(|ty| impl_.model.show(ty)), "or")))
        .help("if it should pass everything on, mark the impl `#[iface::forwards]`; `forwards(except(..))` keeps a default on purpose")
        .suggest(fix::forward_methods(impl_, &methods).into_iter().map(|suggestion| suggestion.sure_if(false)));
    for loss in losses.iter().take(MAX_LABELS) {
        let name = loss.declared.name();
        if loss.ignores_self {
            draft = draft
                .label(loss.declared.location(), format!("the default of `{name}` ignores `self`"));
        }
        if let Some((method, owner)) =
            loss.overridden.and_then(|method| Some((method, method.owner.as_impl()?)))
        {
            draft = draft.label(
                method.location(),
                format!("`{}` overrides `{name}`", owner.type_as_written()),
            );
        }
    }
    let weight = |loss: &Loss<'_>| {
        u32::from(loss.ignores_self)
            + u32::from(loss.overridden.is_some())
            + u32::from(loss.is_certain)
    };
    let defined = impl_.members().filter(|method| method.has_receiver()).count();
    let share = impl_.forwarded().count() * 99 / (defined + losses.len());
    draft.strength(losses.iter().map(weight).max().unwrap_or(0) * 100 + share as u32)
}
