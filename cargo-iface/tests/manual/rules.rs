//! Each rule's page: its example fires, its mend is clean, and `docs/rules.md` holds them all.

use std::collections::BTreeSet;

use iface_core::diagnostics::{Level, Rule};
use iface_tests::{Checked, assert_snapshot, markdown, project};
use libtest_mimic::{Failed, Trial};

const INTRODUCTION: &str = "\
# Rules

<!-- Generated from iface-core/src/diagnostics/manual by `SNAPSHOTS=overwrite cargo test --workspace`. -->

`cargo iface explain RULE` prints the same pages. A rule at `deny` gives errors and one at `warn`
warnings. A rule at `allow` is a suspicion: off in `check`, and a warning in `audit`, for some only
with `--pedantic`. Change a level
with [`-A`, `-W` or `-D`](command.md#levels), or in the [settings](settings.md).

| rule | level | summary |
| --- | --- | --- |
";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = vec![Trial::test("rules::the_page_of_all_rules_is_current", || {
        assert_snapshot(&project().join("docs/rules.md"), &page());
        Ok(())
    })];
    for &rule in Rule::ALL {
        let name = |sentence| format!("rules::{}::{sentence}", rule.name());
        trials.push(Trial::test(name("the_example_fires"), move || example_fires(rule)));
        trials.push(Trial::test(name("the_mend_is_clean"), move || {
            crate::require_clean(&audit(rule, "Mend")?)
        }));
    }
    trials
}

fn example_fires(rule: Rule) -> Result<(), Failed> {
    let checked = audit(rule, "Example")?;
    let fired: BTreeSet<Rule> = checked.outcome.findings.iter().map(|it| it.rule).collect();
    if fired != BTreeSet::from([rule]) {
        return Err(format!("what fires is {fired:?}\n{}", checked.rendered()).into());
    }
    let snapshot =
        project().join(format!("cargo-iface/tests/manual/snapshots/{}.txt", rule.name()));
    assert_snapshot(&snapshot, &checked.rendered());
    Ok(())
}

/// A page that shows what came before is audited against that.
fn audit(rule: Rule, heading: &str) -> Result<Checked, Failed> {
    crate::audit(&block(rule, heading)?, block(rule, "Before").ok().as_deref())
}

fn block(rule: Rule, heading: &str) -> Result<String, Failed> {
    let mut blocks = markdown::blocks(rule.manual());
    blocks.retain(|block| block.heading == heading && block.language.starts_with("rust"));
    match &blocks[..] {
        [block] => Ok(block.text.clone()),
        _ => Err(format!("`{heading}` has {} Rust blocks, not one", blocks.len()).into()),
    }
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for &rule in Rule::ALL {
        let level = match rule.default_level() {
            Level::Allow => "allow",
            Level::Warn => "warn",
            Level::Deny => "deny",
        };
        let (name, summary) = (rule.name(), rule.summary().replace('|', "\\|"));
        page += &format!("| [`{name}`](#{name}) | {level} | {summary} |\n");
    }
    for &rule in Rule::ALL {
        page += &format!("\n## {}\n\n{}\n", rule.name(), rule.manual().trim_end());
    }
    page
}
