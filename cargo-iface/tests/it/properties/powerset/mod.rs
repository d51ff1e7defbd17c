//! `--feature-powerset` against checking each combination of features by itself.

mod package;

use std::collections::{BTreeMap, BTreeSet};

use iface_core::diagnostics::Finding;
use iface_tests::{Case, Checked};

use self::package::{FEATURES, SENTINEL, packages};
use crate::properties::samples;

const PACKAGES: usize = 12;

/// A bit for each feature.
type Combination = u32;

/// A package, and a line of it with a rule.
type Place = (String, String);

#[test]
fn the_powerset_reports_what_the_single_combinations_do_and_names_a_smallest() {
    let packages = samples(packages(), PACKAGES).into_iter().enumerate();
    let text: String = packages.map(|(at, files)| files.replace('@', &at.to_string())).collect();
    let scratch = Case::parse(&text).lay_out();
    let check = |flags: &str| {
        Case::parse(&format!("//! run: check -p app* {flags}\n{text}")).check(&scratch).unwrap()
    };

    let mut singly = BTreeMap::<Place, BTreeSet<Combination>>::new();
    for combination in 0..1 << FEATURES {
        let named = (0..FEATURES).filter(|bit| combination >> bit & 1 == 1);
        let named: String = named.map(|bit| format!(" -F f{bit}")).collect();
        let checked = check(&format!("--no-default-features{named}"));
        let places: Vec<Place> = places(&checked).map(|(place, _)| place).collect();
        let is_barred =
            |package: &str| places.iter().any(|it| it.0 == package && it.1.contains(SENTINEL));
        for place in places.iter().filter(|(package, _)| !is_barred(package)) {
            singly.entry(place.clone()).or_default().insert(combination);
        }
    }
    let partial = singly.values().filter(|shown| !shown.contains(&0)).count();
    assert!(partial > PACKAGES, "only {partial} findings need a feature");

    let checked = check("--feature-powerset");
    for (place, finding) in places(&checked) {
        let (shown, named) = (singly.get(&place), named(finding));
        assert!(shown.is_some_and(|shown| shown.contains(&named)), "{place:?} with {named:b}");
        let fewer = shown.unwrap().iter().find(|&&other| other != named && other & !named == 0);
        assert_eq!(fewer, None, "{place:?} with {named:b}");
    }
    let found: BTreeSet<Place> = places(&checked).map(|(place, _)| place).collect();
    assert_eq!(singly.iter().find(|(place, _)| !found.contains(place)), None);
}

fn places(checked: &Checked) -> impl Iterator<Item = (Place, &Finding)> {
    checked.outcome.findings.iter().map(|finding| {
        let (workspace, location) = (&checked.workspace, &finding.primary.location);
        let package = workspace.package(workspace.krate(finding.krate).package).name.clone();
        let line = location.start().line;
        let code = location.file.text.lines().nth(line - 1).unwrap();
        ((package, format!("{line}: {} in {code}", finding.rule.name())), finding)
    })
}

fn named(finding: &Finding) -> Combination {
    let list = finding.notes[0].split_once(" --features ").map_or("", |(_, list)| list);
    list.chars().filter_map(|digit| digit.to_digit(10)).map(|bit| 1 << bit).sum()
}
