//! Checks one combination while tracing.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{Condition, CrateKey, Factor, Question, Translator};
use crate::diagnostics::{Level, Rule};
use crate::engine::exemptions;
use crate::engine::hash;
use crate::engine::levels::Levels;
use crate::files::Files;
use crate::items::{Item, Model};
use crate::resolve::trace::{self, Input};
use crate::resolve::{Crates, Expansions, GuardId, ItemId};
use crate::rules::{self, Context, Draft, Relevance};
use crate::workspace::{Choice, Combinations, CrateId, Space, Workspace};

/// What every trial of a package works with.
pub(super) struct Bench<'a, 's> {
    pub(super) workspace: &'a Workspace,
    pub(super) files: &'a Files<'a>,
    pub(super) expansions: &'a Expansions,
    pub(super) space: &'a Space<'s>,
    pub(super) levels: Levels<'a>,
}

/// What a trial is for.
#[derive(Default)]
pub(super) struct Errand {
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
    pub(super) goals: FxHashSet<Goal>,
    pub(super) passed_over: FxHashSet<Subject>,
    /// The questions that code under each condition helps to answer.
    pub(super) answers: Vec<(Condition, Vec<Question>)>,
    pub(super) bars: Vec<Condition>,
    /// The items that make or are bound by a promise, each with its file and offset.
    pub(super) promises: Vec<(Goal, (PathBuf, u32))>,
    pub(super) complaints: Vec<Complaint>,
    /// A hash of each thing that a check of it would report, count or find exempted.
    pub(super) facts: FxHashSet<u128>,
}

/// Code that has to be seen in each of its cells: an item to check, or what may come to hold one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub(super) krate: CrateKey,
    pub(super) condition: Condition,
    /// A hash of its place, if it is an item with promises.
    pub(super) item: Option<u128>,
}

/// A finding that would be reported.
pub(super) struct Complaint {
    pub(super) goal: Goal,
    /// A hash of the finding with each member that it lists, or else with its message.
    pub(super) causes: Vec<u128>,
}

/// A trial on one platform.
struct Run<'a, 'm, 's> {
    trial: &'a mut Trial,
    model: &'m Model<'m>,
    levels: Levels<'m>,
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

impl Bench<'_, '_> {
    pub(super) fn try_out(&self, choice: Choice, errand: &Errand) -> Trial {
        let (goals, passed_over, answers, bars, promises, complaints, facts) = Default::default();
        let (graphs, opened) = (self.space.graphs(&choice), errand.crates.clone());
        let mut trial = Trial {
            choice,
            opened,
            goals,
            passed_over,
            answers,
            bars,
            promises,
            complaints,
            facts,
        };
        for (platform, graph) in graphs.iter().enumerate() {
            let crates = Crates::new(self.workspace, graph, self.files).sharing(self.expansions);
            let model = &Model::new(crates);
            let translator = Translator::new(&model.crates, self.space, platform);
            let mut run = Run {
                trial: &mut trial,
                model,
                levels: self.levels,
                translator,
                answered: FxHashSet::default(),
                has_claims: false,
            };
            trace::with_tracing(|| {
                run.open(&errand.crates);
                run.check(&errand.idle);
                run.survey();
            });
        }
        trial
    }
}

