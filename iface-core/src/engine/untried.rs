//! `unverified` for what depends on more features than `--feature-powerset` will combine.

use crate::diagnostics::limits::RELEVANT_FEATURES;
use crate::items::Item;
use crate::resolve::Reason;
use crate::rules::Draft;

pub(super) fn check(item: Item<'_>) -> Option<Draft> {
    let untried = &item.model.crates.graph.combination.as_ref()?.untried;
    let (file, offset) = (&item.data.file.source.path, item.data.ast.name.span.start);
    let (claim, subject) = match item.id.index {
        0 => untried.has_other.then_some(("the crate keeps its promises", "some of its code"))?,
        _ if untried.promises.is_empty() => return None,
        _ => untried
            .promises
            .contains(&(file.clone(), offset))
            .then_some(("this keeps its promises", "it"))?,
    };
    let reason =
        format!("{subject} depends on more than the limit of {RELEVANT_FEATURES} features");
    let claim = format!("{claim} in every combination of features");
    let help = "keep some of them on with `--features`, so that only the rest are combined";
    Some(Draft::unverified(item, claim, Reason::new(reason)).help(help))
}
