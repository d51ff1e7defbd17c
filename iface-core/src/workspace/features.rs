//! Which features and dependencies a build enables, as Cargo's feature resolver decides it.
//!
//! `cargo metadata` can't say: its answer is unified over every member, kind of dependency and
//! platform.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::PackageId;
use super::catalog::{Catalog, Manifest, Requirement, Resolver, Role};
use super::platform::{Platform, Platforms};

/// Where a crate's code runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    Target,
    /// In build scripts and procedural macros.
    Host,
}

/// A package that a build starts from.
pub(super) struct Request<'a> {
    pub(super) package: PackageId,
    /// Values as a `[features]` table holds them.
    pub(super) features: Vec<&'a str>,
}

/// What is enabled in every package that a build reaches.
#[derive(Clone)]
pub(super) struct Activation<'a> {
    catalog: &'a Catalog,
    /// The keys of `[target]` tables that hold on each side, on any of its platforms.
    platform_keys: FxHashSet<(Side, &'a str)>,
    /// The packages whose dev-dependencies count.
    developed: FxHashSet<PackageId>,
    facts: FxHashSet<Fact<'a>>,
    /// Of every package that is reached.
    features: FxHashMap<(PackageId, Side), BTreeSet<&'a str>>,
    /// What will follow if a fact comes to hold, as `key?/feature` does from `dep:key`.
    waiting: FxHashMap<Fact<'a>, Vec<Fact<'a>>>,
}

/// Something that holds of a package on one side.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fact<'a>(PackageId, Side, State<'a>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum State<'a> {
    Reached,
    /// A value as a `[features]` table holds them.
    Enabled(&'a str),
    /// An optional dependency, by its key.
    Uses(&'a str),
}

/// What follows from a fact, perhaps only together with another.
pub(super) struct Consequence<'a> {
    pub(super) fact: Fact<'a>,
    pub(super) given: Option<Fact<'a>>,
}

impl<'a> Request<'a> {
    pub(super) fn defaults(package: PackageId, manifest: &Manifest) -> Request<'a> {
        let default = manifest.features.contains_key("default").then_some("default");
        Request { package, features: default.into_iter().collect() }
    }
}

impl<'a> Activation<'a> {
    /// `with_dev` says whether tests, examples or benchmarks are built.
    pub(super) fn resolve(
        catalog: &'a Catalog,
        platforms: &Platforms,
        requests: &[Request<'a>],
        with_dev: bool,
    ) -> Activation<'a> {
        let with_dev = with_dev || catalog.resolver == Resolver::Unified;
        let targets = platforms.targets.iter().map(|platform| (Side::Target, platform));
        let activation = Activation {
            catalog,
            platform_keys: (targets.chain([(Side::Host, &platforms.host)]))
                .flat_map(|(side, platform)| keys_on(catalog, platform).map(move |key| (side, key)))
                .collect(),
            developed: requests.iter().filter(|_| with_dev).map(|it| it.package).collect(),
            facts: FxHashSet::default(),
            features: FxHashMap::default(),
            waiting: FxHashMap::default(),
        };
        activation.with(requests)
    }

    /// Adds further features to packages that were asked for.
    pub(super) fn with(mut self, requests: &[Request<'a>]) -> Activation<'a> {
        let mut pending: Vec<_> = requests.iter().flat_map(|it| self.requested(it)).collect();
        while let Some(fact @ Fact(package, side, state)) = pending.pop() {
            if !self.facts.insert(fact) {
                continue;
            }
            let features = self.features.entry((package, side)).or_default();
            if let State::Enabled(value) = state
                && self.catalog[package].features.contains_key(value)
            {
                features.insert(value);
            }
            pending.extend(self.waiting.remove(&fact).unwrap_or_default());
            for Consequence { fact, given } in self.consequences(fact) {
                match given.filter(|given| !self.holds(*given)) {
                    Some(missing) => self.waiting.entry(missing).or_default().push(fact),
                    None => pending.push(fact),
                }
            }
        }
        self
    }

    /// The features of a package on one side; `None` if the build does not reach it there.
    pub(super) fn features(&self, package: PackageId, side: Side) -> Option<&BTreeSet<&'a str>> {
        self.features.get(&(package, self.shared(side)))
    }

    /// Whether the features allow a requirement of `package`, whatever its role and platform.
    pub(super) fn allows(&self, package: PackageId, side: Side, requirement: &Requirement) -> bool {
        !requirement.is_optional
            || self.holds(self.fact(package, side, State::Uses(requirement.key())))
    }

    pub(super) fn holds(&self, fact: Fact<'_>) -> bool {
        self.facts.contains(&fact)
    }

    /// All that hold, in no order.
    #[cfg(feature = "command")]
    pub(super) fn facts(&self) -> impl Iterator<Item = Fact<'a>> {
        self.facts.iter().copied()
    }

