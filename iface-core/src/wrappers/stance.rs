//! How an impl with no marker stands to the values that it passes calls on to.
//!
//! ```ignore
//! impl<T: Term> Term for Named<T> { fn value(&self) -> i32 { self.0.value() } }      // stands in
//! impl Term for Negated { fn value(&self) -> i32 { -self.0.value() } }               // a parent
//! ```
//!
//! What is true of the value inside is true of `Named`, and need not be of `Negated`.

use super::adapter::{Adapter, twin_calls};
use super::purpose::{self, Purpose};
use super::{Forwarding, Reached, WrappedValue, Wrapper};
use crate::bodies::{CallSite, Source};
use crate::items::{Impl, Member, Trait};
use crate::resolve::ItemId;
use crate::types::{Head, Ty};

/// In an impl with no more methods than this, one that is passed on shows the intent.
const FEW_METHODS: usize = 4;

pub(crate) struct Stance {
    pub(crate) relation: Relation,
    /// The wrapped types, without those that only a few of the calls go to.
    pub(crate) types: Vec<Ty>,
    /// Where the calls go to another trait.
    pub(crate) adapter: Option<Adapter>,
    /// The methods whose own code passes them on.
    relayed: Vec<ItemId>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    /// It answers for the one value that it holds.
    StandIn,
    /// It holds one value, and has answers of its own.
    Parent,
    /// It passes every method to each of several values.
    Pair,
    /// It holds a collection, or several values that get different calls.
    Container,
}

impl<'m> Impl<'m> {
    /// `None` unless it passes on so much of what it is told that it seems meant to.
    pub(crate) fn stance(self) -> Option<&'m Stance> {
        let work_out = || {
            let wrapper = Wrapper { impl_: self, trait_: self.known_trait()? };
            let adapter = || Adapter::of(self).map(Stance::of_adapter);
            Stance::of_wrapper(wrapper).or_else(adapter)
        };
        self.memo(work_out).as_ref()
    }
}

impl Stance {
    /// Whether its calls go to one value, rather than to several fields or to a collection.
    pub(crate) fn wraps_one(&self) -> bool {
        matches!(self.relation, Relation::StandIn | Relation::Parent)
    }

