//! Parts the paths at a test, and tells each side what the test has shown.

use super::Mode;
use super::absence::Shown;
use super::frame::Frame;
use super::outcome::Outcomes;
use super::state::State;
use super::value::Value;
use crate::bodies::mir::{Projection, Property, Test};
use crate::syntax::Name;

/// The paths on which a test holds, and those on which it fails.
pub(super) type Split<T> = (Option<T>, Option<T>);

impl Frame<'_, '_, '_> {
    pub(super) fn test(&mut self, test: &Test) -> Split<State> {
        let (place, property) = match *test {
            Test::Is(ref place, property) => (place, property),
            Test::Compiled(reason, id) if self.mode != Mode::Survey => {
                // A skip is certain only if the code does not mend it.
                let is_left_out = self.doubt(self.span(id), reason).is_some();
                return (Some(self.state.clone()), is_left_out.then(|| self.state.clone()));
            }
            Test::Compiled(..) | Test::Unknown => {
                return (Some(self.state.clone()), Some(self.state.clone()));
            }
        };
        let whole = self.local(place.local);
        let (holds, fails) = self.split(&whole, &place.projections, property);
        let refined = |(mut state, narrowed): (State, Value)| {
            if narrowed != whole {
                state.refine(place.local, narrowed);
            }
            state
        };
        (holds.map(refined), fails.map(refined))
    }

    /// Tests the part of a value at these projections. Each side comes with what the value is there.
    pub(super) fn split(
        &mut self,
        whole: &Value,
        projections: &[Projection],
        property: Property,
    ) -> Split<(State, Value)> {
        let part = projections.iter().fold(whole.clone(), |value, &it| value.project(it));
        let by_name = |name| (Some(Shown::Variant(name)), Some(Shown::OtherVariantThan(name)));
        let any = (Outcomes::ANY, Outcomes::ANY);
        let (variant, outcomes, shown) = match property {
            Property::StdVariant(name) if let Some(outcomes) = Outcomes::by_variant(&name) => {
                let shown = match name.as_str() {
                    "Some" => (None, Some(Shown::Empty)),
                    "None" => (Some(Shown::Empty), None),
                    _ if part.origin.is_place() => by_name(name),
                    _ => (None, None),
                };
                (None, outcomes, shown)
            }
            Property::Variant(name) | Property::StdVariant(name) => {
                (Some(name), any, by_name(name))
            }
            Property::HasElement => {
                (None, (Outcomes::NOT_EMPTY, Outcomes::EMPTY), (None, Some(Shown::Empty)))
            }
            Property::Failed => {
                (None, (Outcomes::ERROR, Outcomes::ANY - Outcomes::ERROR), (None, None))
            }
            Property::True => (Some(Name::new("true")), any, (None, None)),
        };
        let known = variant.zip(part.variant).map(|(tested, own)| tested == own);
        let mut side = |holds: bool, kept: Outcomes, shown: Option<Shown>| {
            let narrowed = whole.narrowed(projections, kept).filter(|_| known != Some(!holds))?;
            let state = match shown {
                Some(shown) => self.learn(self.state.clone(), &part.origin, shown)?,
                None => self.state.clone(),
            };
            Some((state, narrowed))
        };
        (side(true, outcomes.0, shown.0), side(false, outcomes.1, shown.1))
    }
}
