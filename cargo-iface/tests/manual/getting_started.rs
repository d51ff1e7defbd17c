//! Follows `docs/getting-started.md` from top to bottom, in one repository.
//!
//! The `rust` block is the library, and a `diff` block edits it. Each line of an `sh` block is a
//! command, then `# STATUS`, then `: RULES` if it reports any.

use std::collections::BTreeSet;
use std::fs;

use iface_core::diagnostics::Rule;
use iface_tests::{Scratch, markdown, project};
use libtest_mimic::{Failed, Trial};

const LIBRARY: &str = "src/lib.rs";

pub(crate) fn trials() -> Vec<Trial> {
    vec![Trial::test("getting_started::each_step_ends_as_the_page_says", follow)]
}

fn follow() -> Result<(), Failed> {
    let page = fs::read_to_string(project().join("docs/getting-started.md"))?;
    let scratch = Scratch::empty();
    scratch.write("Cargo.toml", "[package]\nname = 'store'\nedition = '2024'\n");
    scratch.write(".gitignore", "target\n");
    for block in markdown::blocks(&page) {
        match &*block.language {
            "rust" => {
                scratch.write(LIBRARY, &block.text);
                scratch.commit("");
            }
            "diff" => scratch.edit(LIBRARY, &without(&block.text, '+'), &without(&block.text, '-')),
            "sh" => block.text.lines().for_each(|line| run(&scratch, line)),
            _ => return Err(format!("the block on line {} is not run", block.line).into()),
        }
    }
    scratch.cargo_check().exits(0);
    Ok(())
}

/// One side of a diff: the lines that don't start with the other side's sign.
fn without(diff: &str, sign: char) -> String {
    let lines = diff.split_inclusive('\n').filter(|line| !line.starts_with(sign));
    lines.map(|line| &line[1..]).collect()
}

fn run(scratch: &Scratch, line: &str) {
    let (command, outcome) = line.split_once(" # ").expect(line);
    let (status, rules) = outcome.split_once(':').unwrap_or((outcome, ""));
    let arguments = command.strip_prefix("cargo iface ").expect(line);
    let stderr = scratch.iface(arguments).exits(status.parse().expect(line)).stderr;
    let names = Rule::ALL.iter().map(|rule| rule.name());
    let reported: BTreeSet<_> = names.filter(|it| stderr.contains(&format!("::{it}]:"))).collect();
    assert_eq!(reported, rules.split_whitespace().collect(), "{line}\n{stderr}");
}
