//! What a rule works with, and what it hands back.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::Mend;
use super::since::History;
use crate::bodies::Doubt;
use crate::diagnostics::{Finding, Label, Level, Location, Rule};
use crate::items::{Item, Marker, Model, Promise};
use crate::resolve::{ItemId, Reason};
use crate::stdx::HAS_COMMAND;
use crate::workspace::CrateRef;

pub(crate) struct Context<'m> {
    pub(crate) model: &'m Model<'m>,
    /// Whether a rule's findings on an item would be reported; a costly rule asks first.
    pub(crate) is_on: &'m (dyn Fn(Rule, Item<'_>) -> bool + Sync),
    /// The earlier revision, under `--since`.
    pub(crate) history: Option<&'m History<'m>>,
    pub(crate) drafts: Vec<Draft>,
    pub(crate) proved: Vec<(Rule, ItemId)>,
    /// What [`Context::news`] answered, until the rule reports it.
    pub(crate) listed: FxHashMap<(Rule, ItemId), Vec<String>>,
}

/// A finding before exemptions, settings and flags have their say.
pub(crate) struct Draft {
    pub(crate) owner: ItemId,
    /// The members or faults that it lists, when it may be about several.
    pub(crate) members: Vec<String>,
    /// The other item, when it is about two and only their order made this one the owner.
    pub(crate) rival: Option<ItemId>,
    pub(crate) mend: Option<Mend>,
    pub(crate) finding: Finding,
}

impl<'m> Context<'m> {
    pub(crate) fn new(
        model: &'m Model<'m>,
        is_on: &'m (dyn Fn(Rule, Item<'_>) -> bool + Sync),
        history: Option<&'m History<'m>>,
    ) -> Context<'m> {
        let (drafts, proved, listed) = Default::default();
        Context { model, is_on, history, drafts, proved, listed }
    }

    pub(crate) fn report(&mut self, mut draft: Draft) {
        draft
            .members
            .extend(self.listed.remove(&(draft.finding.rule, draft.owner)).unwrap_or_default());
        self.drafts.push(draft);
    }

    /// Which of the members at fault the rule's next finding about the item is to list: under
    /// `--since`, the new ones. If none is new, all are listed, and the engine leaves the finding
    /// out once it has been held against the exemptions.
    pub(crate) fn news<T, N: Display>(
        &mut self,
        rule: Rule,
        item: Item<'_>,
        mut members: Vec<T>,
        name: impl Fn(&T) -> N,
    ) -> Vec<T> {
        if members.is_empty() {
            return members;
        }
        let mut names = Vec::new();
        for member in &members {
            names.push(name(member).to_string());
        }
        if HAS_COMMAND
            && let Some(reported) = self.history.map(|history| history.reported(rule, item))
            && !names.iter().all(|name| reported(name))
        {
            members.retain(|member| !reported(&name(member).to_string()));
            names.retain(|name| !reported(name));
        }
        self.listed.insert((rule, item.id), names);
        members
    }

    /// Takes back what a rule has just reported about the item.
    pub(crate) fn withdraw(&mut self, rule: Rule, item: Item<'_>) -> Option<Draft> {
        let is_it = |draft: &Draft| draft.owner == item.id && draft.finding.rule == rule;
        Some(self.drafts.remove(self.drafts.iter().rposition(is_it)?))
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
        Draft { owner: item.id, members: Vec::new(), rival: None, mend: None, finding }
    }

    /// `claim` completes "can't check that".
    pub(crate) fn unverified(item: Item<'_>, claim: impl Display, reason: Reason) -> Draft {
        Draft::new(Rule::Unverified, item, format!("can't check that {claim}, because {reason}"))
    }

    /// The same, with the place in a body that it depends on.
    pub(crate) fn in_doubt(item: Item<'_>, claim: impl Display, doubt: Doubt) -> Draft {
        let place = doubt.location(item.model).into_iter();
        place.fold(Draft::unverified(item, claim, doubt.reason), |draft, place| {
            draft.label(place, "it depends on this")
        })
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

    /// Labels the earlier of two impls that clash.
    pub(crate) fn against(self, rival: Item<'_>, text: &str) -> Draft {
        Draft { rival: Some(rival.id), ..self.label(rival.location(), text) }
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

    pub(crate) fn mend(self, mend: Mend) -> Draft {
        Draft { mend: Some(mend), ..self }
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
