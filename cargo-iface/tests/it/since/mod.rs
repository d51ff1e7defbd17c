//! `--since`, on real git repositories.

mod cache;
mod containment;
mod dependencies;
mod lost_forward;
mod matching;
mod new_methods;
mod old_side;
mod repository;
mod revisions;
mod setups;

use std::path::Path;

use iface_tests::{Run, Scratch, isolated};

const API: &str = "api/src/lib.rs";
const APP: &str = "app/src/lib.rs";

/// `audit` suspects `Logged` of losing `flush`.
const STORE: &str = "\
pub trait Store {
    fn get(&self) -> u8;
    fn flush(&self) {}
}
pub struct Disk;
impl Store for Disk {
    fn get(&self) -> u8 { 1 }
    fn flush(&self) { println!() }
}
";

const LOGGED: &str = "\
pub struct Logged<S>(S);
impl<S: api::Store> api::Store for Logged<S> {
    fn get(&self) -> u8 { self.0.get() }
}
";

/// What a run says once [`gain`] has added `peek`.
const LOSES_PEEK: &str = "`Logged<S>` does not forward `peek` of `Store`";

/// A workspace of [`STORE`] in `api` and [`LOGGED`] in `app`, under `folder`.
fn lay_out(scratch: &Scratch, folder: &str) {
    let write = |path: &str, text: &str| scratch.write(&format!("{folder}/{path}"), text);
    write(".gitignore", "target\n");
    write("Cargo.toml", "[workspace]\nresolver = '3'\nmembers = ['ap*']\n");
    write("api/Cargo.toml", &manifest("api", ""));
    write("app/Cargo.toml", &manifest("app", "api.path = '../api'"));
    write(API, STORE);
    write(APP, LOGGED);
}

/// That workspace, committed on the branch `main`.
fn committed() -> Scratch {
    let scratch = Scratch::empty();
    lay_out(&scratch, ".");
    git(scratch.root(), "init -q -b main");
    scratch.commit("");
    scratch
}

fn manifest(name: &str, dependencies: &str) -> String {
    format!(
        "[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2024'\n[dependencies]\n{dependencies}\n"
    )
}

/// Gives the trait in a file a provided method whose default no suspicion would mind.
fn gain(scratch: &Scratch, file: &str, method: &str) {
    let start = "pub trait Store {\n";
    scratch.edit(file, start, &format!("{start}    fn {method}(&self) -> u8 {{ self.get() }}\n"));
}

fn append(scratch: &Scratch, file: &str, text: &str) {
    scratch.write(file, scratch.read(file) + text);
}

/// Runs git with arguments that are split at spaces, and returns what it prints.
#[track_caller]
fn git(folder: &Path, arguments: &str) -> String {
    let settings =
        "-c user.name=test -c user.email=test@example.invalid -c protocol.file.allow=always";
    let mut git = isolated("git", folder);
    Run::of(git.args(settings.split(' ')).args(arguments.split(' ')))
        .exits(0)
        .stdout
        .trim()
        .to_owned()
}

/// Runs the command in a subfolder.
fn iface_in(scratch: &Scratch, folder: &str, arguments: &str) -> Run {
    Run::of(scratch.command(arguments).current_dir(scratch.path(folder)))
}

/// The headlines of a run in a subfolder.
#[track_caller]
fn headlines_in(scratch: &Scratch, folder: &str, arguments: &str) -> Vec<String> {
    let run = iface_in(scratch, folder, &format!("{arguments} --message-format json"));
    assert!(matches!(run.status, Some(0 | 1)), "{}", run.stderr);
    run.diagnostics().into_iter().map(|diagnostic| diagnostic.message).collect()
}

#[track_caller]
fn headlines(scratch: &Scratch, arguments: &str) -> Vec<String> {
    headlines_in(scratch, "", arguments)
}

const NOTHING: [&str; 0] = [];

/// The headline of the suspicion about a wrapper that inherits `flush`.
fn loses_flush(ty: &str) -> String {
    format!("`{ty}` does not forward `flush` of `Store`, so calls never reach the wrapped value")
}
