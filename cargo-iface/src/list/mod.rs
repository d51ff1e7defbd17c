//! `list`: a map of the workspace's traits.

mod graph;
mod grid;
mod json;
mod lookup;
mod mermaid;
mod page;
mod text;

use std::mem::ManuallyDrop;

use iface_core::listing::{Details, Listing, TraitIndex};
use iface_core::{AdoptionScope, Engine, Error};

use self::graph::Graph;
use self::lookup::Subject;
use self::mermaid::Diagram;
use crate::args::{ListArgs, ListFormat};
use crate::progress::with_progress;
use crate::shell::Shell;
use crate::status::Status;

pub(crate) fn run(args: &ListArgs, shell: &mut Shell) -> Result<Status, Error> {
    let mut selection = args.cargo.selection();
    if args.with_cargo_check {
        selection.build_log = Some(crate::cargo_check::run_for_listing(&args.cargo, shell)?);
    }
    let (workspace, workers) = crate::check::load(&selection, args.cargo.jobs, shell)?;
    let path = args.name.as_deref().map(lookup::bare_path);
    let shown = |listing: &Listing| {
        let subject = Subject::of(args.name.as_deref(), listing);
        subject.map_or_else(|_| Details::default(), |it| details(it, args.format, listing))
    };
    let listing = ManuallyDrop::new(with_progress(shell, |progress| {
        Engine { workspace: &workspace, workers: &workers, progress }.list(path.as_deref(), shown)
    })?);
    let subject = Subject::of(args.name.as_deref(), &listing)?;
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

/// The impls that `list` would show for the name.
pub(crate) fn scope(name: &str, engine: &Engine<'_>) -> Result<AdoptionScope, Error> {
    let listing = engine.list(Some(&lookup::bare_path(name)), |_| Details::default())?;
    Ok(match Subject::of(Some(name), &listing)? {
        Subject::Workspace => AdoptionScope::Everything,
        Subject::Trait(path) => AdoptionScope::Trait(path.to_owned()),
        Subject::Type(path) => AdoptionScope::Type(path.to_owned()),
    })
}

/// What a format shows of the subject beyond names and counts.
fn details(subject: Subject<'_>, format: ListFormat, listing: &Listing) -> Details {
    let (has_forwards, has_fits) = match (format, subject) {
        (ListFormat::Json, _) => (true, false),
        (_, Subject::Workspace) => (false, false),
        (ListFormat::Text, _) => (true, true),
        (ListFormat::Mermaid | ListFormat::Dot, _) => (false, matches!(subject, Subject::Type(_))),
    };
    let impls = (0..listing.impls.len())
        .filter(|&at| has_forwards && subject.concerns(&listing.impls[at], listing));
    let types = (0..listing.types.len()).filter(|&at| {
        has_fits && !matches!(subject, Subject::Type(path) if path != listing.types[at].path)
    });
    let traits = (0..listing.traits.len())
        .filter(|&at| !matches!(subject, Subject::Trait(path) if path != listing.traits[at].path));
    Details {
        impls: impls.collect(),
        types: types.collect(),
        traits: traits.map(TraitIndex).collect(),
    }
}
