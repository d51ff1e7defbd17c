//! Remembers what Cargo and rustc answered, for as long as they would answer the same.
//!
//! An answer is stored with a list of everything that the tools looked at and a digest of what was
//! there. Contents decide. A file's time serves only to identify an installed program, and to
//! notice an edit made while Cargo was reading.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::Xxh3Default;

use super::metadata::Query;
use crate::stdx::encoded;
use crate::workspace::cache::Cache;
use crate::workspace::catalog::{Catalog, Manifest, Origin};
use crate::workspace::disk::Lock;
use crate::workspace::document::Document;
use crate::workspace::paths::{self, MANIFEST};
use crate::workspace::platform::Platforms;
use crate::workspace::project;

/// The files and folders in which Cargo finds a package's targets by itself.
const TARGET_FILES: [&str; 3] = ["src/lib.rs", "src/main.rs", "build.rs"];
const TARGET_FOLDERS: [&str; 4] = ["src/bin", "tests", "examples", "benches"];
/// A program this small may be a script, which people edit.
const MAX_SCRIPT_BYTES: u64 = 1 << 16;

/// What Cargo and rustc said.
pub(super) struct Answers {
    pub(super) catalog: Catalog,
    pub(super) platforms: Platforms,
    pub(super) sysroot: PathBuf,
    pub(super) target_dir: PathBuf,
}

/// The place in the cache for one question. It must be made before the tools run.
pub(super) struct Memo<'a> {
    query: &'a Query<'a>,
    root: &'a Document,
    target_dir: PathBuf,
    name: String,
    /// A digest of the variables, the configuration and the choice of toolchain.
    context: u128,
    started: SystemTime,
}

/// What has to be the same for stored answers to hold.
struct Conditions {
    context: u128,
    inputs: Vec<Input>,
    digest: u128,
}

/// Something on disk that an answer depends on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Input {
    Contents(PathBuf),
    Presence(PathBuf),
    /// The targets in a folder like `tests`.
    Targets(PathBuf),
    /// The packages that a glob of members matches.
    Members(String),
    Program(PathBuf),
    /// The names in a folder.
    Listing(PathBuf),
}

encoded! {
    struct Answers { catalog, platforms, sysroot as path, target_dir as path }
    struct Conditions { context, inputs, digest }
    enum Input {
        Contents(path as path), Presence(path as path), Targets(path as path), Members(text),
        Program(path as path), Listing(path as path),
    }
}

