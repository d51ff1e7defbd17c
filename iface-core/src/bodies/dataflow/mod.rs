//! Follows values and paths through a function's graph, and through the helpers that it calls.
//!
//! ```ignore
//! fn flush(&mut self) { if self.dirty { self.sync() } }
//! fn sync(&mut self) { self.inner.flush() }
//! ```
//!
//! A [survey](Analysis::survey) of `flush` finds one call, of `flush` on the place `self.inner`. A
//! [proof](Analysis::prove) that every path makes it fails at the missing `else`.
//!
//! Both are one abstract interpretation. It knows of each value where it came from (`origin`),
//! whether it is an error or empty (`outcome`), and which closures and futures it carries (`thunk`).
//! A helper is surveyed once for each set of such arguments, and every later survey and proof of
//! the same [`Analysis`] reads that `summary`.

mod absence;
mod argument;
mod branch;
mod budget;
mod call;
mod effect;
mod frame;
mod future;
mod goal;
mod helper;
mod iterator;
mod origin;
mod outcome;
mod plan;
mod proof;
mod state;
mod statement;
mod summary;
mod survey;
mod thunk;
mod value;

pub(crate) use self::goal::{Call, Doubt, Goal, Interest, Lead};
pub(crate) use self::origin::{AccessPath, Fidelity, Origin, Source};
use self::proof::Attempt;
pub(crate) use self::proof::{Exit, Paths, Proof, Question, Verdict, prove};
use self::summary::Summaries;
use self::survey::CallSites;
pub(crate) use self::survey::{CallSite, Survey, survey};
use self::thunk::Thunks;
use crate::items::Item;
use crate::resolve::Reason;
use crate::types::{Instance, Solver, Ty, TypeFlags};

/// Statements that one survey or one attempt at a proof may evaluate, in all its helpers.
const MAX_STEPS: usize = 4_000_000;
/// Closures, futures and iterators inside one another. Each takes stack.
const MAX_NESTING: usize = 1024;
/// A larger type goes through the solver, which holds it to the limit of size.
const PLAIN_SIZE: usize = 64;

/// Answers questions about the functions of one trait or impl, with one [`Goal`].
pub(crate) struct Analysis<'g, 'm> {
    goal: &'g dyn Goal<'m>,
    /// The function that the present question is about.
    root: Item<'m>,
    /// Every type is put in the root's terms, so its bounds decide which impl applies.
    solver: Solver<'m>,
    /// What `Self` is in the root.
    own: Option<Ty>,
    thunks: Thunks,
    calls: CallSites,
    summaries: Summaries,
    attempt: Attempt<'g>,
    steps: usize,
    nesting: usize,
    /// A limit cut the present question short, so it shows nothing.
    is_exhausted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    /// Notes each call that the goal cares for, and goes on.
    Survey,
    /// As `Pessimistic`, but it enters no helper that it can do without. Most proofs end here.
    Shallow,
    /// Ends each path at a wanted call. What is in doubt is no such call.
    Pessimistic,
    /// The same, but what is in doubt is one.
    Optimistic,
}

impl<'g, 'm> Analysis<'g, 'm> {
    /// `root` is any of the functions that will be asked about.
    pub(crate) fn new(root: Item<'m>, goal: &'g dyn Goal<'m>) -> Analysis<'g, 'm> {
        let solver = root.solver().lenient();
        let own = root.generics().env.self_ty.as_ref().map(|ty| solver.normalized(&ty.erased()));
        Analysis {
            goal,
            root,
            solver,
            own,
            thunks: Thunks::default(),
            calls: CallSites::default(),
            summaries: Summaries::default(),
            attempt: Attempt::default(),
            steps: 0,
            nesting: 0,
            is_exhausted: false,
        }
    }

    fn start(&mut self, root: Item<'m>) {
        if root != self.root {
            (self.root, self.solver) = (root, root.solver().lenient());
        }
        (self.steps, self.is_exhausted) = (0, false);
        self.summaries.budget = Default::default();
    }

    fn check_limits(&self) -> Result<(), Reason> {
        match self.is_exhausted {
            true => Err(Reason::new("following its calls goes past the limit of size")),
            false => Ok(()),
        }
    }

    /// Pays for one step; `None` past a limit.
    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        self.is_exhausted |= self.steps > MAX_STEPS || self.nesting >= MAX_NESTING;
        (!self.is_exhausted).then_some(())
    }

    /// Whether the type is the root's `Self`, or a pointer to that.
    fn points_to_own(&self, ty: &Ty) -> bool {
        self.own.as_ref().is_some_and(|own| self.root.model.pointer_chain(ty).any(|it| it == own))
    }

    /// A type of some function, for one instance of it.
    fn instantiated(&self, ty: &Ty, instance: &Instance) -> Ty {
        if instance.values.is_empty() {
            return ty.clone();
        }
        let ty = ty.substitute(&instance.values);
        if ty.size() <= PLAIN_SIZE && !ty.has(TypeFlags::PROJECTION) {
            return ty;
        }
        self.solver.probe(|| self.solver.settled(&self.solver.normalized(&ty)))
    }
}