    pub(crate) fn relayed<'m>(&self, impl_: Impl<'m>) -> impl Iterator<Item = Member<'m>> {
        self.relayed.iter().filter_map(move |&id| impl_.model.item(id).as_member())
    }

    /// Those by which a method of the wrapper's, or of a supertrait's impl, passes itself on.
    pub(crate) fn calls<'m>(&self, method: Member<'m>) -> Vec<&'m CallSite> {
        match self.adapter {
            Some(_) => twin_calls(method).collect(),
            None => method.forwarding().calls().collect(),
        }
    }

    /// Whether the method passes itself on, and never again in the same call.
    pub(crate) fn is_one_for_one(&self, method: Member<'_>) -> bool {
        let calls = self.calls(method);
        (method.is_taken_to_forward() || !calls.is_empty())
            && calls.iter().all(|call| !call.is_in_loop)
            && method.forwarding().recursions().is_empty()
    }

    /// The same, with its arguments and its result. An adapter or a pair has to convert that.
    pub(crate) fn is_faithful(&self, method: Member<'_>) -> bool {
        let forward = method.forwarding().to_any();
        self.is_one_for_one(method)
            && match self.adapter {
                Some(_) => twin_calls(method).all(|call| method.hands_arguments_to(call)),
                None => {
                    forward.keeps_arguments()
                        && (forward.returns_result() || self.relation == Relation::Pair)
                }
            }
    }

    fn of_adapter(adapter: Adapter) -> Stance {
        let (types, relayed) = (vec![adapter.adapted.clone()], adapter.relayed.clone());
        Stance { relation: Relation::StandIn, types, relayed, adapter: Some(adapter) }
    }

    fn of_wrapper(wrapper: Wrapper<'_>) -> Option<Stance> {
        let (impl_, is_pointer) = (wrapper.impl_, wrapper.is_pointer());
        let count = impl_.methods().count();
        let most = if count <= FEW_METHODS { 1 } else { count.div_ceil(2) };

        let methods = Vec::from_iter(impl_.methods().filter(|it| it.may_call_namesake()));
        let is_extension = methods.len() >= 2 && extends(wrapper, &methods);
        let enough = if is_pointer {
            0
        } else if is_extension {
            2
        } else {
            most
        };
        // The record types every method, so what is cheaper is asked first.
        let methods = at_least(enough, methods, Member::calls_namesake)?;
        let methods = at_least(enough, methods, Member::is_relayed)?;
        impl_.as_wrapper()?;
        let relayed = Vec::from_iter(methods.iter().map(|it| it.forwarding()));
        let values = principal_values(wrapper, &relayed);
        let mut types = Vec::from_iter(values.iter().map(|value| value.ty.clone()));
        let mut seen = rustc_hash::FxHashSet::default();
        types.retain(|ty| seen.insert(ty.clone()));

        let reaches_all = |method: &Forwarding<'_>| {
            method.to_each().all(|(_, forward)| matches!(forward.reached(), Reached::Namesake))
        };
        let relation = if is_pointer {
            Relation::StandIn
        } else if values.iter().all(|value| value.is_many) {
            Relation::Container
        } else if !WrappedValue::are_exclusive(values.iter().copied()) {
            // With one method that gives a result, it may as well be an operator with two operands.
            let is_told = |it: &Forwarding<'_>| {
                purpose::of(it.method) == Purpose::Command
                    || it.method.generics().output == Some(Ty::primitive("bool"))
            };
            let is_pair = relayed.len() == count
                && (count > 1 || relayed.iter().all(is_told))
                && values.iter().all(|value| value.is_abstract())
                && relayed.iter().all(reaches_all);
            if is_pair { Relation::Pair } else { Relation::Container }
        } else if is_extension || answers_for(wrapper, &relayed, &types) {
            Relation::StandIn
        } else {
            Relation::Parent
        };
        let relayed = methods.iter().map(|it| it.id).collect();
        Some(Stance { relation, types, relayed, adapter: None })
    }
}

impl Member<'_> {
    /// Whether it passes itself on, by a call that its own code has.
    pub(super) fn is_relayed(self) -> bool {
        self.calls_namesake() && self.forwarding().passes_on()
    }
}

/// The methods that pass the test, unless there are too few. It tries short bodies first, and stops
/// as soon as the others could not make up the number.
pub(super) fn at_least<'m>(
    enough: usize,
    mut methods: Vec<Member<'m>>,
    test: impl Fn(Member<'m>) -> bool,
) -> Option<Vec<Member<'m>>> {
    let mut spare = methods.len().checked_sub(enough)?;
    let mut failed = rustc_hash::FxHashSet::default();
    for method in shortest_first(&methods).into_iter().filter(|&method| !test(method)) {
        spare = spare.checked_sub(1)?;
        failed.insert(method.id);
    }
    methods.retain(|method| !failed.contains(&method.id));
    Some(methods)
}

fn shortest_first<'m>(methods: &[Member<'m>]) -> Vec<Member<'m>> {
    let mut methods = methods.to_vec();
    methods.sort_by_key(|method| method.data.ast.span.range().len());
    methods
}

/// Whether the impl adds methods of its own to any implementor, and leaves the others wholly to it: two at
/// least go to their namesakes, none changes an argument or a result on the way, and none of its own is
/// built on the wrapped value's.
fn extends(wrapper: Wrapper<'_>, methods: &[Member<'_>]) -> bool {
    let is_unchanged = |method: Member<'_>| {
        let gives_nothing = method.generics().output.as_ref() == Some(&Ty::UNIT);
        let mut calls = method.delegations().filter(|call| call.name == method.name());
        calls.all(|call| method.hands_arguments_to(call) && (call.is_returned || gives_nothing))
    };
    // The first that changes something ends the search.
    let methods = shortest_first(methods);
    !has_children(wrapper)
        && wrapper.held().iter().any(|held| held.ty.is_abstract())
        && methods.iter().all(|&method| is_unchanged(method))
        && methods.iter().filter(|it| it.calls_namesake()).count() >= 2
        && methods.iter().all(|it| !it.is_relayed() || it.forwarding().to_any().keeps_result())
        && wrapper
            .impl_
            .methods()
            .all(|it| it.is_relayed() || it.forwarding().inner_calls().next().is_none())
}