impl<'a> Memo<'a> {
    pub(super) fn new(query: &'a Query<'a>, manifest: &Path, root: &'a Document) -> Memo<'a> {
        let Query { config, targets, .. } = query;
        let environment = config.environment;
        let flags = (query.feature_flags(), query.config_flags());
        let question = (&environment.current_dir, manifest, flags, targets);

        let variables: Vec<_> = environment.variables.iter().filter(|it| matters(it.0)).collect();
        let files: Vec<_> = config.files.iter().map(|file| (file.path(), file.text())).collect();
        let programs = config.wrappers().into_iter().chain([config.cargo().into(), config.rustc()]);
        let rustup = environment.tool_home("RUSTUP_HOME", ".rustup");
        let flags = config.rustflags("", |_| true);
        let flag_files = flags.iter().filter_map(|flag| flag.strip_prefix('@'));
        let specifications = targets.iter().map(String::as_str).filter(|it| it.ends_with(".json"));
        let toolchain: Vec<Input> = (environment.current_dir.ancestors())
            .flat_map(|dir| [dir.join("rust-toolchain"), dir.join("rust-toolchain.toml")])
            .chain(rustup.map(|home| home.join("settings.toml")))
            .chain(flag_files.chain(specifications).map(|file| environment.current_dir.join(file)))
            .map(Input::Contents)
            .chain(programs.filter_map(|name| environment.which(&name)).map(Input::Program))
            .collect();

        Memo {
            query,
            root,
            target_dir: config.target_dir(root.dir()),
            name: format!("cargo-{:016x}", hash(question) as u64),
            context: hash((variables, files, observe(&toolchain))),
            started: SystemTime::now(),
        }
    }

    /// Whether no run has left a cache here.
    pub(super) fn is_first(&self) -> bool {
        !paths::cache_dir(&self.target_dir).exists()
    }

    pub(super) fn recall(&self) -> Option<Answers> {
        let (Conditions { context, inputs, digest }, answers) = self.cache().load(&self.name)?;
        (context == self.context && digest == observe(&inputs)).then_some(answers)
    }

    pub(super) fn remember(&self, answers: &Answers) {
        let inputs: Vec<Input> = self.inputs(answers).into_iter().collect();
        let digest = observe(&inputs);
        let Answers { catalog, target_dir, .. } = answers;
        let is_as_foreseen = catalog.root_manifest == self.root.path()
            && paths::normalize(target_dir) == paths::normalize(&self.target_dir);
        if is_as_foreseen && !self.was_edited_meanwhile(catalog, &inputs) {
            let conditions = Conditions { context: self.context, inputs, digest };
            self.cache().store(&self.name, &(conditions, answers));
        }
    }

    fn cache(&self) -> Cache {
        Cache::new(Some(&paths::cache_dir(&self.target_dir)))
    }

    fn inputs(&self, answers: &Answers) -> BTreeSet<Input> {
        let Answers { catalog, sysroot, .. } = answers;
        let config = self.query.config;
        let rustc = format!("bin/rustc{}", std::env::consts::EXE_SUFFIX);
        let mut inputs = BTreeSet::from([
            Input::Program(sysroot.join(rustc)),
            Input::Listing(sysroot.join("lib")),
        ]);
        inputs.extend(config.lock_files(catalog.root()).into_iter().map(Input::Contents));
        inputs.extend(project::member_globs(self.root).into_iter().map(Input::Members));

        // A path package that this build leaves out still has a say in the lock file.
        let patches = project::patches(self.root, catalog.root()).into_iter();
        let patches = patches.chain(config.patches()).map(|(_, dir)| dir);
        let mut folders: BTreeSet<PathBuf> = patches.chain([catalog.root().to_owned()]).collect();
        folders.extend(config.overrides());
        let cargo_home = config.environment.cargo_home();
        for package in &catalog.packages {
            if package.source.is_none() {
                inputs.extend(layout(package));
                folders.insert(package.dir().to_owned());
                folders.extend(neighbours(package));
                continue;
            }
            // A download may be deleted, and a vendored package edited too.
            if !cargo_home.as_ref().is_some_and(|home| package.path.starts_with(home)) {
                inputs.insert(Input::Contents(package.path.clone()));
            }
            inputs.extend(package.library().map(|(_, it)| Input::Presence(it.root.clone())));
        }
        // Any manifest above a package may become the root of its workspace.
        let above: BTreeSet<&Path> = folders.iter().flat_map(|dir| dir.ancestors()).collect();
        inputs.extend(above.into_iter().map(|dir| Input::Contents(dir.join(MANIFEST))));
        inputs
    }

    /// Whether Cargo may have seen something other than what is on disk now.
    fn was_edited_meanwhile(&self, catalog: &Catalog, inputs: &[Input]) -> bool {
        // A time far in the future comes from a wrong clock, not from an edit.
        let meanwhile = self.started..SystemTime::now() + Duration::from_secs(2);
        let is_edited = |path: &Path| {
            fs::metadata(path).and_then(|it| it.modified()).is_ok_and(|it| meanwhile.contains(&it))
        };
        // Cargo writes the lock file itself, so that one is compared with the answer.
        let locks = self.query.config.lock_files(catalog.root());
        let relocked = locks.iter().find(|lock| is_edited(lock));
        let is_relocked = relocked.is_some();
        let agrees = |path| Lock::read(path, catalog.root()).is_some_and(|it| it.covers(catalog));
        if relocked.is_some_and(|path| !agrees(path)) {
            return true;
        }
        let mut files = inputs.iter().filter_map(|input| match input {
            Input::Contents(path) | Input::Targets(path) if !locks.contains(path) => {
                Some(path.as_path())
            }
            _ => None,
        });
        // A folder's time changes when a target or a member comes or goes in it.
        let folders = catalog.members().flat_map(|(_, member)| {
            [member.dir().join("src"), member.dir().into(), paths::parent(member.dir()).into()]
        });
        let mut folders = folders.filter(|dir| dir.starts_with(catalog.root()));
        files.any(is_edited)
            || folders.any(|dir| !(is_relocked && dir == catalog.root()) && is_edited(&dir))
    }
}

/// Whether a variable can change what Cargo or rustc answers.
fn matters(name: &OsString) -> bool {
    let name = name.to_string_lossy();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    starts(&["CARGO", "RUSTC", "RUSTFLAGS", "RUSTUP_", "RUST_TARGET_PATH", "HOME", "USERPROFILE"])
        && !starts(&["CARGO_MAKEFLAGS", "CARGO_TERM_"])
}

/// What decides the targets of a package, beside its manifest.
fn layout(package: &Manifest) -> impl Iterator<Item = Input> {
    let dir = package.dir();
    let folders = TARGET_FOLDERS.map(|folder| dir.join(folder));
    let roots = package.targets.iter().map(|target| target.root.clone());
    let elsewhere: Vec<_> = roots.filter(|it| !folders.iter().any(|f| it.starts_with(f))).collect();
    let files = TARGET_FILES.map(|file| dir.join(file)).into_iter().chain(elsewhere);
    files.map(Input::Presence).chain(folders.map(Input::Targets))
}

/// The folders that a package's manifest points at: path dependencies and a workspace's root.
fn neighbours(package: &Manifest) -> Vec<PathBuf> {
    let dependencies = package.requirements.iter().filter_map(|it| match &it.origin {
        Origin::Path(dir) => Some(dir.clone()),
        Origin::Git { .. } | Origin::Registry { .. } => None,
    });
    let manifest = (!package.is_member).then(|| Document::read(&package.path).ok()).flatten();
    let root = manifest.as_ref().and_then(project::named_root);
    dependencies.chain(root.map(|root| paths::parent(&root).to_owned())).collect()
}

fn observe(inputs: &[Input]) -> u128 {
    let contents = |path: &Path| path.is_file().then(|| fs::read(path).ok());
    let mut state = Xxh3Default::new();
    for input in inputs {
        match input {
            Input::Contents(path) => contents(path).hash(&mut state),
            Input::Presence(path) => path.exists().hash(&mut state),
            Input::Targets(dir) => paths::discover_targets(dir).hash(&mut state),
            Input::Listing(dir) => paths::children(dir).hash(&mut state),
            Input::Members(glob) => {
                let members = project::expand(glob).map(|dir| (dir.join(MANIFEST).exists(), dir));
                members.collect::<Vec<_>>().hash(&mut state);
            }
            Input::Program(path) => {
                let stamp = fs::metadata(path).ok().map(|it| (it.len(), it.modified().ok()));
                let is_small = stamp.is_some_and(|(bytes, _)| bytes <= MAX_SCRIPT_BYTES);
                let script = is_small.then(|| contents(path));
                (fs::canonicalize(path).ok(), stamp, script).hash(&mut state);
            }
        }
    }
    state.digest128()
}

fn hash(value: impl Hash) -> u128 {
    let mut state = Xxh3Default::new();
    value.hash(&mut state);
    state.digest128()
}
