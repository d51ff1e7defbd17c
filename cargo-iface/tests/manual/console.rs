//! Runs each `console` block of the README and `docs/`, and compares what it prints.
//!
//! A block starts in a fresh copy of `tests/demo`, or at the project's root when one of its commands
//! names that folder. Each `$ ` line goes to `sh`. Times are not compared, a line `...` stands for
//! any lines, and `[..]` for any text within one.

use std::fs;
use std::path::{Path, PathBuf};

use iface_core::diagnostics::relative_path;
use iface_tests::{
    Run, Scratch, binary, files_under, is_blessing, isolated, markdown, project, without_times,
};
use libtest_mimic::{Failed, Trial};
use snapbox::filter::NormalizeToExpected;
use snapbox::{Assert, Data};

pub(crate) fn trials() -> Vec<Trial> {
    let pages =
        files_under(&project().join("docs")).into_iter().chain([project().join("README.md")]);
    let pages = pages.filter(|page| page.exists() && page.extension().is_some_and(|it| it == "md"));
    let pages = pages.filter(|page| fs::read_to_string(page).unwrap().contains("```console"));
    let trial = |page: PathBuf| {
        let name = format!("console::{}::shows_real_output", relative_path(project(), &page));
        Trial::test(name, move || check_page(&page)).with_ignored_flag(!cfg!(unix))
    };
    pages.map(trial).collect()
}

fn check_page(path: &Path) -> Result<(), Failed> {
    let mut page = fs::read_to_string(path)?;
    let blocks = markdown::blocks(&page).into_iter().filter(|block| block.language == "console");
    // From the end, so that a blessed block moves none that is still to come.
    for block in blocks.rev() {
        let printed = transcript(&block.text);
        let expected = Data::text(without_times(&block.text));
        let actual = Data::text(without_times(&printed));
        let matched = NormalizeToExpected::new().redact().normalize(actual.clone(), &expected);
        if matched == expected {
            continue;
        }
        if !is_blessing() {
            Assert::new().normalize_paths(false).eq(actual, expected);
            return Err(format!("the block on line {} differs", block.line).into());
        }
        let has_wildcards = block.text.contains("\n...\n") || block.text.contains("[..]");
        let blessed = if has_wildcards { matched.to_string() } else { printed };
        page.replace_range(block.range, &blessed);
        fs::write(path, &page)?;
    }
    Ok(())
}

/// The block's commands, each followed by what it prints on both streams.
fn transcript(block: &str) -> String {
    let commands: Vec<&str> = block.lines().filter_map(|line| line.strip_prefix("$ ")).collect();
    assert!(!commands.is_empty(), "a `console` block has no command:\n{block}");
    let scratch = Scratch::with_demo();
    let from_root = commands.iter().any(|command| command.contains("tests/demo"));
    let folder = scratch.path(if from_root { "" } else { "tests/demo" });

    let mut script = "exec 2>&1\n".to_owned();
    for command in &commands {
        // `cargo run` in the project stands for the command that it would build.
        let runnable = match command.split_once(" -- ") {
            Some((cargo, rest)) if cargo.starts_with("cargo run") => format!("cargo-iface {rest}"),
            _ => (*command).to_owned(),
        };
        script += &format!("printf '%s\\n' '$ {}'\n{runnable}\n", command.replace('\'', r"'\''"));
    }
    // Cargo prefers a subcommand installed in its own folder, unless that is later in `PATH`.
    let home = std::env::var_os("CARGO_HOME").map(|home| Path::new(&home).join("bin"));
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = binary().parent().map(Path::to_owned).into_iter();
    let path = std::env::join_paths(folders.chain(std::env::split_paths(&path)).chain(home));
    let mut shell = isolated("sh", &folder);
    shell.args(["-c", &script]).env("PATH", path.unwrap());
    let compiles = commands.iter().any(|it| it.starts_with("cargo") && !it.contains("iface"));
    let run = if compiles { scratch.compile(&mut shell) } else { Run::of(&mut shell) };
    run.stdout.replace(scratch.root().to_str().unwrap(), "[..]")
}
