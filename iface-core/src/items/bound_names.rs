//! Finds by its name alone a trait that binds impls. Code that has not been seen may reach any
//! trait by a path of its own, so no scope can tell which one it means.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Item, Model, segments};
use crate::resolve::ItemId;
use crate::syntax::Name;
use crate::workspace::CrateId;

/// Whose traits some unseen code may know of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Author {
    /// It comes from a registry or a repository, and knows nothing of the workspace.
    Dependency,
    Workspace,
}

impl Item<'_> {
    /// Whether a trait of this name binds the impls in this item's crate. Among registries and
    /// repositories, only the crates that depend on the marker crate are searched.
    pub(crate) fn is_bound_by_name(self, name: Name, author: Author) -> bool {
        let model = self.model;
        let mut settings = self.package().into_iter().flat_map(|package| &package.settings.traits);
        let is_searched = |&&krate: &&CrateId| match model.crates.package(krate) {
            Some(package) if package.is_local => author == Author::Workspace,
            _ => model.crate_facts(krate).sees_markers,
        };
        let crates = model.reachable_from(self.krate()).iter().filter(is_searched);
        let named = crates.filter_map(|&krate| model.traits_by_name(krate).get(&name)).flatten();
        settings.any(|entry| segments(&entry.path.value).last() == Some(&name))
            || named.filter_map(|&id| model.item(id).as_trait()).any(|it| self.is_bound_by(it))
    }
}

impl Model<'_> {
    /// The crate, and those that it depends on however indirectly.
    fn reachable_from(&self, krate: CrateId) -> &[CrateId] {
        struct Reachable(Vec<CrateId>);
        let Reachable(crates) = self.crate_memo(krate, || {
            let (mut crates, mut seen, mut next) = (vec![krate], FxHashSet::default(), 0);
            while let Some(user) = crates.get(next).and_then(|&id| self.crates.cargo_crate(id)) {
                let used = user.dependencies.iter().filter_map(|dependency| dependency.krate);
                crates.extend(used.filter(|&id| seen.insert(id)));
                next += 1;
            }
            Reachable(crates)
        });
        crates
    }

    /// A trait also goes by the names that its macros are given, as `#[make(Sensor: Send)]` may
    /// declare a copy of it.
    fn traits_by_name(&self, krate: CrateId) -> &FxHashMap<Name, Vec<ItemId>> {
        struct TraitsByName(FxHashMap<Name, Vec<ItemId>>);
        let TraitsByName(index) = self.crate_memo(krate, || {
            let mut index = FxHashMap::<Name, Vec<ItemId>>::default();
            for trait_ in self.items(krate).filter_map(Item::as_trait) {
                let given = trait_.paths_given_to_macros();
                let copies =
                    given.iter().filter(|path| trait_.resolve_trait(path).found().is_none());
                for name in copies.filter_map(|path| path.as_name()).chain([trait_.name()]) {
                    index.entry(name).or_default().push(trait_.id);
                }
            }
            TraitsByName(index)
        });
        index
    }
}
