//! From the answers of Cargo and rustc to the builds that the flags ask for.

use std::collections::BTreeSet;
use std::path::Path;

use super::memo::Answers;
use super::metadata::Query;
use super::{Selection, select};
use crate::diagnostics::Error;
use crate::workspace::catalog::Catalog;
use crate::workspace::disk::{Disk, Lock};
use crate::workspace::document::Document;
use crate::workspace::features::Activation;
use crate::workspace::platform::Platforms;
use crate::workspace::powerset::Powerset;
use crate::workspace::profile::Profile;
use crate::workspace::units::Plan;
use crate::workspace::{MacroHost, PackageId, Workspace, paths, settings};

pub(super) struct Loader<'a> {
    pub(super) query: &'a Query<'a>,
    pub(super) selection: &'a Selection,
    /// The manifest that Cargo starts from.
    pub(super) manifest: &'a Path,
}

impl<'a> Loader<'a> {
    pub(super) fn workspace(&self, answers: Answers) -> Result<Workspace, Error> {
        let Answers { catalog, platforms, sysroot, target_dir } = &answers;
        let (selected, activation) = self.activate(catalog, platforms)?;
        let name = self.selection.profile.as_deref().unwrap_or("dev");
        let root = Document::read(&catalog.root_manifest)?;
        let profile = Profile::read(name, self.query.config, &root)?;
        let targets = self.selection.targets();
        let log = self.selection.build_log.as_ref();
        let plan = Plan {
            catalog,
            platforms,
            activation,
            selected,
            targets,
            profile: &profile,
            log,
            is_one_of_many: false,
        };
        plan.require_named_targets(&self.selection.filter)?;

        let mut workspace = plan.workspace()?;
        workspace.graphs.extend(self.alone(&plan)?.iter().flat_map(Plan::graphs));
        self.selection.add_cfg(catalog, &mut workspace.graphs);
        let lock = || Lock::find(self.query.config, catalog.root());
        settings::mark_dormant(&mut workspace, catalog, lock);
        workspace.variables = self.query.config.variables();
        workspace.macro_host =
            log.map(|log| MacroHost::new(sysroot, self.query.config.environment, log).into());
        workspace.cache_dir = (!self.selection.no_cache).then(|| paths::cache_dir(target_dir));
        workspace.warnings = select::idle_exclusions(catalog, self.selection);
        workspace.warnings.extend(settings::idle_globs(&workspace.packages));
        if workspace.graphs.iter().all(|graph| graph.crates.is_empty()) {
            workspace.warnings.push(Error::new("no targets matched, so nothing is checked"));
        }
        if self.selection.feature_powerset {
            let packages = select::kept_features(catalog, self.selection, &plan.selected);
            let (Answers { catalog, platforms, .. }, selection) = (answers, self.selection.clone());
            workspace.powerset =
                Some(Powerset { catalog, platforms, profile, selection, packages });
        }
        Ok(workspace)
    }

    /// The build of the current member by itself, when the flags call for one.
    fn alone<'p>(&self, all: &Plan<'p>) -> Result<Option<Plan<'p>>, Error>
    where
        'a: 'p,
    {
        let &Plan { catalog, platforms, targets, ref selected, .. } = all;
        let Some(member) = select::singled_out(catalog, self.selection, selected, self.manifest)
        else {
            return Ok(None);
        };
        let mut requests = select::requests(catalog, self.selection, selected, self.manifest)?;
        requests.retain(|request| request.package == member);
        let activation =
            Activation::resolve(catalog, platforms, &requests, targets.need_dev_dependencies());
        let selected = BTreeSet::from([member]);
        Ok(Some(Plan { activation, selected, ..*all }))
    }

    /// `cargo metadata` wants every member's dev-dependencies, which a build never fetched. When it
    /// can't have them, the packages on disk do as well, provided that they are all that is built,
    /// each in its locked version. Another version may make other promises.
    pub(super) fn with_what_is_on_disk(&self, mut answers: Answers) -> Option<Workspace> {
        let lock = Lock::find(self.query.config, answers.catalog.root())?;
        let mut disk = Disk::new(self.query.config, Some(lock.clone()));
        disk.complete(&mut answers.catalog, |catalog| {
            let activated = self.activate(catalog, &answers.platforms);
            activated.map(|(_, activation)| activation.loose_ends()).unwrap_or_default()
        });
        let mut downloads = answers.catalog.packages.iter().filter(|it| it.source.is_some());
        if !downloads.all(|package| lock.pins(package)) {
            return None;
        }
        self.workspace(answers).ok().filter(|workspace| workspace.missing_sources().is_empty())
    }

    fn activate<'c>(
        &self,
        catalog: &'c Catalog,
        platforms: &Platforms,
    ) -> Result<(BTreeSet<PackageId>, Activation<'c>), Error>
    where
        'a: 'c,
    {
        let selected = select::packages(catalog, self.selection)?;
        let requests = select::requests(catalog, self.selection, &selected, self.manifest)?;
        let with_dev = self.selection.targets().need_dev_dependencies();
        Ok((selected, Activation::resolve(catalog, platforms, &requests, with_dev)))
    }
}
