//! Folds the promises that one unreadable file leaves `unverified` into one finding, with a count.
//!
//! It runs last, on what is reported, so a finding that is allowed or excluded hides no other.

use rustc_hash::FxHashMap;

use crate::diagnostics::{Finding, Rule};
use crate::resolve::Reason;

pub(super) fn fold(mut findings: Vec<Finding>) -> Vec<Finding> {
    let mut groups = FxHashMap::<&str, Vec<usize>>::default();
    for (at, finding) in findings.iter().enumerate() {
        if matches!(finding.rule, Rule::UnreadableSource | Rule::Unverified)
            && let Some(cause) = Reason::about_file_in(&finding.message)
        {
            groups.entry(cause).or_default().push(at);
        }
    }
    let mut is_folded = vec![false; findings.len()];
    for group in Vec::from_iter(groups.into_values()) {
        let (files, mut promises): (Vec<usize>, Vec<usize>) =
            group.into_iter().partition(|&at| findings[at].rule == Rule::UnreadableSource);
        // A file outside the checked packages has no finding of its own.
        let (kept, more) = match files.first() {
            Some(&file) => (file, ""),
            None => (promises.remove(0), " more"),
        };
        let Some(level) = promises.iter().map(|&at| findings[at].level).max() else { continue };
        let (count, noun) = match promises.len() {
            1 => (1, "promise"),
            count => (count, "promises"),
        };
        let kept = &mut findings[kept];
        kept.level = kept.level.max(level);
        kept.message += &format!(", which leaves {count}{more} {noun} unverified");
        promises.into_iter().for_each(|at| is_folded[at] = true);
    }
    findings.into_iter().zip(is_folded).filter(|(_, is_folded)| !is_folded).map(|it| it.0).collect()
}
