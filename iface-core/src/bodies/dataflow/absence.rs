//! Tells the paths on which a wrapper holds nothing to call.
//!
//! ```ignore
//! match self { Some(inner) => inner.flush(), None => {} }
//! ```
//!
//! The second arm skips no call, as `self` has no element there.

use super::frame::Frame;
use super::outcome::Outcomes;
use super::state::State;
use super::summary::Node;
use super::value::{Results, Value};
use super::{AccessPath, Fidelity, Mode, Origin};
use crate::bodies::mir::Projection;
use crate::syntax::Name;

/// What a branch has shown of a place.
#[derive(Clone, Copy)]
pub(super) enum Shown {
    Empty,
    Variant(Name),
    OtherVariantThan(Name),
}

impl Shown {
    /// Whether nothing can then be found by this projection.
    fn rules_out(self, projection: Projection) -> bool {
        match self {
            Shown::Empty => projection == Projection::Element,
            Shown::Variant(variant) => projection.variant().is_some_and(|it| it != variant),
            Shown::OtherVariantThan(variant) => projection.variant() == Some(variant),
        }
    }
}

impl Frame<'_, '_, '_> {
    /// The state with what was shown of the value from `origin`. In a proof, the paths end there
    /// once no target is left.
    pub(super) fn learn(
        &mut self,
        mut state: State,
        origin: &Origin,
        shown: Shown,
    ) -> Option<State> {
        // Of a choice among variants, the places that were not chosen are not there either.
        let paths = origin.paths();
        let is_by_variant = || paths.len() > 1 && AccessPath::are_exclusive(paths.iter());
        let is_whole = origin.fidelity <= Fidelity::View && (!origin.is_choice || is_by_variant());
        if !origin.is_reached() || !is_whole {
            return Some(state);
        }
        let is_absent = |AccessPath(target): &AccessPath| {
            let mut rests = paths.iter().filter_map(|it| target.strip_prefix(&it.0[..]));
            rests.any(|rest| rest.first().is_some_and(|&next| shown.rules_out(next)))
        };
        let (targets, known) = (self.targets(), state.absent.len());
        for at in (0..targets.len()).filter(|&at| is_absent(&targets[at])) {
            if !state.absent.contains(&at) {
                state.absent.push(at);
            }
        }
        if state.absent.len() > known {
            self.record(Node::Absence, Default::default());
        }
        (self.mode == Mode::Survey || !self.holds_nothing(&state)).then_some(state)
    }

    /// The value, as the present paths give it. Where nothing is wrapped, a result of the wrapper's
    /// own replaces none.
    pub(super) fn given(&self, mut value: Value) -> Value {
        if self.holds_nothing(&self.state) {
            value.results = Results { others: Outcomes::NEVER, ..Results::default() };
        }
        value
    }

    fn holds_nothing(&self, state: &State) -> bool {
        !state.absent.is_empty() && state.absent.len() == self.targets().len()
    }

    fn targets(&self) -> &[AccessPath] {
        match self.mode {
            Mode::Survey => self.analysis.goal.targets(),
            _ => &self.analysis.attempt.question.targets,
        }
    }
}
