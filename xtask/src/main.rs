//! Maintenance commands, run as `cargo xtask`.

mod agreement;
mod base_agreement;
mod bench;
mod corpus;
mod expansion_agreement;
mod marks;
mod mutants;
mod process;
mod std_table;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

/// Maintenance commands of cargo-iface.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    StdTable(std_table::StdTable),
    Agreement(agreement::Agreement),
    BaseAgreement(base_agreement::BaseAgreement),
    Bench(bench::Bench),
    Corpus(corpus::Corpus),
    ExpansionAgreement(expansion_agreement::ExpansionAgreement),
    Mutants(mutants::Mutants),
}

fn main() -> ExitCode {
    expansion_agreement::wrap_rustc().unwrap_or_else(|| run(Task::parse())).unwrap_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        },
    )
}

fn run(task: Task) -> Result<ExitCode> {
    match task {
        Task::StdTable(table) => table.generate().map(|()| ExitCode::SUCCESS),
        Task::Agreement(agreement) => agreement.run(),
        Task::BaseAgreement(agreement) => agreement.run(),
        Task::Bench(bench) => bench.run(),
        Task::ExpansionAgreement(agreement) => agreement.run(),
        Task::Mutants(mutants) => mutants.run(),
        Task::Corpus(corpus) => corpus.run().map(|()| ExitCode::SUCCESS),
    }
}

fn project_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the project")
}
