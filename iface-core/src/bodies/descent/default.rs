//! The visits that a trait's default makes.

use rustc_hash::FxHashSet;

use super::place::NodePlace;
use crate::bodies::hir::ExprId;
use crate::bodies::{Call, CallSite, Goal, Interest, Lead, Origin, Source, survey};
use crate::diagnostics::Location;
use crate::items::{Item, Member};
use crate::resolve::ItemId;
use crate::types::{Head, Ty};

/// Methods that hand their whole node on to one another are followed this far.
const MAX_HANDOVERS: usize = 3;

/// A part of a node that a default gives to a method of the visitor.
#[derive(Clone)]
pub(crate) struct Child<'m> {
    pub(crate) place: NodePlace,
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
        self.children_within(MAX_HANDOVERS, &mut FxHashSet::from_iter([self.id]))
    }

    fn children_within(self, handovers: usize, seen: &mut FxHashSet<ItemId>) -> Vec<Child<'m>> {
        let mut children = Vec::new();
        for visit in self.default_visits() {
            let Some(method) = self.callee_of(visit) else { continue };
            if let Some(child) = self.child(visit, method) {
                children.push(child);
            } else if handovers > 0
                && visit.origins.iter().any(|origin| origin.as_parameter().is_some())
                && seen.insert(method.id)
            {
                let inner = method.children_within(handovers - 1, seen);
                children.extend(inner.into_iter().filter_map(|child| {
                    let parameter = visit.origins.get(child.place.parameter)?.as_parameter()?;
                    Some(Child { place: NodePlace { parameter, ..child.place }, ..child })
                }));
            }
        }
        children
    }

    fn child(self, visit: &CallSite, method: Member<'m>) -> Option<Child<'m>> {
        let is_part = |&(position, origin): &(usize, &Origin)| {
            let is_node = |ty: &Ty| self.may_be_node(ty);
            origin.as_parameter().is_none()
                && method.generics().inputs.get(position).is_some_and(|ty| ty.any(&is_node))
        };
        let mut parts = visit.origins.iter().enumerate().filter(is_part);
        let (position, parameter, fields) = parts.find_map(|(position, origin)| {
            let Source::Parameter(parameter) = origin.source else { return None };
            Some((position, parameter, Vec::from_iter(origin.common_path().fields())))
        })?;
        let node = self.model.pointee(self.generics().inputs.get(parameter)?);
        let is_placed = !fields.is_empty() || !self.may_be_node(node);
        let place = NodePlace { parameter, fields };
        Some(Child { place, method, position, is_placed, site: visit.site })
    }

    /// Whether the type is anything but one of std's or the language's.
    fn may_be_node(self, ty: &Ty) -> bool {
        match ty.head {
            Head::Adt(id) => !self.model.crates.is_std(id.krate),
            _ => ty.is_abstract(),
        }
    }

    fn default_visits(self) -> &'m [CallSite] {
        struct DefaultVisits(Vec<CallSite>);
        let work_out = || {
            let may_visit = self.body_words().mentions_self;
            let visits = (may_visit && self.has_receiver())
                .then(|| survey(*self, &Visits(self.owner)).calls);
            DefaultVisits(visits.into_iter().flatten().filter(|visit| visit.may_run).collect())
        };
        &self.memo(work_out).0
    }

    fn callee_of(self, visit: &CallSite) -> Option<Member<'m>> {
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
            && self.is_self(call, 0);
        if is_visit { Interest::Sure } else { Interest::None }
    }

    fn lead(&self, call: &Call<'_, 'm>, _: Item<'m>) -> Lead {
        if (0..call.origins.len()).any(|at| self.is_self(call, at)) {
            Lead::Strong
        } else {
            Lead::None
        }
    }

    fn tells_parts_apart(&self) -> bool {
        true
    }
}

impl Visits<'_> {
    /// An object of the trait that some method of `self` gives is taken to be `self`.
    fn is_self(&self, call: &Call<'_, '_>, at: usize) -> bool {
        let (Some(origin), input) = (call.origins.get(at), call.inputs.get(at)) else {
            return false;
        };
        let is_object = |ty: &Ty| ty.any(&|part| part.head == Head::Trait(self.0.id));
        origin.may_be_self() || (origin.is_reached() && input.is_some_and(is_object))
    }
}
