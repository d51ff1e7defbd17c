//! What a rule works with, and what it hands back.

use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::FixRequest;
use crate::bodies::Doubt;
use crate::diagnostics::{Finding, Label, Level, Location, Rule};
use crate::items::{Item, Marker, Model, Promise};
use crate::resolve::{ItemId, Reason};
use crate::workspace::CrateRef;

pub(crate) struct Context<'m> {
    pub(crate) model: &'m Model<'m>,
    /// Whether a rule's findings on an item would be reported; a costly rule asks first.
    pub(crate) is_on: &'m (dyn Fn(Rule, Item<'_>) -> bool + Sync),
    pub(crate) drafts: Vec<Draft>,
    pub(crate) proved: Vec<(Rule, ItemId)>,
    wordings: FxHashMap<(Rule, ItemId), Wording<'m>>,
}

/// Words a finding for those of its members whose names pass the test.
type Wording<'m> = Box<dyn Fn(&dyn Fn(&str) -> bool) -> Draft + 'm>;

/// A finding before exemptions, settings and flags have their say.
pub(crate) struct Draft {
    pub(crate) owner: ItemId,
    /// The members or faults that it lists, when it may be about several.
    pub(crate) members: Vec<String>,
    /// The other item, when it is about two and only their order made this one the owner.
    pub(crate) rival: Option<ItemId>,
    pub(crate) fix: Option<FixRequest>,
    pub(crate) finding: Finding,
}

impl<'m> Context<'m> {
    pub(crate) fn new(
        model: &'m Model<'m>,
        is_on: &'m (dyn Fn(Rule, Item<'_>) -> bool + Sync),
    ) -> Context<'m> {
        let (drafts, proved, wordings) = Default::default();
        Context { model, is_on, drafts, proved, wordings }
    }

    pub(crate) fn report(&mut self, draft: Draft) {
        self.drafts.push(draft);
    }

    /// Reports one finding that lists the members at fault, unless there is none. `word` is kept
    /// for [`Context::narrowed`], and is never given an empty list.
    pub(crate) fn report_list<T: Clone + 'm, N: Display>(
        &mut self,
        members: Vec<T>,
        name: impl Fn(&T) -> N + 'm,
        word: impl Fn(Vec<T>) -> Draft + 'm,
    ) {
        if members.is_empty() {
            return;
        }
        let wording: Wording<'m> = Box::new(move |keeps| {
            let named = members.iter().map(|member| (name(member).to_string(), member.clone()));
            let (names, kept) = named.filter(|(name, _)| keeps(name)).unzip();
            Draft { members: names, ..word(kept) }
        });
        let draft = wording(&|_| true);
        self.wordings.insert((draft.finding.rule, draft.owner), wording);
        self.report(draft);
    }

    /// The finding, worded for just those of its members that pass the test; `None` if none does.
    /// One that did not come from [`Context::report_list`] is kept whole.
    pub(crate) fn narrowed(&self, draft: Draft, keeps: impl Fn(&str) -> bool) -> Option<Draft> {
        let kept = draft.members.iter().filter(|name| keeps(name)).count();
        match self.wordings.get(&(draft.finding.rule, draft.owner)) {
            _ if kept == draft.members.len() => Some(draft),
            _ if kept == 0 => None,
            Some(wording) => {
                Some(wording(&|name| keeps(name) && draft.members.iter().any(|it| it == name)))
            }
            None => Some(draft),
        }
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
        Draft { owner: item.id, members: Vec::new(), rival: None, fix: None, finding }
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

    pub(crate) fn fix(self, fix: FixRequest) -> Draft {
        Draft { fix: Some(fix), ..self }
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
