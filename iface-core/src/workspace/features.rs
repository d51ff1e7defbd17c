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
    enabled: FxHashMap<(PackageId, Side), Enabled<'a>>,
    pending: Vec<(PackageId, Side, Step<'a>)>,
}

#[derive(Clone, Default)]
struct Enabled<'a> {
    is_visited: bool,
    features: BTreeSet<&'a str>,
    optional: FxHashSet<&'a str>,
    /// The features that `key?/feature` holds ready for an optional dependency.
    waiting: Vec<(&'a str, &'a str)>,
}

#[derive(Clone)]
enum Step<'a> {
    Visit,
    Enable(&'a str),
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
            enabled: FxHashMap::default(),
            pending: Vec::new(),
        };
        activation.with(requests)
    }

    /// Adds further features to packages that were asked for.
    pub(super) fn with(mut self, requests: &[Request<'a>]) -> Activation<'a> {
        for request in requests {
            let host = self.catalog[request.package].is_proc_macro().then_some(Side::Host);
            for side in host.into_iter().chain([Side::Target]) {
                self.require(request.package, side, request.features.iter().copied());
            }
        }
        while let Some((package, side, step)) = self.pending.pop() {
            match step {
                Step::Visit => self.visit(package, side),
                Step::Enable(value) => self.enable(package, side, value),
            }
        }
        self
    }

    /// The features of a package on one side; `None` if the build does not reach it there.
    pub(super) fn features(&self, package: PackageId, side: Side) -> Option<&BTreeSet<&'a str>> {
        Some(&self.enabled.get(&(package, self.shared(side)))?.features)
    }

    /// Whether the features allow a requirement of `package`, whatever its role and platform.
    pub(super) fn allows(&self, package: PackageId, side: Side, requirement: &Requirement) -> bool {
        let enabled = self.enabled.get(&(package, self.shared(side)));
        !requirement.is_optional
            || enabled.is_some_and(|it| it.optional.contains(requirement.key()))
    }

    /// The requirements that the build follows but that lead to no package, by their indexes.
    pub(super) fn loose_ends(&self) -> BTreeSet<(PackageId, usize)> {
        let mut ends = BTreeSet::new();
        for &(package, side) in self.enabled.keys() {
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

    fn state(&mut self, package: PackageId, side: Side) -> &mut Enabled<'a> {
        self.enabled.entry((package, side)).or_default()
    }

    fn require(&mut self, package: PackageId, side: Side, values: impl Iterator<Item = &'a str>) {
        let side = self.shared(side);
        let steps = values.map(Step::Enable).chain([Step::Visit]);
        self.pending.extend(steps.map(|step| (package, side, step)));
    }

    fn visit(&mut self, package: PackageId, side: Side) {
        if std::mem::replace(&mut self.state(package, side).is_visited, true) {
            return;
        }
        for requirement in &self.catalog[package].requirements {
            if !requirement.is_optional && self.counts(package, side, requirement) {
                self.follow(side, requirement, None);
            }
        }
    }

    fn enable(&mut self, package: PackageId, side: Side, value: &'a str) {
        if let Some((key, feature)) = value.split_once('/') {
            self.enable_in_dependency(package, side, key, feature);
        } else if let Some(key) = value.strip_prefix("dep:") {
            self.enable_optional(package, side, key);
        } else if let Some(values) = self.catalog[package].features.get(value)
            && self.state(package, side).features.insert(value)
        {
            self.pending.extend(values.iter().map(|value| (package, side, Step::Enable(value))));
        }
    }

    fn enable_optional(&mut self, package: PackageId, side: Side, key: &'a str) {
        let state = self.state(package, side);
        if !state.optional.insert(key) {
            return;
        }
        let waiting: Vec<_> = state.waiting.extract_if(.., |waiting| waiting.0 == key).collect();
        for requirement in self.named(package, side, key) {
            self.follow(side, requirement, None);
            for &(_, feature) in &waiting {
                self.follow(side, requirement, Some(feature));
            }
        }
    }

    fn enable_in_dependency(
        &mut self,
        package: PackageId,
        side: Side,
        key: &'a str,
        feature: &'a str,
    ) {
        let (key, is_weak) = key.strip_suffix('?').map_or((key, false), |key| (key, true));
        for requirement in self.named(package, side, key) {
            if requirement.is_optional && !is_weak {
                self.enable_optional(package, side, key);
                // The feature of the same name comes along, if there is one.
                self.pending.push((package, side, Step::Enable(key)));
            }
            if self.allows(package, side, requirement) {
                self.follow(side, requirement, Some(feature));
            } else {
                self.state(package, side).waiting.push((key, feature));
            }
        }
    }

    /// Asks a dependency for one feature, or else for all that the requirement names.
    fn follow(&mut self, side: Side, requirement: &'a Requirement, only: Option<&'a str>) {
        let Some(package) = requirement.package else { return };
        let side = side.of(self.catalog, requirement);
        if only.is_some() {
            return self.require(package, side, only.into_iter());
        }
        let default = requirement.default_features.then_some("default");
        self.require(package, side, requirement.features.iter().map(String::as_str).chain(default));
    }

    fn named(&self, package: PackageId, side: Side, key: &str) -> Vec<&'a Requirement> {
        let requirements = self.catalog[package].requirements.iter();
        requirements.filter(|it| it.key() == key && self.counts(package, side, it)).collect()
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
