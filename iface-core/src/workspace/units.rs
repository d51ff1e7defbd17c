//! From packages and their features to the runs of rustc for one platform.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::{Catalog, Requirement, Role, Target};
use super::features::{self, Activation, Side};
use super::platform::{Platform, Platforms};
use super::{
    CfgSet, Crate, CrateGraph, CrateId, CrateKind, Dependency, PackageId, Workspace, settings,
};
use crate::diagnostics::Error;

/// Which targets of the selected packages are built.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Targets {
    /// The library, the binaries and the build script.
    Default,
    /// `--tests`, and the plain library.
    Tests,
    /// `--all-targets`.
    All,
    /// The library and the binaries, without the build script.
    AfterBuildScript,
}

/// A build whose features are settled.
pub(super) struct Plan<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) platforms: &'a Platforms,
    pub(super) activation: Activation<'a>,
    pub(super) selected: BTreeSet<PackageId>,
    pub(super) targets: Targets,
}

/// A target of a package, built one way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Unit {
    package: PackageId,
    target: usize,
    side: Side,
    is_test: bool,
}

struct Builder<'a> {
    plan: &'a Plan<'a>,
    host: Surroundings<'a>,
    target: Surroundings<'a>,
    /// `None` while a unit's dependencies are being added.
    added: FxHashMap<Unit, Option<CrateId>>,
    crates: Vec<Crate>,
}

/// What the crates of one side share.
struct Surroundings<'a> {
    cfg: Arc<Vec<(String, Option<String>)>>,
    platform_keys: FxHashSet<&'a str>,
}

impl Plan<'_> {
    /// The workspace, with no cache.
    pub(super) fn workspace(&self) -> Result<Workspace, Error> {
        let packages = self.catalog.packages.iter().zip(settings::of_packages(self.catalog)?);
        Ok(Workspace {
            root: self.catalog.root().to_owned(),
            cache_dir: None,
            packages: packages.map(|(manifest, settings)| manifest.to_package(settings)).collect(),
            graphs: self.platforms.targets.iter().map(|platform| self.graph(platform)).collect(),
            warnings: Vec::new(),
            has_every_package: true,
            rust_minor: self.platforms.rust_minor,
        })
    }

    fn graph(&self, platform: &Platform) -> CrateGraph {
        let surroundings = |platform: &Platform| Surroundings {
            cfg: Arc::new(platform.cfg.clone()),
            platform_keys: features::keys_on(self.catalog, platform).collect(),
        };
        let mut builder = Builder {
            plan: self,
            host: surroundings(&self.platforms.host),
            target: surroundings(platform),
            added: FxHashMap::default(),
            crates: Vec::new(),
        };
        for unit in self.selected.iter().flat_map(|&package| self.roots(package)) {
            builder.add(unit);
        }
        CrateGraph { crates: builder.crates }
    }

    /// The units that selecting a package asks for.
    fn roots(&self, package: PackageId) -> Vec<Unit> {
        use CrateKind::{Bench, Bin, BuildScript, Example, Lib, ProcMacro, Test};
        let is_reached = self.activation.features(package, Side::Target).is_some();
        let side = if is_reached { Side::Target } else { Side::Host };
        let mut targets: Vec<_> = self.catalog[package].targets.iter().enumerate().collect();
        targets.retain(|(_, target)| self.has_required_features(package, side, target));

        let is_all = self.targets == Targets::All;
        let builds_tests = is_all || self.targets == Targets::Tests;
        // An integration test may run the binaries, so Cargo checks them as they are too.
        let runs_binaries =
            targets.iter().any(|(_, it)| it.is_tested && matches!(it.kind, Test | Bench));
        let mut units = Vec::new();
        for &(index, target) in &targets {
            let is_plain = match target.kind {
                Lib | ProcMacro => true,
                BuildScript => self.targets != Targets::AfterBuildScript,
                Bin => self.targets != Targets::Tests || runs_binaries,
                Example => is_all,
                Test | Bench => false,
            };
            let is_benched = is_all && matches!(target.kind, Lib | ProcMacro | Bin | Bench);
            let is_tested = is_benched || (builds_tests && target.is_tested);
            let side =
                if matches!(target.kind, ProcMacro | BuildScript) { Side::Host } else { side };
            let unit = |is_test| Unit { package, target: index, side, is_test };
            units.extend(is_plain.then(|| unit(false)));
            units.extend(is_tested.then(|| unit(true)));
        }
        units
    }

    fn has_required_features(&self, package: PackageId, side: Side, target: &Target) -> bool {
        let has = |package, side, feature: &str| {
            self.activation.features(package, side).is_some_and(|it| it.contains(feature))
        };
        target.required_features.iter().all(|required| match required.split_once('/') {
            None => has(package, side, required),
            Some((key, feature)) => self.catalog[package].requirements.iter().any(|it| {
                let side = side.of(self.catalog, it);
                it.key() == key && it.package.is_some_and(|package| has(package, side, feature))
            }),
        })
    }

    /// The side whose features and optional dependencies a unit has. A build script runs on the
    /// host, but with the features of the package that it builds.
    fn feature_side(&self, unit: Unit, kind: CrateKind) -> Side {
        let builds_for_target = kind == CrateKind::BuildScript
            && !self.catalog[unit.package].is_proc_macro()
            && self.activation.features(unit.package, Side::Target).is_some();
        if builds_for_target { Side::Target } else { unit.side }
    }
}

