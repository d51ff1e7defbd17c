//! The methods that traits had at an earlier revision.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::items::{Member, Model, Trait};
#[cfg(feature = "command")]
use crate::stdx::encoded;
use crate::syntax::Name;
use crate::syntax::spell::{AsWritten, Spell};
use crate::workspace::{CrateId, Package, Workspace};

/// A place among the records of one name.
pub(super) type TraitIndex = usize;

#[derive(Debug, Default, Hash)]
pub(super) struct Traits {
    by_name: BTreeMap<String, Vec<Record>>,
    /// Each package that there was, and whether every trait of it has a record.
    packages: BTreeMap<String, bool>,
}

#[derive(Debug, PartialEq, Hash)]
struct Record {
    package: String,
    version: String,
    is_local: bool,
    path: String,
    /// In the order of the source.
    methods: Vec<Method>,
    /// Whether a macro that can't be expanded may have given it more.
    has_gap: bool,
}

#[derive(Debug, PartialEq, Hash)]
struct Method {
    name: String,
    is_provided: bool,
    /// A hash of the types that it takes and gives.
    signature: u64,
}

#[cfg(feature = "command")]
encoded! {
    struct Method { name, is_provided, signature }
    struct Traits { by_name, packages }
    struct Record { package, version, is_local, path, methods, has_gap }
}

/// The earlier traits that one of today's may be; none, if it is new itself.
pub(crate) struct Past<'a>(Vec<&'a Record>);

impl Traits {
    /// Records every trait of the packages whose source may differ from today's.
    pub(super) fn survey(models: &[Model<'_>], today: &Workspace) -> Traits {
        let unchanged: FxHashSet<_> = (today.packages.iter())
            .filter(|package| !package.is_local)
            .map(|package| &package.manifest_path)
            .collect();
        let mut traits = Traits::default();
        for model in models {
            for package in &model.crates.workspace.packages {
                traits.packages.entry(package.name.clone()).or_default();
            }
            let changed: Vec<(CrateId, &Package)> = (model.crates.all())
                .filter_map(|krate| Some((krate, model.crates.package(krate)?)))
                .filter(|(_, package)| !unchanged.contains(&package.manifest_path))
                .collect();
            changed.par_iter().for_each(|&(krate, _)| _ = model.crates.map(krate));
            for (krate, package) in changed {
                traits.packages.insert(package.name.clone(), true);
                for trait_ in model.items(krate).filter_map(|item| item.as_trait()) {
                    traits.record(trait_);
                }
            }
        }
        traits
    }

    /// `None` for a trait of std, which both revisions take from one toolchain.
    pub(super) fn record(&mut self, trait_: Trait<'_>) -> Option<TraitIndex> {
        let package = trait_.package()?;
        let record = Record {
            package: package.name.clone(),
            version: package.version().to_owned(),
            is_local: package.is_local,
            path: trait_.path(),
            methods: methods(trait_).map(Method::of).collect(),
            has_gap: trait_.gap().is_some(),
        };
        let namesakes = self.by_name.entry(trait_.name().to_string()).or_default();
        namesakes.iter().position(|known| *known == record).or_else(|| {
            namesakes.push(record);
            Some(namesakes.len() - 1)
        })
    }

    /// `implemented` is the trait that the impl in question had then, and `today` names the
    /// checked crates' traits.
    pub(super) fn past_of(
        &self,
        trait_: Trait<'_>,
        implemented: Option<TraitIndex>,
        today: &FxHashSet<Name>,
    ) -> Option<Past<'_>> {
        let (package, path) = (trait_.package()?, trait_.path());
        let namesakes = self.by_name.get(trait_.name().as_str()).map_or(&[][..], Vec::as_slice);
        let implemented = implemented.and_then(|index| namesakes.get(index));
        // Whatever else has its name, a trait that the impl had is the likeliest, even in another
        // package: a library may move its traits to a crate of their own.
        let likeness = |record: &Record| {
            let is_implemented = implemented
                .is_some_and(|it| (&it.version, &it.path) == (&record.version, &record.path));
            let is_at_home = record.package == package.name;
            (is_implemented || is_at_home || (record.is_local && package.is_local)).then_some((
                is_implemented,
                is_at_home,
                record.path == path,
            ))
        };
        let Some(best) = namesakes.iter().filter_map(likeness).max() else {
            // A dependency that was only taken on has gained nothing.
            let is_new = self.packages.get(&package.name).copied().unwrap_or(package.is_local);
            return is_new.then(|| self.under_another_name(trait_, today));
        };
        Some(Past(namesakes.iter().filter(|record| likeness(record) == Some(best)).collect()))
    }

    /// The workspace's traits that are gone, and had just the methods of this one.
    fn under_another_name(&self, trait_: Trait<'_>, today: &FxHashSet<Name>) -> Past<'_> {
        let gone = self.by_name.iter().filter(|(name, _)| !today.contains(&Name::new(name)));
        let is_alike = |record: &&Record| {
            let names = record.methods.iter().map(|method| &*method.name);
            trait_.package().is_some_and(|it| it.is_local && it.name == record.package)
                && names.eq(methods(trait_).map(|method| method.name().as_str()))
        };
        Past(gone.flat_map(|(_, records)| records).filter(is_alike).collect())
    }
}

impl Method {
    fn of(method: Member<'_>) -> Method {
        let signature = method.signature().into_iter();
        let types = signature.flat_map(|it| it.inputs.iter().map(|it| &it.ty).chain([&it.output]));
        let types: Vec<String> = types.map(|ty| AsWritten.ty(ty)).collect();
        let signature = xxh3_64(types.join(";").as_bytes());
        Method { name: method.name().to_string(), is_provided: method.is_provided(), signature }
    }
}

impl<'a> Past<'a> {
    /// Whether the trait certainly had no such provided method, under any name.
    pub(crate) fn lacks(&self, method: Member<'_>) -> bool {
        let lacks = |name: &str| {
            let is_it = |old: &Method| old.is_provided && old.name == name;
            self.0.iter().all(|record| !record.has_gap && !record.methods.iter().any(is_it))
        };
        lacks(&method.name()) && self.former_name(method).is_none_or(lacks)
    }

    /// Methods that came are paired, in order, with those of the same signature that went.
    pub(crate) fn former_name(&self, method: Member<'_>) -> Option<&'a str> {
        let (old, trait_) = (&self.0.first()?.methods, method.owner.as_trait()?);
        let has_come = |it: &Member<'_>| old.iter().all(|old| old.name != it.name().as_str());
        let signature = Method::of(Some(method).filter(has_come)?).signature;
        let mut come =
            methods(trait_).filter(|it| has_come(it) && Method::of(*it).signature == signature);
        let is_gone = |old: &&Method| trait_.members_named(Name::new(&old.name)).next().is_none();
        let mut gone = old.iter().filter(|old| old.signature == signature).filter(is_gone);
        Some(&gone.nth(come.position(|it| it.id == method.id)?)?.name)
    }

    /// The name and version of the package that had the trait.
    pub(crate) fn release(&self) -> Option<(&str, &str)> {
        self.0.first().map(|record| (&*record.package, &*record.version))
    }
}

fn methods(trait_: Trait<'_>) -> impl Iterator<Item = Member<'_>> {
    trait_.members().filter(|member| member.is_method())
}
