//! The ways from a wrapper's `self` to what it wraps.
//!
//! A route is data. It comes from `to`, from the calls that the impl's methods make, or from the
//! types. Whether a given receiver can take it is for whoever follows it to find out.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::trace::RouteTracer;
use super::{Forward, Forwarding, Reached, Wrapper};
use crate::items::Member;
use crate::resolve::ItemId;
use crate::syntax::body::{Expr, ExprKind};
use crate::syntax::marker::Destination;
use crate::syntax::{Name, Span};
use crate::types::{Component, Step, Ty};

/// The routes of an impl's methods that are told apart.
const MAX_ROUTES: usize = 16;

/// Where one call goes: a branch for each variant, or for each of several values in turn.
#[derive(Clone, PartialEq)]
pub(crate) struct Route {
    pub(crate) branches: Vec<RouteBranch>,
    /// The method that goes this way.
    pub(crate) model: Option<ItemId>,
}

/// The way to one implementor. It leaves out borrows and pointers, which depend on the receiver.
#[derive(Clone, PartialEq)]
pub(crate) struct RouteBranch {
    /// A static, a const or a unit struct, where the branch does not start at `self`.
    pub(crate) named: Option<(Span, Ty)>,
    pub(crate) steps: Vec<RouteStep>,
    /// The implementor's type, if it is known.
    pub(crate) end: Option<Ty>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum RouteStep {
    Field(Name),
    /// A variant, and its field.
    Variant(Name, Name),
    Call(Accessor),
    /// Into this lock, cell or collection, by whatever means it has.
    Inside(Ty),
    /// To each thing that `for` gives.
    Element,
    Await,
    /// `?`, in a method with this result.
    Try(Ty),
}

/// A method call on the way.
#[derive(Clone, PartialEq)]
pub(crate) struct Accessor {
    pub(crate) name: Name,
    /// What it selects and gives where the impl already makes it.
    pub(crate) known: Option<(ItemId, Ty)>,
    /// Where the impl's file has them, if it takes any. They use none of a method's variables.
    pub(crate) arguments: Option<Span>,
}

impl Accessor {
    pub(crate) fn named(name: &str) -> Accessor {
        Accessor { name: Name::new(name), known: None, arguments: None }
    }

    /// From the first argument up to the parenthesis that ends the call.
    pub(super) fn arguments(first: Span, call: Span) -> Span {
        let mark = if call.is_written() { first.mark } else { call.mark };
        Span { start: first.start, end: call.end.saturating_sub(1), mark }
    }
}

impl RouteBranch {
    fn of(held: &Component) -> RouteBranch {
        let steps = held.steps.iter().filter_map(|(from, step)| match *step {
            Step::Field(Some(variant), name) => Some(RouteStep::Variant(variant, name)),
            Step::Field(None, name) => Some(RouteStep::Field(name)),
            Step::Argument => Some(RouteStep::Inside(from.clone())),
            Step::Deref => None,
        });
        RouteBranch { named: None, steps: steps.collect(), end: Some(held.ty.clone()) }
    }
}

impl<'m> Wrapper<'m> {
    /// The routes that a new method might take, the likeliest first. There is none when the impl
    /// does not show which of several values is meant.
    pub(crate) fn routes(self, declared: Member<'m>) -> Vec<Route> {
        if let to @ [_, ..] = self.impl_.destinations() {
            return self.routes_to(to).unwrap_or_default();
        }
        let Some(by_types) = self.route_by_types() else { return Vec::new() };
        let is_alike = |route: &Route| {
            let model = route.model.and_then(|id| self.impl_.model.item(id).as_member());
            model.and_then(|it| it.namesake_in(*self.trait_)?.receiver()) == declared.receiver()
        };
        let (alike, others): (Vec<_>, Vec<_>) = self.taken().iter().cloned().partition(is_alike);
        alike.into_iter().chain(by_types.clone()).chain(others).collect()
    }

    /// The routes of its own methods, those that do nothing else first.
    pub(crate) fn taken(self) -> &'m [Route] {
        self.impl_.memo::<Vec<Route>>(|| {
            let (plain, others): (Vec<_>, Vec<_>) = self.forwarded().partition(|it| it.is_plain());
            let mut seen = Vec::new();
            let routes = plain.into_iter().chain(others).filter_map(|forwarding| {
                let route = forwarding.route()?;
                let key = (forwarding.method.receiver(), route.outline());
                let is_new = !seen.contains(&key);
                seen.extend(is_new.then_some(key));
                is_new.then_some(route)
            });
            routes.take(MAX_ROUTES).collect()
        })
    }

    fn routes_to(self, to: &[Destination]) -> Option<Vec<Route>> {
        let starts: Vec<Vec<RouteStep>> =
            to.iter().map(|it| steps_of(&it.expr)).collect::<Option<_>>()?;
        let is_beyond =
            |branch: &RouteBranch, start: &Vec<RouteStep>| branch.steps.starts_with(start);
        let taken = self.taken().iter().filter(|Route { branches, .. }| {
            branches.iter().all(|branch| starts.iter().any(|start| is_beyond(branch, start)))
                && starts.iter().all(|start| branches.iter().any(|branch| is_beyond(branch, start)))
        });
        let there = |start: &Vec<RouteStep>| {
            vec![RouteBranch { named: None, steps: start.clone(), end: None }]
        };
        let held = |start: &Vec<RouteStep>| {
            let held =
                self.held().iter().map(RouteBranch::of).filter(|branch| is_beyond(branch, start));
            Some(Vec::from_iter(held)).filter(|branches| is_one_at_a_time(branches))
        };
        let own = [Some(starts.iter().map(there).collect()), starts.iter().map(held).collect()];
        let own = own.into_iter().flatten().map(|each: Vec<Vec<RouteBranch>>| each.concat());
        Some(taken.cloned().chain(own.map(|branches| Route { branches, model: None })).collect())
    }