/// Whether the impl is a node of a tree, which lists other implementors as its own.
fn has_children(Wrapper { impl_, trait_ }: Wrapper<'_>) -> bool {
    let model = impl_.model;
    let lists_implementors = |trait_: Trait<'_>, ty: &Ty| {
        (model.std_type_name(ty) == Some("Vec") || ty.head == Head::Slice)
            && ty.any(&|part| part.head == Head::Trait(trait_.id))
    };
    impl_.methods().any(|method| {
        let output = method.namesake_in(*trait_).and_then(|it| it.generics().output.as_ref());
        output.is_some_and(|ty| ty.any(&|part| lists_implementors(trait_, part)))
            && !method.calls_namesake()
    })
}

/// Those that get more than a third as many methods as any other does.
fn principal_values<'m>(wrapper: Wrapper<'m>, relayed: &[Forwarding<'m>]) -> Vec<&'m WrappedValue> {
    let model = wrapper.impl_.model;
    let count = |value: &WrappedValue| {
        relayed.iter().filter(|it| it.calls().any(|call| value.may_get(call, model))).count()
    };
    let most = wrapper.values().iter().map(count).max().unwrap_or_default();
    wrapper.values().iter().filter(|value| count(value) * 3 > most || most == 0).collect()
}

/// Whether the wrapped value's results are the wrapper's: those of half of the methods, or of one
/// where the code takes any implementor, and so can only be there to add something to it.
fn answers_for(wrapper: Wrapper<'_>, relayed: &[Forwarding<'_>], types: &[Ty]) -> bool {
    let model = wrapper.impl_.model;
    let is_parameter =
        |ty: &Ty| matches!(model.pointee(ty).head, Head::Parameter(..) | Head::Projection(_));
    let mut answered = relayed
        .iter()
        .filter(|it| it.to_any().returns_result() && !it.is_managed() && !it.adds_to_argument());
    match types.iter().all(is_parameter) {
        true => answered.next().is_some(),
        false => {
            let whole = answered.filter(|it| {
                (it.to_any().keeps_result() || !it.method.has_receiver()) && !it.descends()
            });
            whole.count() * 2 >= wrapper.impl_.methods().count()
        }
    }
}

impl Forwarding<'_> {
    /// Whether it hands on a callback, visitor or consumer of its own in place of the one given,
    /// and so has a say in what the caller gets to see.
    pub(crate) fn intercepts(self) -> bool {
        let inputs = self.method.generics().inputs.iter().enumerate();
        let mut generic = inputs.skip(usize::from(self.method.has_receiver())).filter(|(_, ty)| {
            let head = self.method.model.pointee(ty).head;
            matches!(head, Head::MethodParameter(..) | Head::Impl | Head::Dyn)
        });
        generic.any(|(at, _)| {
            self.calls()
                .any(|call| call.origins.get(at).is_some_and(|it| it.as_parameter() != Some(at)))
        })
    }

    /// Whether the call is left to a method of another type, which manages the value as a child.
    fn is_managed(self) -> bool {
        !self.calls().any(|call| self.method.counts_as_own(self.method.model.item(call.site.0)))
    }

    /// Whether it does something of its own to an argument, as a parent does that writes a header.
    fn adds_to_argument(self) -> bool {
        let is_changed =
            |at| self.survey.effects.changed.iter().any(|it| it.source == Source::Parameter(at));
        self.method.argument_places().any(is_changed)
    }

    /// Whether it hands on only a part of an argument, as a parent does with its child's share.
    fn descends(self) -> bool {
        let mut arguments = self.calls().flat_map(|call| call.origins.iter().skip(1));
        arguments.any(|it| matches!(it.source, Source::Parameter(_)) && it.as_parameter().is_none())
    }
}
