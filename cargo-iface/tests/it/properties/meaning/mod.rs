//! No comment, layout, name or order changes a finding, nor does moving a body into a helper.
//!
//! Each rewrite is applied to the project's cases, and what is then found is traced back to the
//! line that it came from. `SEED=text` chooses other rewrites.

mod helpers;
mod rewrites;
mod source;

use std::collections::BTreeMap;

use iface_core::diagnostics::relative_path;
use iface_tests::{Case, Found, Scratch};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use sha2::{Digest, Sha256};

use self::source::Source;
use super::cases;

/// The Rust files of a case, by their paths.
type Sources = BTreeMap<String, Source>;

type Rewrite = fn(&mut Sources, &Scratch, &mut Dice);

/// Those that read the layout come before the one that changes it, and helpers first.
const REWRITES: [(&str, Rewrite); 4] = [
    ("helpers", helpers::move_bodies),
    ("order", rewrites::shuffle_items),
    ("names", rewrites::rename),
    ("layout", rewrites::reformat),
];

/// These are reported on the later of two impls.
const BETWEEN_TWO: [&str; 3] = ["conflicting_defaults", "duplicate_adapter", "duplicate_id"];

/// These are about what a body itself says.
const OF_ONE_BODY: [&str; 2] = ["endless_recursion", "stub_body"];

/// The cases whose findings are known to change when a body moves into a helper.
const NOT_THROUGH_HELPERS: [&str; 5] = [
    "audit/a_default_may_fail_drop_an_argument_or_do_less",
    "audit/a_descent_by_hand_must_reach_every_child",
    "audit/a_visitor_may_stop_where_nothing_is_lost_or_on_purpose",
    "audit/an_override_must_do_something_of_its_own",
    "forwarding/a_wrapper_owes_only_what_its_way_to_the_value_allows",
];

struct Dice(TestRunner);

#[test]
fn rewriting_some_cases_changes_no_finding() {
    assert_same_findings(12);
}

#[test]
#[ignore = "takes minutes"]
fn rewriting_any_case_changes_no_finding() {
    assert_same_findings(1);
}

fn assert_same_findings(stride: usize) {
    let compiles = |text: &str| !text.contains("//! rustc: rejects");
    let mut failures = Vec::new();
    for (name, text) in cases(stride).into_iter().filter(|(_, text)| compiles(text)) {
        let case = Case::parse(&text);
        let keeps_bodies = NOT_THROUGH_HELPERS.iter().any(|known| name.starts_with(known))
            || case.expected.iter().any(|found| OF_ONE_BODY.contains(&&*found.rule));
        let rewrites = &REWRITES[usize::from(keeps_bodies)..];
        if let Some(together) = difference(&name, &case, rewrites) {
            let alone = rewrites.chunks(1).find_map(|one| difference(&name, &case, one));
            failures.push(alone.unwrap_or(together));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// What the rewrites change in the findings of a case, if anything.
fn difference(name: &str, case: &Case, rewrites: &[(&str, Rewrite)]) -> Option<String> {
    let scratch = case.lay_out();
    let files = scratch.sources().into_iter().filter(|(path, _)| path.ends_with(".rs"));
    let mut sources: Sources = files.map(|(path, text)| (path, Source::new(text))).collect();
    for (kind, rewrite) in rewrites {
        rewrite(&mut sources, &scratch, &mut Dice::new(&format!("{name} {kind}")));
    }
    sources.iter().for_each(|(path, source)| scratch.write(path, source.text()));

    let checked = case.check(&scratch).unwrap();
    let found = checked.outcome.findings.iter().map(|finding| {
        let location = &finding.primary.location;
        let file = relative_path(&checked.workspace.root, &location.file.path);
        let line = (sources.get(&file))
            .map_or(location.start().line, |source| source.first_line(location.range.start));
        Found { file, line, rule: finding.rule.name().to_owned() }
    });
    let [found, expected] = [found.collect(), case.expected.clone()].map(comparable);
    let kinds = Vec::from_iter(rewrites.iter().map(|(kind, _)| kind));
    let only = |one: &[String], other: &[String]| {
        Vec::from_iter(one.iter().filter(|it| !other.contains(it)).cloned())
    };
    (found != expected).then(|| {
        let (lost, new) = (only(&expected, &found), only(&found, &expected));
        format!("{name}, after {kinds:?}: lost {lost:?}, new {new:?}\n{}", checked.rendered())
    })
}

fn comparable(found: Vec<Found>) -> Vec<String> {
    let shown = |it: Found| if BETWEEN_TWO.contains(&&*it.rule) { it.rule } else { it.to_string() };
    let mut found = Vec::from_iter(found.into_iter().map(shown));
    found.sort();
    found
}

impl Dice {
    fn new(name: &str) -> Dice {
        let seed = Sha256::digest(std::env::var("SEED").unwrap_or_default() + name);
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
        Dice(TestRunner::new_with_rng(Config::default(), rng))
    }

    fn below(&mut self, bound: usize) -> usize {
        (0..bound).new_tree(&mut self.0).unwrap().current()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
