//! Finds the traits that settings name, by paths that start at a crate.

use super::{Item, Model, Trait};
use crate::resolve::{Def, ItemId, Namespace, Reason, Resolution, ScopeId};
use crate::syntax::Name;
use crate::workspace::{CrateId, Package, TraitSettings};

/// An entry of a package's `traits` table, and one trait that it names.
pub(crate) struct Configured {
    trait_: ItemId,
    entry: usize,
}

/// What a path in the settings leads to, in one configuration. A better answer is greater.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TraitLookup {
    NoCrate,
    Absent,
    NotATrait,
    Unknown(Reason),
    /// Another selection of packages, features or platforms may have it.
    LeftOut,
    /// One for each version or build of the crate.
    Found(Vec<ItemId>),
}

impl<'m> Model<'m> {
    pub(crate) fn find_trait(&'m self, path: &str) -> TraitLookup {
        let segments = segments(path);
        let (mut found, mut best) = (Vec::new(), None);
        for (krate, resolution) in self.resolve_global(&segments) {
            let lookup = match resolution {
                Resolution::Found(Def::Item(id)) if self.item(id).as_trait().is_some() => {
                    found.push(id);
                    continue;
                }
                Resolution::Found(_) => TraitLookup::NotATrait,
                _ if self.crates.is_std(krate) => TraitLookup::Absent,
                _ if self.is_inactive(krate, &segments[1..]) => TraitLookup::LeftOut,
                Resolution::Absent => TraitLookup::Absent,
                _ => resolution
                    .or_reason(&path)
                    .err()
                    .map_or(TraitLookup::Absent, TraitLookup::Unknown),
            };
            best = best.max(Some(lookup));
        }
        match best {
            _ if !found.is_empty() => TraitLookup::Found(found),
            Some(best) => best,
            None if self.may_have_crate(&segments[0])
                || !self.crates.workspace.has_every_package =>
            {
                TraitLookup::LeftOut
            }
            None => TraitLookup::NoCrate,
        }
    }

    /// The traits and types at a path that starts with a crate's name.
    #[cfg(feature = "command")]
    pub(crate) fn items_at(&'m self, path: &str) -> Vec<Item<'m>> {
        let segments = segments(path);
        let items = self.resolve_global(&segments).filter_map(|(_, resolution)| match resolution {
            Resolution::Found(Def::Item(id)) => Some(self.item(id)),
            _ => None,
        });
        items.collect()
    }

    /// The path with its last segment spelled as the nearest name that exists.
    pub(crate) fn nearest_path(&self, path: &str) -> Option<String> {
        let segments = segments(path);
        let (last, module) = segments.split_last().filter(|(_, module)| !module.is_empty())?;
        let Def::Module(scope) =
            self.resolve_global(module).find_map(|(_, resolution)| resolution.found())?
        else {
            return None;
        };
        let names = self.crates.resolver().names_in(scope);
        let nearest =
            crate::diagnostics::spelling::nearest(last, names.into_iter().map(Name::as_str))?;
        Some(format!("{}::{nearest}", path.rsplit_once("::")?.0))
    }

    /// Resolves a path in each library that its first segment may name: by the library's own name,
    /// or by the one that a checked crate gives it.
    pub(crate) fn resolve_global<'a>(
        &'a self,
        segments: &'a [Name],
    ) -> impl Iterator<Item = (CrateId, Resolution)> {
        let first = segments.first().map_or("", |first| first.as_str());
        let checked = self.crates.graph.crates.iter().filter(|krate| krate.is_checked);
        let renamed = checked
            .flat_map(|krate| &krate.dependencies)
            .filter(|used| used.name == first)
            .filter_map(|used| used.krate);
        let mut crates: Vec<CrateId> = self
            .crates
            .all()
            .filter(|&krate| self.crates.name(krate) == first)
            .chain(renamed)
            .collect();
        crates.sort();
        crates.dedup();
        crates.into_iter().map(move |krate| {
            (
                krate,
                self.crates.resolver().resolve_from(
                    Def::Module(ScopeId::root(krate)),
                    &segments[1..],
                    Namespace::Types,
                ),
            )
        })
    }

    /// Whether some selection may have a crate of this name.
    pub(crate) fn may_have_crate(&self, name: &str) -> bool {
        let is_named = |package: &Package| {
            package.library_name.as_deref() == Some(name) || package.name.replace('-', "_") == name
        };
        self.crates.workspace.packages.iter().any(is_named)
            || self.crates.all().any(|krate| self.crates.name(krate) == name)
    }

    /// Whether `cfg` turns off anything in the crate that bears one of these names.
    pub(crate) fn is_inactive(&self, krate: CrateId, segments: &[Name]) -> bool {
        segments.iter().any(|&name| self.crates.map(krate).inactive.contains(&(None, name)))
    }
}

impl<'m> Item<'m> {
    /// The entries that this item's package has for a trait; a later one takes precedence.
    pub(crate) fn settings_for(
        self,
        trait_: Trait<'m>,
    ) -> impl DoubleEndedIterator<Item = &'m TraitSettings> {
        let package = self.model.crates.cargo_crate(self.krate()).map(|krate| krate.package);
        let entries = self.package().map_or(&[][..], |package| &package.settings.traits);
        let configured = package.filter(|_| !entries.is_empty()).map(|package| {
            self.model.configured[package.0 as usize].get_or_init(|| {
                let named = entries.iter().enumerate().flat_map(|(entry, settings)| {
                    match self.model.find_trait(&settings.path.value) {
                        TraitLookup::Found(traits) => {
                            traits.into_iter().map(|trait_| Configured { trait_, entry }).collect()
                        }
                        _ => Vec::new(),
                    }
                });
                named.collect()
            })
        });
        configured
            .into_iter()
            .flatten()
            .filter(move |named| named.trait_ == trait_.id)
            .map(|named| &entries[named.entry])
    }
}

/// There is always at least one.
pub(crate) fn segments(path: &str) -> Vec<Name> {
    let segments = path.trim().trim_start_matches("::").split("::");
    segments.map(|segment| Name::new(segment.trim().trim_start_matches("r#"))).collect()
}
