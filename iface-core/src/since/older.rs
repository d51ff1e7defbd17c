//! Tells the findings that an earlier revision had from those that came since.

use std::collections::BTreeMap;

use super::{History, Key, Known};
use crate::diagnostics::Finding;
use crate::items::Item;

/// A finding, with what it takes to know it again in another revision.
pub(crate) struct Keyed<'m> {
    pub(crate) owner: Item<'m>,
    pub(crate) rival: Option<Item<'m>>,
    /// The members that it lists.
    pub(crate) members: Vec<String>,
    pub(crate) finding: Finding,
}

impl Keyed<'_> {
    fn key(&self) -> Key {
        Key::new(self.finding.rule, self.owner, self.rival)
    }
}

/// All that is reported under each key.
pub(crate) fn index(findings: &[Keyed<'_>]) -> BTreeMap<Key, Known> {
    let mut index = BTreeMap::<Key, Known>::new();
    for keyed @ Keyed { members, finding, .. } in findings {
        let known = index.entry(keyed.key()).or_default();
        known.members.extend(members.iter().cloned());
        known.headlines.extend(members.is_empty().then(|| finding.message.clone()));
    }
    index
}

/// The new findings, and the older ones.
pub(crate) fn split(
    findings: Vec<Keyed<'_>>,
    history: &History<'_>,
) -> (Vec<Finding>, Vec<Finding>) {
    let today = index(&findings);
    let (mut new, mut older) = (Vec::new(), Vec::new());
    for keyed in findings {
        let (key, Keyed { members, finding, .. }) = (keyed.key(), keyed);
        let is_older = history.known(&key).is_some_and(|known| match members.is_empty() {
            false => members.iter().all(|member| known.members.contains(member)),
            // A headline may be worded anew, so it counts only where an item has gained a finding.
            true => {
                known.headlines.contains(&finding.message)
                    || today[&key].headlines.len() <= known.headlines.len()
            }
        });
        if is_older { &mut older } else { &mut new }.push(finding);
    }
    (new, older)
}
