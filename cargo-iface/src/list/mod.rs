//! `list`: a map of the workspace's traits.

mod json;

use std::mem::ManuallyDrop;

use iface_core::{Engine, Error};

use crate::args::ListArgs;
use crate::progress::with_progress;
use crate::shell::Shell;
use crate::status::Status;

pub(crate) fn run(args: &ListArgs, shell: &mut Shell) -> Result<Status, Error> {
    let workspace = crate::check::load(&args.cargo, shell)?;
    let listing = ManuallyDrop::new(with_progress(shell, |progress| {
        Engine { workspace: &workspace, threads: args.cargo.jobs, progress }.list()
    })?);
    let traits = listing.traits.iter().filter(|it| it.is_selected);
    shell.print(&json::document(&listing, traits, listing.impls.iter(), &workspace.root)?)?;
    Ok(Status::Clean)
}
