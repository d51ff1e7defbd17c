//! The types and crates that `sealed` names, which may lie downstream.

use super::{Flaw, Marker};
use crate::diagnostics::Rule;
use crate::items::Item;
use crate::resolve::{Namespace, Resolution};
use crate::syntax::ast::Path;
use crate::syntax::types::{Type, TypePath};

impl<'m> Item<'m> {
    /// Only the trait's own workspace has the crates that its seal may name.
    pub(super) fn check_permits(self, marker: &Marker) -> Result<(), Flaw> {
        if !self.model.crates.is_checked(self.krate()) {
            return Ok(());
        }
        for ty in marker.arguments.types.iter().flatten() {
            let flaw = match self.downstream(ty) {
                Some(path) => self.check_downstream(path).err(),
                None => self.named_type(ty).err(),
            };
            // An entry that is unknown matters only to an impl that no other entry admits.
            flaw.filter(|flaw| flaw.rule != Rule::Unverified && !self.is_inactive(ty))
                .map_or(Ok(()), Err)?;
        }
        match marker.arguments.names.iter().find(|listed| !self.model.may_have_crate(&listed.name))
        {
            Some(listed) => {
                Err(Flaw::absent(format!("the workspace has no crate `{}`", listed.name)))
            }
            None => Ok(()),
        }
    }

    /// The path of a `permits` entry that starts with a crate which this one does not depend on.
    pub(crate) fn downstream(self, entry: &Type) -> Option<&Path> {
        let Type::Path(TypePath { path, .. }) = entry else { return None };
        let is_open = path.segments.len() > 1
            && self.resolve(&path.prefix(1), Namespace::Types).found().is_none();
        let is_foreign = self.package().is_none_or(|package| !package.is_member);
        (is_open && (is_foreign || self.model.may_have_crate(&path.segments[0]))).then_some(path)
    }

    fn check_downstream(self, path: &Path) -> Result<(), Flaw> {
        let found: Vec<_> = self.model.resolve_global(&path.segments).collect();
        let is_absent = |&(krate, resolution): &(_, Resolution)| {
            resolution == Resolution::Absent && !self.model.is_inactive(krate, &path.segments)
        };
        if !found.is_empty() && found.iter().all(is_absent) {
            Err(Flaw::absent(format!("`{path}` does not exist")))
        } else {
            Ok(())
        }
    }

    fn is_inactive(self, ty: &Type) -> bool {
        let Type::Path(written) = ty else { return false };
        self.model.is_inactive(self.krate(), &written.path.segments)
    }
}
