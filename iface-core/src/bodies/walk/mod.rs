//! Follows the paths of a body for one question: where does it make the calls that a [`Goal`] wants?
//!
//! A walk is an abstract interpretation. It knows of each value where it came from (`origin`),
//! whether it is an error (`outcome`), and which closures and futures it carries (`work`). A helper
//! is walked once for each distinct set of such arguments, which gives its `summary`.
//!
//! A proof walks only the paths that have not yet made the call: one that makes it ends there, as
//! one that panics does. So whatever reaches an exit is a counterexample.

mod call;
mod control;
mod expr;
mod frame;
mod goal;
mod origin;
mod outcome;
mod pattern;
mod proof;
mod std_call;
mod summary;
mod survey;
mod value;
mod work;

pub(crate) use self::goal::{Call, Doubt, Goal, Interest, Lead};
pub(crate) use self::origin::{Fidelity, Origin, Source};
pub(crate) use self::proof::{Exit, ExitKind, Verdict, is_kept, prove};
use self::summary::Summaries;
use self::survey::Notes;
pub(crate) use self::survey::{Sighting, Survey, survey};
use self::work::Works;
use crate::items::Item;
use crate::resolve::Reason;
use crate::syntax::Span;
use crate::types::{Solver, Ty};

/// Expressions that one walk may evaluate, in all its helpers.
const MAX_STEPS: usize = 2_000_000;
/// Expressions and deferred work inside one another, through helpers too. Each takes stack.
const MAX_NESTING: usize = 8192;

/// What all the frames of one walk share.
struct Walker<'g, 'm> {
    goal: &'g dyn Goal<'m>,
    root: Item<'m>,
    /// Every type is put in the root's terms, so its bounds decide which impl applies.
    solver: Solver<'m>,
    /// What `Self` is in the root.
    own: Option<Ty>,
    mode: Mode,
    works: Works,
    summaries: Summaries,
    /// How often a path has made a wanted call, or the future of one.
    hits: usize,
    /// The first thing that was taken on trust.
    doubt: Option<Doubt>,
    notes: Notes,
    steps: usize,
    nesting: usize,
    /// A limit cut the walk short, so it shows nothing.
    is_exhausted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    /// As `Pessimistic`, but it enters no helper that it can do without. Most proofs end here.
    Shallow,
    /// What is in doubt does not make the call.
    Pessimistic,
    /// What is in doubt does.
    Optimistic,
    /// Asks only whether a closure or future is worth following, and leaves no record.
    Trial,
    /// Notes each wanted call, and goes on.
    Survey,
}

impl<'g, 'm> Walker<'g, 'm> {
    fn new(root: Item<'m>, goal: &'g dyn Goal<'m>, mode: Mode) -> Walker<'g, 'm> {
        let solver = root.solver().lenient();
        let own = root.generics().env.self_ty.as_ref().map(|ty| solver.normalized(&ty.erased()));
        let (works, summaries, notes) = Default::default();
        Walker {
            goal,
            root,
            solver,
            own,
            mode,
            works,
            summaries,
            hits: 0,
            doubt: None,
            notes,
            steps: 0,
            nesting: 0,
            is_exhausted: false,
        }
    }

    /// Whether the type is the root's `Self`, or a pointer to that.
    fn points_to_own(&self, ty: &Ty) -> bool {
        self.own.as_ref().is_some_and(|own| self.root.model.pointer_chain(ty).any(|it| it == own))
    }

    fn distrust(&mut self, function: Item<'m>, span: Span, reason: Reason) {
        if self.mode != Mode::Trial {
            self.doubt.get_or_insert(Doubt { reason, place: Some((function.id, span)) });
        }
    }

    /// Pays for one step deeper; `None` past a limit.
    fn descend(&mut self) -> Option<()> {
        self.steps += 1;
        self.is_exhausted |= self.steps > MAX_STEPS || self.nesting >= MAX_NESTING;
        (!self.is_exhausted).then(|| self.nesting += 1)
    }
}

impl Mode {
    fn trusts(self) -> bool {
        matches!(self, Mode::Optimistic | Mode::Trial)
    }
}
