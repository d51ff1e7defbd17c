//! One test for each `tests/cases/**/*.case`. The format is described in `tests/src/case.rs`.

use std::fs;
use std::path::Path;

use iface_core::diagnostics::{Applicability, relative_path};
use iface_tests::{Case, Found, Scratch, assert_snapshot, files_under, project};
use libtest_mimic::{Arguments, Failed, Trial};

fn main() {
    let folder = project().join("tests/cases");
    let cases = files_under(&folder).into_iter();
    let trials = cases.filter(|path| path.extension().is_some_and(|it| it == "case")).map(|path| {
        let name = relative_path(&folder, &path.with_extension("")).replace('/', "::");
        Trial::test(name, move || run(&path))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}

fn run(path: &Path) -> Result<(), Failed> {
    let case = Case::parse(&fs::read_to_string(path)?);
    let scratch = case.lay_out();
    let checked = case.check(&scratch)?;
    let found = checked.found();
    if found != case.expected {
        let missing = difference(&case.expected, &found);
        let unexpected = difference(&found, &case.expected);
        let rendered = checked.rendered();
        return Err(
            format!("missing: {missing:?}\nunexpected: {unexpected:?}\n\n{rendered}").into()
        );
    }
    if case.is_fix { fix(&case, &scratch, &path.with_extension("fixed")) } else { Ok(()) }
}

fn fix(case: &Case, scratch: &Scratch, snapshot: &Path) -> Result<(), Failed> {
    let fixed_sources = || {
        let run = scratch.iface(&format!("{} --fix --allow-dirty", case.run));
        assert!(matches!(run.status, Some(0 | 1)), "{}", run.stderr);
        scratch.sources()
    };
    let before = scratch.sources();
    let after = fixed_sources();
    let changed = after.iter().filter(|&(path, text)| before.get(path) != Some(text));
    let changed: String = changed.map(|(path, text)| format!("//- {path}\n{text}")).collect();

    let compiled = scratch.cargo_check();
    if compiled.status != Some(0) {
        return Err(format!("this does not compile:\n{changed}\n{}", compiled.stderr).into());
    }
    let checked = case.check(scratch)?;
    let mut left = checked.outcome.findings.iter().flat_map(|finding| &finding.suggestions);
    if left.any(|suggestion| suggestion.applicability == Applicability::MachineApplicable) {
        return Err(format!("a fix is left in:\n{changed}\n{}", checked.rendered()).into());
    }
    assert_eq!(fixed_sources(), after, "a second fix changed something");
    let notes = checked.outcome.findings.iter().flat_map(|finding| {
        let reasons = finding.notes.iter().filter(|note| note.starts_with("`--fix`"));
        let offers = finding.suggestions.iter().map(|suggestion| &suggestion.message);
        reasons.chain(offers).map(|text| format!("//~ {}: {text}\n", finding.item))
    });
    assert_snapshot(snapshot, &(changed + &notes.collect::<String>()));
    Ok(())
}

/// What `left` holds more often than `right`.
fn difference(left: &[Found], right: &[Found]) -> Vec<String> {
    let mut left = left.to_vec();
    for found in right {
        if let Some(index) = left.iter().position(|other| other == found) {
            left.remove(index);
        }
    }
    left.iter().map(Found::to_string).collect()
}
