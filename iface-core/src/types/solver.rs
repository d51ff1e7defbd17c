//! Whether a type implements a trait, and by which impl, as far as source shows it.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::pending::Pending;
use super::unify::Table;
use super::{Bound, Head, Substitution, Ty};
use crate::items::{Impl, Item, Model, Trait};
use crate::resolve::{ItemId, Reason};
use crate::workspace::CrateId;

/// Bounds and associated types that lead to further ones are followed this deep.
const MAX_DEPTH: usize = 16;
/// The bounds that one question may lead to.
const MAX_STEPS: usize = 1024;

/// The answer to a question that source can't always settle. The order is that of `or`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Answer {
    No,
    Unknown(Reason),
    Yes,
}

/// What makes a bound hold.
pub(crate) enum Selection<'m> {
    /// With the values of its parameters, and whether its own bounds are sure to hold.
    Impl(Impl<'m>, Substitution, Answer),
    /// A bound in scope, or one that the type itself carries.
    Assumed(Bound),
    /// The compiler or a derive of std's.
    Builtin(Answer),
    /// One of several things, until more is known of the types.
    Ambiguous(Answer),
    /// Nothing in view, but there may be impls that can't be seen.
    Hidden(Reason),
    None,
}

/// Answers questions about types as one item sees them, with its bounds.
pub(crate) struct Solver<'m> {
    pub(crate) model: &'m Model<'m>,
    pub(super) item: Item<'m>,
    pub(super) assumptions: &'m Assumptions,
    /// The code is taken to compile, so what can only forbid it, such as `Send`, is taken to hold.
    pub(super) is_lenient: bool,
    pub(super) table: RefCell<Table>,
    pub(super) pending: RefCell<Vec<Pending>>,
    /// Each adapter in a chain asks about the one before it more than once.
    selected: RefCell<FxHashMap<ClosedGoal, (Impl<'m>, Substitution)>>,
    /// The same for associated types, each of which may be that of the one before it.
    pub(super) projections: RefCell<FxHashMap<Ty, Ty>>,
    depth: Cell<usize>,
    steps: Cell<usize>,
}

/// A trait, its subject and its arguments, with no variable in them.
type ClosedGoal = (ItemId, Ty, Vec<Ty>);

/// An item's bounds with all that they imply.
pub(super) struct Assumptions {
    pub(super) bounds: Vec<Bound>,
    gaps: Vec<(Ty, Reason)>,
}

enum SelectionCandidate<'m> {
    Assumed(Bound),
    Impl(Impl<'m>),
}

impl<'m> Item<'m> {
    pub(crate) fn solver(self) -> Solver<'m> {
        let assumptions = self.memo(|| {
            let (bounds, gaps) = self.model.elaborate(self.generics().bounds.clone());
            Assumptions { bounds, gaps: [&gaps[..], &self.generics().gaps].concat() }
        });
        let (table, pending, selected, projections, depth, steps) = Default::default();
        Solver {
            model: self.model,
            item: self,
            assumptions,
            is_lenient: false,
            table,
            pending,
            selected,
            projections,
            depth,
            steps,
        }
    }
}

impl Selection<'_> {
    pub(crate) fn answer(&self) -> Answer {
        match *self {
            Selection::Impl(_, _, answer)
            | Selection::Builtin(answer)
            | Selection::Ambiguous(answer) => answer,
            Selection::Assumed(_) => Answer::Yes,
            Selection::Hidden(reason) => Answer::Unknown(reason),
            Selection::None => Answer::No,
        }
    }
}

