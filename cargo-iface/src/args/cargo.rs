//! The flags that mean what they mean to `cargo check`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use iface_core::workspace::Selection;

const PACKAGES: &str = "Package Selection";
const TARGETS: &str = "Target Selection";
const FEATURES: &str = "Feature Selection";
const MANIFEST: &str = "Manifest Options";

#[derive(Debug, Args)]
pub(crate) struct CargoArgs {
    /// Number of threads; a negative one counts back from the number of cores
    #[arg(short, long, value_name = "N", allow_negative_numbers = true, value_parser = threads)]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,

    /// Only this package; may be repeated
    #[arg(short, long, value_name = "SPEC", help_heading = PACKAGES)]
    package: Vec<String>,
    /// Every package of the workspace (the default)
    #[arg(long, alias = "all", help_heading = PACKAGES)]
    workspace: bool,
    /// Leave this package out; may be repeated
    #[arg(long, value_name = "SPEC", help_heading = PACKAGES)]
    exclude: Vec<String>,

    /// Also tests, examples and benchmarks
    #[arg(long, help_heading = TARGETS)]
    all_targets: bool,
    /// The targets that `cargo test` builds as tests
    #[arg(long, help_heading = TARGETS)]
    tests: bool,
    /// The platform, which need not be installed; may be repeated
    #[arg(long, value_name = "TRIPLE", help_heading = TARGETS)]
    target: Vec<String>,

    /// Features to turn on, separated by spaces or commas
    #[arg(short = 'F', long, help_heading = FEATURES)]
    features: Vec<String>,
    /// Turn on every feature
    #[arg(long, help_heading = FEATURES)]
    all_features: bool,
    /// Do not turn on the `default` feature
    #[arg(long, help_heading = FEATURES)]
    no_default_features: bool,

    /// Path to Cargo.toml
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath, help_heading = MANIFEST)]
    manifest_path: Option<PathBuf>,
    /// Fail if Cargo.lock would change
    #[arg(long, help_heading = MANIFEST)]
    locked: bool,
    /// Do not use the network
    #[arg(long, help_heading = MANIFEST)]
    offline: bool,
    /// Both --locked and --offline
    #[arg(long, help_heading = MANIFEST)]
    frozen: bool,
}

impl CargoArgs {
    pub(crate) fn selection(&self) -> Selection {
        let features = self.features.iter().flat_map(|list| list.split([' ', ',']));
        Selection {
            manifest_path: self.manifest_path.clone(),
            // As in Cargo, `--workspace` wins over `-p`.
            packages: if self.workspace { Vec::new() } else { self.package.clone() },
            exclude: self.exclude.clone(),
            features: features.filter(|name| !name.is_empty()).map(str::to_owned).collect(),
            all_features: self.all_features,
            no_default_features: self.no_default_features,
            targets: self.target.clone(),
            all_targets: self.all_targets,
            tests: self.tests,
            offline: self.offline,
            locked: self.locked,
            frozen: self.frozen,
            no_cache: self.no_cache,
        }
    }

    /// The arguments that make `cargo check` compile the same crates.
    pub(crate) fn for_cargo(&self) -> Vec<OsString> {
        let selection = self.selection();
        let switches = [
            ("--workspace", selection.packages.is_empty()),
            ("--all-targets", self.all_targets),
            ("--tests", self.tests),
            ("--all-features", self.all_features),
            ("--no-default-features", self.no_default_features),
            ("--locked", self.locked),
            ("--offline", self.offline),
            ("--frozen", self.frozen),
        ];
        let jobs: Vec<String> = self.jobs.iter().map(NonZeroUsize::to_string).collect();
        let lists = [
            ("--package", &selection.packages),
            ("--exclude", &selection.exclude),
            ("--features", &selection.features),
            ("--target", &selection.targets),
            ("--jobs", &jobs),
        ];
        let mut arguments: Vec<OsString> =
            switches.into_iter().filter(|&(_, is_on)| is_on).map(|(flag, _)| flag.into()).collect();
        for (flag, values) in lists {
            arguments.extend(values.iter().map(|value| format!("{flag}={value}").into()));
        }
        if let Some(path) = selection.manifest_path {
            arguments.extend(["--manifest-path".into(), path.into()]);
        }
        arguments
    }
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    let cores = std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    if text == "default" {
        return Ok(cores);
    }
    let number: isize = text.parse().map_err(|_| "expected a number or `default`")?;
    match usize::try_from(number) {
        Ok(number) => NonZeroUsize::new(number).ok_or("the number of threads may not be 0"),
        Err(_) => Ok(NonZeroUsize::new(cores.get().saturating_add_signed(number))
            .unwrap_or(NonZeroUsize::MIN)),
    }
}
