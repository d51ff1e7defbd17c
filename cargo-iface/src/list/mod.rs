//! `list`: a map of the workspace's traits.

mod graph;
mod grid;
mod json;
mod lookup;
mod mermaid;
mod page;
mod text;

use std::mem::ManuallyDrop;

use iface_core::{Engine, Error};

use self::graph::Graph;
use self::lookup::Subject;
use self::mermaid::Diagram;
use crate::args::{ListArgs, ListFormat};
use crate::progress::with_progress;
use crate::shell::Shell;
use crate::status::Status;

pub(crate) fn run(args: &ListArgs, shell: &mut Shell) -> Result<Status, Error> {
    let (workspace, workers) = crate::check::load(&args.cargo.selection(), args.cargo.jobs, shell)?;
    let path = args.name.as_deref().map(lookup::bare_path);
    let listing = ManuallyDrop::new(with_progress(shell, |progress| {
        Engine { workspace: &workspace, workers: &workers, progress }.list(path.as_deref())
    })?);
    let subject = match &args.name {
        Some(name) => Subject::named(name, &listing)?,
        None => Subject::Workspace,
    };
    let root = &workspace.root;
    match args.format {
        ListFormat::Text => shell.print_styled(&text::page(&listing, subject, root, shell.width())),
        ListFormat::Json => shell.print(&json::document(&listing, subject, root)?),
        ListFormat::Mermaid => {
            let Diagram { text, left_out } = Diagram::of(&Graph::of(&listing, subject));
            if left_out > 0 {
                shell.warn(&format!(
                    "the diagram is cut to the size that Mermaid renders, and leaves out \
                     {left_out} more; name a trait, select fewer packages, or use `--format dot`"
                ));
            }
            shell.print(&text)
        }
        ListFormat::Dot => shell.print(&Graph::of(&listing, subject).dot()),
    }?;
    Ok(Status::Clean)
}
