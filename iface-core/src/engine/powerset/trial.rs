//! Checks one combination and records what each promise reads.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{Condition, CrateKey, Factor, Question, Translator};
use super::relevance::Relevance;
use crate::diagnostics::{Level, Rule};
use crate::engine::exemptions;
use crate::engine::hash;
use crate::engine::levels::Levels;
use crate::engine::tally::check_item;
use crate::files::Files;
use crate::items::{Impl, Item, Model};
use crate::resolve::reads::{self, Read, Reads};
use crate::resolve::{Crates, Expansions, GuardId, ItemId};
use crate::rules::{self, Context, Draft};
use crate::workspace::{Choice, Combinations, CrateId, Space, Workspace};

/// What every trial of a package works with.
pub(super) struct Runner<'a, 's> {
    pub(super) workspace: &'a Workspace,
    pub(super) files: &'a Files<'a>,
    pub(super) expansions: &'a Expansions,
    pub(super) space: &'a Space<'s>,
    pub(super) levels: Levels<'a>,
}

/// How much the trials of a search learn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// What decides which items there are, and which traits the impls name. That does until there is
    /// a promise to prove.
    Names,
    /// Also which impls and methods there are.
    Promises,
}

/// What a trial is for.
#[derive(Default)]
pub(super) struct Assignment {
    /// Those that it has to open.
    pub(super) crates: FxHashSet<CrateKey>,
    /// The items that it need not check.
    pub(super) idle: FxHashSet<Subject>,
}

/// An item with promises, in any trial that has it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Subject {
    pub(super) krate: CrateKey,
    pub(super) presence: Combinations,
    /// A hash of its place.
    pub(super) item: u128,
}

/// What checking one combination has shown.
pub(super) struct Trial {
    pub(super) choice: Choice,
    /// The crates that it was asked to open, or that it opened unasked.
    opened: FxHashSet<CrateKey>,
    pub(super) obligations: FxHashSet<Obligation>,
    pub(super) passed_over: FxHashSet<Subject>,
    /// The questions that code under each condition helps to answer.
    pub(super) answers: Vec<(Condition, Vec<Question>)>,
    pub(super) bars: Vec<Condition>,
    /// The items that make or are bound by a promise, each with its file and offset.
    pub(super) promises: Vec<(Obligation, (PathBuf, u32))>,
    pub(super) reported: Vec<Reported>,
    /// A hash of each thing that a check of it would report, count or find exempted.
    pub(super) facts: FxHashSet<u128>,
}

/// Code that has to be seen in each of its cells: an item to check, or what may come to hold one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Obligation {
    pub(super) krate: CrateKey,
    pub(super) condition: Condition,
    /// A hash of its place, if it is an item with promises.
    pub(super) item: Option<u128>,
}

/// A finding that would be reported.
pub(super) struct Reported {
    pub(super) obligation: Obligation,
    /// A hash of the finding with each member that it lists, or else with its message.
    pub(super) causes: Vec<u128>,
}

/// A trial on one platform.
struct PlatformTrial<'a, 'm, 's> {
    trial: &'a mut Trial,
    model: &'m Model<'m>,
    levels: Levels<'m>,
    depth: Depth,
    translator: Translator<'m, 's>,
    /// The questions that optional code helps to answer.
    answered: FxHashSet<Question>,
    /// Whether an impl of a checked crate may clash with another.
    has_claims: bool,
}

impl Trial {
    pub(super) fn has_settled(&self, krate: CrateKey) -> bool {
        self.opened.contains(&krate)
    }
}

impl Runner<'_, '_> {
    /// `None` when it meets a promise that is beyond its depth.
    pub(super) fn run(
        &self,
        choice: Choice,
        assignment: &Assignment,
        depth: Depth,
    ) -> Option<Trial> {
        let (obligations, passed_over, answers, bars, promises, reported, facts) =
            Default::default();
        let (graphs, opened) = (self.space.graphs(&choice), assignment.crates.clone());
        let mut trial = Trial {
            choice,
            opened,
            obligations,
            passed_over,
            answers,
            bars,
            promises,
            reported,
            facts,
        };
        for (platform, graph) in graphs.iter().enumerate() {
            let crates = Crates::new(self.workspace, graph, self.files).sharing(self.expansions);
            let model = &Model::new(crates);
            let translator = Translator::new(&model.crates, self.space, platform);
            let mut run = PlatformTrial {
                trial: &mut trial,
                model,
                levels: self.levels,
                depth,
                translator,
                answered: FxHashSet::default(),
                has_claims: false,
            };
            reads::with_recording(|| {
                run.open(&assignment.crates);
                run.check(&assignment.idle)?;
                run.survey();
                Some(())
            })?;
        }
        Some(trial)
    }
}

