//! The built command, run as people and their tools run it.

mod audit;
mod bad_input;
mod cargo;
mod clippy;
mod closed;
mod dependencies;
mod edits;
mod files;
mod fix;
mod fixed_programs;
mod flags;
mod formats;
mod generated;
mod hosts;
mod known_functions;
mod levels;
mod list;
mod powerset;
mod procedural;
mod quiet;
mod repeatable;
mod replay;

/// One error, at `app/src/lib.rs:4:8`, which `--fix` mends. The trait is in another package.
const BROKEN: &str = "\
//- api/src/lib.rs
pub trait Store {
    fn get(&self) -> u8;
    fn len(&self) -> usize { 0 }
}
//- app/src/lib.rs deps: api
pub struct Cache;
impl api::Store for Cache {
    #[iface::overrides]
    fn get(&self) -> u8 { 1 }
    #[iface::overrides]
    fn len(&self) -> usize { 1 }
}
";

/// What [`BROKEN`] gives.
const FINDING: &str = "app/src/lib.rs:4:8 error overrides_nothing";

/// A check whose findings can be read.
const JSON: &str = "check --message-format json";

/// A library's worth of code on one line, with one error that no fix mends.
fn broken_line(name: &str) -> String {
    format!(
        "pub trait {name} {{ #[iface::no_override] fn f() {{}} }} impl {name} for () {{ fn f() {{}} }}\n"
    )
}

/// The files that have findings.
fn files_of(run: &iface_tests::Run) -> Vec<String> {
    run.findings().iter().map(|it| it.split(':').next().unwrap().to_owned()).collect()
}
