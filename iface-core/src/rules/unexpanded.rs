//! `unverified` for a macro call that can't be expanded, and may write a marker or a bound impl.

use super::Draft;
use crate::diagnostics::Location;
use crate::items::{Author, Item};
use crate::resolve::UnexpandedCall;

/// `owner` is the item around the call.
pub(super) fn check(owner: Item<'_>, call: &UnexpandedCall, location: &Location) -> Option<Draft> {
    if call.path.last().is_some_and(|name| name == "include") {
        let mut names = owner.model.crates.script_source(owner.krate())?.implemented_names();
        let name = names.find(|&name| owner.is_bound_by_name(name, Author::Workspace))?;
        let claim = format!("a generated impl of `{name}` does what the trait requires");
        return Some(Draft::unverified(owner, claim, call.reason));
    }
    let output = owner.model.crates.unseen_output(call, location);
    let claim =
        match !output.markers.is_empty() || (output.has_files && owner.has_promise_in_sight()) {
            true => "this call's output keeps its promises".to_owned(),
            false => {
                let trait_ = &output.impls.iter().find(|unseen| owner.is_bound(unseen))?.trait_path;
                format!("this call's impl of `{}` does what the trait requires", trait_.last()?)
            }
        };
    Some(Draft::unverified(owner, claim, call.reason))
}
