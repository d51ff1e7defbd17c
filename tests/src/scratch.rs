//! A workspace in a temporary folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use iface_core::diagnostics::relative_path;
use tempfile::TempDir;

use crate::{Case, Run, binary, files_under, isolated, project, rustc_answers, shared_dir};

/// A folder outside any workspace or repository, removed when dropped.
pub struct Scratch {
    root: PathBuf,
    _folder: TempDir,
}

impl Scratch {
    /// An empty folder.
    pub fn empty() -> Scratch {
        let folder = tempfile::Builder::new().prefix("iface-").tempdir().unwrap();
        // Cargo reports the real path of the working directory, which on macOS is another.
        let root =
            if cfg!(unix) { folder.path().canonicalize().unwrap() } else { folder.path().into() };
        Scratch { root, _folder: folder }
    }

    /// The workspace that a case's text describes.
    pub fn new(case: &str) -> Scratch {
        Case::parse(case).lay_out()
    }

    /// A folder with a copy of `tests/demo` at that same path.
    pub fn with_demo() -> Scratch {
        let scratch = Scratch::empty();
        let root = project().to_str().unwrap().replace('\\', "/");
        for file in files_under(&project().join("tests/demo")) {
            let text = fs::read_to_string(&file).unwrap();
            let text = text.replace("\"../../iface-", &format!("\"{root}/iface-"));
            scratch.write(&relative_path(project(), &file), text);
        }
        scratch.pin_versions("tests/demo/Cargo.lock");
        scratch
    }

    /// The folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// A path in the folder.
    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    /// Writes a file, and makes its folders.
    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Reads a file.
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// Replaces text that the file must hold.
    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "`{old}` is not in {path}");
        self.write(path, text.replace(old, new));
    }

    /// Every file's text by its relative path, apart from Cargo's and git's own.
    pub fn sources(&self) -> BTreeMap<String, String> {
        let files =
            files_under(&self.root).into_iter().map(|file| relative_path(&self.root, &file));
        files.map(|file| (file.clone(), self.read(&file))).collect()
    }

    /// Starts a lock file from the project's, whose versions are known to be on disk.
    pub fn pin_versions(&self, lock_file: &str) {
        fs::copy(project().join("Cargo.lock"), self.path(lock_file)).unwrap();
    }

    /// `cargo iface` in the folder, with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = isolated(binary(), &self.root);
        command.arg("iface").args(arguments.split_whitespace());
        if !arguments.contains("--with-cargo-check") {
            command.env("CARGO_BUILD_BUILD_DIR", rustc_answers());
        }
        command
    }

    /// Runs [`Scratch::command`].
    pub fn iface(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// Runs `cargo check` on every target.
    pub fn cargo_check(&self) -> Run {
        let mut cargo = isolated(env!("CARGO"), &self.root);
        self.compile(cargo.args(["check", "--quiet", "--workspace", "--all-targets"]))
    }

    /// Runs a command that compiles the workspace, in the shared target directory.
    pub fn compile(&self, command: &mut Command) -> Run {
        let target = shared_dir().join("scratch-target");
        fs::create_dir_all(&target).unwrap();
        let lock = File::create(target.join("turn.lock")).unwrap();
        lock.lock().unwrap();
        // Cargo takes two workspaces' `app` for one package, and would call the older one fresh.
        for file in files_under(&self.root) {
            let file = File::options().append(true).open(file).unwrap();
            file.set_modified(SystemTime::now()).unwrap();
        }
        command.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "0");
        Run::of(command.env("CARGO_TARGET_DIR", target))
    }

    /// Commits everything under a folder, which is made a repository if it is none.
    pub fn commit(&self, folder: &str) {
        let identity = "-c user.name=test -c user.email=test@example.invalid";
        for arguments in ["init -q", "add -A", &format!("{identity} commit -q -m test")] {
            Run::of(isolated("git", &self.path(folder)).args(arguments.split(' '))).exits(0);
        }
    }
}
