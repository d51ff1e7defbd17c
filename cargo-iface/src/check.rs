//! `check` and `audit`.

use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use iface_core::diagnostics::Level;
use iface_core::workspace::{Selection, Workspace};
use iface_core::{Coverage, Engine, Error, Mode, Outcome, Query, Workers};

use crate::args::CheckArgs;
use crate::progress::with_progress;
use crate::shell::Shell;
use crate::status::Status;
use crate::{cargo_check, fix, format, since};

pub(crate) fn run(mode: Mode, args: &CheckArgs, shell: &mut Shell) -> Result<Status, Error> {
    let mut selection =
        Selection { feature_powerset: args.feature_powerset, ..args.cargo.selection() };
    // rustc's diagnostics are to be about the code as `--fix` leaves it.
    let mut build = None;
    if args.with_cargo_check {
        selection.build_log = Some(match args.fix {
            true => cargo_check::run_silently(args, shell)?,
            false => build.insert(cargo_check::run(args, shell)?).log.clone(),
        });
        shell.start = Instant::now();
    }
    let checked = check_and_report(mode, args, &selection, shell)
        .inspect_err(|error| _ = format::print_error(args.message_format, error, shell));
    let time = shell.start.elapsed();

    if args.with_cargo_check && args.fix {
        build = Some(cargo_check::run(args, shell)?);
    }
    let has_errors = |outcome: &Outcome| outcome.findings.iter().any(|it| it.level == Level::Deny);
    let status = match &checked {
        Ok(outcome) if has_errors(outcome) => Status::ErrorsFound,
        Ok(_) => build.as_ref().map_or(Status::Clean, |build| build.status),
        Err(_) => Status::CouldNotCheck,
    };
    if checked.is_ok() || build.is_some() {
        format::finish(args.message_format, status == Status::Clean, shell)?;
    }
    let outcome = checked?;
    if !shell.is_quiet {
        shell.say(&shell.renderer().summary(&outcome, mode, time));
    }
    Ok(status)
}

fn check_and_report(
    mode: Mode,
    args: &CheckArgs,
    selection: &Selection,
    shell: &mut Shell,
) -> Result<ManuallyDrop<Outcome>, Error> {
    let flags = args.levels.flags()?;
    let (mut workspace, workers) = load(selection, args.cargo.jobs, shell)?;
    let choose_builds = |workspace: &mut Workspace| {
        with_progress(shell, |progress| {
            progress("trying combinations of features");
            workers.choose_builds(workspace, mode, &flags)
        })
    };
    let mut coverage = choose_builds(&mut workspace)?;
    let since = args.since.as_deref().map(|revision| {
        with_progress(shell, |progress| {
            let engine = Engine { workspace: &workspace, workers: &workers, progress };
            since::Run { engine, selection, mode, flags: &flags }.since(revision)
        })
    });
    let (since, warnings) = since.transpose()?.unzip();
    warnings.iter().flatten().for_each(|warning| shell.warn(warning));
    let load_time = shell.start.elapsed();

    let with_patches = args.fix || args.message_format.shows_patches();
    let check = |workspace: &Workspace| {
        with_progress(shell, |progress| {
            let engine = Engine { workspace, workers: &workers, progress };
            engine.answer(Query { mode, flags: &flags, since: since.as_ref(), with_patches })
        })
    };
    let mut outcome = ManuallyDrop::new(match args.fix {
        true => fix::run(|| check(&workspace), &workspace, args.allow_dirty, shell)?,
        false => check(&workspace)?,
    });
    // What is left after a fix may show in other combinations.
    if args.fix && args.feature_powerset {
        coverage = choose_builds(&mut workspace)?;
        *outcome = check(&workspace)?;
    }

    let checked = Instant::now();
    format::print(args.message_format, &outcome.findings, &workspace, shell)?;
    if let Some(Coverage { tried, combinations }) = coverage {
        shell.status("Tried", &format!("{tried} of {combinations} combinations of features"));
    }
    if shell.is_verbose {
        describe(&outcome, load_time, checked.elapsed(), shell);
    }
    Ok(outcome)
}

/// Both live until the process ends, which frees them faster than their destructors would.
pub(crate) fn load(
    selection: &Selection,
    jobs: Option<NonZeroUsize>,
    shell: &mut Shell,
) -> Result<(ManuallyDrop<Workspace>, ManuallyDrop<Workers>), Error> {
    let workers = ManuallyDrop::new(Workers::start(jobs)?);
    let workspace = with_progress(shell, |progress| {
        progress("asking Cargo for the crate graph");
        workers.load(selection)
    })?;
    shell.set_root(&workspace.root);
    workspace.warnings.iter().for_each(|warning| shell.warn(warning));
    Ok((ManuallyDrop::new(workspace), workers))
}

fn describe(outcome: &Outcome, load_time: Duration, report_time: Duration, shell: &Shell) {
    let renderer = shell.renderer();
    for unknown in &outcome.unknown_traits {
        let place = renderer.place(&unknown.location);
        let text = format!("trait `{}` at {place}: {}", unknown.written, unknown.reason);
        shell.say(&renderer.status("Unknown", &text));
    }
    let stages = outcome.stages.iter().map(|stage| (stage.name, stage.time));
    let stages = [("workspace", load_time)].into_iter().chain(stages);
    for (name, time) in stages.chain([("output", report_time)]) {
        shell.say(&renderer.status("Stage", &format!("{name} in {:.3}s", time.as_secs_f64())));
    }
}
