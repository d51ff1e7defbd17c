//! Builds the other modules and `tests/fixtures/` as a library of each edition, and runs them.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

const EDITIONS: [&str; 4] = ["2015", "2018", "2021", "2024"];

#[test]
fn generated_code_runs_without_warnings_in_every_edition() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("marker-editions");
    for edition in EDITIONS {
        write_package(&root.join(format!("edition{edition}")), edition);
    }
    let workspace = "[workspace]\nresolver = '3'\nmembers = ['edition*']\n";
    fs::write(root.join("Cargo.toml"), workspace).unwrap();
    // The versions that this test was built with are the ones on disk.
    let lock = markers().ancestors().map(|it| it.join("Cargo.lock")).find(|it| it.exists());
    fs::copy(lock.unwrap(), root.join("Cargo.lock")).unwrap();

    let output = Command::new(env!("CARGO"))
        .args(["test", "--offline", "--no-fail-fast", "--target-dir", "target"])
        .current_dir(&root)
        .output()
        .unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{stdout}\n{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(stdout.matches("unsafe_methods_are_forwarded ... ok").count(), EDITIONS.len());
}

fn write_package(folder: &Path, edition: &str) {
    let markers = markers().display().to_string();
    let manifest = format!(
        "[package]\nname = 'edition{edition}'\nedition = '{edition}'\n\
         [dependencies]\nasync-trait = '0.1'\niface-markers.path = {markers:?}\n"
    );
    let mut library = String::from(
        "//! Generated code.\n\
         #![deny(warnings, missing_docs, unsafe_code, unsafe_op_in_unsafe_fn)]\n\
         pub mod public;\n",
    );
    let copy = |from: &str, module: &str| {
        let file = format!("{module}.rs");
        let source = Path::new(&markers).join("tests").join(from).join(&file);
        fs::copy(source, folder.join("src").join(file)).unwrap();
    };
    fs::create_dir_all(folder.join("src")).unwrap();
    copy("fixtures", "public");
    let own: &[_] = match edition {
        "2015" => &[("fixtures", "old")],
        _ => &[("generated", "asynchronous"), ("generated", "patterns")],
    };
    for (from, module) in [("generated", "augment"), ("generated", "blanket")].iter().chain(own) {
        copy(from, module);
        writeln!(library, "#[cfg(test)]\nmod {module};").unwrap();
    }
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::write(folder.join("src/lib.rs"), library).unwrap();
}

fn markers() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}