    /// To the held values that its methods call. The outer `None` says that they disagree.
    fn route_by_types(self) -> Option<&'m Option<Route>> {
        struct ByTypes(Option<Option<Route>>);
        let ByTypes(route) = self.impl_.memo(|| {
            let has_forwarder = self.forwarded().next().is_some();
            let gets_call = |forward: Forward<'m>| match has_forwarder {
                true => forward.calls().next().is_some(),
                false => matches!(forward.reached(), Reached::Other),
            };
            let (mut called, mut fields) = (BTreeMap::new(), None);
            for method in self.impl_.methods() {
                let values = method.forwarding().to_each().enumerate();
                let held = Vec::from_iter(values.filter_map(|(at, (value, forward))| {
                    Some((at, value.route.as_ref().filter(|_| gets_call(forward))?))
                }));
                let own = FxHashSet::from_iter(held.iter().map(|(_, held)| outer_fields(held)));
                if !own.is_empty() && *fields.get_or_insert_with(|| own.clone()) != own {
                    return ByTypes(None);
                }
                called.extend(held);
            }
            let branches: Vec<RouteBranch> = match has_forwarder || !called.is_empty() {
                true => called.into_values().map(RouteBranch::of).collect(),
                false => self.held().iter().map(RouteBranch::of).collect(),
            };
            ByTypes(Some(is_one_at_a_time(&branches).then_some(Route { branches, model: None })))
        });
        route.as_ref()
    }
}

impl Forwarding<'_> {
    /// `None` when the method chooses among values by more than their variants, or gets at one in a
    /// way that another method could not repeat.
    fn route(self) -> Option<Route> {
        let branches = RouteTracer::of(self.method)?.branches_of(self)?;
        (self.is_plain() || is_one_at_a_time(&branches))
            .then_some(Route { branches, model: Some(self.method.id) })
    }
}

impl Route {
    /// The names along it, which two methods share when they go the same way.
    fn outline(&self) -> Vec<Option<Name>> {
        let name = |step: &RouteStep| match step {
            RouteStep::Field(name)
            | RouteStep::Variant(name, _)
            | RouteStep::Call(Accessor { name, .. }) => Some(*name),
            _ => None,
        };
        self.branches.iter().flat_map(|branch| &branch.steps).map(name).collect()
    }
}

/// Whether there are branches, and they part only at the variants of an enum.
fn is_one_at_a_time(branches: &[RouteBranch]) -> bool {
    let part_at_variants = |one: &RouteBranch, other: &RouteBranch| {
        let fork = one.steps.iter().zip(&other.steps).find(|(one, other)| one != other);
        matches!(fork, Some((RouteStep::Variant(one, _), RouteStep::Variant(other, _))) if one != other)
    };
    let is_apart = |(at, one)| branches[..at].iter().all(|other| part_at_variants(one, other));
    let is_single = |branch: &RouteBranch| !branch.steps.contains(&RouteStep::Element);
    !branches.is_empty()
        && branches.iter().enumerate().all(is_apart)
        && branches.iter().all(is_single)
}

/// The fields of structs on the way, up to the first enum.
fn outer_fields(held: &Component) -> Vec<Name> {
    let steps = held.steps.iter().filter_map(|(_, step)| match *step {
        Step::Field(variant, name) => Some(variant.is_none().then_some(name)),
        _ => None,
    });
    steps.map_while(|name| name).collect()
}

/// For an expression that leads from `self` by fields and method calls.
fn steps_of(mut expr: &Expr) -> Option<Vec<RouteStep>> {
    let mut steps = Vec::new();
    loop {
        expr = match &expr.kind {
            ExprKind::Borrow { operand, is_raw: false, .. } | ExprKind::Deref(operand) => operand,
            ExprKind::Field(base, name) => {
                steps.push(RouteStep::Field(*name));
                base
            }
            ExprKind::Await(base) => {
                steps.push(RouteStep::Await);
                base
            }
            ExprKind::MethodCall { receiver, name, generics, arguments } if generics.is_empty() => {
                let arguments =
                    arguments.first().map(|first| Accessor::arguments(first.span, expr.span));
                steps.push(RouteStep::Call(Accessor { name: name.name, known: None, arguments }));
                receiver
            }
            ExprKind::Call { callee, arguments } if is_pin_new(callee) => arguments.first()?,
            ExprKind::Path(start) if start.path.as_name()? == "self" => {
                steps.reverse();
                return Some(steps);
            }
            _ => return None,
        };
    }
}

/// Whoever follows a route pins what has to be pinned.
fn is_pin_new(callee: &Expr) -> bool {
    let pin_new = [Name::new("Pin"), Name::new("new")];
    matches!(&callee.kind, ExprKind::Path(callee) if callee.path.segments.ends_with(&pin_new))
}
