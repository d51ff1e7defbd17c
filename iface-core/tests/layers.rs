//! Data flows one way through the engine: a module imports only those before it.

use std::fs;
use std::path::{Path, PathBuf};

/// `docs/architecture.md` says what each is for.
const LAYERS: [&str; 16] = [
    "stdx",
    "diagnostics",
    "syntax",
    "workspace",
    "files",
    "resolve",
    "items",
    "types",
    "bodies",
    "wrappers",
    "rules",
    "since",
    "fix",
    "adopt",
    "report",
    "engine",
];

#[test]
fn no_module_imports_against_the_flow() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut folders: Vec<PathBuf> = entries(&source).filter(|path| path.is_dir()).collect();
    folders.retain(|folder| !LAYERS.iter().any(|layer| folder.ends_with(layer)));
    assert_eq!(folders, [] as [PathBuf; 0], "these folders are no layers");

    let mut faults = Vec::new();
    for (at, layer) in LAYERS.iter().enumerate() {
        for file in files(&source.join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            let late = imports(&text).filter(|name| !LAYERS[..=at].contains(name));
            faults.extend(late.map(|name| format!("{} imports `crate::{name}`", file.display())));
        }
    }
    assert_eq!(faults, [] as [String; 0]);
}

#[test]
fn an_import_is_seen_wherever_it_stands() {
    let text = "use crate::fix::Edit;\nuse crate::{rules, types};\nlet a = crate::Error::new(\"crate::b\");\n// crate::c";
    assert_eq!(imports(text).collect::<Vec<_>>(), ["fix", "", "Error"]);
}

/// The name after each `crate::` outside strings and comments. A group of imports has an empty one,
/// and so is refused, as is a name that the root only re-exports.
fn imports(text: &str) -> impl Iterator<Item = &str> {
    let code = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(|line| line.split('"').step_by(2));
    let is_word = |it: char| it.is_alphanumeric() || it == '_' || it == '$';
    code.flat_map(move |code| {
        let paths =
            code.match_indices("crate::").filter(move |&(at, _)| !code[..at].ends_with(is_word));
        paths
            .filter_map(move |(at, start)| code[at + start.len()..].split(|it| !is_word(it)).next())
    })
}

/// Unit tests may use anything.
fn files(folder: &Path) -> Vec<PathBuf> {
    let inside = |path: PathBuf| if path.is_dir() { files(&path) } else { vec![path] };
    entries(folder)
        .flat_map(inside)
        .filter(|path| path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs"))
        .collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}
