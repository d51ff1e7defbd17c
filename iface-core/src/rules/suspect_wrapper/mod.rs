//! `suspect_wrapper`: a wrapper inherits a default where the wrapped value may have something
//! better.

mod loss;
mod shape;

use self::loss::Loss;
use self::shape::{Wrapper, is_open};
use super::context::listed;
use super::{Context, Draft, Mend, forwards};
use crate::diagnostics::Rule;
use crate::items::{Impl, Member, Trait};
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

pub(super) fn check<'m>(cx: &mut Context<'m>, impl_: Impl<'m>, trait_: Trait<'m>) {
    let has_said_so =
        impl_.marker(MarkerKind::Forwards).is_some() || impl_.has_fault(&[MarkerKind::Forwards]);
    if !(cx.is_on)(Rule::SuspectWrapper, *impl_) || has_said_so {
        return;
    }
    let is_lossy = |declared: &Member<'m>| {
        let is_lossy =
            !trait_.is_std() || LOSSY_IN_STD.contains(&(&trait_.name(), &declared.name()));
        is_lossy && !(loss::is_count(*declared) && loss::is_private(impl_))
    };
    let mut inherited = trait_
        .provided_methods()
        .filter(is_lossy)
        .filter(|&declared| !impl_.defines(declared))
        .peekable();
    let Some(wrapper) = inherited.peek().and_then(|_| Wrapper::of(impl_, trait_)) else { return };
    let unclaimed = inherited.filter(|&declared| {
        impl_.gap_for(declared.name()).is_none() && forwards::obligation(impl_, declared).is_none()
    });
    let losses = wrapper.losses(unclaimed.collect());
    let losses = cx.news(Rule::SuspectWrapper, *impl_, losses, |loss| loss.declared.name());
    if !losses.is_empty() {
        cx.report(wrapper.finding(&losses));
    }
}

impl<'m> Wrapper<'m> {
    fn finding(&self, losses: &[Loss<'m>]) -> Draft {
        let impl_ = self.impl_;
        let methods: Vec<Member<'m>> = losses.iter().map(|loss| loss.declared).collect();
        let names = listed(methods.iter().map(|method| method.name()), "and");
        let message = format!(
            "`{}` does not forward {names} of `{}`",
            impl_.type_as_written(),
            self.trait_.name()
        );
        let inner =
            self.wrapped.iter().filter(|ty| is_open(ty) || !self.wrapped.iter().any(is_open));
        let mut draft = Draft::new(Rule::SuspectWrapper, *impl_, message)
            .saying(format!(
                "passes other calls on to {}",
                listed(inner.take(3).map(|ty| impl_.model.show_briefly(ty)), "or")
            ))
            .help(
                "mark the impl `#[iface::forwards]`, with `except(..)` for any default that it \
                 keeps on purpose",
            )
            .mend(Mend::maybe_forward(&methods));
        for loss in losses.iter().take(MAX_LABELS) {
            let name = loss.declared.name();
            if let Some(flaw) = loss.flaw {
                draft = draft
                    .label(loss.declared.location(), format!("the default of `{name}` {flaw}"));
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
            2 * u32::from(loss.flaw.is_some())
                + u32::from(loss.overridden.is_some())
                + u32::from(loss.is_certain)
        };
        let share = self.forwarded.len() * 99 / (impl_.members().count() + losses.len());
        draft.strength(losses.iter().map(weight).max().unwrap_or(0) * 100 + share as u32)
    }
}