impl<'m> Solver<'m> {
    /// For code that exists, and so compiles.
    pub(crate) fn lenient(self) -> Solver<'m> {
        Solver { is_lenient: true, ..self }
    }

    pub(crate) fn fresh(&self) -> Ty {
        self.table.borrow_mut().fresh()
    }

    pub(crate) fn fresh_number(&self, is_float: bool) -> Ty {
        self.table.borrow_mut().fresh_number(is_float)
    }

    pub(crate) fn unify(&self, a: &Ty, b: &Ty) -> bool {
        self.table.borrow_mut().unify(a, b)
    }

    /// Whether the types could be equal. It binds nothing.
    pub(crate) fn could_unify(&self, a: &Ty, b: &Ty) -> bool {
        self.probe(|| self.unify(a, b))
    }

    /// The type as far as it is known by now.
    pub(crate) fn resolved(&self, ty: &Ty) -> Ty {
        self.table.borrow().resolved(ty)
    }

    /// The same, once a number that nothing has decided takes its usual type.
    pub(crate) fn with_fallback(&self, ty: &Ty) -> Ty {
        let (table, ty) = (self.table.borrow(), self.resolved(ty));
        if ty.is_closed() { ty } else { ty.map(&mut |part| table.fallback(&part).unwrap_or(part)) }
    }

    /// A variable for each of these parameters.
    pub(crate) fn fresh_values(&self, parameters: &[Head]) -> Substitution {
        parameters.iter().map(|&parameter| (parameter, self.fresh())).collect()
    }

    /// `ty: Trait`, with any arguments.
    pub(crate) fn any_bound(&self, ty: &Ty, trait_: Trait<'m>) -> Bound {
        let args = trait_.generics().parameters.iter().skip(1).map(|_| self.fresh());
        Bound::new(ty.clone(), trait_.id, args.collect())
    }

    /// With any generic arguments of the trait.
    pub(crate) fn implements(&self, ty: &Ty, trait_: Trait<'m>) -> Answer {
        self.probe(|| self.select(&self.any_bound(&self.normalized(&ty.erased()), trait_)).answer())
    }

    /// Whether the type is sure to implement the trait of std at a path such as `marker::Unpin`.
    pub(crate) fn has_std_trait(&self, ty: &Ty, path: &str) -> bool {
        self.model.std_trait(path).is_some_and(|trait_| self.implements(ty, trait_) == Answer::Yes)
    }

    /// Whether the bound holds. What only one impl allows is learnt of its variables.
    pub(crate) fn holds(&self, goal: &Bound) -> Answer {
        let goal = goal.map(|ty| self.normalized(ty));
        let selection = self.select(&goal);
        if selection.answer() == Answer::No || matches!(selection, Selection::Ambiguous(_)) {
            return selection.answer();
        }
        let is_met = |(name, wanted): &(_, Ty)| {
            self.associated_type(&goal, &selection, *name).is_none_or(|ty| self.unify(&ty, wanted))
        };
        if goal.bindings.iter().all(is_met) { selection.answer() } else { Answer::No }
    }

    /// Finds what makes a normalised bound hold, its bindings aside.
    pub(crate) fn select(&self, goal: &Bound) -> Selection<'m> {
        let goal = goal.map(|ty| self.resolved(ty));
        let key = (self.model.crates.takes_shortcuts()
            && goal.subject.is_closed()
            && goal.args.iter().all(Ty::is_closed))
        .then(|| (goal.trait_, goal.subject.clone(), goal.args.clone()));
        if let Some((impl_, values)) =
            key.as_ref().and_then(|key| self.selected.borrow().get(key).cloned())
        {
            return Selection::Impl(impl_, values, Answer::Yes);
        }
        let selection = self
            .nested(|| self.select_resolved(&goal))
            .unwrap_or_else(|reason| Selection::Ambiguous(Answer::Unknown(reason)));
        if let (Some(key), Selection::Impl(impl_, values, Answer::Yes)) = (key, &selection) {
            let values: Substitution =
                values.iter().map(|(parameter, ty)| (*parameter, self.resolved(ty))).collect();
            if values.iter().all(|(_, ty)| ty.is_closed()) {
                self.selected.borrow_mut().insert(key, (*impl_, values));
            }
        }
        selection
    }

    /// The impls of the trait whose type covers `ty`, whatever their bounds, each with the values
    /// of its parameters.
    pub(crate) fn impls_for(&self, ty: &Ty, trait_: Trait<'m>) -> Vec<(Impl<'m>, Substitution)> {
        let matching = |impl_: Impl<'m>| {
            let mut values = Substitution::new();
            impl_.self_ty().matches(impl_.id, ty, &mut values).then_some((impl_, values))
        };
        self.impls_in_reach(&Bound::new(ty.clone(), trait_.id, Vec::new()))
            .filter_map(matching)
            .collect()
    }

    /// Why `ty` may have an impl of the trait that was not seen.
    pub(crate) fn hidden_impls(&self, ty: &Ty, trait_: Trait<'m>) -> Option<Reason> {
        let model = self.model;
        let of_type = || match ty.head {
            // A macro that only adds items gives no impl to a type that does not ask for it.
            Head::Adt(id) if !model.crates.is_std(id.krate) => model
                .item(id)
                .may_have_generated(Some(trait_.name()))
                .or_else(|| trait_.own_rewriting_attribute()),
            _ => trait_.own_opaque_attribute(),
        };
        let in_crate = |krate: CrateId| {
            let mut blanket = model.impls_for_head(trait_, krate, None, None);
            let of_unknown_type = blanket.find_map(|impl_| impl_.self_ty().unknown_part());
            let mut unknown = model.impls_of_unknown(trait_.name(), krate);
            of_unknown_type.or_else(|| unknown.next()?.trait_()?.err())
        };
        let crates = self.crates_for(&Bound::new(ty.clone(), trait_.id, Vec::new()));
        let unknown = matches!(ty.head, Head::Unknown(..)).then(|| ty.unknown_part()).flatten();
        (unknown.or_else(of_type)).or(model.crates.map(trait_.krate()).gap).or_else(|| {
            crates.into_iter().filter(|&krate| !model.crates.is_std(krate)).find_map(in_crate)
        })
    }

    /// The bounds in scope on a type and those that it carries itself, with all that they imply,
    /// and why there may be more.
    pub(crate) fn bounds_of(&self, ty: &Ty) -> (Vec<Bound>, Option<Reason>) {
        let is_on_it = |subject: &Ty| subject.head == ty.head && self.could_unify(subject, ty);
        let assumed = self.assumptions.bounds.iter().filter(|bound| is_on_it(&bound.subject));
        let mut bounds: Vec<Bound> = assumed.cloned().collect();
        let mut gap =
            self.assumptions.gaps.iter().find(|(subject, _)| is_on_it(subject)).map(|gap| gap.1);
        let terms = match ty.head {
            Head::Dyn | Head::Impl => ty.args.to_vec(),
            Head::Projection(_) => self.declared_bounds(ty),
            _ => return (bounds, gap),
        };
        gap = gap.or(terms.iter().filter(|term| term.args.is_empty()).find_map(Ty::unknown_part));
        let (own, gaps) = self
            .model
            .elaborate(terms.iter().filter_map(|term| Bound::from_term(ty, term)).collect());
        bounds.extend(own);
        (bounds, gap.or(gaps.first().map(|gap| gap.1)))
    }

    /// The impl for every type that makes an assumed bound hold, as that of an extension trait does.
    /// Coherence leaves room for no other.
    pub(super) fn blanket_impl(&self, goal: &Bound) -> Option<(Impl<'m>, Substitution)> {
        let is_blanket = |impl_: &Impl<'m>| matches!(impl_.head(), Head::Parameter(..));
        match self.choose(
            goal,
            self.impls_in_reach(goal).filter(is_blanket).map(SelectionCandidate::Impl),
        )? {
            Selection::Impl(impl_, values, Answer::Yes) => Some((impl_, values)),
            _ => None,
        }
    }

    /// The impl for every type that fits the goal, whatever its bounds.
    pub(super) fn possible_blanket_impl(&self, goal: &Bound) -> Option<(Impl<'m>, Substitution)> {
        let mut blanket =
            self.impls_in_reach(goal).filter(|impl_| matches!(impl_.head(), Head::Parameter(..)));
        blanket.find_map(|impl_| Some((impl_, self.fit(goal, &SelectionCandidate::Impl(impl_))?)))
    }

    /// Runs a question without keeping what it learns.
    pub(crate) fn probe<T>(&self, ask: impl FnOnce() -> T) -> T {
        let (snapshot, pending) = (self.table.borrow().snapshot(), self.pending.take());
        let answer = ask();
        self.table.borrow_mut().roll_back(snapshot);
        self.pending.replace(pending);
        answer
    }

    /// Runs a question that another has led to, within the limits.
    pub(super) fn nested<T>(&self, ask: impl FnOnce() -> T) -> Result<T, Reason> {
        let depth = self.depth.get();
        self.steps.set(if depth == 0 { 0 } else { self.steps.get() + 1 });
        if depth == MAX_DEPTH || self.steps.get() > MAX_STEPS {
            return Err(Reason::new("bounds lead to one another past the limit of depth"));
        }
        self.depth.set(depth + 1);
        let answer = ask();
        self.depth.set(depth);
        Ok(answer)
    }

    fn select_resolved(&self, goal: &Bound) -> Selection<'m> {
        let (subject, trait_) = (&goal.subject, Trait(self.model.item(goal.trait_)));
        if self.is_lenient && self.only_forbids(trait_) {
            return Selection::Builtin(Answer::Yes);
        }
        match subject.head {
            Head::Unknown(_, reason) => return Selection::Hidden(reason),
            Head::Infer(_) => return Selection::Ambiguous(Answer::Unknown(Reason::not_inferred())),
            _ => {}
        }
        let (mut assumed, gap) = self.bounds_of(subject);
        assumed.retain(|bound| bound.trait_ == goal.trait_);
        if let Some(selection) =
            self.choose(goal, assumed.into_iter().map(SelectionCandidate::Assumed))
        {
            return selection;
        }
        let chosen = || self.choose(goal, self.impls_in_reach(goal).map(SelectionCandidate::Impl));
        if let Some(selection) = self.builtin(goal).map(Selection::Builtin).or_else(chosen) {
            return selection;
        }
        if let Some(answer) = self.without_impl(goal) {
            return Selection::Builtin(answer);
        }
        let hidden = || self.hidden_impls(subject, trait_).filter(|_| !subject.is_abstract());
        gap.or_else(hidden).map_or(Selection::None, Selection::Hidden)
    }

    /// `None` when no candidate applies.
    fn choose(
        &self,
        goal: &Bound,
        candidates: impl Iterator<Item = SelectionCandidate<'m>>,
    ) -> Option<Selection<'m>> {
        let mut others = candidates.filter(|it| self.probe(|| self.fit(goal, it).is_some())).fuse();
        let mut fitting = Vec::from_iter(others.by_ref().take(2));
        if let [SelectionCandidate::Assumed(_), ..] = fitting[..] {
            fitting.extend(others.by_ref());
        }
        // One bound may be in scope twice, by way of two subtraits.
        if let [SelectionCandidate::Assumed(first), rest @ ..] = &mut fitting[..]
            && rest
                .iter()
                .all(|it| matches!(it, SelectionCandidate::Assumed(it) if it.args == first.args))
        {
            for other in rest {
                if let SelectionCandidate::Assumed(other) = other {
                    first.bindings.append(&mut other.bindings);
                }
            }
            fitting.truncate(1);
        }
        if fitting.len() > 1 {
            let (mut answers, mut sure) = (Vec::new(), 0);
            for candidate in std::mem::take(&mut fitting).into_iter().chain(others) {
                let answer = self.probe(|| self.confirm(goal, &candidate).answer());
                sure += usize::from(answer == Answer::Yes);
                // `Error: From<_>` may have thousands more.
                if sure == 2 {
                    return Some(Selection::Ambiguous(Answer::Yes));
                }
                answers.push(answer);
                fitting.push(candidate);
            }
            let best = answers.iter().copied().max().filter(|&best| best != Answer::No)?;
            let is_settled =
                !goal.term().any(&|it| matches!(it.head, Head::Infer(_) | Head::Unknown(..)));
            let rivals =
                answers.iter().filter(|&&it| it == best || (it != Answer::No && !is_settled));
            if rivals.count() > 1 {
                return Some(Selection::Ambiguous(best));
            }
            fitting = vec![fitting.swap_remove(answers.iter().position(|&it| it == best)?)];
        }
        let snapshot = self.table.borrow().snapshot();
        let selection = self.confirm(goal, fitting.first()?);
        if selection.answer() == Answer::No {
            self.table.borrow_mut().roll_back(snapshot);
            return None;
        }
        Some(selection)
    }

    /// Makes the candidate's type and arguments the goal's, and returns an impl's values.
    fn fit(&self, goal: &Bound, candidate: &SelectionCandidate<'m>) -> Option<Substitution> {
        let (bound, values) = match candidate {
            SelectionCandidate::Assumed(bound) => (bound, Substitution::new()),
            SelectionCandidate::Impl(impl_) => {
                let generics = impl_.generics();
                (generics.implemented.as_ref()?, self.fresh_values(&generics.parameters))
            }
        };
        let own = std::iter::once(&bound.subject).chain(&bound.args);
        let mut pairs = own.zip(std::iter::once(&goal.subject).chain(&goal.args));
        // An impl for a type that is unknown would fit everything.
        let is_known = !matches!(bound.subject.head, Head::Unknown(..));
        let fits = |(own, wanted): (&Ty, &Ty)| {
            self.unify(&self.normalized(&own.substitute(&values)), wanted)
        };
        (is_known && pairs.all(fits)).then_some(values)
    }

    fn confirm(&self, goal: &Bound, candidate: &SelectionCandidate<'m>) -> Selection<'m> {
        match (self.fit(goal, candidate), candidate) {
            (None, _) => Selection::None,
            (Some(_), SelectionCandidate::Assumed(bound)) => Selection::Assumed(bound.clone()),
            (Some(values), &SelectionCandidate::Impl(impl_)) => {
                let answer = self.bounds_hold(*impl_, &values);
                Selection::Impl(impl_, values, answer)
            }
        }
    }

    /// Whether an impl's bounds hold for these values of its parameters.
    pub(super) fn bounds_hold(&self, impl_: Item<'m>, values: &Substitution) -> Answer {
        let generics = impl_.generics();
        let is_too_large = |(parameter, value): &(Head, Ty)| {
            !generics.maybe_unsized.iter().any(|it| it.head == *parameter)
                && self.is_maybe_unsized(&self.resolved(value))
        };
        if values.iter().any(is_too_large) {
            return Answer::No;
        }
        let mut answer = generics.gaps.first().map_or(Answer::Yes, |gap| Answer::Unknown(gap.1));
        // A later bound may settle the variable that an earlier one waits for.
        let mut bounds: Vec<Bound> =
            generics.bounds.iter().map(|it| it.map(|ty| ty.substitute(values))).collect();
        bounds.sort_by_key(|bound| {
            matches!(self.resolved(&bound.subject).head, Head::Infer(_) | Head::Projection(_))
        });
        for bound in bounds {
            let holds = self.holds(&bound);
            match holds {
                Answer::No => return holds,
                Answer::Unknown(_) if self.is_lenient && !bound.bindings.is_empty() => {
                    self.require(bound)
                }
                _ => {}
            }
            answer = answer.min(holds);
        }
        answer
    }

    fn impls_in_reach(&self, goal: &Bound) -> impl Iterator<Item = Impl<'m>> + use<'m> {
        let (model, head) = (self.model, goal.subject.head);
        let argument = goal.args.first().and_then(|argument| argument.head.adt());
        let trait_ = Trait(model.item(goal.trait_));
        self.crates_for(goal).into_iter().flat_map(move |krate| {
            [Some(head), None]
                .into_iter()
                .flat_map(move |head| model.impls_for_head(trait_, krate, head, argument))
        })
    }

    /// Coherence puts an impl with its trait, its type, or an argument of either.
    fn crates_for(&self, goal: &Bound) -> Vec<CrateId> {
        let trait_ = Trait(self.model.item(goal.trait_));
        let mut crates = Vec::new();
        for ty in std::iter::once(&goal.subject).chain(&goal.args) {
            let pointee = self.model.pointee(ty);
            match (pointee.head, pointee.args.first().map(|first| first.head)) {
                (Head::Adt(id), _) | (Head::Dyn, Some(Head::Trait(id))) => crates.push(id.krate),
                (Head::Infer(_), _) => crates.push(self.item.krate()),
                _ => {}
            }
        }
        // Dependencies come first, so an earlier crate has never heard of the trait.
        crates.retain(|&krate| {
            !self.model.crates.is_std(krate) && (trait_.is_std() || krate > trait_.krate())
        });
        crates.extend(self.model.home_of_impls(trait_));
        crates.sort();
        crates.dedup();
        crates
    }
}

impl Reason {
    pub(crate) fn not_inferred() -> Reason {
        Reason::new("the type of a value can't be inferred")
    }
}
