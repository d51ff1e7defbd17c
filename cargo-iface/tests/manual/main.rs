//! Runs what the manual shows, so that it can't drift from the product.

mod console;
mod getting_started;
mod markers;
mod rules;

use iface_tests::Case;
use libtest_mimic::{Arguments, Failed};

fn main() {
    let trials = [rules::trials(), markers::trials(), console::trials(), getting_started::trials()];
    libtest_mimic::run(&Arguments::from_args(), trials.into_iter().flatten().collect()).exit();
}

/// Audits an example: one library, or a workspace in the form of a case.
fn audit(example: &str, earlier: Option<&str>) -> Result<iface_tests::Checked, Failed> {
    let mut case = Case::parse(example);
    case.run = "audit --pedantic".to_owned();
    let scratch = case.lay_out();
    Ok(match earlier {
        Some(earlier) => case.check_since(&scratch, &Case::parse(earlier))?,
        None => case.check(&scratch)?,
    })
}

fn require_clean(checked: &iface_tests::Checked) -> Result<(), Failed> {
    match checked.outcome.findings.is_empty() {
        true => Ok(()),
        false => Err(checked.rendered().into()),
    }
}
