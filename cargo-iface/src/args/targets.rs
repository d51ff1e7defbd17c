//! The flags that select targets.

use clap::Args;
use iface_core::workspace::{TargetChoice, TargetFilter};

pub(super) const TARGETS: &str = "Target Selection";

#[derive(Debug, Args)]
pub(super) struct TargetArgs {
    /// The library
    #[arg(long, help_heading = TARGETS)]
    lib: bool,
    /// All binaries
    #[arg(long, help_heading = TARGETS)]
    bins: bool,
    /// This binary; may be a glob, and be repeated
    #[arg(long, value_name = "NAME", help_heading = TARGETS)]
    bin: Vec<String>,
    /// All examples
    #[arg(long, help_heading = TARGETS)]
    examples: bool,
    /// This example
    #[arg(long, value_name = "NAME", help_heading = TARGETS)]
    example: Vec<String>,
    /// The targets that `cargo test` builds as tests
    #[arg(long, help_heading = TARGETS)]
    tests: bool,
    /// This integration test
    #[arg(long, value_name = "NAME", help_heading = TARGETS)]
    test: Vec<String>,
    /// The targets that `cargo bench` builds as benchmarks
    #[arg(long, help_heading = TARGETS)]
    benches: bool,
    /// This benchmark
    #[arg(long, value_name = "NAME", help_heading = TARGETS)]
    bench: Vec<String>,
    /// The library, binaries, tests, examples and benchmarks
    #[arg(long, help_heading = TARGETS)]
    all_targets: bool,
}

impl TargetArgs {
    pub(super) fn filter(&self) -> TargetFilter {
        let choice = |all, named: &[String]| TargetChoice { all, named: named.to_vec() };
        TargetFilter {
            all: self.all_targets,
            lib: self.lib,
            bins: choice(self.bins, &self.bin),
            examples: choice(self.examples, &self.example),
            tests: choice(self.tests, &self.test),
            benches: choice(self.benches, &self.bench),
        }
    }
}
