//! The flags that mean what they mean to `cargo check`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use iface_core::workspace::{Selection, TargetFilter};

use super::targets::TargetArgs;

const PACKAGES: &str = "Package Selection";
const COMPILATION: &str = "Compilation Options";
pub(super) const FEATURES: &str = "Feature Selection";
const MANIFEST: &str = "Manifest Options";

#[derive(Debug, Args)]
pub(crate) struct CargoArgs {
    /// Number of threads; a negative one counts back from the number of cores
    #[arg(short, long, value_name = "N", allow_negative_numbers = true, value_parser = threads)]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// Neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
    /// Override a value of Cargo's configuration
    #[arg(long, value_name = "KEY=VALUE|PATH")]
    config: Vec<String>,
    /// An unstable flag for Cargo
    #[arg(short = 'Z', value_name = "FLAG")]
    unstable: Vec<String>,
    /// The `--cfg` flags that follow `--`.
    #[arg(skip)]
    pub(super) cfg: Vec<String>,

    /// Only this package; may be repeated
    #[arg(short, long, value_name = "SPEC", help_heading = PACKAGES)]
    package: Vec<String>,
    /// Every package of the workspace (the default)
    #[arg(long, alias = "all", help_heading = PACKAGES)]
    workspace: bool,
    /// Leave this package out; may be repeated
    #[arg(long, value_name = "SPEC", help_heading = PACKAGES)]
    exclude: Vec<String>,

    #[command(flatten)]
    targets: TargetArgs,

    /// Features to turn on, separated by spaces or commas
    #[arg(short = 'F', long, help_heading = FEATURES)]
    features: Vec<String>,
    /// Turn on every feature
    #[arg(long, help_heading = FEATURES)]
    all_features: bool,
    /// Do not turn on the `default` feature
    #[arg(long, help_heading = FEATURES)]
    no_default_features: bool,

    /// Use the `release` profile
    #[arg(short, long, conflicts_with = "profile", help_heading = COMPILATION)]
    release: bool,
    /// The profile, which sets `debug_assertions` and `panic`
    #[arg(long, value_name = "NAME", help_heading = COMPILATION)]
    profile: Option<String>,
    /// The platform, which need not be installed; may be repeated
    #[arg(long, value_name = "TRIPLE", help_heading = COMPILATION)]
    target: Vec<String>,
    /// The folder that holds the cache
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = COMPILATION)]
    target_dir: Option<PathBuf>,

    // These can't change a finding, and are taken so that a line written for clippy works.
    #[arg(long, hide = true)]
    keep_going: bool,
    #[arg(long, hide = true)]
    no_deps: bool,
    #[arg(long, hide = true)]
    future_incompat_report: bool,
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true, default_missing_value = "")]
    timings: Option<String>,

    /// Path to Cargo.toml
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, help_heading = MANIFEST)]
    manifest_path: Option<PathBuf>,
    /// Choose dependencies whatever their `rust-version`
    #[arg(long, help_heading = MANIFEST)]
    ignore_rust_version: bool,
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
            workspace: self.workspace,
            exclude: self.exclude.clone(),
            features: features.filter(|name| !name.is_empty()).map(str::to_owned).collect(),
            all_features: self.all_features,
            no_default_features: self.no_default_features,
            targets: self.target.clone(),
            filter: self.targets.filter(),
            profile: self.profile.clone().or_else(|| self.release.then(|| "release".to_owned())),
            cfg: self.cfg.clone(),
            target_dir: self.target_dir.clone(),
            config: self.config.clone(),
            unstable: self.unstable.clone(),
            ignore_rust_version: self.ignore_rust_version,
            offline: self.offline,
            locked: self.locked,
            frozen: self.frozen,
            no_cache: self.no_cache,
            ..Selection::default()
        }
    }

    /// The arguments that make `cargo check` compile the same crates.
    pub(crate) fn for_cargo(&self) -> Vec<OsString> {
        let selection = self.selection();
        let TargetFilter { all, lib, bins, examples, tests, benches } = &selection.filter;
        let switches = [
            ("--workspace", selection.packages.is_empty()),
            ("--all-targets", *all),
            ("--lib", *lib),
            ("--bins", bins.all),
            ("--examples", examples.all),
            ("--tests", tests.all),
            ("--benches", benches.all),
            ("--ignore-rust-version", self.ignore_rust_version),
            ("--future-incompat-report", self.future_incompat_report),
            ("--timings", self.timings.is_some()),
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
            ("--bin", &bins.named),
            ("--example", &examples.named),
            ("--test", &tests.named),
            ("--bench", &benches.named),
            ("--profile", &Vec::from_iter(selection.profile)),
            ("--config", &selection.config),
            ("-Z", &selection.unstable),
            ("--jobs", &jobs),
        ];
        let mut arguments: Vec<OsString> =
            switches.into_iter().filter(|&(_, is_on)| is_on).map(|(flag, _)| flag.into()).collect();
        for (flag, values) in lists {
            arguments.extend(values.iter().map(|value| format!("{flag}={value}").into()));
        }
        let paths = [("--manifest-path", &self.manifest_path), ("--target-dir", &self.target_dir)];
        for (flag, path) in paths {
            arguments.extend(path.iter().flat_map(|path| [flag.into(), path.into()]));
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
