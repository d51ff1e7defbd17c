//! Runs the rules on each model, and gathers their findings into one ordered list.

use std::cmp::Reverse;
use std::ffi::OsStr;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::doubt::{self, Checkpoint};
use super::exemptions::Exemptions;
use super::generated;
use super::levels::Levels;
use super::untried;
use crate::diagnostics::{Finding, Level, Rule};
use crate::items::{Item, Model};
use crate::resolve::ItemId;
use crate::rules::{self, Context, Draft};
use crate::since::older::{self, Keyed};
use crate::since::{self, History};
use crate::stdx::HAS_COMMAND;
use crate::syntax::marker::MarkerKind;
use crate::workspace::CrateGraph;

pub(super) struct Tally<'m> {
    levels: Levels<'m>,
    history: Option<&'m History<'m>>,
    with_patches: bool,
    exemptions: Exemptions<'m>,
    findings: Vec<Keyed<'m>>,
    /// A promise counts once, however many builds keep it, and not at all if one breaks it.
    proved: FxHashSet<(Rule, Place<'m>)>,
    in_doubt: FxHashSet<(Rule, Place<'m>)>,
}

/// What a check comes to.
pub(super) struct Total {
    pub(super) findings: Vec<Finding>,
    /// How many more there are that the earlier revision had too.
    pub(super) older: usize,
    /// How many promises were proved.
    pub(super) proved: usize,
}

/// What the rules make of some items of one build.
struct Checked<'m> {
    drafts: Vec<Draft>,
    proved: Vec<(Rule, ItemId)>,
    /// Those that carry an exemption.
    exempt: Vec<Item<'m>>,
}

/// An item in the source.
type Place<'m> = (&'m OsStr, u32, String);

impl<'m> Tally<'m> {
    pub(super) fn new(levels: Levels<'m>, history: Option<&'m History<'m>>) -> Tally<'m> {
        Tally {
            levels,
            history,
            with_patches: false,
            exemptions: Exemptions::default(),
            findings: Vec::new(),
            proved: FxHashSet::default(),
            in_doubt: FxHashSet::default(),
        }
    }

    /// Whether the findings are to carry the edits that mend them.
    pub(super) fn with_patches(self, with_patches: bool) -> Tally<'m> {
        Tally { with_patches, ..self }
    }

    /// Checks the builds side by side, and adds their findings in order.
    pub(super) fn add(&mut self, models: &'m [Model<'m>]) {
        let (levels, history, with_patches) = (self.levels, self.history, self.with_patches);
        let checked = models
            .par_iter()
            .map(|model| Tally::check(model, levels, history, with_patches))
            .collect::<Vec<_>>();
        for (model, Checked { drafts, proved, exempt }) in models.iter().zip(checked) {
            exempt.into_iter().for_each(|item| self.exemptions.register(item, levels));
            self.proved.extend(proved.into_iter().map(|(rule, id)| (rule, model.item(id).place())));
            self.add_drafts(drafts.into_iter().map(|draft| (model.item(draft.owner), draft)));
        }
    }

    fn check(
        model: &'m Model<'m>,
        levels: Levels<'m>,
        history: Option<&'m History<'m>>,
        with_patches: bool,
    ) -> Checked<'m> {
        let items: Vec<Item<'m>> =
            model.crates.checked().flat_map(|krate| model.items(krate)).collect();
        let chunks = Vec::from_iter(items.chunks(CHUNK));
        let is_on = move |rule: Rule, item: Item<'_>| levels.is_on(rule, item);
        let context = || Context::new(model, &is_on);
        let checked = chunks
            .par_iter()
            .map(|&items| {
                let (mut cx, mut exempt) = (context(), Vec::new());
                for &item in items {
                    let proved = cx.proved.len();
                    check_item(&mut cx, item, history);
                    exempt.extend(item.marker(MarkerKind::Exempt).map(|_| item));
                    if let Some(draft) = untried::check(item) {
                        cx.proved.truncate(proved);
                        cx.report(draft);
                    }
                }
                if with_patches {
                    #[cfg(feature = "command")]
                    cx.drafts
                        .iter_mut()
                        .for_each(|draft| super::patches::add(model, levels, draft));
                }
                Checked { drafts: cx.drafts, proved: cx.proved, exempt }
            })
            .collect::<Vec<_>>();
        let (mut cx, mut exempt) = (context(), Vec::new());
        for chunk in checked {
            cx.drafts.extend(chunk.drafts);
            cx.proved.extend(chunk.proved);
            exempt.extend(chunk.exempt);
        }
        let checkpoint = Checkpoint::of(&cx);
        rules::check_workspace(&mut cx);
        doubt::apply(&mut cx, checkpoint, None);
        Checked { drafts: cx.drafts, proved: cx.proved, exempt }
    }

    pub(super) fn add_drafts(&mut self, drafts: impl IntoIterator<Item = (Item<'m>, Draft)>) {
        for (owner, Draft { mut finding, members, rival, .. }) in drafts {
            self.in_doubt.insert((finding.rule, owner.place()));
            finding.level = self.levels.of(finding.rule, finding.level, owner);
            finding.krate.graph = owner.model.graph_index();
            generated::move_to_include(&mut finding, owner);
            let is_excluded = owner.is_excluded(&finding.primary.location);
            if !self.exemptions.silence(finding.rule, owner)
                && !is_excluded
                && finding.level != Level::Allow
            {
                let rival = rival.map(|id| owner.model.item(id));
                self.findings.push(Keyed { owner, rival, members, finding });
            }
        }
    }

    pub(super) fn finish(self, graphs: &[CrateGraph]) -> Total {
        let proved = self.proved.difference(&self.in_doubt).count();
        let (history, keyed) = (self.history, self.into_keyed());
        let (findings, mut older) = match history {
            Some(history) if HAS_COMMAND => older::split(keyed, history),
            _ => (keyed.into_iter().map(|keyed| keyed.finding).collect(), Vec::new()),
        };
        let reported: FxHashSet<_> = findings.iter().map(identity).collect();
        older.retain(|finding| !reported.contains(&identity(finding)));
        Total { findings: merged(findings, graphs), older: merged(older, graphs).len(), proved }
    }

    /// Every finding of every build.
    pub(super) fn into_keyed(mut self) -> Vec<Keyed<'m>> {
        self.add_drafts(self.exemptions.unused());
        self.findings
    }
}

