//! What a rule works with, and what it hands back.

use std::fmt::Display;

use crate::diagnostics::{Finding, Label, Level, Location, Rule, Suggestion};
use crate::items::{Item, Marker, Model, Promise};
use crate::resolve::{ItemId, Reason};
use crate::workspace::CrateRef;

pub(crate) struct Context<'m> {
    pub(crate) model: &'m Model<'m>,
    /// Whether a rule's findings on an item would be reported; a costly rule asks first.
    pub(crate) is_on: &'m (dyn Fn(Rule, Item<'_>) -> bool + Sync),
    pub(crate) drafts: Vec<Draft>,
    pub(crate) proved: Vec<(Rule, ItemId)>,
}

/// A finding before exemptions, settings and flags have their say.
pub(crate) struct Draft {
    pub(crate) owner: ItemId,
    pub(crate) finding: Finding,
}

impl Context<'_> {
    pub(crate) fn report(&mut self, draft: Draft) {
        self.drafts.push(draft);
    }

    /// Counts the promise that `rule` guards on this item as proved, unless it is broken.
    pub(crate) fn settle(&mut self, rule: Rule, item: Item<'_>, broken: Option<Draft>) {
        match broken {
            Some(draft) => self.report(draft),
            None => self.proved.push((rule, item.id)),
        }
    }
}

impl Draft {
    /// Points at a member's name or an impl's header.
    pub(crate) fn new(rule: Rule, item: Item<'_>, message: impl Into<String>) -> Draft {
        let finding = Finding {
            rule,
            level: rule.default_level(),
            message: message.into(),
            primary: Label { location: item.location(), text: String::new() },
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            suggestions: Vec::new(),
            item: item.describe(),
            krate: CrateRef { graph: 0, id: item.krate() },
            strength: 0,
        };
        Draft { owner: item.id, finding }
    }

    /// `claim` completes "can't check that".
    pub(crate) fn unverified(item: Item<'_>, claim: impl Display, reason: Reason) -> Draft {
        Draft::new(Rule::Unverified, item, format!("can't check that {claim}, because {reason}"))
    }

    /// Points somewhere else.
    pub(crate) fn at(mut self, location: &Location) -> Draft {
        self.finding.primary.location = location.clone();
        self
    }

    /// Labels what it points at.
    pub(crate) fn saying(mut self, text: impl Into<String>) -> Draft {
        self.finding.primary.text = text.into();
        self
    }

    pub(crate) fn label(mut self, location: Location, text: impl Into<String>) -> Draft {
        let label = Label { location, text: text.into() };
        let is_same = |other: &Label| {
            other.text == label.text && other.location.key() == label.location.key()
        };
        if !self.finding.labels.iter().any(is_same) {
            self.finding.labels.push(label);
        }
        self
    }

    pub(crate) fn promised(self, marker: &Marker) -> Draft {
        self.label(marker.location.clone(), "promised here")
    }

    /// For a marker or setting that binds other people's impls.
    pub(crate) fn demanded<'m>(self, promise: impl Into<Promise<'m>>) -> Draft {
        self.label(promise.into().location, "required here")
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Draft {
        self.finding.notes.push(note.into());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Draft {
        self.finding.help = Some(help.into());
        self
    }

    pub(crate) fn suggest(mut self, suggestions: impl IntoIterator<Item = Suggestion>) -> Draft {
        self.finding.suggestions.extend(suggestions);
        self
    }

    pub(crate) fn strength(mut self, strength: u32) -> Draft {
        self.finding.strength = strength;
        self
    }

    /// Makes it an error, unless settings or flags name its rule.
    pub(crate) fn deny(mut self) -> Draft {
        self.finding.level = Level::Deny;
        self
    }
}

/// Names in backticks: "`a`", "`a` and `b`", "`a`, `b` and `c`".
pub(crate) fn listed(names: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => names.concat(),
    }
}