impl Run<'_, '_, '_> {
    /// A dependency that no name leads into may still bar some of its features.
    fn open(&mut self, wanted: &FxHashSet<CrateKey>) {
        let crates = &self.model.crates;
        let checked = crates.pending().filter_map(|krate| crates.cargo_crate(krate));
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

    fn check(&mut self, idle: &FxHashSet<Subject>) {
        let (model, levels) = (self.model, self.levels);
        let is_on = move |rule: Rule, item: Item<'_>| levels.is_on(rule, item);
        let is_promised =
            move |rule: Rule, item: Item<'_>| !rule.is_suspicion() && is_on(rule, item);
        let mut goals = FxHashMap::default();
        for krate in model.crates.pending() {
            let root = model.item(ItemId { krate, index: 0 });
            self.trial.facts.insert(hash(&root.data.file.source.path));
            let suspects = Rule::ALL.iter().any(|&rule| rule.is_suspicion() && is_on(rule, root));
            for item in model.items(krate) {
                let relevance = Relevance::of(item);
                if relevance.has_markers() && self.passes_over(item, idle) {
                    continue;
                }
                let mut cx = Context::new(model, &is_promised, None);
                let ((), reads) = trace::record(|| {
                    relevance.check(&mut cx);
                    let drafts = cx.drafts.iter().map(|it| (it.finding.rule, model.item(it.owner)));
                    drafts.for_each(|(rule, owner)| _ = exemptions::is_exempt(rule, owner));
                });
                self.has_claims |= reads.iter().any(|input| matches!(input, Input::Claim(_)));
                // Suspicions ask for no trials beyond one that has the item.
                if suspects && item.as_impl().is_some() {
                    cx = Context::new(model, &is_on, None);
                    rules::check_item(&mut cx, item);
                }
                if relevance.has_markers() || !reads.is_empty() || !cx.drafts.is_empty() {
                    let place = relevance.has_markers().then(|| hash(item.place()));
                    let goal = self.goal(krate, item.data.guard, &relevance.narrow(&reads), place);
                    self.trial.facts.extend(place);
                    if let Some(goal) = goal.as_ref().filter(|_| relevance.is_promise()) {
                        let (file, offset, _) = item.place();
                        self.trial.promises.push((goal.clone(), (file.into(), offset)));
                    }

                    self.add_findings(cx, |_| goal.as_ref());
                    goals.extend(goal.map(|goal| (item.id, goal)));
                }
            }
            for problem in &model.crates.map(krate).problems {
                let mut cx = Context::new(model, &is_on, None);
                let ((), reads) = trace::record(|| rules::check_problem(&mut cx, problem));
                let goal = self.goal(krate, problem.guard, reads.iter(), None);
                self.add_findings(cx, |_| goal.as_ref());
            }
        }
        let mut cx = Context::new(model, &is_on, None);
        rules::check_rivals(&mut cx);
        self.add_findings(cx, |draft| goals.get(&draft.owner));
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

    fn add_findings<'g>(&mut self, cx: Context<'_>, goal: impl Fn(&Draft) -> Option<&'g Goal>) {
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
            let goal = goal(draft).filter(|_| is_reported).cloned();
            self.trial.complaints.extend(goal.map(|goal| Complaint { goal, causes }));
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
                self.goal(krate, Some(guard), [], None);
            }
            for &bar in &variation.bars {
                self.trial.bars.push(self.translator.condition(krate, Some(bar)));
            }
            for (input, guard) in &variation.answers {
                let condition = self.translator.condition(krate, Some(*guard));
                self.add_answers(std::slice::from_ref(input), condition);
            }
            for (inputs, guard, reads) in crates.answers_of_imports(krate) {
                let condition = self.translator.condition(krate, Some(guard));
                self.add_answers(&inputs, self.translator.reading(condition, reads.iter()));
            }
            self.survey_impls(krate);
        }
    }

    fn survey_impls(&mut self, krate: CrateId) {
        let whole = self.translator.condition(krate, None).presence;
        let is_member = self.model.crates.package(krate).is_some_and(|it| it.is_member);
        let is_checked = self.model.crates.is_checked(krate);
        for impl_ in self.model.impls(krate) {
            let condition = self.translator.condition(krate, impl_.data.guard);
            if condition.presence != whole || condition.factors.iter().any(|it| self.varies(it)) {
                let (inputs, reads) = trace::record(|| impl_.answers());
                self.add_answers(&inputs, self.translator.reading(condition.clone(), reads.iter()));
            }
            // Finding the trait of each impl in a dependency would open that one's dependencies.
            if is_checked || (is_member && (self.has_claims || !impl_.markers().valid.is_empty())) {
                let (claims, reads) = trace::record(|| rules::claims(impl_));
                self.add_answers(&claims, self.translator.reading(condition, reads.iter()));
            }
        }
    }

    /// Whether a factor is known to differ between combinations.
    fn varies(&self, factor: &Factor) -> bool {
        match factor {
            Factor::Among(set) => !set.is_all() && !set.is_empty(),
            Factor::Answer(question) => self.answered.contains(question),
        }
    }

    fn add_answers(&mut self, inputs: &[Input], condition: Condition) {
        if inputs.is_empty() || condition.presence.is_empty() {
            return;
        }
        let questions: Vec<_> =
            inputs.iter().filter_map(|it| self.translator.question(it)).collect();
        if !condition.presence.is_all() {
            self.answered.extend(&questions);
        }
        match self.trial.answers.last_mut() {
            Some((last, known)) if *last == condition => known.extend(questions),
            _ => self.trial.answers.push((condition, questions)),
        }
    }

    /// `None` for code that no combination has.
    fn goal<'i>(
        &mut self,
        krate: CrateId,
        guard: Option<GuardId>,
        inputs: impl IntoIterator<Item = &'i Input>,
        item: Option<u128>,
    ) -> Option<Goal> {
        let condition =
            Some(self.translator.condition(krate, guard)).filter(|it| !it.presence.is_empty())?;
        let goal = Goal {
            krate: self.translator.crate_key(krate)?,
            condition: self.translator.reading(condition, inputs),
            item,
        };
        self.trial.goals.insert(goal.clone());
        Some(goal)
    }
}
