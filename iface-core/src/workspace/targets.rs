//! Which targets of the selected packages a build asks for.

use super::catalog::Target;
use super::features::{Fact, Side, State};
use super::units::{Plan, Unit};
use super::{CrateKind, PackageId};
use crate::diagnostics::{Error, spelling};

/// The flags that select targets. With none, the library and the binaries are built.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TargetFilter {
    /// `--all-targets`.
    pub all: bool,
    /// `--lib`.
    pub lib: bool,
    /// `--bins` and `--bin`.
    pub bins: TargetChoice,
    /// `--examples` and `--example`.
    pub examples: TargetChoice,
    /// `--tests` and `--test`.
    pub tests: TargetChoice,
    /// `--benches` and `--bench`.
    pub benches: TargetChoice,
}

/// The two flags for one kind of target.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TargetChoice {
    /// The flag in the plural.
    pub all: bool,
    /// The names or globs given to the flag in the singular.
    pub named: Vec<String>,
}

/// What a build makes of each selected package.
#[derive(Clone, Copy)]
pub(super) enum Targets<'a> {
    /// What the flags select, and the build script.
    Filtered(&'a TargetFilter),
    /// The same, each with `cfg(test)`, as `--profile test` has it.
    AsTests(&'a TargetFilter),
    /// The library and the binaries, without the build script.
    AfterBuildScript,
}

impl Targets<'_> {
    pub(super) fn need_dev_dependencies(self) -> bool {
        match self {
            Targets::Filtered(TargetFilter { all, examples, tests, benches, .. }) => {
                *all || [examples, tests, benches].iter().any(|it| it.all || !it.named.is_empty())
            }
            Targets::AsTests(_) => true,
            Targets::AfterBuildScript => false,
        }
    }
}

impl TargetFilter {
    fn choices(&self) -> [(CrateKind, &'static str, &TargetChoice); 4] {
        [
            (CrateKind::Bin, "bin", &self.bins),
            (CrateKind::Example, "example", &self.examples),
            (CrateKind::Test, "test", &self.tests),
            (CrateKind::Bench, "bench", &self.benches),
        ]
    }

    /// Whether a target is wanted as it is, and whether with `cfg(test)`.
    fn wants(&self, target: &Target) -> (bool, bool) {
        use CrateKind::{Bench, Bin, BuildScript, Example, Lib, ProcMacro, Test};
        let is_default = *self == TargetFilter::default();
        let is_named = self.choices().iter().any(|(kind, _, choice)| {
            *kind == target.kind && choice.named.iter().any(|name| is_called(target, name))
        });
        let is_plain = match target.kind {
            Lib | ProcMacro => self.all || self.lib || is_default,
            Bin => self.all || self.bins.all || is_named || is_default,
            Example => self.all || self.examples.all || is_named,
            Test | Bench | BuildScript => false,
        };
        let is_tested = ((self.all || self.tests.all) && target.is_tested)
            || ((self.all || self.benches.all) && target.is_benched)
            || (self.all && matches!(target.kind, Lib | ProcMacro | Bin | Bench))
            || (is_named && matches!(target.kind, Test | Bench));
        (is_plain, is_tested)
    }
}

impl Plan<'_> {
    /// The units that selecting a package asks for.
    pub(super) fn roots(&self, package: PackageId) -> Vec<Unit> {
        use CrateKind::{Bench, Bin, BuildScript, Lib, ProcMacro, Test};
        let default = TargetFilter::default();
        let filter = match self.targets {
            Targets::Filtered(filter) | Targets::AsTests(filter) => filter,
            Targets::AfterBuildScript => &default,
        };
        let mut targets: Vec<_> = self.catalog[package].targets.iter().enumerate().collect();
        targets.retain(|(_, target)| self.has_required_features(package, target));
        let is_built = targets.iter().any(|(_, target)| filter.wants(target) != (false, false));
        let runs_binaries =
            targets.iter().any(|(_, it)| it.is_tested && matches!(it.kind, Test | Bench));

        let mut units = Vec::new();
        for &(index, target) in &targets {
            let (is_plain, is_tested) = match (self.targets, filter.wants(target)) {
                (Targets::AsTests(_), (is_plain, is_tested)) => (false, is_plain || is_tested),
                (_, wanted) => wanted,
            };
            let is_needed = match target.kind {
                BuildScript => is_built && !matches!(self.targets, Targets::AfterBuildScript),
                // Tests link to the library and may run the binaries.
                Lib | ProcMacro => filter.tests.all,
                Bin => filter.tests.all && runs_binaries,
                _ => false,
            };
            let is_host = matches!(target.kind, ProcMacro | BuildScript);
            let side = if is_host { Side::Host } else { self.side_of(package) };
            let unit = |is_test, serves_tests: bool| {
                let unwinds = serves_tests && self.profile.panic.is_some();
                Unit { package, target: index, side, is_test, unwinds }
            };
            units.extend((is_plain || is_needed).then(|| unit(false, !is_plain)));
            units.extend(is_tested.then(|| unit(true, true)));
        }
        units
    }

