//! Whether anything is asked of an impl, going only by its trait and its place.

use std::ffi::OsStr;

use super::{Author, Item, Trait};
use crate::diagnostics::Location;
use crate::resolve::{Def, Namespace, Resolution, UnseenImpl};
use crate::syntax::marker::MarkerKind as K;
use crate::workspace::CrateId;

impl<'m> Item<'m> {
    /// Whether the trait's markers, or the settings of this item's package, bind impls there.
    pub(crate) fn is_bound_by(self, trait_: Trait<'m>) -> bool {
        let is_explicit = || {
            self.package().is_some_and(|package| package.settings.explicit.is_some())
                && trait_.package().is_some_and(|package| package.is_member)
                && trait_.members().any(|member| member.is_provided())
        };
        let mut declared = std::iter::once(*trait_).chain(trait_.members().map(|it| it.item));
        declared.any(Item::has_binding_marker)
            || self.settings_for(trait_).next().is_some()
            || is_explicit()
            || (self.must_forward_setting(trait_).is_some()
                && trait_.provided_methods().next().is_some())
    }

    /// Whether this item's package has settings for traits, or its crate or one that it depends on
    /// has a marker. It may open every dependency, so only code that can't be read asks.
    pub(crate) fn has_promise_in_sight(self) -> bool {
        struct HasPromiseInSight(bool);
        let (model, own) = (self.model, self.krate());
        let is_marked =
            |item: Item<'_>| item.data.file.mentions_marker || !item.markers().valid.is_empty();
        let work_out = || {
            let is_used = |&krate: &CrateId| {
                !model.crates.is_std(krate) && model.crates.depends_on(own, krate)
            };
            let used = Vec::from_iter(model.crates.all().filter(is_used));
            let mut items = used.into_iter().rev().flat_map(|krate| model.items(krate));
            HasPromiseInSight(items.any(is_marked))
        };
        self.package().is_some_and(|package| package.settings.binds_traits())
            || model.crate_memo(own, work_out).0
    }

    /// Whether an unseen impl in this item's crate is of a trait that binds it.
    pub(crate) fn is_bound(self, unseen: &UnseenImpl) -> bool {
        let UnseenImpl { parent_scope, trait_path, .. } = unseen;
        match self.model.crates.resolver().resolve(*parent_scope, trait_path, Namespace::Types) {
            Resolution::Found(Def::Item(id)) => {
                self.model.item(id).as_trait().is_some_and(|trait_| self.is_bound_by(trait_))
            }
            Resolution::Found(_) => false,
            // Its crate or module may be left out as well.
            _ => trait_path.last().is_some_and(|it| self.is_bound_by_name(it, Author::Workspace)),
        }
    }

    /// Whether nothing is reported at this place in the item's crate.
    pub(crate) fn is_excluded(self, location: &Location) -> bool {
        let file = &location.file.path;
        self.package().is_some_and(|package| package.settings.excludes(file))
            || self.model.crates.is_script_output(self.krate(), file)
    }

    /// Where it is in the source, which is the same in every build.
    pub(crate) fn place(self) -> (&'m OsStr, u32, String) {
        let name = if self.data.made_by.is_some() { self.describe() } else { String::new() };
        (self.data.file.source.path.as_os_str(), self.data.ast.name.span.start, name)
    }

    fn has_binding_marker(self) -> bool {
        self.markers().valid.iter().any(|marker| match marker.kind {
            K::Explicit | K::MustAugment | K::MustForward | K::MustOverride => true,
            K::MustOverrideOneOf | K::NoOverride | K::Sealed => true,
            K::Interface => marker.arguments.defaults || marker.arguments.exact_names,
            _ => false,
        })
    }
}
