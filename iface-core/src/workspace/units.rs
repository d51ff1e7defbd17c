//! From packages and their features to the runs of rustc for one platform.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::{Catalog, Requirement, Role};
use super::features::{self, Activation, Side};
use super::platform::{Platform, Platforms, parse_option};
use super::profile::{Codegen, Profile};
use super::scripts::{Build, BuildLog, Script};
use super::targets::Targets;
use super::{
    CfgSet, Crate, CrateGraph, CrateId, CrateKind, Dependency, PackageId, Workspace, settings,
};
use crate::diagnostics::Error;
use crate::stdx::HAS_COMMAND;
use crate::syntax::Home;

/// A build whose features are settled.
pub(super) struct Plan<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) platforms: &'a Platforms,
    pub(super) activation: Activation<'a>,
    pub(super) selected: BTreeSet<PackageId>,
    pub(super) targets: Targets<'a>,
    pub(super) profile: &'a Profile,
    /// What build scripts produced, if Cargo has run them.
    pub(super) log: Option<&'a BuildLog>,
    /// Whether it stands for other combinations of features too, in which crates that are alike
    /// here may differ.
    pub(super) is_one_of_many: bool,
}

/// A target of a package, built one way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Unit {
    pub(super) package: PackageId,
    pub(super) target: usize,
    pub(super) side: Side,
    pub(super) is_test: bool,
    /// Whether it is built for a test, which has to unwind though the profile aborts.
    pub(super) unwinds: bool,
}

/// A platform's options, which many crates share.
type Options = Arc<Vec<(String, Option<String>)>>;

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
    platform: &'a Platform,
    /// By the profile's settings, and by whether its `panic` applies.
    options: FxHashMap<(Codegen, bool), Options>,
    platform_keys: FxHashSet<&'a str>,
}

impl Home {
    pub(crate) fn of(Unit { package, target, side, is_test, unwinds }: Unit) -> Home {
        let flags = [side == Side::Host, is_test, unwinds].into_iter();
        let variant = flags.fold(target as u32, |bits, flag| bits << 1 | u32::from(flag));
        Home { package: package.0, variant }
    }

    /// That of an entry in the table of std.
    pub(crate) fn in_std(index: usize) -> Home {
        Home { package: u32::MAX, variant: index as u32 }
    }
}

impl Plan<'_> {
    /// The workspace, with no cache.
    pub(super) fn workspace(&self) -> Result<Workspace, Error> {
        let packages = self.catalog.packages.iter().zip(settings::of_packages(self.catalog)?);
        Ok(Workspace {
            root: self.catalog.root().to_owned(),
            cache_dir: None,
            packages: packages
                .map(|(manifest, settings)| manifest.to_package(self.catalog, settings))
                .collect(),
            graphs: self.graphs(),
            variables: Default::default(),
            warnings: Vec::new(),
            has_every_package: true,
            takes_shortcuts: true,
            rust_minor: self.platforms.rust_minor,
            #[cfg(feature = "command")]
            powerset: None,
            #[cfg(feature = "command")]
            macro_host: None,
        })
    }

    /// One for each target platform.
    pub(super) fn graphs(&self) -> Vec<CrateGraph> {
        self.platforms.targets.iter().map(|platform| self.graph(platform)).collect()
    }

    fn graph<'p>(&'p self, platform: &'p Platform) -> CrateGraph {
        let surroundings = |platform: &'p Platform| Surroundings {
            platform,
            options: FxHashMap::default(),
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
        CrateGraph { crates: builder.crates, combination: None }
    }

    fn features(&self, unit: Unit) -> Option<&BTreeSet<&str>> {
        let kind = self.catalog[unit.package].targets[unit.target].kind;
        self.activation.features(unit.package, self.feature_side(unit, kind))
    }

    /// The side whose features and optional dependencies a unit has. A build script runs on the
    /// host, but with the features of the package that it builds.
    pub(super) fn feature_side(&self, unit: Unit, kind: CrateKind) -> Side {
        let builds_for_target = kind == CrateKind::BuildScript
            && !self.catalog[unit.package].is_proc_macro()
            && self.activation.features(unit.package, Side::Target).is_some();
        if builds_for_target { Side::Target } else { unit.side }
    }
}

