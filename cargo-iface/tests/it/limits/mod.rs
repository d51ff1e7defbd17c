//! Input at and past the limits of `docs/limits.md`, with the address space capped at 2 GB.
//!
//! The command is the unoptimised one, whose stack frames are the largest.
#![cfg(target_os = "linux")]

mod build_script;
mod calls;
mod chains;
mod cycles;
mod files;
mod macros;

use std::process::Command;

use iface_tests::{Run, Scratch, isolated};

const CAP_IN_KB: u32 = 2_000_000;

/// A limit is reported only where a promise is at stake.
const MARKED: &str = "#[iface::sealed] trait Marked {}";

/// Checks a library that has each source as a module, and returns what is said of each module.
fn check_each(sources: &[String]) -> Vec<Vec<String>> {
    let modules: String = (0..sources.len()).map(|at| format!("mod m{at};\n")).collect();
    let scratch = Scratch::new(&(modules + MARKED));
    for (at, source) in sources.iter().enumerate() {
        scratch.write(&format!("app/src/m{at}.rs"), source);
    }
    let lines = check(&scratch);
    let of_module = |at: usize| {
        let file = format!("app/src/m{at}.rs:");
        lines.iter().filter(|line| line.starts_with(&file)).cloned().collect()
    };
    (0..sources.len()).map(of_module).collect()
}

/// Asserts for each source that all its findings hold the text, or with no text that it has none.
#[track_caller]
fn assert_each(cases: impl IntoIterator<Item = (String, &'static str)>) {
    let (sources, texts): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
    for ((findings, source), text) in check_each(&sources).iter().zip(&sources).zip(texts) {
        let is_right =
            findings.is_empty() == text.is_empty() && findings.iter().all(|it| it.contains(text));
        assert!(is_right, "expected `{text}` for:\n{source:.300}\nfound: {findings:#?}");
    }
}

/// The findings, a line each, of a run that asks for as many threads as a large machine has.
fn check(scratch: &Scratch) -> Vec<String> {
    let run = capped(&scratch.command("audit -j 16 --no-cache --message-format short"), CAP_IN_KB);
    assert!(matches!(run.status, Some(0 | 1)), "{:?}: {:.2000}", run.status, run.stderr);
    run.stderr.lines().filter(|line| line.contains("[iface::")).map(str::to_owned).collect()
}

fn capped(command: &Command, kilobytes: u32) -> Run {
    let mut shell = isolated("sh", command.get_current_dir().unwrap());
    shell.args(["-c", &format!("ulimit -v {kilobytes} && exec \"$@\""), "sh"]);
    shell.arg(command.get_program()).args(command.get_args());
    shell.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    Run::of(&mut shell)
}

/// A promise that holds if the base is called after the expression.
fn in_marked_body(expression: &str) -> String {
    format!(
        "trait Job {{ fn run(&self) {{}} }}\nimpl<T: Job> Job for (T,) {{\n\
         #[iface::augments] fn run(&self) {{ let _ = {expression}; self.0.run() }} }}\n"
    )
}

/// A promise that holds if the type is the same in two signatures.
fn in_signatures(ty: &str) -> String {
    format!(
        "trait Wide {{ fn f(a: {ty}); }}\n\
         #[iface::sub_interface_of(Wide)] trait Narrow {{ fn f(a: {ty}); }}\n"
    )
}

/// What comes before the core and what after it, each repeated.
fn nest([before, core, after]: [&str; 3], times: usize) -> String {
    before.repeat(times) + core + &after.repeat(times)
}
