//! `adopt`: writes down what holds today, as markers.

use std::cell::OnceCell;

use iface_core::diagnostics::Suggestion;
use iface_core::report::count;
use iface_core::{Adoption, AdoptionScope, Engine, Error};

use crate::args::AdoptArgs;
use crate::fix::{self, Proposal};
use crate::progress::with_progress;
use crate::shell::Shell;
use crate::status::Status;
use crate::{cargo_check, check, list};

/// What is still to be written.
#[derive(Clone, Copy, Default)]
struct Pending {
    wrappers: usize,
    others: usize,
    markers: usize,
}

pub(crate) fn run(args: &AdoptArgs, shell: &mut Shell) -> Result<Status, Error> {
    let (mut selection, flags) = (args.cargo.selection(), args.levels.flags()?);
    if args.with_cargo_check {
        selection.build_log = Some(cargo_check::run_for_listing(&args.cargo, shell)?);
    }
    let (workspace, workers) = check::load(&selection, args.cargo.jobs, shell)?;
    let scope = with_progress(shell, |progress| {
        let engine = Engine { workspace: &workspace, workers: &workers, progress };
        args.name.as_deref().map_or(Ok(AdoptionScope::Everything), |it| list::scope(it, &engine))
    })?;
    let at_first = OnceCell::new();
    let propose = || {
        let adoption = with_progress(shell, |progress| {
            Engine { workspace: &workspace, workers: &workers, progress }.adopt(&scope, &flags)
        })?;
        at_first.get_or_init(|| Pending::of(&adoption));
        Ok(adoption)
    };
    let left = fix::run(propose, &workspace, args.allow_dirty, shell)?;
    report(at_first.into_inner().unwrap_or_default(), &left, shell);
    Ok(Status::Clean)
}

/// `left` is what the last round saw, so its places are those of the marked files.
fn report(at_first: Pending, left: &Adoption, shell: &Shell) {
    let renderer = shell.renderer();
    for finding in &left.undecided {
        let (place, rule) = (renderer.place(&finding.primary.location), finding.rule.name());
        shell.status("Left", &format!("{place}: {} [{rule}]", finding.message));
    }
    for (item, location) in &left.unproved {
        let place = renderer.place(location);
        shell.status("Left", &format!("{place}: `forwards` can't be proved of `{item}`"));
    }
    if left.in_macros > 0 {
        shell.status("Left", &format!("{} that macros write", count(left.in_macros, "wrapper")));
    }

    let unwritten = Pending::of(left);
    let written = |part: fn(Pending) -> usize| part(at_first).saturating_sub(part(unwritten));
    let (wrappers, others) = (written(|it| it.wrappers), written(|it| it.others));
    let summary = match written(|it| it.markers) {
        0 => "nothing: there is no more to write down".to_owned(),
        markers => format!(
            "{} and {}, with {}",
            count(wrappers, "wrapper"),
            count(others, "other impl"),
            count(markers, "marker")
        ),
    };
    shell.status("Adopted", &summary);
    let next = match (left.undecided.is_empty(), wrappers + others) {
        (false, _) => "run `cargo iface audit`, answer what it finds, and adopt again",
        (true, 0) => return,
        (true, _) => "review the diff, commit it, and run `cargo iface check` in CI",
    };
    shell.status("Next", next);
}

impl Pending {
    fn of(adoption: &Adoption) -> Pending {
        let marked = || adoption.marked.iter();
        let wrappers = marked().filter(|it| it.is_wrapper).count();
        let markers = marked().map(|it| it.suggestion.edits.len()).sum();
        Pending { wrappers, others: marked().count() - wrappers, markers }
    }
}

impl Proposal for Adoption {
    fn fixes(&self) -> Vec<(String, &Suggestion)> {
        self.marked.iter().map(|it| (it.item.clone(), &it.suggestion)).collect()
    }

    fn status(fixes: usize) -> (&'static str, String) {
        ("Marked", count(fixes, "impl"))
    }
}
