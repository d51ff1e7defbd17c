//! The markers: the examples in their page, and the engine's knowledge of each attribute.

use std::fs;

use iface_tests::{files_under, markdown, project};
use libtest_mimic::{Failed, Trial};

pub(crate) fn trials() -> Vec<Trial> {
    let page = fs::read_to_string(project().join("docs/markers.md")).unwrap();
    let blocks = markdown::blocks(&page).into_iter().filter(|block| block.language == "rust");
    let examples = blocks.map(|block| {
        let name = format!("markers::the_example_on_line_{}_is_clean", block.line);
        Trial::test(name, move || crate::require_clean(&crate::audit(&block.text, None)?))
    });
    let known =
        Trial::test("markers::the_engine_and_the_crate_have_the_same", knows_each_attribute);
    examples.chain([known]).collect()
}

fn knows_each_attribute() -> Result<(), Failed> {
    let attributes = attributes()?;
    assert_eq!(attributes, engines_names()?);
    let names = attributes.iter().map(String::as_str).chain(["no_such_attribute"]);
    let items = names.map(|name| format!("#[iface::{name}] pub trait With_{name} {{}}\n"));
    let checked = crate::audit(&items.collect::<String>(), None)?;
    let findings = checked.outcome.findings.iter();
    let unknown = findings.filter(|finding| finding.message.contains("unknown marker"));
    let lines: Vec<usize> = unknown.map(|finding| finding.primary.location.start().line).collect();
    assert_eq!(lines, [attributes.len() + 1], "{}", checked.rendered());
    Ok(())
}

/// The names of the marker crate's attribute macros.
fn attributes() -> Result<Vec<String>, Failed> {
    let mut names = Vec::new();
    for file in files_under(&project().join("iface-markers/src")) {
        let source = fs::read_to_string(file)?;
        let functions = source.split("#[proc_macro_attribute]").skip(1);
        let name = |rest: &str| Some(rest.split_once("pub fn ")?.1.split_once('(')?.0.to_owned());
        names.extend(functions.filter_map(name));
    }
    names.sort();
    Ok(names)
}

/// The names in the engine's table, which is private. Its rows read `Kind "name" "arguments",`.
fn engines_names() -> Result<Vec<String>, Failed> {
    let source = fs::read_to_string(project().join("iface-core/src/syntax/marker.rs"))?;
    let rows = source.lines().filter_map(|line| {
        let (kind, rest) = line.trim().split_once(" \"")?;
        kind.chars().all(char::is_alphabetic).then_some(rest.split_once("\" \"")?.0.to_owned())
    });
    let mut names: Vec<String> = rows.collect();
    names.sort();
    Ok(names)
}