    /// Fails, as Cargo does, when a target that the flags name can't be built.
    pub(super) fn require_named_targets(&self, filter: &TargetFilter) -> Result<(), Error> {
        let of_kind = |kind: CrateKind| {
            let packages = self.selected.iter().map(|&id| (id, &self.catalog[id].targets));
            let targets = packages.flat_map(|(id, all)| all.iter().map(move |target| (id, target)));
            targets.filter(move |(_, target)| target.kind == kind)
        };
        let mut libraries = of_kind(CrateKind::Lib).chain(of_kind(CrateKind::ProcMacro));
        if filter.lib && !filter.all && libraries.next().is_none() {
            return Err(Error::new("no library targets found in the selected packages"));
        }
        let choices = filter.choices().into_iter().filter(|(.., it)| !filter.all && !it.all);
        for (kind, noun, choice) in choices {
            for name in &choice.named {
                let found: Vec<_> = of_kind(kind).filter(|(_, it)| is_called(it, name)).collect();
                if found.is_empty() {
                    let known = of_kind(kind).map(|(_, target)| target.cargo_name.as_str());
                    let help = spelling::nearest(name, known)
                        .map(|name| format!("a target with a similar name exists: `{name}`"));
                    let message =
                        format!("no {noun} target named `{name}` in the selected packages");
                    return Err(Error::new(message).with_help(help));
                }
                let lacking = found.iter().find(|(id, it)| !self.has_required_features(*id, it));
                if let Some((_, Target { cargo_name, required_features, .. })) = lacking {
                    let features = required_features.join(",");
                    return Err(Error::new(format!(
                        "target `{cargo_name}` requires more features"
                    ))
                    .with_help(format!("pass `--features {features}`")));
                }
            }
        }
        Ok(())
    }

    fn side_of(&self, package: PackageId) -> Side {
        let is_reached = self.activation.features(package, Side::Target).is_some();
        if is_reached { Side::Target } else { Side::Host }
    }

    pub(super) fn has_required_features(&self, package: PackageId, target: &Target) -> bool {
        target.required_features.iter().all(|required| {
            self.ways_to_meet(package, required).into_iter().any(|it| self.activation.holds(it))
        })
    }

    /// The facts of which any one meets an entry of `required-features`.
    pub(super) fn ways_to_meet<'r>(&self, package: PackageId, required: &'r str) -> Vec<Fact<'r>> {
        let side = self.side_of(package);
        let Some((key, feature)) = required.split_once('/') else {
            return vec![self.activation.fact(package, side, State::Enabled(required))];
        };
        let named = self.catalog[package].requirements.iter().filter(|it| it.key() == key);
        named
            .filter_map(|it| {
                let side = side.of(self.catalog, it);
                Some(self.activation.fact(it.package?, side, State::Enabled(feature)))
            })
            .collect()
    }
}

fn is_called(target: &Target, name_or_glob: &str) -> bool {
    glob::Pattern::new(name_or_glob).is_ok_and(|glob| glob.matches(&target.cargo_name))
}
