//! From manifests to a crate graph, cfg sets and settings.
//!
//! A catalog of what manifests declare is gathered first: by `command` from Cargo, or by
//! `build_script` from the disk. Then `features` and `units` decide, as Cargo would and with no
//! I/O, what a build makes of it.

mod build_script;
pub(crate) mod cache;
mod catalog;
#[cfg(feature = "command")]
mod command;
mod config;
mod disk;
mod document;
mod environment;
mod features;
mod graph;
#[cfg(feature = "command")]
mod macro_server;
mod paths;
mod platform;
#[cfg(feature = "command")]
mod powerset;
mod profile;
pub mod project;
#[cfg(feature = "command")]
mod rustfmt;
mod scripts;
mod settings;
mod source_id;
mod targets;
mod units;

pub use self::build_script::{BuildScript, Invocation, ScriptWorkspace};
pub use self::catalog::Target;
#[cfg(feature = "command")]
pub use self::command::Selection;
pub use self::config::{Config, Vendored};
pub use self::disk::Versions;
pub use self::environment::Environment;
pub use self::graph::{
    CfgSet, Crate, CrateGraph, CrateKind, Dependency, Package, PackageId, Workspace,
};
pub(crate) use self::graph::{Combination, Untried};
#[cfg(feature = "command")]
pub(crate) use self::macro_server::{MacroHost, MacroSession};
#[cfg(feature = "command")]
pub(crate) use self::powerset::{Choice, Combinations, Space, Switch};
#[cfg(feature = "command")]
pub(crate) use self::rustfmt::RustfmtConfig;
pub use self::scripts::BuildLog;
pub use self::settings::{MemberList, Settings, Spelled, TraitSettings};
pub use self::source_id::SourceId;
pub use self::targets::{TargetChoice, TargetFilter};
#[cfg(feature = "command")]
pub(crate) use self::units::Unit;
pub use crate::diagnostics::{CrateId, CrateRef};
pub use crate::syntax::Edition;
pub(crate) use crate::syntax::Home;
