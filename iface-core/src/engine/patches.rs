//! Works out the edits that mend findings, for a run that shows or applies them.

use super::exemptions::is_exempt;
use super::levels::Levels;
use crate::diagnostics::Level;
use crate::fix;
use crate::items::Model;
use crate::rules::Draft;

/// Passes over a finding that is not going to be reported.
pub(super) fn add(model: &Model<'_>, levels: Levels<'_>, draft: &mut Draft) {
    let (owner, finding) = (model.item(draft.owner), &mut draft.finding);
    if let Some(fix) = &draft.fix
        && levels.of(finding.rule, finding.level, owner) != Level::Allow
        && !is_exempt(finding.rule, owner)
        && !owner.is_excluded(&finding.primary.location)
    {
        fix::suggest(finding, owner, fix);
    }
}
