//! `unverified` where an impl that a trait binds may exist, and can't be held against it.
//!
//! ```text
//! trait Job { #[iface::must_override] fn name(&self) -> &str { "" } }
//!
//! #[derive(Job)] struct Upload;      the derive has the trait's name
//! #[dispatch(Job)] enum Any { .. }   the attribute is given it
//! impl generated::Job for Upload {}  an unknown trait has it
//! ```

use super::{Context, Draft};
use crate::diagnostics::Location;
use crate::items::{Author, Impl, Item};
use crate::resolve::{Def, Namespace, Reason, Resolution};
use crate::syntax::ast::Path;
use crate::syntax::{Name, Span};

/// Reports the first of the item's macros that may write such an impl.
pub(super) fn check_macros(cx: &mut Context<'_>, item: Item<'_>) {
    let found = bound_derive(item).or_else(|| bound_attribute(item));
    if let Some((name, span, reason)) = found {
        let claim = format!("a generated impl of `{name}` does what the trait requires");
        cx.report(Draft::unverified(item, claim, reason).at(&item.locate(span)));
    }
}

/// For an impl whose trait can't be found.
pub(super) fn check_unknown_trait(cx: &mut Context<'_>, impl_: Impl<'_>, reason: Reason) {
    let name = impl_.ast.trait_path.as_ref().and_then(Path::last);
    if let Some(name) = name.filter(|&name| impl_.is_bound_by_name(name, Author::Workspace)) {
        let claim = format!("this impl does what `{name}` requires");
        cx.report(Draft::unverified(*impl_, claim, reason));
    }
}

/// For the crate with this root: what `cfg` turns off, unless its build script says otherwise.
pub(super) fn check_undecided(cx: &mut Context<'_>, root: Item<'_>) {
    let (crates, krate) = (&root.model.crates, root.krate());
    for item in &crates.map(krate).left_out {
        let Some(reason) = crates.build_script_may_flip(krate, &item.cfg) else { continue };
        let unseen = crates.unseen_in(item, true);
        let bound = unseen.impls.iter().filter(|it| root.is_bound(it)).map(|it| &it.location);
        // A module whose `path` is undecided is left out with all its files, though one was read.
        let is_unread = |location: &&Location| {
            let is_there = |other: &Location| other.key() == location.key();
            !root.model.items(krate).any(|it| {
                it.markers().valid.iter().any(|marker| is_there(&marker.location))
                    || (it.as_impl().is_some() && is_there(&it.locate(it.data.ast.name.span)))
            })
        };
        if let Some(location) = unseen.markers.iter().chain(bound).find(is_unread) {
            cx.report(Draft::unverified(root, "this keeps its promises", reason).at(location));
        }
    }
}

fn bound_derive(adt: Item<'_>) -> Option<(Name, Span, Reason)> {
    let crates = &adt.model.crates;
    let mut derives = adt.derives().filter(|path| !crates.is_expanded(adt.id, path));
    derives.find_map(|path| {
        // Asking which dependency has the derive would open it, so that comes last.
        let mut resolver = crates.resolver().staying_local();
        let called = resolver.derive_macro(adt.data.parent_scope, path)?;
        let author = called.definition.map_or(Author::Dependency, |_| Author::Workspace);
        let own = called.definition.map_or(path.last(), |id| Some(resolver.macro_name(id)))?;
        let is_bound = adt.is_bound_by_name(own, author) || binds(adt, path);
        let is_foreign = || crates.resolver().derive_macro(adt.data.parent_scope, path).is_some();
        (is_bound && is_foreign()).then(|| (own, path.span, adt.derive_not_run(path)))
    })
}

/// An attribute on a bound trait may implement it, and so may a macro that is given its name.
fn bound_attribute(item: Item<'_>) -> Option<(Name, Span, Reason)> {
    // What may be rewritten and has promises of its own gets its one finding for those.
    let is_said = item.as_impl().is_some() || item.as_member().is_some();
    if is_said || !item.data.may_have_markers {
        return None;
    }
    let attribute = item.opaque_attributes().next();
    let own = item.as_trait().filter(|&it| attribute.is_some() && item.is_bound_by(it));
    let given = || item.paths_given_to_macros().into_iter().find(|path| binds(item, path))?.last();
    let name = own.map(|trait_| trait_.name()).or_else(given)?;
    match attribute {
        Some(attribute) => Some((name, attribute.span, item.own_opaque_attribute()?)),
        None => {
            let (path, _) = item.unexpanded_derives().find(|(_, it)| it.known.is_none())?;
            Some((name, path.span, item.derive_not_run(path)))
        }
    }
}

/// Whether the path names a trait that binds the impls beside the item.
fn binds(item: Item<'_>, path: &Path) -> bool {
    match item.resolve(path, Namespace::Types) {
        Resolution::Found(Def::Item(id)) => {
            item.model.item(id).as_trait().is_some_and(|trait_| item.is_bound_by(trait_))
        }
        _ => false,
    }
}