impl Builder<'_> {
    /// Gives `None` for a unit that depends on itself, which Cargo refuses to build.
    fn add(&mut self, unit: Unit) -> Option<CrateId> {
        if let Some(&known) = self.added.get(&unit) {
            return known;
        }
        self.added.insert(unit, None);
        let krate = self.crate_of(unit);
        let other = if unit.side == Side::Host { Side::Target } else { Side::Host };
        let twin = self.added.get(&Unit { side: other, ..unit }).copied().flatten();
        let same = twin.filter(|twin| {
            let twin = &self.crates[twin.0 as usize];
            twin.cfg == krate.cfg && twin.dependencies == krate.dependencies
        });
        let id = same.unwrap_or_else(|| {
            self.crates.push(krate);
            CrateId(self.crates.len() as u32 - 1)
        });
        self.added.insert(unit, Some(id));
        Some(id)
    }

    fn crate_of(&mut self, unit: Unit) -> Crate {
        let plan = self.plan;
        let target = &plan.catalog[unit.package].targets[unit.target];
        let is_checked = plan.selected.contains(&unit.package);
        let is_macro = target.kind == CrateKind::ProcMacro;
        let features = plan.activation.features(unit.package, plan.feature_side(unit, target.kind));
        let mut platform = self.surroundings(unit.side).cfg.clone();
        if is_macro && !unit.is_test {
            Arc::make_mut(&mut platform).push(("proc_macro".to_owned(), None));
        }
        Crate {
            name: target.name.clone(),
            package: unit.package,
            kind: target.kind,
            root: target.root.clone(),
            edition: target.edition,
            cfg: CfgSet {
                platform,
                features: features.into_iter().flatten().map(|&it| it.to_owned()).collect(),
                test: unit.is_test,
            },
            // No name leads through a crate of procedural macros.
            dependencies: if is_macro && !is_checked { Vec::new() } else { self.externs(unit) },
            is_checked,
        }
    }

    fn externs(&mut self, unit: Unit) -> Vec<Dependency> {
        use CrateKind::{BuildScript, Example, Lib, ProcMacro};
        let plan = self.plan;
        let manifest = &plan.catalog[unit.package];
        let kind = manifest.targets[unit.target].kind;
        let mut externs = Vec::new();
        if let Some((target, library)) = manifest.library()
            && !matches!(kind, Lib | ProcMacro | BuildScript)
        {
            let side = if manifest.is_proc_macro() { Side::Host } else { unit.side };
            let krate = self.add(Unit { target, side, is_test: false, ..unit });
            externs.push(Dependency { name: library.name.clone(), krate });
        }
        for requirement in &manifest.requirements {
            let is_for_unit = match requirement.role {
                Role::Normal => kind != BuildScript,
                Role::Development => unit.is_test || kind == Example,
                Role::Build => kind == BuildScript,
            };
            let keys = &self.surroundings(unit.side).platform_keys;
            if is_for_unit
                && requirement.platform.as_deref().is_none_or(|key| keys.contains(key))
                && plan.activation.allows(unit.package, plan.feature_side(unit, kind), requirement)
            {
                externs.extend(self.dependency(unit.side, requirement));
            }
        }
        // Several tables may name one dependency.
        externs.sort_by(|a, b| (&a.name, a.krate.is_none()).cmp(&(&b.name, b.krate.is_none())));
        externs.dedup_by(|a, b| a.name == b.name);
        externs
    }

    /// Gives `None` for a package that has no library to link.
    fn dependency(&mut self, side: Side, requirement: &Requirement) -> Option<Dependency> {
        let catalog = self.plan.catalog;
        let Some(package) = requirement.package else {
            return Some(Dependency { name: requirement.extern_name(None), krate: None });
        };
        let (target, library) = catalog[package].library()?;
        let unit = Unit { package, target, side: side.of(catalog, requirement), is_test: false };
        Some(Dependency { name: requirement.extern_name(Some(library)), krate: self.add(unit) })
    }

    fn surroundings(&self, side: Side) -> &Surroundings<'_> {
        if side == Side::Host { &self.host } else { &self.target }
    }
}