impl Builder<'_> {
    /// Gives `None` for a unit that depends on itself, which Cargo refuses to build.
    fn add(&mut self, unit: Unit) -> Option<CrateId> {
        let unit = Unit { unwinds: unit.unwinds && unit.side == Side::Target, ..unit };
        if let Some(&known) = self.added.get(&unit) {
            return known;
        }
        self.added.insert(unit, None);
        let krate = self.crate_of(unit);
        let other = if unit.side == Side::Host { Side::Target } else { Side::Host };
        let twin = self.added.get(&Unit { side: other, ..unit }).copied().flatten();
        let same = twin.filter(|_| !self.plan.is_one_of_many).filter(|twin| {
            let twin = &self.crates[twin.0 as usize];
            (&twin.cfg, &twin.dependencies, &twin.script)
                == (&krate.cfg, &krate.dependencies, &krate.script)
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
        let features = plan.features(unit);
        let mut platform = self.options(unit);
        if is_macro && !unit.is_test {
            Arc::make_mut(&mut platform).push(("proc_macro".to_owned(), None));
        }
        let features = features.into_iter().flatten().map(|&it| it.to_owned()).collect();
        let script = match self.script_override(unit) {
            Some(cfg) => {
                Arc::make_mut(&mut platform).extend(cfg.iter().map(|it| parse_option(it)));
                Script::Absent
            }
            None => self.script(unit, &features),
        };
        if let Some(output) = script.output() {
            Arc::make_mut(&mut platform).extend(output.cfg.iter().cloned());
        }
        Crate {
            name: target.name.clone(),
            package: unit.package,
            kind: target.kind,
            root: target.root.clone(),
            edition: target.edition,
            cfg: CfgSet { platform, features, test: unit.is_test },
            // No name leads through a crate of procedural macros.
            dependencies: if is_macro && !is_checked { Vec::new() } else { self.externs(unit) },
            is_checked,
            script,
            unit,
        }
    }

    /// The options that Cargo's configuration gives a unit in place of running its build script.
    fn script_override(&self, unit: Unit) -> Option<&Vec<String>> {
        let manifest = &self.plan.catalog[unit.package];
        let is_script = manifest.targets[unit.target].kind == CrateKind::BuildScript;
        let side = if unit.side == Side::Host { &self.host } else { &self.target };
        side.platform.script_overrides.get(manifest.links.as_ref().filter(|_| !is_script)?)
    }

    fn script(&self, unit: Unit, features: &BTreeSet<String>) -> Script {
        let Plan { catalog, platforms, log, .. } = self.plan;
        let manifest = &catalog[unit.package];
        let script = manifest.targets.iter().position(|it| it.kind == CrateKind::BuildScript);
        match (script.filter(|&script| script != unit.target), log) {
            (None, _) => Script::Absent,
            (Some(script), Some(log)) if HAS_COMMAND => log.script(&Build {
                manifest,
                script: &manifest.targets[script].root,
                features: Some(features).filter(|_| !self.plan.is_one_of_many),
                tuple: (unit.side == Side::Target).then_some(&self.target.platform.tuple),
                tuples: platforms.targets.iter().map(|platform| &*platform.tuple).collect(),
            }),
            (Some(_), _) => Script::NotRun,
        }
    }

    fn options(&mut self, unit: Unit) -> Options {
        let Plan { catalog, profile, .. } = self.plan;
        let codegen = profile.codegen(&catalog[unit.package], unit.side);
        let panic = profile.panic.as_deref().filter(|_| unit.side == Side::Target && !unit.unwinds);
        let Surroundings { platform, options, .. } =
            if unit.side == Side::Host { &mut self.host } else { &mut self.target };
        let options = options.entry((codegen, panic.is_some()));
        options.or_insert_with(|| Arc::new(platform.under_profile(codegen, panic))).clone()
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
                externs.extend(self.dependency(unit, requirement));
            }
        }
        // Several tables may name one dependency.
        externs.sort_by(|a, b| (&a.name, a.krate.is_none()).cmp(&(&b.name, b.krate.is_none())));
        externs.dedup_by(|a, b| a.name == b.name);
        externs
    }

    /// Gives `None` for a package that has no library to link.
    fn dependency(&mut self, user: Unit, requirement: &Requirement) -> Option<Dependency> {
        let catalog = self.plan.catalog;
        let Some(package) = requirement.package else {
            return Some(Dependency { name: requirement.extern_name(None), krate: None });
        };
        let (target, library) = catalog[package].library()?;
        let side = user.side.of(catalog, requirement);
        let unit = Unit { package, target, side, is_test: false, ..user };
        Some(Dependency { name: requirement.extern_name(Some(library)), krate: self.add(unit) })
    }

    fn surroundings(&self, side: Side) -> &Surroundings<'_> {
        if side == Side::Host { &self.host } else { &self.target }
    }
}
