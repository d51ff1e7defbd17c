//! The promises: from the model to findings, with no I/O.
//!
//! Each file checks one rule or a close family.

mod adapts;
mod concrete;
mod conflicting_defaults;
pub(crate) mod context;
mod demands;
mod endless_recursion;
mod exemption;
pub(crate) mod explicit_implementation;
mod faults;
mod fix_request;
mod forwards;
mod functional;
mod hidden_member;
mod interface;
mod misdirected_forward;
mod missing_size_hint;
mod partial_forward;
mod provides;
mod register;
#[cfg(feature = "command")]
mod rivals;
mod roles;
mod sealed;
mod shadowed_method;
mod signature_mismatch;
pub(crate) mod skipped_base;
mod sub_interface;
mod suspect_visitor;
pub(crate) mod suspect_wrapper;
mod unexpanded;
mod unseen_impls;

pub(crate) use self::context::{Context, Draft};
pub(crate) use self::faults::check_problem;
pub(crate) use self::fix_request::{FixRequest, MarkerId};
pub(crate) use self::provides::is_provided_by;
pub(crate) use self::register::{duplicate_id, registered_id};
#[cfg(feature = "command")]
pub(crate) use self::rivals::claims;
use crate::items::{Impl, Item, Trait};

/// Checks all that one item promises, or that is asked of it.
pub(crate) fn check_item<'m>(cx: &mut Context<'m>, item: Item<'m>) {
    faults::check(cx, item);
    unseen_impls::check_macros(cx, item);
    if item.id.index == 0 {
        unseen_impls::check_undecided(cx, item);
    }
    if let Some(trait_) = item.as_trait() {
        check_trait(cx, trait_);
    } else if let Some(impl_) = item.as_impl() {
        check_impl(cx, impl_);
    } else {
        provides::check(cx, item);
    }
}

/// Checks what is about no one item. `cx` has the drafts of every item.
pub(crate) fn check_workspace(cx: &mut Context<'_>) {
    faults::check_unread(cx);
    check_rivals(cx);
}

/// Checks the rules that hold impls against one another, across crates.
pub(crate) fn check_rivals(cx: &mut Context<'_>) {
    adapts::check_duplicates(cx);
    conflicting_defaults::check(cx);
    register::check(cx);
}

fn check_trait<'m>(cx: &mut Context<'m>, trait_: Trait<'m>) {
    endless_recursion::check(cx, *trait_, trait_);
    functional::check(cx, trait_);
    hidden_member::check(cx, trait_);
    interface::check(cx, trait_);
    sub_interface::check(cx, trait_);
}

fn check_impl<'m>(cx: &mut Context<'m>, impl_: Impl<'m>) {
    let trait_ = match impl_.trait_() {
        None => {
            roles::check_inherent(cx, impl_);
            misdirected_forward::check(cx, impl_);
            shadowed_method::check(cx, impl_);
            return explicit_implementation::check(cx, impl_);
        }
        Some(Err(reason)) => return faults::check_unknown_trait(cx, impl_, reason),
        Some(Ok(_)) if impl_.ast.is_negative => return,
        Some(Ok(trait_)) => trait_,
    };
    roles::check(cx, impl_, trait_);
    forwards::check(cx, impl_, trait_);
    partial_forward::check(cx, impl_, trait_);
    adapts::check(cx, impl_);
    concrete::check(cx, impl_, trait_);
    demands::check(cx, impl_, trait_);
    interface::check_names(cx, impl_, trait_);
    sealed::check(cx, impl_, trait_);
    endless_recursion::check(cx, *impl_, trait_);
    misdirected_forward::check(cx, impl_);
    missing_size_hint::check(cx, impl_, trait_);
    suspect_visitor::check(cx, impl_, trait_);
    suspect_wrapper::check(cx, impl_, trait_);
}