    pub(super) fn fact<'s>(&self, package: PackageId, side: Side, state: State<'s>) -> Fact<'s> {
        Fact(package, self.shared(side), state)
    }

    /// What a request asks for by itself.
    pub(super) fn requested(&self, request: &Request<'a>) -> Vec<Fact<'a>> {
        let host = self.catalog[request.package].is_proc_macro().then_some(Side::Host);
        let sides = host.into_iter().chain([Side::Target]);
        let facts = |side| self.reaching(request.package, side, request.features.iter().copied());
        sides.flat_map(facts).collect()
    }

    /// Cargo's rules, one step at a time.
    pub(super) fn consequences(
        &self,
        Fact(package, side, state): Fact<'a>,
    ) -> Vec<Consequence<'a>> {
        let own = |state| Fact(package, side, state);
        let facts: Vec<Fact<'a>> = match state {
            State::Reached => {
                let needed = self.requirements(package, side).filter(|it| !it.is_optional);
                needed.flat_map(|requirement| self.following(side, requirement)).collect()
            }
            State::Uses(key) => {
                let named = self.requirements(package, side).filter(|it| it.key() == key);
                named.flat_map(|requirement| self.following(side, requirement)).collect()
            }
            State::Enabled(value) if let Some((key, feature)) = value.split_once('/') => {
                return self.in_dependency(package, side, key, feature);
            }
            State::Enabled(value) if let Some(key) = value.strip_prefix("dep:") => {
                vec![own(State::Uses(key))]
            }
            State::Enabled(feature) => {
                let values = self.catalog[package].features.get(feature).into_iter().flatten();
                values.map(|value| own(State::Enabled(value))).collect()
            }
        };
        facts.into_iter().map(|fact| Consequence { fact, given: None }).collect()
    }

    /// The requirements that the build follows but that lead to no package, by their indexes.
    pub(super) fn loose_ends(&self) -> BTreeSet<(PackageId, usize)> {
        let mut ends = BTreeSet::new();
        for &(package, side) in self.features.keys() {
            for (index, requirement) in self.catalog[package].requirements.iter().enumerate() {
                if requirement.package.is_none()
                    && self.counts(package, side, requirement)
                    && self.allows(package, side, requirement)
                {
                    ends.insert((package, index));
                }
            }
        }
        ends
    }

    /// The side whose features `side` uses.
    fn shared(&self, side: Side) -> Side {
        if self.catalog.resolver == Resolver::Unified { Side::Target } else { side }
    }

    fn reaching(
        &self,
        package: PackageId,
        side: Side,
        values: impl Iterator<Item = &'a str>,
    ) -> impl Iterator<Item = Fact<'a>> {
        let states = values.map(State::Enabled).chain([State::Reached]);
        states.map(move |state| self.fact(package, side, state))
    }

    /// All that a requirement asks of its dependency.
    fn following(
        &self,
        side: Side,
        requirement: &'a Requirement,
    ) -> impl Iterator<Item = Fact<'a>> {
        requirement.package.into_iter().flat_map(move |package| {
            let default = requirement.default_features.then_some("default");
            let values = requirement.features.iter().map(String::as_str).chain(default);
            self.reaching(package, side.of(self.catalog, requirement), values)
        })
    }

    /// The consequences of `key/feature` or `key?/feature`.
    fn in_dependency(
        &self,
        package: PackageId,
        side: Side,
        key: &'a str,
        feature: &'a str,
    ) -> Vec<Consequence<'a>> {
        let (key, is_weak) = key.strip_suffix('?').map_or((key, false), |key| (key, true));
        let uses = Fact(package, side, State::Uses(key));
        let mut consequences = Vec::new();
        for requirement in self.requirements(package, side).filter(|it| it.key() == key) {
            if requirement.is_optional && !is_weak {
                // The feature of the same name comes along, if there is one.
                let facts = [uses, Fact(package, side, State::Enabled(key))];
                consequences.extend(facts.map(|fact| Consequence { fact, given: None }));
            }
            let side = side.of(self.catalog, requirement);
            consequences.extend(requirement.package.map(|dependency| Consequence {
                fact: self.fact(dependency, side, State::Enabled(feature)),
                given: (requirement.is_optional && is_weak).then_some(uses),
            }));
        }
        consequences
    }

    fn requirements(
        &self,
        package: PackageId,
        side: Side,
    ) -> impl Iterator<Item = &'a Requirement> {
        self.catalog[package].requirements.iter().filter(move |it| self.counts(package, side, it))
    }

    /// Whether a requirement's role and platform let it take part in feature resolution.
    fn counts(&self, package: PackageId, side: Side, requirement: &Requirement) -> bool {
        let side = if requirement.role == Role::Build { Side::Host } else { side };
        let holds = |key| self.platform_keys.contains(&(side, key));
        (requirement.role != Role::Development || self.developed.contains(&package))
            && (self.catalog.resolver == Resolver::Unified
                || requirement.platform.as_deref().is_none_or(holds))
    }
}

impl Side {
    /// The side of a dependency whose user is on this side.
    pub(super) fn of(self, catalog: &Catalog, requirement: &Requirement) -> Side {
        let is_macro = requirement.package.is_some_and(|id| catalog[id].is_proc_macro());
        if is_macro || requirement.role == Role::Build { Side::Host } else { self }
    }
}

/// The keys of the catalog's `[target]` tables that hold on a platform.
pub(super) fn keys_on<'a>(
    catalog: &'a Catalog,
    platform: &Platform,
) -> impl Iterator<Item = &'a str> {
    let requirements = catalog.packages.iter().flat_map(|package| &package.requirements);
    let keys: BTreeSet<&str> = requirements.filter_map(|it| it.platform.as_deref()).collect();
    keys.into_iter().filter(|key| platform.matches(key))
}