impl PlatformTrial<'_, '_, '_> {
    /// A dependency that no name leads into may still bar some of its features.
    fn open(&mut self, wanted: &FxHashSet<CrateKey>) {
        let crates = &self.model.crates;
        let checked = crates.checked().filter_map(|krate| crates.cargo_crate(krate));
        let direct: Vec<_> =
            checked.flat_map(|it| &it.dependencies).filter_map(|it| it.krate).collect();
        for id in crates.all() {
            let (Some(krate), Some(key)) = (crates.cargo_crate(id), self.translator.crate_key(id))
            else {
                continue;
            };
            let may_bar = || {
                let is_near =
                    direct.contains(&id) || crates.workspace.package(krate.package).is_local;
                let root = || crates.files.peek(krate.package, &krate.root, krate.edition);
                is_near
                    && self.translator.has_optional_feature(id)
                    && root().is_ok_and(|root| root.source.text.contains("compile_error!"))
            };
            if krate.is_checked || wanted.contains(&key) || may_bar() {
                crates.map(id);
            }
        }
    }

    fn check(&mut self, idle: &FxHashSet<Subject>) -> Option<()> {
        let (model, levels) = (self.model, self.levels);
        let is_on = move |rule: Rule, item: Item<'_>| levels.is_on(rule, item);
        let is_promised =
            move |rule: Rule, item: Item<'_>| !rule.is_suspicion() && is_on(rule, item);
        let mut obligations = FxHashMap::default();
        for krate in model.crates.checked() {
            let root = model.item(ItemId { krate, index: 0 });
            self.trial.facts.insert(hash(&root.data.file.source.path));
            let suspects = Rule::ALL.iter().any(|&rule| rule.is_suspicion() && is_on(rule, root));
            for item in model.items(krate) {
                let relevance = Relevance::of(item);
                if relevance.has_markers() && self.depth == Depth::Names {
                    return None;
                }
                if relevance.has_markers() && self.passes_over(item, idle) {
                    continue;
                }
                let mut cx = Context::new(model, &is_promised);
                let (claims, reads) = reads::record(|| {
                    Relevance::read_markers(item);
                    if !relevance.has_markers() {
                        return Vec::new();
                    }
                    check_item(&mut cx, item, None);
                    let drafts = cx.drafts.iter().map(|it| (it.finding.rule, model.item(it.owner)));
                    drafts.for_each(|(rule, owner)| _ = exemptions::is_exempt(rule, owner));
                    item.as_impl().map(claims).unwrap_or_default()
                });
                self.has_claims |= !claims.is_empty();
                // Suspicions ask for no trials beyond one that has the item.
                if suspects && item.as_impl().is_some() {
                    cx = Context::new(model, &is_on);
                    check_item(&mut cx, item, None);
                }
                if relevance.has_markers() || !reads.is_empty() || !cx.drafts.is_empty() {
                    let place = relevance.has_markers().then(|| hash(item.place()));
                    let mut factors = self.translator.factors(&relevance.narrow(&reads));
                    factors.extend(claims.into_iter().map(Factor::Answer));
                    let obligation = self.obligation(krate, item.data.guard, factors, place);
                    self.trial.facts.extend(place);
                    if let Some(obligation) = obligation.as_ref().filter(|_| relevance.is_promise())
                    {
                        let (file, offset, _) = item.place();
                        self.trial.promises.push((obligation.clone(), (file.into(), offset)));
                    }

                    self.add_findings(cx, |_| obligation.as_ref());
                    obligations.extend(obligation.map(|obligation| (item.id, obligation)));
                }
            }
            for problem in &model.crates.map(krate).problems {
                let mut cx = Context::new(model, &is_on);
                let ((), reads) = reads::record(|| rules::check_problem(&mut cx, problem));
                let factors = self.translator.factors(reads.iter());
                let obligation = self.obligation(krate, problem.guard, factors, None);
                self.add_findings(cx, |_| obligation.as_ref());
            }
        }
        let mut cx = Context::new(model, &is_on);
        rules::check_rivals(&mut cx);
        self.add_findings(cx, |draft| obligations.get(&draft.owner));
        Some(())
    }

    /// An impl that may clash with another is checked in every trial, since either may be new.
    fn passes_over(&mut self, item: Item<'_>, idle: &FxHashSet<Subject>) -> bool {
        let Some(krate) = self.translator.crate_key(item.krate()) else { return false };
        let presence = self.translator.condition(item.krate(), item.data.guard).presence;
        let subject = Subject { krate, presence, item: hash(item.place()) };
        let is_idle =
            idle.contains(&subject) && item.as_impl().is_none_or(|it| rules::claims(it).is_empty());
        self.trial.passed_over.extend(is_idle.then_some(subject));
        is_idle
    }

    fn add_findings<'g>(
        &mut self,
        cx: Context<'_>,
        obligation: impl Fn(&Draft) -> Option<&'g Obligation>,
    ) {
        let proved = cx.proved.iter().map(|&(rule, id)| hash((rule, self.model.item(id).place())));
        self.trial.facts.extend(proved);
        for draft @ Draft { owner, members, finding, .. } in &cx.drafts {
            let (owner, location) = (self.model.item(*owner), &finding.primary.location);
            let identity = hash((finding.rule, location.key(), &finding.item));
            let causes =
                if members.is_empty() { std::slice::from_ref(&finding.message) } else { members };
            let causes: Vec<u128> = causes.iter().map(|cause| hash((identity, cause))).collect();
            let is_reported = self.levels.of(finding.rule, finding.level, owner) != Level::Allow
                && !exemptions::is_exempt(finding.rule, owner)
                && !owner.is_excluded(location);
            self.trial.facts.extend(causes.iter().map(|cause| hash((cause, is_reported))));
            let obligation = obligation(draft).filter(|_| is_reported).cloned();
            self.trial
                .reported
                .extend(obligation.map(|obligation| Reported { obligation, causes }));
        }
    }

    /// Takes note of the conditions in every crate that was opened, those that this opens included.
    fn survey(&mut self) {
        let crates = &self.model.crates;
        let mut surveyed = FxHashSet::default();
        while let Some(krate) =
            crates.all().find(|&it| crates.is_open(it) && !surveyed.contains(&it))
        {
            surveyed.insert(krate);
            let Some(key) = self.translator.crate_key(krate) else { continue };
            self.trial.opened.insert(key);
            let variation = &crates.map(krate).variation;
            for (guard, _) in
                (0..).map(GuardId).zip(&variation.guards).filter(|(_, it)| it.hides_contents)
            {
                self.obligation(krate, Some(guard), Vec::new(), None);
            }
            for &bar in &variation.bars {
                self.trial.bars.push(self.translator.condition(krate, Some(bar)));
            }
            for (read, guard) in &variation.answers {
                let condition = self.translator.condition(krate, Some(*guard));
                self.add_answers(
                    self.questions(std::slice::from_ref(read)),
                    condition,
                    &Reads::default(),
                );
            }
            let has_promises = self.depth == Depth::Promises;
            for (answered, guard, reads) in crates.answers_of_imports(krate, has_promises) {
                let condition = self.translator.condition(krate, Some(guard));
                self.add_answers(self.questions(&answered), condition, &reads);
            }
            if has_promises {
                self.survey_impls(krate);
            }
        }
    }

    fn survey_impls(&mut self, krate: CrateId) {
        let whole = self.translator.condition(krate, None).presence;
        let is_member = self.model.crates.package(krate).is_some_and(|it| it.is_member);
        let is_checked = self.model.crates.is_checked(krate);
        for impl_ in self.model.impls(krate) {
            let condition = self.translator.condition(krate, impl_.data.guard);
            if condition.presence != whole || condition.factors.iter().any(|it| self.varies(it)) {
                let (answered, reads) = reads::record(|| impl_.answers());
                self.add_answers(self.questions(&answered), condition.clone(), &reads);
            }
            // Finding the trait of each impl in a dependency would open that one's dependencies.
            if is_checked || (is_member && (self.has_claims || !impl_.markers().valid.is_empty())) {
                let (claims, reads) = reads::record(|| claims(impl_));
                self.add_answers(claims, condition, &reads);
            }
        }
    }

    fn questions(&self, reads: &[Read]) -> Vec<Question> {
        reads.iter().filter_map(|read| self.translator.question(read)).collect()
    }

    /// Whether a factor is known to differ between combinations.
    fn varies(&self, factor: &Factor) -> bool {
        match factor {
            Factor::Among(set) => !set.is_all() && !set.is_empty(),
            Factor::Answer(question) => self.answered.contains(question),
        }
    }

    /// Notes that code under the condition helps to answer the questions, going by what it `reads`.
    fn add_answers(&mut self, questions: Vec<Question>, condition: Condition, reads: &Reads) {
        if questions.is_empty() || condition.presence.is_empty() {
            return;
        }
        let condition = condition.with(self.translator.factors(reads.iter()));
        if !condition.presence.is_all() {
            self.answered.extend(&questions);
        }
        match self.trial.answers.last_mut() {
            Some((last, known)) if *last == condition => known.extend(questions),
            _ => self.trial.answers.push((condition, questions)),
        }
    }

    /// `None` for code that no combination has.
    fn obligation(
        &mut self,
        krate: CrateId,
        guard: Option<GuardId>,
        factors: Vec<Factor>,
        item: Option<u128>,
    ) -> Option<Obligation> {
        let condition =
            Some(self.translator.condition(krate, guard)).filter(|it| !it.presence.is_empty())?;
        let obligation = Obligation {
            krate: self.translator.crate_key(krate)?,
            condition: condition.with(factors),
            item,
        };
        self.trial.obligations.insert(obligation.clone());
        Some(obligation)
    }
}

fn claims(impl_: Impl<'_>) -> Vec<Question> {
    rules::claims(impl_).iter().map(|claim| Question::claim(claim)).collect()
}
