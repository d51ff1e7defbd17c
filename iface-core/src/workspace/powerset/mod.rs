//! The builds that `--feature-powerset` chooses among: each selected package alone, with any
//! combination of its features.

mod causes;
mod combinations;
mod space;

use std::collections::BTreeMap;

pub(crate) use self::combinations::{Choice, Combinations};
pub(crate) use self::space::{Space, Switch};
use super::catalog::Catalog;
use super::platform::Platforms;
use super::profile::Profile;
use super::{PackageId, Selection};

/// All that it takes to plan further builds.
#[derive(Debug)]
pub(crate) struct Powerset {
    pub(super) catalog: Catalog,
    pub(super) platforms: Platforms,
    pub(super) profile: Profile,
    pub(super) selection: Selection,
    /// The selected packages, each with what `--features` keeps on in all its builds.
    pub(super) packages: BTreeMap<PackageId, Vec<String>>,
}

impl Powerset {
    pub(crate) fn packages(&self) -> impl Iterator<Item = PackageId> {
        self.packages.keys().copied()
    }
}