/// The rules, then what the earlier revision adds to their verdicts, then what macros leave of them.
pub(super) fn check_item<'m>(
    cx: &mut Context<'m>,
    item: Item<'m>,
    history: Option<&'m History<'m>>,
) {
    let (checkpoint, first) = (Checkpoint::of(cx), cx.drafts.len());
    rules::check_item(cx, item);
    if let Some(history) = history.filter(|_| HAS_COMMAND) {
        since::revise(cx, history, item, first);
    }
    doubt::apply(cx, checkpoint, Some(item));
}

/// Of the builds that have a finding, the first gives it.
fn merged(mut findings: Vec<Finding>, graphs: &[CrateGraph]) -> Vec<Finding> {
    let shown_by = |finding: &Finding| {
        let combination = graphs[finding.krate.graph].combination.as_ref();
        // An exemption is unused only if it is so in all.
        let combination = combination.filter(|_| finding.rule != Rule::UnusedExemption);
        combination.map(|combination| format!("with `{}`", combination.flags))
    };
    for finding in &mut findings {
        let note = shown_by(finding);
        finding.notes.splice(..0, note);
    }
    findings.sort_by(|a, b| identity(a).cmp(&identity(b)));
    findings.dedup_by(|later, earlier| {
        let is_same = identity(later) == identity(earlier);
        if is_same {
            let build = shown_by(later).map(|_| later.notes.remove(0));
            absorb(earlier, later, build);
        }
        is_same
    });
    in_order(findings)
}

/// By place, and then the suspicions, strongest first.
fn in_order(mut findings: Vec<Finding>) -> Vec<Finding> {
    let rank = |finding: &Finding| (finding.rule.is_suspicion(), Reverse(finding.strength));
    findings.sort_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| identity(a).cmp(&identity(b))));
    findings
}

/// Items a task: enough to outweigh its cost, and few enough to share out evenly.
const CHUNK: usize = 32;

fn identity(finding: &Finding) -> ((&OsStr, usize, usize), Rule, &str) {
    (finding.primary.location.key(), finding.rule, &finding.item)
}

/// One finding names every cause, whichever marker or build brought it up.
fn absorb(kept: &mut Finding, other: &Finding, build: Option<String>) {
    kept.level = kept.level.max(other.level);
    let also = format!("also, {}", other.message);
    let in_build = format!("{also}, with `");
    let is_new =
        other.message != kept.message && !kept.notes.iter().any(|it| it.starts_with(&in_build));
    let also = is_new.then(|| build.map_or(also.clone(), |build| format!("{also}, {build}")));
    for note in also.iter().chain(&other.notes) {
        if !kept.notes.contains(note) {
            kept.notes.push(note.clone());
        }
    }
    for label in &other.labels {
        if !kept
            .labels
            .iter()
            .any(|known| known.text == label.text && known.location.key() == label.location.key())
        {
            kept.labels.push(label.clone());
        }
    }
    // An edit that suits one build may not compile in another that wants something else.
    if other.message != kept.message {
        kept.suggestions = std::mem::take(&mut kept.suggestions)
            .into_iter()
            .map(|suggestion| suggestion.sure_if(false))
            .collect();
    }
}
