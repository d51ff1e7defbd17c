//! The options of a check.

#[cfg(feature = "engine")]
use crate::{Error, Report, cargo, engine};

/// What a rule's findings count as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Not reported.
    Allow,
    /// A warning.
    Warn,
    /// An error, which fails the build.
    Deny,
}

/// A check with options.
///
/// ```no_run
/// use iface_build::{Config, Level};
///
/// Config::new().audit(true).level("suspect_wrapper", Level::Deny).check();
/// ```
#[derive(Debug, Clone)]
pub struct Config {
    pub(crate) is_audit: bool,
    pub(crate) levels: Vec<(String, Level)>,
    pub(crate) cfg: Vec<String>,
    /// The `95` of the toolchain's version.
    pub(crate) rust_minor: Option<u32>,
}

impl Default for Config {
    fn default() -> Config {
        let rust_minor = env!("IFACE_RUST_MINOR").parse().ok();
        Config { is_audit: false, levels: Vec::new(), cfg: Vec::new(), rust_minor }
    }
}

impl Config {
    /// The options of [`check`](crate::check).
    pub fn new() -> Config {
        Config::default()
    }

    /// Turns the suspicions on, as `cargo iface audit` does.
    pub fn audit(&mut self, is_on: bool) -> &mut Config {
        self.is_audit = is_on;
        self
    }

    /// Sets the level of a rule, or of all `"warnings"`, as `-A`, `-W` and `-D` do.
    ///
    /// It takes precedence over the settings in manifests, and over earlier calls. An unknown
    /// name is an error when the check runs.
    pub fn level(&mut self, rule: &str, level: Level) -> &mut Config {
        self.levels.push((rule.to_owned(), level));
        self
    }

    /// Takes an option as set for this package: `name`, or `name="value"`.
    ///
    /// The check can't see what the script tells Cargo, so pass it each `rustc-cfg` too:
    ///
    /// ```no_run
    /// println!("cargo::rustc-cfg=has_io_uring");
    /// iface_build::Config::new().cfg("has_io_uring").check();
    /// ```
    pub fn cfg(&mut self, option: &str) -> &mut Config {
        self.cfg.push(option.to_owned());
        self
    }

    /// Checks the package, shows the findings, and fails the build if one is an error.
    pub fn check(&self) {
        #[cfg(not(feature = "engine"))]
        crate::installed::check(self);
        #[cfg(feature = "engine")]
        {
            let checked = engine::check(self).unwrap_or_else(|error| cargo::fail(error.rendered()));
            // Cargo reruns a failed script anyway, and would show every directive above the errors.
            checked.report.emit();
            checked.watch();
        }
    }

    /// Checks the package and gives the findings. It shows none, and does not fail the build.
    /// It needs the `engine` feature.
    ///
    /// # Errors
    ///
    /// When a setting or a rule's name is invalid, or when this is not a build script.
    ///
    /// ```
    /// # if std::env::var_os("OUT_DIR").is_some() { return; }
    /// let outside_a_build_script = iface_build::Config::new().run();
    /// assert!(outside_a_build_script.is_err());
    /// ```
    #[cfg(feature = "engine")]
    pub fn run(&self) -> Result<Report, Error> {
        let checked = engine::check(self)?;
        checked.watch();
        Ok(checked.report)
    }
}
