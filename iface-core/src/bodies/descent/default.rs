//! The visits that a trait's default makes.

use super::place::Place;
use crate::bodies::hir::{ExprId, Opaque};
use crate::bodies::{Call, Fidelity, Goal, Interest, Lead, Origin, Sighting, Source, survey};
use crate::diagnostics::Location;
use crate::items::{Item, Member};
use crate::resolve::ItemId;
use crate::types::{Head, Ty};

/// Methods that hand their whole node on to one another are followed this far.
const MAX_HANDOVERS: usize = 3;

/// A part of a node that a default gives to a method of the visitor.
#[derive(Clone)]
pub(crate) struct Child<'m> {
    pub(crate) place: Place,
    pub(crate) method: Member<'m>,
    /// Its place among the inputs of `method`.
    pub(super) position: usize,
    /// Not so when it comes from an accessor, and `place` is only somewhere around it.
    pub(super) is_placed: bool,
    site: (ItemId, ExprId),
}

/// Wants the calls of a trait's methods on `self`.
struct Visits<'m>(Item<'m>);

impl<'m> Member<'m> {
    /// The trait's methods that the default of this one calls on `self`, itself or through helpers.
    pub(crate) fn default_callees(self) -> impl Iterator<Item = Member<'m>> {
        self.default_visits().iter().filter_map(move |visit| self.callee_of(visit))
    }

    /// The parts of its parameters that the default of a trait's method visits.
    pub(crate) fn children(self) -> Vec<Child<'m>> {
        self.children_within(MAX_HANDOVERS)
    }

    fn children_within(self, handovers: usize) -> Vec<Child<'m>> {
        let mut children = Vec::new();
        for visit in self.default_visits() {
            let Some(method) = self.callee_of(visit) else { continue };
            if let Some(child) = self.child(visit, method) {
                children.push(child);
            } else if let Some(handovers) = handovers.checked_sub(1)
                && visit.origins.iter().any(|origin| origin.as_parameter().is_some())
            {
                children.extend(method.children_within(handovers).into_iter().filter_map(|it| {
                    let parameter = visit.origins.get(it.place.parameter)?.as_parameter()?;
                    Some(Child { place: Place { parameter, ..it.place }, ..it })
                }));
            }
        }
        children
    }

    fn child(self, visit: &Sighting, method: Member<'m>) -> Option<Child<'m>> {
        let is_part = |&(position, origin): &(usize, &Origin)| {
            let is_node = |ty: &Ty| self.may_be_node(ty);
            origin.as_parameter().is_none()
                && method.generics().inputs.get(position).is_some_and(|ty| ty.any(&is_node))
        };
        let mut parts = visit.origins.iter().enumerate().filter(is_part);
        let (position, parameter, fields) = parts.find_map(|(position, origin)| {
            let Source::Parameter(parameter) = origin.source else { return None };
            Some((position, parameter, origin.fields.clone()))
        })?;
        let node = self.model.pointee(self.generics().inputs.get(parameter)?);
        let is_placed = !fields.is_empty() || !self.may_be_node(node);
        let place = Place { parameter, fields };
        Some(Child { place, method, position, is_placed, site: visit.place })
    }

    /// Whether the type is anything but one of std's or the language's.
    fn may_be_node(self, ty: &Ty) -> bool {
        match ty.head {
            Head::Adt(id) => !self.model.crates.is_std(id.krate),
            _ => ty.is_abstract(),
        }
    }

    fn default_visits(self) -> &'m [Sighting] {
        struct DefaultVisits(Vec<Sighting>);
        let work_out = || {
            let may_visit = self.data.ast.body().is_some_and(|body| body.mentions_self);
            let visits = (may_visit && self.has_receiver())
                .then(|| survey(*self, &Visits(self.owner)).sightings);
            DefaultVisits(visits.into_iter().flatten().filter(|visit| visit.may_run).collect())
        };
        &self.memo(work_out).0
    }

    fn callee_of(self, visit: &Sighting) -> Option<Member<'m>> {
        self.model.item(visit.instance.as_ref()?.function).as_member()
    }
}

impl<'m> Child<'m> {
    /// The children that a visit of this one leads to, each at its place in the outer node.
    pub(super) fn children(&self) -> Vec<Child<'m>> {
        let inner = self.method.children().into_iter();
        let inside = |mut child: Child<'m>| {
            child.place.parameter = self.place.parameter;
            child.place.fields.splice(..0, self.place.fields.iter().copied());
            child
        };
        inner.filter(|child| child.place.parameter == self.position).map(inside).collect()
    }

    /// Whether a function outside the trait visits it, as `walk_expr` does.
    pub(crate) fn is_walked(&self) -> bool {
        let caller = self.method.model.item(self.site.0).as_member();
        caller.is_none_or(|caller| caller.owner != self.method.owner)
    }

    /// Where the default visits it.
    pub(crate) fn location(&self) -> Option<Location> {
        let caller = self.method.model.item(self.site.0);
        Some(caller.locate(caller.typed_body().ok()?.body.span(self.site.1)))
    }
}

impl<'m> Goal<'m> for Visits<'m> {
    fn judge(&self, call: &Call<'_, 'm>) -> Interest {
        let method = call.function().and_then(Item::as_member);
        let is_visit = method.is_some_and(|it| it.owner == self.0 && it.has_receiver())
            && call.origins.first().is_some_and(is_self);
        if is_visit { Interest::Sure } else { Interest::None }
    }

    fn lead(&self, call: &Call<'_, 'm>, _: Item<'m>) -> Lead {
        if call.origins.iter().any(is_self) { Lead::Strong } else { Lead::None }
    }

    fn may_hide_in(&self, _: &Opaque) -> bool {
        false
    }
}

fn is_self(origin: &Origin) -> bool {
    origin.as_self() != Fidelity::Derived
}
