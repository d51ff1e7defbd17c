//! Applies `exempt`, and finds the exemptions that silence nothing in any build.

use std::ffi::OsStr;

use rustc_hash::FxHashMap;

use super::levels::Levels;
use crate::diagnostics::Rule;
use crate::items::{Item, Marker};
use crate::rules::Draft;
use crate::syntax::Mark;
use crate::syntax::marker::MarkerKind;

/// By their place in the source.
#[derive(Default)]
pub(super) struct Exemptions<'m>(FxHashMap<(&'m OsStr, usize), Exemption<'m>>);

struct Exemption<'m> {
    owner: Item<'m>,
    marker: &'m Marker,
    /// It has silenced something, or one of its rules is off or a macro has not been run, and so
    /// can't show whether it would. Nor can `lost_forward`, which depends on the revision.
    is_justified: bool,
}

impl<'m> Exemptions<'m> {
    pub(super) fn register(&mut self, owner: Item<'m>, levels: Levels<'_>) {
        for marker in owner.markers_of(MarkerKind::Exempt) {
            let exemption = self.0.entry(place(marker)).or_insert(Exemption {
                owner,
                marker,
                is_justified: false,
            });
            exemption.is_justified |= rules(marker).any(|rule| {
                matches!(rule, Rule::UnusedExemption | Rule::LostForward)
                    || !levels.is_on(rule, owner)
            });
            exemption.is_justified |=
                owner.has_unexpanded_macro() || marker.path.span.mark == Mark::COPY;
        }
    }

    /// Whether an exemption on the item, or on one around it, names the rule or covers it.
    pub(super) fn silence(&mut self, rule: Rule, item: Item<'m>) -> bool {
        let mut is_silenced = false;
        for marker in naming(rule, item) {
            is_silenced = true;
            self.0.entry(place(marker)).and_modify(|exemption| exemption.is_justified = true);
        }
        is_silenced
    }

    /// In no order.
    pub(super) fn unused(&self) -> Vec<(Item<'m>, Draft)> {
        let unused = self.0.values().filter(|exemption| !exemption.is_justified);
        let draft = |&Exemption { owner, marker, .. }: &Exemption<'m>| {
            let draft = Draft::new(Rule::UnusedExemption, owner, "this exemption silences nothing");
            (owner, draft.at(&marker.location).help("remove it"))
        };
        unused.map(draft).collect()
    }
}

pub(super) fn is_exempt(rule: Rule, item: Item<'_>) -> bool {
    naming(rule, item).next().is_some()
}

/// The exemptions from the rule, on the item and on those around it.
fn naming(rule: Rule, item: Item<'_>) -> impl Iterator<Item = &Marker> {
    let items = std::iter::once(item).chain(item.ancestors());
    let markers = items.flat_map(|item| item.markers_of(MarkerKind::Exempt));
    let covers = move |named| named == rule || Some(named) == rule.covered_by();
    markers.filter(move |marker| rules(marker).any(covers))
}

/// A macro's output has the start of a marker where the source has it, and not its end.
fn place(marker: &Marker) -> (&OsStr, usize) {
    (marker.location.file.path.as_os_str(), marker.location.range.start)
}

fn rules(marker: &Marker) -> impl Iterator<Item = Rule> {
    marker.arguments.rules.iter().filter_map(|name| Rule::from_name(name))
}
